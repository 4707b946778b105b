"""Calls of the user's functions, and the workers that spread them."""

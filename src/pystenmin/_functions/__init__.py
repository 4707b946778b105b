"""The gateway to the user's functions, and the workers that spread their calls."""

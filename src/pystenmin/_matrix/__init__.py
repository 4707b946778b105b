"""Symmetric matrices in any format, brought to the one that the core reads."""

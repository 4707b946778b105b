"""Derivatives by JAX and PyTorch."""

"""Derivatives by differences, their checks, and the sparsity of the Hessian."""

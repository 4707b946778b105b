"""The last Hessian, its inverse, and how far they can be trusted."""

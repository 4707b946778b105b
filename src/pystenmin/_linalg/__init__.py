"""Analysis and factorization, and the public LDL."""

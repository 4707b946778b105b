"""The problem sets, solvers and reports behind ``benchmarks/run.py``."""

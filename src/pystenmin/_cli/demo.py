"""``pystenmin demo``: the two problems of the STENMIN report, by `minimize` and by TENSD."""

import time
from typing import Any

from .. import problems
from .._entry.minimize import minimize
from .reproduce import compare_examples

# How near the known minimum f must come for a problem to count as solved.
_TOLERANCE = 1e-8


def demo() -> int:
    """Solve both problems, and return the exit status."""
    broyden = problems.broyden_tridiagonal(10_000)
    design = problems.optimal_design(100, 100)
    solved = [
        _solve("Broyden tridiagonal, exact Hessian", broyden, hess=broyden.hess),
        _solve(
            "Optimal design on a 100 x 100 grid, differenced Hessian",
            design,
            hess_sparsity=design.hess_sparsity,
        ),
    ]
    if not all(solved):
        print(f"Only {sum(solved)} of the report's two problems ended at the known minimum.")
        return 1
    if mismatches := compare_examples():
        print(f"Outside the tolerance: {mismatches} of the figures from TENSD.")
        return 1
    print("Both of the report's problems are solved.")
    return 0


def _solve(title: str, problem: problems.Problem, **hessian: Any) -> bool:
    print(f"{title}, n = {problem.n:,}, by minimize", flush=True)
    start = time.perf_counter()
    result = minimize(problem.fun, problem.x0, jac=problem.jac, verbose=1, **hessian)
    seconds = time.perf_counter() - start
    print(f"f = {result.fun:.12g}, and the known minimum is {problem.minimum:.12g}")
    print(f"{result.nit} iterations in {seconds:.2f} s\n")
    return bool(result.success and abs(result.fun - problem.minimum) <= _TOLERANCE)

"""Minimize the Broyden tridiagonal function by the tensor method and by Newton's.

python examples/broyden.py [n]
"""

import sys

import pystenmin


def main(n: int = 10_000) -> dict[str, pystenmin.Result]:
    problem = pystenmin.problems.broyden_tridiagonal(n)
    print(f"Broyden tridiagonal, n = {n}, f(x0) = {problem.fun(problem.x0):g}")
    results = {}
    for method in ("tensor", "newton"):
        result = pystenmin.minimize(
            problem.fun, problem.x0, jac=problem.jac, hess=problem.hess, method=method
        )
        result.raise_for_status()
        print(f"{method}: f = {result.fun:.2e} after {result.nit} iterations")
        results[method] = result
    return results


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))

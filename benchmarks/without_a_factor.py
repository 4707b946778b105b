"""The tensor step against Newton's, both by conjugate gradients from the gradient alone.

Each product with the Hessian is a difference of gradients, so one count covers both.
"""

import argparse
from statistics import geometric_mean

import numpy as np
from suite.cases import PLACES, starting_point
from suite.records import compare_minima, solved
from suite.referee import MAX_ITERATIONS, Finished, Referee
from suite.tables import markdown

import pystenmin
from pystenmin import problems

TOLERANCE = 1e-5


def run(problem: problems.Problem, start: str, method: str, most_gradients: int) -> dict:
    """The record of one run, up to its first small gradient."""
    record: dict = {}
    referee = Referee(problem, TOLERANCE, np.inf, "cpu", lambda found, x: record.update(found))
    budget = iter(range(most_gradients))

    def jac(x: np.ndarray) -> np.ndarray:
        if next(budget, None) is None:
            raise Finished
        return referee.jac(x)

    x0 = starting_point(problem.x0, start)
    options = {"linear_solver": "iterative", "gtol": 0, "xtol": 0, "maxiter": MAX_ITERATIONS}
    try:
        result = pystenmin.minimize(referee.fun, x0, jac=jac, method=method, **options)
        referee.finish(result.status.name)
    except Finished:
        referee.finish("gradient limit")
    return record


def ratios(pairs: list[tuple[dict, dict]]) -> list[object]:
    """One rank's row, from its (tensor, Newton) records."""
    counts = [
        (tensor["njev"], newton["njev"])
        for tensor, newton in pairs
        if solved(tensor) and solved(newton) and compare_minima(tensor, newton) == 0
    ]
    row: list[object] = [len(pairs), *(sum(map(solved, side)) for side in zip(*pairs, strict=True))]
    if not counts:
        return [*row, 0, None, None, None, None]
    tensor, newton = map(sum, zip(*counts, strict=True))
    mean = geometric_mean(a / b for a, b in counts)
    return [*row, len(counts), tensor, newton, tensor / newton, mean]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("--size", type=int, default=300, help="the number of variables")
    add("--family", nargs="+", choices=problems.FAMILIES, default=list(problems.FAMILIES))
    add("--start", nargs="+", default=["x0", "10x0"], help="as for run.py")
    add("--place", choices=PLACES, default="first", help="of the null directions")
    add("--gradients", type=int, default=20_000, help="the most that one run may take")
    add("--list", action="store_true", help="also print every run")
    arguments = parser.parse_args()
    rows, listing = [], []
    for deficiency, rank in enumerate(("n", "n−1", "n−2")):
        pairs = []
        for family in arguments.family:
            problem = problems.least_squares(
                family, arguments.size, deficiency=deficiency, where=arguments.place
            )
            for start in arguments.start:
                tensor = run(problem, start, "tensor", arguments.gradients)
                newton = run(problem, start, "newton", arguments.gradients)
                pairs.append((tensor, newton))
                figures = [r[key] for key in ("njev", "f", "outcome") for r in (tensor, newton)]
                listing.append([rank, family, start, *figures])
        rows.append([rank, *ratios(pairs)])
    if arguments.list:
        header = ["rank", "family", "start", "tensor", "Newton", "tensor's f", "Newton's f"]
        print(markdown([*header, "tensor's end", "Newton's end"], listing), end="\n\n")
    header = ["rank", "runs", "tensor solved", "Newton solved", "same minimum", "tensor gradients"]
    print(markdown([*header, "Newton gradients", "ratio of totals", "geometric mean"], rows))


if __name__ == "__main__":
    with np.errstate(all="ignore"):
        main()

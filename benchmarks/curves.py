"""Fit families of bounded curves from their residuals alone, beside SciPy's least_squares.

Each data set has a random truth and noise, and each start is within a factor of two of the truth.
A fit counts if its cost is within 1e-6 of that which SciPy reaches from the truth. Calls are summed
over the data sets that both fit. The families marked * were kept out of all tuning.
"""

import argparse
import warnings
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import scipy.optimize
import scipy.special

import pystenmin

T = np.linspace(0.1, 10, 100)
FAR = np.inf


class Family(NamedTuple):
    """``ranges`` has, for each parameter, the range of the truth and then its bounds."""

    model: Callable
    ranges: list[tuple[float, float, float, float]]


def bell(height, centre, width):
    return height * np.exp(-(((T - centre) / width) ** 2) / 2)


HEIGHT, FLOOR = (2, 8, 0, FAR), (0.5, 2, 0, FAR)
CENTRE, WIDTH = (3, 7, 0, 10), (0.3, 1.5, 1e-3, 10)
FAST, SLOW = (1.5, 3, 0, FAR), (0.1, 0.4, 0, FAR)
FAMILIES = {
    "decay": Family(lambda a, k, b: a * np.exp(-k * T) + b, [HEIGHT, (0.2, 2, 0, FAR), FLOOR]),
    "two decays": Family(
        lambda a, k, b, m: a * np.exp(-k * T) + b * np.exp(-m * T), [HEIGHT, FAST, HEIGHT, SLOW]
    ),
    "logistic": Family(
        lambda a, k, c: a * scipy.special.expit(k * (T - c)), [HEIGHT, (0.7, 3, 0, FAR), CENTRE]
    ),
    "Hill": Family(
        lambda a, c, p, b: a / (1 + (c / T) ** p) + b,
        [HEIGHT, (1, 5, 1e-6, FAR), (1, 4, 0.1, 10), FLOOR],
    ),
    "Gaussian": Family(lambda a, c, w, b: bell(a, c, w) + b, [HEIGHT, CENTRE, WIDTH, FLOOR]),
    "Lorentzian": Family(
        lambda a, c, w, b, s: a / (1 + ((T - c) / w) ** 2) + b + s * T,
        [HEIGHT, CENTRE, WIDTH, FLOOR, (0.01, 0.2, 0, FAR)],
    ),
    "two Gaussians": Family(
        lambda *p: bell(*p[:3]) + bell(*p[3:]),
        [HEIGHT, (2, 4, 0, 10), (0.5, 1, 0.01, 10), HEIGHT, (6, 8, 0, 10), (0.5, 1, 0.01, 10)],
    ),
    "damped wave": Family(
        lambda a, k, w, p: a * np.exp(-k * T) * np.cos(w * T + p),
        [HEIGHT, (0.2, 0.6, 0, FAR), (0.7, 2, 0, FAR), (0.2, 1.5, -4, 4)],
    ),
    "Michaelis-Menten *": Family(lambda a, k: a * T / (k + T), [HEIGHT, (0.5, 4, 0, FAR)]),
    "Gompertz *": Family(
        lambda a, b, k: a * np.exp(-b * np.exp(-k * T)), [HEIGHT, (3, 10, 0, FAR), (0.4, 1, 0, FAR)]
    ),
    "stretched decay *": Family(
        lambda a, c, p, b: a * np.exp(-((T / c) ** p)) + b,
        [HEIGHT, (1, 4, 1e-3, FAR), (0.6, 2, 0.1, 5), FLOOR],
    ),
    "absorption *": Family(
        lambda a, k, m: a * (np.exp(-m * T) - np.exp(-k * T)), [HEIGHT, FAST, SLOW]
    ),
    "log-normal *": Family(
        lambda a, c, w, b: a * np.exp(-((np.log(T / c) / w) ** 2) / 2) + b,
        [HEIGHT, (1, 4, 1e-3, 10), (0.2, 0.7, 1e-2, 5), FLOOR],
    ),
    "edge *": Family(
        lambda a, c, w, b: a * scipy.special.ndtr((T - c) / w) + b, [HEIGHT, CENTRE, WIDTH, FLOOR]
    ),
}


def race(family: Family, rng: np.random.Generator) -> np.ndarray:
    """For one data set: whether we and SciPy fit it, and the calls of each if both do."""
    low, high, lower, upper = np.transpose(family.ranges)
    truth = rng.uniform(low, high)
    y = family.model(*truth) + rng.normal(0, 0.1, T.size)
    x0 = np.clip(truth * 2 ** rng.uniform(-1, 1, truth.size), lower + 0.01, upper - 0.01)

    def run(solve: Callable, start: np.ndarray) -> tuple[float, int]:
        calls = []
        fit = solve(lambda p: calls.append(0) or family.model(*p) - y, start, bounds=(lower, upper))
        return fit.cost if fit.success else np.inf, len(calls)

    least, _ = run(scipy.optimize.least_squares, truth)
    solvers = pystenmin.least_squares, scipy.optimize.least_squares
    costs, calls = np.transpose([run(solve, x0) for solve in solvers])
    fitted = costs <= least * (1 + 1e-6)
    return np.r_[fitted, calls * fitted.all()]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sets", type=int, default=50, help="data sets of each family")
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    warnings.simplefilter("ignore")
    rng = np.random.default_rng(arguments.seed)
    rows = {
        name: sum(race(family, rng) for _ in range(arguments.sets))
        for name, family in FAMILIES.items()
    }
    rows["all"] = sum(rows.values())
    print("| family | our fits | SciPy's | our calls over SciPy's |\n" + "|---" * 4 + "|")
    for name, (ours, theirs, our_calls, their_calls) in rows.items():
        print(f"| {name} | {ours:.0f} | {theirs:.0f} | {our_calls / their_calls:.2f} |")


if __name__ == "__main__":
    main()

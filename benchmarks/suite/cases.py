"""The problem sets: which problems, from where, by which solvers, under which limits."""

import functools
import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from . import cutest, obstacles

PEERS = ("ipopt", "pounce", "newton-cg", "trust-ncg", "trust-krylov", "l-bfgs-b", "galahad")
BOUNDED_PEERS = ("ipopt", "l-bfgs-b", "galahad")
PLACES = ("first", "middle", "last", "scattered")
SINGULAR_SIZE = 1000
# The design problem's gradient shrinks with the mesh.
_TOLERANCES = {"design-100": 1e-8, "design-300": 1e-9, "design-1000": 1e-10}


@dataclass(frozen=True)
class ProblemSet:
    names: Callable[[], list[str]]
    solvers: tuple[str, ...]
    seconds: float
    starts: tuple[str, ...] = ("x0",)
    repeats: int = 1
    patience: float = 2  # seconds spent on a problem, after which it is not repeated


@dataclass(frozen=True)
class Case:
    set_name: str
    problem: str
    start: str
    limit: float | None = None  # seconds, in place of the set's

    @property
    def tolerance(self) -> float:
        kind, _, side = self.problem.partition("-")
        if kind in obstacles.KINDS:
            return 1e-4 / int(side) ** 2  # the design problem's law
        return _TOLERANCES.get(self.problem, 1e-5)

    @property
    def seconds(self) -> float:
        return self.limit or SETS[self.set_name].seconds


def _singular_names() -> list[str]:
    from pystenmin.problems import FAMILIES

    variants = ["0/first", *(f"{k}/{place}" for k in (1, 2) for place in PLACES)]
    return [f"{family}/{variant}" for family in FAMILIES for variant in variants]


SETS = {
    "small": ProblemSet(cutest.small_names, ("pystenmin", *PEERS), 2),
    "large": ProblemSet(lambda: cutest.LARGE, ("pystenmin", *PEERS), 10),
    "bounded": ProblemSet(cutest.bounded_names, ("pystenmin", *BOUNDED_PEERS), 10),
    "obstacles": ProblemSet(
        lambda: [f"{kind}-{side}" for side in (150, 500) for kind in obstacles.KINDS],
        ("pystenmin", *BOUNDED_PEERS, "ipopt-adaptive"),
        60,
        repeats=3,
    ),
    "singular": ProblemSet(
        _singular_names,
        ("pystenmin", "direct", "paper", "paper-newton"),
        10,
        ("x0", "10x0", "100x0"),
    ),
    "whole": ProblemSet(
        lambda: ["broyden-1e4", "broyden-1e6", "design-100", "design-300"],
        ("pystenmin", *PEERS),
        30,
        repeats=5,
    ),
    "iteration": ProblemSet(
        lambda: ["broyden-10", "broyden-1e4", "broyden-1e6", "design-100"],
        ("direct", "direct-newton", "paper", "paper-newton"),
        30,
        repeats=20,
    ),
    "growth": ProblemSet(
        lambda: ["broyden-1e6", "broyden-1e7", "design-1000"],
        ("pystenmin",),
        600,
        repeats=3,
        patience=15,
    ),
}


@functools.lru_cache(maxsize=1)
def load(name: str) -> Any:
    """An object with x0, fun, jac, hess, hess_sparsity and any bounds, already used once."""
    from pystenmin import problems

    kind, _, size = name.partition("-")
    problem: Any
    if kind == "broyden":
        problem = problems.broyden_tridiagonal(int(float(size)))
    elif kind == "design":
        problem = problems.optimal_design(int(size))
    elif kind in obstacles.KINDS:
        problem = obstacles.KINDS[kind](int(size))
    elif "/" in name:
        family, k, where = name.split("/")
        problem = problems.least_squares(family, SINGULAR_SIZE, deficiency=int(k), where=where)
    else:
        problem = cutest.load(name)
    for function in (problem.fun, problem.jac, problem.hess):
        function(problem.x0)
    return problem


def starting_point(x0: np.ndarray, start: str) -> np.ndarray:
    """ "x0", a multiple such as "10x0", or "near7": each entry moved by up to 10%, with seed 7."""
    if match := re.fullmatch(r"(\d*)x0", start):
        return int(match[1] or 1) * x0
    if match := re.fullmatch(r"near(\d+)", start):
        change = np.random.default_rng(int(match[1])).uniform(-0.1, 0.1, x0.size)
        return x0 + change * np.where(x0 == 0, 1, x0)
    raise ValueError(f"a start is x0, a multiple such as 10x0, or near1, near2...; not {start!r}")

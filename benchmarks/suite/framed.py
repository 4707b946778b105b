"""A problem in other units and from another origin, and the judge of where a solver left it."""

import hashlib
import json
import zlib
from dataclasses import dataclass
from types import SimpleNamespace
from typing import Any

import numpy as np

from . import cutest

FRAMES = ("zero", "far", "own")
LARGEST = 30
GAIN = 1e-6  # a point is a minimum if Ipopt gains less than this times max(|f|, 1)


@dataclass
class Framed:
    """The problem in the variables y, where x = origin + unit·y. It counts its evaluations."""

    problem: Any
    origin: np.ndarray
    unit: np.ndarray
    evaluations: int = 0

    @property
    def y0(self) -> np.ndarray:
        return (self.problem.x0 - self.origin) / self.unit

    def x(self, y: Any) -> np.ndarray:
        return self.origin + self.unit * np.asarray(y)

    def fun(self, y: np.ndarray) -> float:
        self.evaluations += 1
        return self.problem.fun(self.x(y))

    def jac(self, y: np.ndarray) -> np.ndarray:
        self.evaluations += 1
        return self.unit * self.problem.jac(self.x(y))

    def hess(self, y: np.ndarray) -> np.ndarray:
        self.evaluations += 1
        full = self.problem.hess(self.x(y)).data.reshape(y.size, y.size)
        return (full + full.T) / 2 * np.outer(self.unit, self.unit)


def framed(problem: Any, frame: str, seed: int) -> Framed:
    """Seed 0 puts the far origin at exactly −10⁴|x0|, and others move it by up to a factor of 2."""
    x0 = problem.x0
    random = np.random.default_rng([seed, zlib.crc32(problem.name.encode())])
    if frame == "zero":
        return Framed(problem, x0, 10 ** random.uniform(-8, 8, x0.size))
    origin = np.zeros(x0.size)
    if frame == "far":
        spread = 2 ** random.uniform(-1, 1, x0.size) if seed else 1
        origin = -1e4 * spread * np.where(x0 == 0, 1, np.abs(x0))
    return Framed(problem, origin, np.ones(x0.size))


def names() -> list[str]:
    """The unconstrained CUTEst problems with at most LARGEST variables."""
    index = cutest.cache_folder() / f"at-most-{LARGEST}.json"
    if not index.exists():
        chosen = [name for name in cutest.small_names() if cutest.load(name).x0.size <= LARGEST]
        index.write_text(json.dumps(chosen))
    return json.loads(index.read_text())


class Judge:
    """Says whether a point is a minimum. ``known`` keeps its findings from one run to the next."""

    def __init__(self, problem: Any, known: dict[str, Any]) -> None:
        self._problem, self._known = problem, known

    def is_minimum(self, x: np.ndarray) -> bool:
        f = self._problem.fun(x)
        if not (np.isfinite(x).all() and np.isfinite(f)):
            return False
        allowed = GAIN * max(abs(f), 1)
        if "level" not in self._known:
            level, converged = self._descend(self._problem.x0, -np.inf)
            self._known["level"] = level if converged else None
        # Most runs end on the level where Ipopt itself converges, and need no run of their own.
        if self._known["level"] is not None and abs(f - self._known["level"]) <= allowed / 100:
            return True
        key = hashlib.sha256(x.tobytes()).hexdigest()[:16]
        if key not in self._known:
            self._known[key] = self._descend(x, f - allowed)[0] > f - allowed
        return self._known[key]

    def _descend(self, x: np.ndarray, enough: float) -> tuple[float, bool]:
        """Ipopt's lowest f from ``x``, and whether it converged. It stops below ``enough``."""
        import cyipopt

        problem, lower, lowest = self._problem, np.tril_indices(x.size), np.inf

        def objective(x: np.ndarray) -> float:
            nonlocal lowest
            lowest = min(lowest, f := problem.fun(x))
            return f

        def hessian(x: np.ndarray, multipliers: np.ndarray, factor: float) -> np.ndarray:
            return factor * problem.hess(x).data.reshape(x.size, x.size)[lower]

        callables = SimpleNamespace(
            objective=objective,
            gradient=problem.jac,
            hessian=hessian,
            hessianstructure=lambda: lower,
            intermediate=lambda *progress: lowest > enough,
        )
        ipopt = cyipopt.Problem(n=x.size, m=0, problem_obj=callables)
        options = {"max_iter": 500, "nlp_scaling_method": "none", "print_level": 0, "sb": "yes"}
        for name, value in options.items():
            ipopt.add_option(name, value)
        status = ipopt.solve(x)[1]["status"]
        return lowest, status == 0

"""Jobs that offer f and its gradient alone, beside the solvers that need no more."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import scipy.optimize
from job import Job, Watch

import pystenmin
from pystenmin._derivatives import recall
from pystenmin._matrix import pattern

Both = Callable[[np.ndarray], tuple[float, np.ndarray]]

# Tight enough that each method reaches the best f before it stops.
SCIPY = {
    "L-BFGS-B": {"ftol": 1e-15, "gtol": 1e-10, "maxfun": 10**9},
    "Newton-CG": {"xtol": 1e-12},
    "trust-krylov": {"gtol": 1e-9},
}


class Counted:
    """f with its gradient, and how often they were asked for."""

    def __init__(self, both: Both) -> None:
        self._both, self.calls = both, 0

    def __call__(self, x: np.ndarray) -> tuple[float, np.ndarray]:
        self.calls += 1
        return self._both(x)


class Differenced:
    """f with its gradient, and products with the Hessian that cost one gradient each."""

    def __init__(self, both: Both) -> None:
        self._both = both
        self._x = self._gradient = np.empty(0)
        self._reach = 0.0

    def __call__(self, x: np.ndarray) -> tuple[float, np.ndarray]:
        f, self._gradient = self._both(x)
        self._x, self._reach = x.copy(), np.sqrt(np.finfo(float).eps) * (1 + np.linalg.norm(x))
        return f, self._gradient.copy()

    def product(self, x: np.ndarray, v: np.ndarray) -> np.ndarray:
        if not np.array_equal(x, self._x):
            self(x)
        if not (length := np.linalg.norm(v)):
            return np.zeros_like(v)
        step = self._reach / length
        return (self._both(x + step * v)[1] - self._gradient) / step


def _scipy(both: Both, x0: np.ndarray, method: str, watch: Watch) -> float:
    fun: Any = both if method == "L-BFGS-B" else Differenced(both)
    return scipy.optimize.minimize(
        fun,
        x0,
        jac=True,
        hessp=getattr(fun, "product", None),
        method=method,
        options={"maxiter": 10**6, **SCIPY[method]},
        callback=lambda intermediate_result: watch(intermediate_result.fun),
    ).fun


def _direct(both: Both, x0: np.ndarray, watch: Watch) -> float:
    def callback(intermediate_result: Any) -> None:
        watch(intermediate_result.fun)

    # Or it would be spared the detection and analysis that an earlier run paid for.
    recall.forget()
    pattern.forget()
    return pystenmin.minimize(both, x0, jac=True, linear_solver="direct", callback=callback).fun


def gradient_job(both: Both, x0: np.ndarray, direct: bool = True) -> Job:
    """``direct`` is False where the Hessian or its factor is too full for that to be a rival."""
    both = Counted(both)
    solves = {method: partial(_scipy, both, x0, method) for method in SCIPY}
    if direct:
        solves["direct"] = partial(_direct, both, x0)
    peers = {name: lambda solve=solve: solve for name, solve in solves.items()}
    return Job(both, x0, options={"jac": True}, peers=peers)

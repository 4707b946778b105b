"""The common stopping rule, applied from inside the callables that every solver is given."""

import time
from collections.abc import Callable
from typing import Any

import numpy as np

MAX_ITERATIONS = 3000
CLOCKS = {"wall": time.perf_counter, "cpu": time.process_time}


class Finished(Exception):
    """Raised from a callable once the run has been judged."""


class Referee:
    """Counts and times the calls, and ends the run at the first small gradient or the time limit.

    With bounds the gradient is the projected one.

    ``announce(record, x)`` is called at that moment, because not every solver survives an
    exception in a callable.
    """

    def __init__(
        self,
        problem: Any,
        tolerance: float,
        seconds: float,
        clock: str,
        announce: Callable[[dict, np.ndarray | None], None],
    ) -> None:
        self.finished = False
        self.bounds = getattr(problem, "bounds", None)
        self._problem, self._tolerance, self._limit = problem, tolerance, seconds
        self._clock, self._announce = CLOCKS[clock], announce
        self._counts = {"nfev": 0, "njev": 0, "nhev": 0}
        self._started = self._in_callables = 0.0
        self._second_hessian: tuple[float, float] | None = None
        self._last_x: np.ndarray | None = None
        self._largest_gradient = np.nan

    def start(self) -> None:
        self._started = self._clock()

    def fun(self, x: np.ndarray) -> float:
        entered = self._enter("nfev")
        value = float(self._problem.fun(x))
        self._in_callables += self._clock() - entered
        return value

    def jac(self, x: np.ndarray) -> np.ndarray:
        entered = self._enter("njev")
        gradient = self._problem.jac(x)
        projected = gradient
        if self.bounds is not None:
            # x − clip(x − g), in a form where a large x cannot swallow g.
            projected = np.clip(gradient, x - self.bounds.ub, x - self.bounds.lb)
        self._largest_gradient = max(projected.max(), -projected.min())
        solved = self._largest_gradient <= self._tolerance
        # A solver may free or reuse x. A copy of a very long one would show in every timing.
        self._last_x = x if solved else x.copy() if x.size <= 100_000 else None
        self._in_callables += self._clock() - entered
        if solved:
            self.finish("solved")
            raise Finished
        return gradient

    def hess(self, x: np.ndarray) -> Any:
        entered = self._enter("nhev")
        if self._counts["nhev"] == 2:
            self._second_hessian = entered, self._in_callables
        hessian = self._problem.hess(x)
        self._in_callables += self._clock() - entered
        return hessian

    def finish(self, outcome: str) -> None:
        """Judge the run, unless that has been done."""
        if self.finished:
            return
        self.finished, now = True, self._clock()
        f = np.nan if self._last_x is None else float(self._problem.fun(self._last_x))
        if outcome == "solved" and not np.isfinite(f):
            outcome = "f is not finite"
        if outcome == "solved" and now - self._started > self._limit:
            outcome = "time limit"
        record = {
            "outcome": outcome,
            "seconds": now - self._started,
            "own_seconds": now - self._started - self._in_callables,
            "f": f,
            "gradient": float(self._largest_gradient),
            **self._counts,
            **self._cost_of_an_iteration(now),
        }
        self._announce(record, self._last_x)

    def _cost_of_an_iteration(self, now: float) -> dict[str, float]:
        """The first iteration is left out: it holds the set-up, and is never a tensor step."""
        if self._second_hessian is None:
            return {}
        since, in_callables = self._second_hessian
        own = now - since - (self._in_callables - in_callables)
        iterations = self._counts["nhev"] - 1
        return {"iteration": (now - since) / iterations, "own_iteration": own / iterations}

    def _enter(self, counter: str) -> float:
        now = self._clock()
        if now - self._started > self._limit:
            self.finish("time limit")
        if self.finished:
            raise Finished
        self._counts[counter] += 1
        return now

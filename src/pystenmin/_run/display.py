"""What ``verbose`` prints: a table of iterations, and signs of life between its rows."""

import threading
from collections.abc import Callable
from contextlib import suppress
from time import perf_counter

from .._results.result import Result

QUIET_SECONDS = 2.0

_HEADER = (
    f"{'iter':>5} {'f':>17} {'max|g|':>9} {'step':>9} {'kind':<9} {'shift':>8} "
    f"{'nfev':>7} {'njev':>6} {'nhev':>5} {'time':>8}"
)
_SOLVERS = {"factor": "a factorization", "cg": "conjugate gradients", "lbfgs": "L-BFGS"}
_REASONS = {
    "cheap": "the Hessian and its factor cost little",
    "earned": "the work so far has paid for the Hessian and its factor",
    "price": "a Hessian would cost more than has been spent",
    "dense": "the Hessian is too dense to hold",
    "fill": "the factor would have too much fill",
    "changing": "the pattern of the Hessian keeps changing",
    "refused": "there is no room for the Hessian or its factor",
}


class Display:
    """Prints to ``sys.stdout``. After a silence, a thread prints what ``activity()`` says.

    A thread can report on any long phase, a factorization or one slow call included, at no cost
    to the loop that it watches.
    """

    def __init__(self, title: str, activity: Callable[[], str]) -> None:
        self._activity = activity
        self._choice: tuple[str, ...] = ()
        self._started = self._printed = perf_counter()
        self._lock, self._closed = threading.Lock(), threading.Event()
        self._print(f"{title}\n{_HEADER}")
        self._watcher = threading.Thread(target=self._watch, name="pystenmin progress", daemon=True)
        self._watcher.start()

    def row(self, record: tuple) -> None:
        """Print one row of the history."""
        nit, f, gradient, step, kind, shift, nfev, njev, nhev, seconds, solver, reason, _ = record
        unremarkable = reason in ("", "asked", "reused") or (reason == "cheap" and not self._choice)
        if (solver, reason) != self._choice and not unremarkable:
            self._print(f"      by {_SOLVERS[solver]}: {_REASONS[reason]}")
            self._choice = solver, reason
        length = f"{step:.2e}" if nit else ""
        shifted = f"{shift:.1e}" if shift else ""
        self._print(
            f"{nit:5d} {f:17.9e} {gradient:9.2e} {length:>9} {kind:<9} {shifted:>8} "
            f"{nfev:7d} {njev:6d} {nhev:5d} {seconds:8.3f}"
        )

    def summary(self, result: Result) -> None:
        self._print(
            f"{result.message}\nThe Hessian is {result.curvature}. {result.time:.3g} s in all: "
            f"{result.function_time:.3g} s in your functions, "
            f"{result.solver_time:.3g} s in the solver."
        )

    def close(self) -> None:
        """End the thread."""
        self._closed.set()
        self._watcher.join()

    def _watch(self) -> None:
        # If the output has gone, the next row raises that in the caller's own thread.
        with suppress(OSError, ValueError):
            while not self._closed.wait(QUIET_SECONDS / 4):
                now = perf_counter()
                # The lines thin out in a long run.
                if now - self._printed >= max(QUIET_SECONDS, (now - self._started) / 20):
                    self._print(f"      ... {self._activity()}, {now - self._started:.0f} s")

    def _print(self, text: str) -> None:
        with self._lock:
            print(text, flush=True)
            self._printed = perf_counter()

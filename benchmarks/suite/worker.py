"""One solver in a process of its own, so that a crash or a hang costs one run."""

import contextlib
import resource
import subprocess
import sys
import tempfile
import time
import warnings
from multiprocessing.connection import Connection, Pipe
from pathlib import Path
from typing import Any

import numpy as np
import psutil

from . import cases, machine
from .referee import Referee
from .solvers import SOLVERS

_GRACE_SECONDS = 2
_SET_UP_SECONDS = 300


class SetUpError(RuntimeError):
    """A solver or a problem could not be loaded, which says nothing of the solver's merit."""


class _Lost(Exception):
    """The process died or fell silent."""


class Worker:
    """Runs cases one at a time. The process starts on demand, and again after it is lost."""

    def __init__(self, solver: str, clock: str) -> None:
        self._solver, self._clock = solver, clock
        self._process: subprocess.Popen | None = None

    def run(self, case: cases.Case) -> dict:
        try:
            if self._process is None:
                self._start()
            self._pipe.send(case)
            self._receive(_SET_UP_SECONDS)
        except (_Lost, OSError) as error:
            self._errors.seek(0)
            detail = self._errors.read().decode(errors="replace")[-2000:]
            self.close()
            raise SetUpError(f"cannot run {self._solver} on {case.problem}:\n{detail}") from error
        record = None
        try:
            record = self._receive(case.seconds + _GRACE_SECONDS)
            self._receive(_GRACE_SECONDS)
        except _Lost as error:
            self.close()
            record = record or {"outcome": str(error)}
        return {**record, "clock": self._clock, "machine": self._machine}

    def close(self) -> None:
        if self._process is not None:
            self._process.kill()
            self._process.wait()
            self._pipe.close()
            self._errors.close()
            self._process = None

    def _start(self) -> None:
        self._pipe, theirs = Pipe()
        self._errors = tempfile.TemporaryFile()  # noqa: SIM115
        with theirs:
            self._process = subprocess.Popen(
                [sys.executable, "-m", __name__, self._solver, self._clock, str(theirs.fileno())],
                cwd=Path(__file__).parents[1],
                env=machine.environment(self._solver),
                pass_fds=[theirs.fileno()],
                stdout=subprocess.DEVNULL,
                stderr=self._errors,
            )
        self._machine = self._receive(_SET_UP_SECONDS)

    def _receive(self, seconds: float) -> Any:
        """The next message, if it comes within that many seconds on the chosen clock."""
        assert self._process is not None
        process = psutil.Process(self._process.pid)
        wall_start, cpu_start = time.monotonic(), sum(process.cpu_times()[:2])
        # A deadlock uses no processor time, so the wall clock always has the last word.
        wall_limit = seconds if self._clock == "wall" else 10 * seconds + 60
        while not self._pipe.poll(0.25):
            cpu = sum(process.cpu_times()[:2]) - cpu_start
            if cpu > seconds or time.monotonic() - wall_start > wall_limit:
                raise _Lost("time limit (killed)")
        try:
            return self._pipe.recv()
        except (EOFError, OSError):
            raise _Lost(f"crashed (exit status {self._process.wait()})") from None


def _attempt(case: cases.Case, solver: str, clock: str, send: Any) -> None:
    """Send three messages: that the clock starts, the record, and that the solver has returned."""

    def announce(record: dict, x: np.ndarray | None) -> None:
        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
        if case.set_name == "growth":
            record["peak_bytes"] = peak * (1 if sys.platform == "darwin" else 1024)
        if case.set_name == "singular" and record["outcome"] == "solved" and x is not None:
            record["x"] = x.round(2).tolist()
        send(record)

    problem = cases.load(case.problem)
    referee = Referee(problem, case.tolerance, case.seconds, clock, announce)
    x0 = cases.starting_point(problem.x0, case.start)
    if referee.bounds is not None:
        x0 = np.clip(x0, referee.bounds.lb, referee.bounds.ub)
    solve = SOLVERS[solver](referee, x0, problem.hess_sparsity)
    send("starting")
    referee.start()
    try:
        referee.finish(f"stopped: {solve()}")
    except Exception as error:
        referee.finish(f"raised {type(error).__name__}: {error}")
    send("returned")


def _serve(solver: str, clock: str, pipe: Connection) -> None:
    warnings.simplefilter("ignore")
    np.seterr(all="ignore")
    # Imports and other first-call costs stay off the clock.
    _attempt(cases.Case("whole", "broyden-10", "x0"), solver, clock, lambda message: None)
    pipe.send(machine.describe())
    with contextlib.suppress(EOFError):
        while True:
            _attempt(pipe.recv(), solver, clock, pipe.send)


if __name__ == "__main__":
    _serve(sys.argv[1], sys.argv[2], Connection(int(sys.argv[3])))

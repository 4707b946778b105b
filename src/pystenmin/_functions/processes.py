"""The processes behind ``workers=count``.

The standard pools will not do: ``multiprocessing.Pool`` waits for ever when a process dies, and
``ProcessPoolExecutor`` cannot be stopped during an evaluation, as Ctrl-C requires.
"""

import multiprocessing
import os
import pickle
import signal
import sys
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext, suppress
from multiprocessing.connection import wait
from time import monotonic
from typing import Any

from .._base.errors import ArgumentError, pack_exception, unpack_exception

_REMEDY = "Or pass the map of a thread pool as workers."
_MOST_WAITED_FOR = 60  # Windows waits for no more than 63 handles at once


def can_start() -> bool:
    """Whether this process may have children: a daemon may not, and joblib's could not begin."""
    methods = None, *multiprocessing.get_all_start_methods()
    usual = multiprocessing.get_start_method(allow_none=True) in methods
    return usual and not multiprocessing.current_process().daemon


class Processes:
    """A map over ``count`` processes, which start at its first use and end at `close`."""

    def __init__(self, count: int) -> None:
        self._count = count
        self._workers: list[tuple[Any, Any]] = []  # each process, with our end of its pipe
        self._function: Callable | None = None  # the one that they hold

    def __call__(self, function: Callable, points: list) -> list:
        # The function, with arguments that may be large, travels once.
        pickled = None if function is self._function else _pickle(function)
        self._function, count = function, self._count
        answers: list = [None] * len(points)
        try:
            self._start()
            pending = {pipe: k for k, (_, pipe) in enumerate(self._workers)}
            for pipe, k in pending.items():
                pipe.send((pickled, points[k::count]))
            failure = None
            while pending and failure is None:
                ready: Any = wait(list(pending)[:_MOST_WAITED_FOR])[0]
                share, failure = ready.recv()
                if failure is None:
                    answers[pending.pop(ready) :: count] = share
        except (ConnectionError, EOFError) as error:
            raise ArgumentError(
                "A process of workers died. Either the function crashed it, or it could not import "
                "the function: define that in a module, and start a script's work under "
                f"`if __name__ == '__main__':`, with any calls of MPI. {_REMEDY}"
            ) from error
        if failure is not None:
            raise unpack_exception(*failure)
        return answers

    def close(self) -> None:
        """End the processes, whatever they are doing."""
        for _, pipe in self._workers:
            pipe.close()
        patience = monotonic() + 0.2  # an idle one ends by itself, and flushes its output
        for process, _ in self._workers:
            process.join(max(patience - monotonic(), 0))
            process.kill()
            process.join()
        self._workers, self._function = [], None

    def _start(self) -> None:
        # Never a plain fork, which can deadlock in a process with threads, such as JAX starts.
        served = "forkserver" in multiprocessing.get_all_start_methods()
        # A forked child would take its parent's server for its own, and fail to wait for it.
        served = served and multiprocessing.parent_process() is None
        # A server that is already running would not see what _without_mpi sets.
        under_mpi = "mpi4py.MPI" in sys.modules
        served = served and not under_mpi
        context: Any = multiprocessing.get_context("forkserver" if served else "spawn")
        while len(self._workers) < self._count:
            ours, theirs = context.Pipe()
            with theirs, _without_mpi() if under_mpi else nullcontext():
                process = context.Process(target=_serve, args=(theirs,))
                process.start()
                self._workers.append((process, ours))


@contextmanager
def _without_mpi() -> Iterator[None]:
    """A new process imports the script, and would hang if that started MPI as the same rank."""
    name = "MPI4PY_RC_INITIALIZE"
    before, os.environ[name] = os.environ.get(name), "false"
    try:
        yield
    finally:
        if before is None:
            os.environ.pop(name, None)
        else:
            os.environ[name] = before


def _pickle(function: Callable) -> bytes:
    try:
        return pickle.dumps(function)
    except (pickle.PicklingError, AttributeError, TypeError) as error:
        raise ArgumentError(
            "With a number of workers, the function and its args go to other processes, but they "
            f"cannot be pickled: {error}. Define the function at the top level of a module. "
            f"{_REMEDY}"
        ) from error


def _serve(pipe: Any) -> None:
    """The life of one process, which ends when its parent closes the pipe."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the parent to answer
    with suppress(ConnectionError, EOFError):
        while True:
            pickled, points = pipe.recv()
            if pickled is not None:
                function = pickle.loads(pickled)
            pipe.send(_attempt(function, points))


def _attempt(function: Callable, points: list) -> tuple[list | None, tuple[bytes, str] | None]:
    try:
        return [function(x) for x in points], None
    except BaseException as error:
        origin = f"In a process of workers:\n{traceback.format_exc()}"
        return None, (pack_exception(error), origin)

"""Spread independent evaluations over processes, or over whatever a map-like callable reaches."""

import multiprocessing
import numbers
import pickle
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import BrokenExecutor, ProcessPoolExecutor
from itertools import islice
from time import perf_counter
from typing import Any

import numpy as np

from ._errors import ArgumentError
from ._threads import thread_count

Function = Callable[[np.ndarray], Any]

_FIRST_CHUNK = 8
_LARGEST_CHUNK = 4096
_CHUNK_NUMBERS = 2**25  # bounds the memory of the points that are out at one time
_SLOW_CHUNK_SECONDS = 0.5


class Workers:
    """The ``workers`` argument: a count of processes, a map-like, or an object with ``map``."""

    def __init__(self, workers: Any, n: int) -> None:
        self._map = getattr(workers, "map", workers)
        self._processes = 0 if callable(self._map) else _process_count(workers)
        self._pool: ProcessPoolExecutor | None = None
        self._installed: Function | None = None
        most = _CHUNK_NUMBERS // n
        self._size = self._processes or min(_FIRST_CHUNK, max(most, 2))
        self._largest = max(self._size, min(most, _LARGEST_CHUNK))
        self._best_rate = 0.0

    @property
    def serial(self) -> bool:
        return self._processes == 1

    def chunks(self, points: Iterable[np.ndarray]) -> Iterator[list[np.ndarray]]:
        """``points`` in lists of the size that suits at the time."""
        points = iter(points)
        while chunk := list(islice(points, self._size)):
            yield chunk

    def evaluate(self, function: Function, chunk: list[np.ndarray]) -> list[Any]:
        """``function`` at each point, in order."""
        started = perf_counter()
        answers = (self._on_pool if self._processes else self._on_map)(function, chunk)
        if len(chunk) == self._size:
            # Larger chunks hide latency and fill a large cluster, but delay the checks of the
            # clock. So a slow chunk grows only while that raises the rate of evaluation.
            seconds = max(perf_counter() - started, 1e-9)
            if seconds < _SLOW_CHUNK_SECONDS or len(chunk) / seconds > 1.3 * self._best_rate:
                self._size = min(2 * self._size, self._largest)
            self._best_rate = max(self._best_rate, len(chunk) / seconds)
        return answers

    def close(self) -> None:
        """End the processes that were started here. A caller's own pool is left alone."""
        if self._pool is not None:
            self._pool.shutdown(cancel_futures=True)
        self._pool = self._installed = None

    def _on_map(self, function: Function, chunk: list[np.ndarray]) -> list[Any]:
        returned = self._map(function, chunk)
        answers = list(returned) if isinstance(returned, Iterable) else []
        # Dask's Client.map returns futures.
        answers = [answer.result() if hasattr(answer, "result") else answer for answer in answers]
        if len(answers) != len(chunk) or not all(isinstance(answer, tuple) for answer in answers):
            raise ArgumentError(
                "workers(function, points) must return function(point) for each point, in order, "
                "as map does."
            )
        return answers

    def _on_pool(self, function: Function, chunk: list[np.ndarray]) -> list[Any]:
        if self._pool is None or function is not self._installed:
            self.close()
            self._pool, self._installed = _start_pool(self._processes, function), function
        share = -(-len(chunk) // self._processes)
        try:
            return list(self._pool.map(_call_installed, chunk, chunksize=share))
        except BrokenExecutor as error:
            raise ArgumentError(
                "A process of workers died. Either the function crashed it, or it could not import "
                "the function: define that in a module, and start a script's work under "
                "`if __name__ == '__main__':`. Or pass the map of a thread pool as workers."
            ) from error


def _process_count(workers: Any) -> int:
    if not isinstance(workers, numbers.Integral) or not (
        workers == -1 or 1 <= int(workers) <= 4096
    ):
        raise ArgumentError(
            "workers must be a number of processes from 1 to 4096, -1 for one on each CPU, "
            f"or a map-like callable, not {workers!r}."
        )
    return thread_count(workers)


def _start_pool(processes: int, function: Function) -> ProcessPoolExecutor:
    """A pool whose processes receive ``function``, with its arguments, once."""
    try:
        pickled = pickle.dumps(function)
    except (pickle.PicklingError, AttributeError, TypeError) as error:
        raise ArgumentError(
            f"With workers={processes} the function and its args go to other processes, but they "
            f"cannot be pickled: {error}. Define the function at the top level of a module, or "
            "pass the map of a thread pool as workers."
        ) from error
    # Like SciPy, fork only if the user has chosen to: a fork of a threaded process can deadlock.
    method = multiprocessing.get_start_method(allow_none=True)
    if method is None:
        method = (
            "forkserver" if "forkserver" in multiprocessing.get_all_start_methods() else "spawn"
        )
    context = multiprocessing.get_context(method)
    return ProcessPoolExecutor(processes, context, _install, (pickled,))


_function_of_this_process: Function


def _install(pickled: bytes) -> None:
    global _function_of_this_process
    _function_of_this_process = pickle.loads(pickled)


def _call_installed(x: np.ndarray) -> Any:
    return _function_of_this_process(x)

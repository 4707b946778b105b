"""Spread independent evaluations over processes, or over whatever a map-like callable reaches."""

import numbers
from collections.abc import Callable, Iterable, Iterator
from itertools import islice
from time import perf_counter
from typing import Any

import numpy as np

from .._base.errors import ArgumentError
from .._base.threads import thread_count
from .processes import Processes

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
        if self._processes:
            self._map = Processes(self._processes)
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
        answers = self._on_map(function, chunk)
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
        if self._processes:
            self._map.close()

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


def _process_count(workers: Any) -> int:
    whole = isinstance(workers, numbers.Integral)
    if not whole or not (workers == -1 or 1 <= workers <= _LARGEST_CHUNK):
        raise ArgumentError(
            f"workers must be a number of processes from 1 to {_LARGEST_CHUNK}, -1 for one on "
            f"each CPU, or a map-like callable, not {workers!r}."
        )
    return thread_count(workers)

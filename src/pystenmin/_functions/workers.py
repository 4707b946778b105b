"""Spread independent evaluations over processes, or over whatever a map-like callable reaches."""

import functools
import numbers
import os
from collections.abc import Callable, Iterable, Iterator
from itertools import islice
from time import perf_counter
from typing import Any

import numpy as np

from .._base.errors import ArgumentError, warn
from .._base.threads import thread_count
from .audit import Audit
from .cluster import Cluster, dask_client, gathered
from .processes import Processes, can_start

# Returns a tuple that ends with the `process_name` of where it ran.
Function = Callable[[Any], tuple]

_FEW_WORKERS = 4
_FIRST_CHUNK = 8
_LARGEST_CHUNK = 4096
_CHUNK_NUMBERS = 2**25  # bounds the memory of the points that are out at one time
_SLOW_CHUNK_SECONDS = 0.5
_IMPORT_NAME = os.urandom(8)


def process_name() -> tuple[bytes, int]:
    """Tells this process from its forks, and from those of other machines."""
    return _IMPORT_NAME, os.getpid()


def local_args(workers: Any, args: tuple) -> tuple:
    """``args`` for a call in this process, where there is no `Workers` to ask."""
    client = dask_client(getattr(workers, "map", workers))
    return args if client is None else gathered(client, args)


class Workers:
    """The ``workers`` argument: a count of processes, a map-like, or an object with ``map``.

    The attribute ``args`` has the values of any of ``args`` that were scattered over a cluster.
    """

    def __init__(self, workers: Any, n: int, args: tuple) -> None:
        self._map, self.args = getattr(workers, "map", workers), args
        self._processes = 0 if callable(self._map) else _process_count(workers)
        if self._processes:
            self._map = Processes(self._processes)
        elif (client := dask_client(self._map)) is not None:
            self._map = Cluster(client, self._map, args)
            self.args = self._map.local_args
        self._audits: dict[Function, Audit] = {}
        most = _CHUNK_NUMBERS // max(n, 1)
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
        if {answer[-1] for answer in answers} != {process_name()}:
            if function not in self._audits:
                self._audits[function] = Audit(function, functools.partial(self._on_each, function))
            self._audits[function].note(chunk)
        return [answer[:-1] for answer in answers]

    def move_on(self) -> None:
        """The chunks from now on lie around another point."""
        for audit in self._audits.values():
            audit.move_on()

    def confirm(self) -> None:
        """Raise ArgumentError unless the last answers are those that this process would give."""
        for audit in self._audits.values():
            audit.compare()

    def close(self) -> None:
        """End the processes that were started here. A caller's own pool is left alone."""
        if isinstance(self._map, Processes | Cluster):
            self._map.close()

    def _on_each(self, function: Function, point: np.ndarray | None) -> list[Any]:
        """The answers of all the workers, or of a few if the map does not say how many it has."""
        if isinstance(self._map, Cluster):
            return self._map.on_each(function, point)
        return self._on_map(function, [point] * (self._processes or _FEW_WORKERS))

    def _on_map(self, function: Function, chunk: list[Any]) -> list[Any]:
        returned = self._map(function, chunk)
        answers = list(returned) if isinstance(returned, Iterable) else []
        # Some maps return futures.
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
    if workers != 1 and not can_start():
        warn(
            f"workers={workers} is ignored, because this process is itself a worker of a pool, of "
            "joblib or of Dask, and cannot start others. The result is the same. Leave workers "
            "out here, or pass a thread pool."
        )
        return 1
    return thread_count(workers)

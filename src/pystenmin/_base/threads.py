"""Threads for the factorization: how many, what they run, and the BLAS beneath them.

Threads last for one call, so a forked child inherits no pool. While they work the caller only
waits, which is how Ctrl-C and a deadline reach it. A deadline is a value of time.perf_counter.
"""

import concurrent.futures
import contextlib
import ctypes
import functools
import heapq
import itertools
import math
import numbers
import os
import threading
import time
from collections.abc import Callable, Sequence
from concurrent.futures import Future
from typing import Any, TypeVar

import scipy.linalg.cython_blas

from .errors import ArgumentError, OutOfTime

T = TypeVar("T")
_POLL_SECONDS = 0.2  # some systems deliver signals only between waits
_GRACE_SECONDS = 0.5  # to get out of the BLAS, which frees its buffers if the process now ends


def thread_count(threads: Any) -> int:
    """The number of threads that the argument ``threads`` asks for."""
    whole = type(threads) is int or isinstance(threads, numbers.Integral)
    if not whole or (threads < 1 and threads != -1):
        raise ArgumentError(
            f"threads must be a positive integer, or -1 for one to each core, not {threads!r}."
        )
    if threads > 0:
        return int(threads)
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def in_background(job: Callable[[], T]) -> "Future[T]":
    """Start ``job`` on a thread of its own, or run it here if the system has none to give."""
    future: Future[T] = Future()

    def run() -> None:
        try:
            future.set_result(job())
        except Exception as error:
            future.set_exception(error)

    try:
        threading.Thread(target=run, name="pystenmin", daemon=True).start()
    except RuntimeError:
        run()
    return future


def wait_for(future: "Future[T]", deadline: float = math.inf) -> T:
    """The result of ``future``. Ctrl-C or OutOfTime ends the wait, and leaves the job running."""
    while not future.done():
        if (left := deadline - time.perf_counter()) < 0:
            raise OutOfTime
        concurrent.futures.wait([future], min(_POLL_SECONDS, left))
    return future.result()


def run_haltable(
    jobs: Sequence[Callable[[], T]], halt: Callable[[], None], deadline: float = math.inf
) -> list[T]:
    """The results of the jobs, each run on a thread of its own.

    After Ctrl-C or OutOfTime, ``halt()`` has to make them return soon. A slow one is left behind.
    """
    futures = []
    try:
        for job in jobs:
            futures.append(in_background(job))
        return [wait_for(future, deadline) for future in futures]
    except BaseException:
        # A job that has only just begun may clear the first call.
        for share in (0.02, 0.08, 0.9):
            halt()
            concurrent.futures.wait(futures, share * _GRACE_SECONDS)
        raise


def run_tree(
    task: Callable[[int, int], None],
    parents: Sequence[int],
    urgency: Sequence[float],
    threads: int,
    halt: Callable[[], None],
    deadline: float = math.inf,
) -> None:
    """Call ``task(node, lane)`` for every node of a forest, children first, then the most urgent.

    A root's parent is -1. Lanes count from 0, and no two running tasks share one. ``halt`` and
    ``deadline`` are as for ``run_haltable``.
    """
    waiting = [parents.count(node) for node in range(len(parents))]
    ready = sorted((-urgency[node], node) for node, count in enumerate(waiting) if not count)
    lock = threading.Lock()

    # A finished task releases at most one other, so a lane that finds nothing is needed no more.
    def work(lane: int) -> None:
        parent = -1
        while True:
            with lock:
                if parent >= 0:
                    waiting[parent] -= 1
                    if not waiting[parent]:
                        heapq.heappush(ready, (-urgency[parent], parent))
                if not ready:
                    return
                _, node = heapq.heappop(ready)
            task(node, lane)
            parent = parents[node]

    lanes = range(min(threads, len(ready)))
    run_haltable([functools.partial(work, lane) for lane in lanes], halt, deadline)


class _SerialBlas:
    """A context in which SciPy's OpenBLAS keeps to the calling thread.

    Its pool would compete with our threads, and with the pool of NumPy's own OpenBLAS, which
    spins after each call. Another kind of BLAS is left as it is.
    """

    def __init__(self) -> None:
        self._lock, self._users, self._count = threading.Lock(), 0, 1
        self._get: Callable[[], int] = lambda: 1
        self._set: Callable[[int], Any] = lambda count: None
        for prefix, suffix in itertools.product(("", "scipy_"), ("", "64_")):
            with contextlib.suppress(AttributeError, OSError):
                # A look-up in a library reaches the libraries that it was linked with.
                library = ctypes.PyDLL(scipy.linalg.cython_blas.__file__)
                self._get = library[f"{prefix}openblas_get_num_threads{suffix}"]
                self._set = library[f"{prefix}openblas_set_num_threads{suffix}"]
        if hasattr(os, "register_at_fork"):
            os.register_at_fork(after_in_child=self._reset)

    def __enter__(self) -> None:
        with self._lock:
            if not self._users:
                self._count = self._get()
                if self._count > 1:
                    self._set(1)
            self._users += 1

    def __exit__(self, *exception: object) -> None:
        with self._lock:
            self._users -= 1
            if not self._users and self._count > 1:
                self._set(self._count)

    def _reset(self) -> None:
        if self._users and self._count > 1:
            self._set(self._count)
        self._lock, self._users = threading.Lock(), 0


serial_blas = _SerialBlas()

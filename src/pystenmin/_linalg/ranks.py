"""MPI ranks that take each step together, so that a failure on one is raised on all."""

import contextlib
import importlib
import signal
import threading
import time
from collections.abc import Callable, Iterator
from typing import Any

from .._base.errors import pack_exception, unpack_exception

# A rank that waits for an order sleeps for this share of the time that it has waited, up to a
# limit. It then takes no core from rank 0, and is never late by much.
_NAP_SHARE, _LONGEST_NAP = 0.05, 0.02


class Ranks:
    """A private copy of a communicator, whose rank 0 gives the orders. Every call is collective.

    A rank that left in the middle of a step would have the others wait for ever. So what it raises
    there, or what a signal's handler does, is kept until ``agree``. A failure is final.
    """

    def __init__(self, comm: Any) -> None:
        pkl5 = importlib.import_module("mpi4py.util.pkl5")  # for messages beyond 2 GB

        self.leads = comm.rank == 0
        self.comm = comm.Dup()
        machine = self.comm.Split_type(importlib.import_module("mpi4py.MPI").COMM_TYPE_SHARED)
        self.share = machine.size / comm.size  # of the ranks, on this machine
        machine.Free()
        self._objects = pkl5.Intracomm(self.comm)
        self._failure: BaseException | None = None
        self._exposed = False

    @contextlib.contextmanager
    def session(self) -> Iterator[None]:
        """Hold back the exceptions of signal handlers, and free the communicator at the end."""
        handlers: dict[int, Any] = {}

        def guard(number: int, frame: Any) -> None:
            with contextlib.nullcontext() if self._exposed else self.attempt():
                handlers[number](number, frame)

        try:
            if threading.current_thread() is threading.main_thread():
                for number in map(int, signal.valid_signals()):
                    if callable(handler := signal.getsignal(number)):
                        handlers[number] = handler
                        signal.signal(number, guard)
            yield
        finally:
            self.comm.Free()
            for number, handler in handlers.items():
                if signal.getsignal(number) is guard:
                    signal.signal(number, handler)
        if self._failure is not None:
            raise self._failure

    def call(self, function: Callable[[], Any], *, exposed: bool) -> Any:
        """Call ``function`` on this rank. Ctrl-C may break into it only if it is ``exposed``."""
        before = self._exposed
        try:
            self._exposed = exposed
            return function()
        finally:
            self._exposed = before

    @contextlib.contextmanager
    def attempt(self) -> Iterator[None]:
        """Keep what the block raises for ``agree``."""
        try:
            yield
        except BaseException as error:
            if self._failure is None:
                self._failure = error

    def agree(self) -> None:
        """Raise on every rank if any has failed: its own exception, or a copy of the first."""
        own = self._failure
        failed = self.comm.allgather(own is not None)
        if not any(failed):
            return
        # An exception may carry a whole result, which is too much for allgather.
        first, rank = failed.index(True), self.comm.rank
        mine = _report(own, rank) if own is not None and rank == first else None
        report = self._objects.bcast(mine, first)
        self._failure = unpack_exception(*report) if own is None else own
        raise self._failure

    def announce(self, message: Any) -> Any:
        """The message of rank 0, however long that takes to send one."""
        arrival, start = self.comm.Ibarrier(), time.perf_counter()
        if self.leads:
            arrival.Wait()
        while not arrival.Test():
            time.sleep(min(_NAP_SHARE * (time.perf_counter() - start), _LONGEST_NAP))
        return self._objects.bcast(message)


def _report(error: BaseException, rank: int) -> tuple[bytes, str]:
    """The arguments of ``unpack_exception``, for the other ranks."""
    origin = f"Rank {rank} failed with {type(error).__name__}"
    with contextlib.suppress(Exception):
        origin += f": {error}"
    return pack_exception(error), origin

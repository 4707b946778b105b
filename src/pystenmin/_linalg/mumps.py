"""A factor spread over MPI ranks by MUMPS, through the optional packages PyMUMPS and mpi4py."""

import contextlib
import importlib
import itertools
import pickle
import weakref
from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np

from .._base import memory
from .._base.errors import ArgumentError, TooLargeError
from .._core import _double
from .._matrix.pattern import Pattern
from .analysis import analysis_of
from .ranks import Ranks

T = TypeVar("T")
_INSTALL = (
    "Mumps needs mpi4py and PyMUMPS: pip install mpi4py pymumps, after MUMPS itself (on "
    "Debian, libmumps-dev and libopenmpi-dev). The package python-mumps takes the same module "
    "name, and cannot be installed beside it."
)
_REMEDY = (
    "You could use more machines, halve the need with dtype=numpy.float32, or use "
    "linear_solver='iterative', which factors nothing."
)

# The numbers of MUMPS's jobs, of its controls (ICNTL, CNTL), and of its reports (INFOG).
_OPEN, _FINISH = "open", "finish"
_ANALYSE, _FACTOR, _SOLVE = 1, 2, 3
_ORDERING, _SCALING, _SPARE_PERCENT, _TINY_THRESHOLD = 7, 8, 14, 4
_STATUS, _DETAIL, _NEGATIVE_PIVOTS, _TINY_PIVOTS = 1, 2, 12, 25
_MOST_MEGABYTES, _ALL_MEGABYTES = 16, 17  # to factor, as the analysis expects
# Its errors.
_NOT_DEFINITE = {-10, -40}
_NEEDS_MORE_SPARE = {-8, -9, -11, -14, -17, -20}
_NO_MEMORY = {-5, -7, -13, -19}
_MOST_SPARE_PERCENT = 1000


class Mumps:
    """A ``linear_solver`` that shares the factor among MPI ranks, and is otherwise like "direct".

    Every rank calls `minimize` or `least_squares`. Rank 0 evaluates the functions, all hold a part
    of the factor, and all return the result. An error or Ctrl-C on any rank is raised on all. It
    needs the extra ``mumps``, and serves one solve at a time.

    Parameters
    ----------
    comm : mpi4py communicator, optional
        By default it is ``MPI.COMM_WORLD``.

    Examples
    --------
    Run this with ``mpiexec -n 4 python script.py``:

    >>> from pystenmin import Mumps, minimize, problems
    >>> p = problems.broyden_tridiagonal(1000)
    >>> minimize(p.fun, p.x0, jac=p.jac, hess=p.hess, linear_solver=Mumps()).success
    True
    """

    def __init__(self, comm: Any = None) -> None:
        try:
            MPI = importlib.import_module("mpi4py.MPI")
        except ImportError as error:
            raise ImportError(_INSTALL) from error
        self.comm = MPI.COMM_WORLD if comm is None else comm
        if not isinstance(self.comm, MPI.Intracomm) or self.comm == MPI.COMM_NULL:
            raise ArgumentError(
                f"comm must be an mpi4py communicator that holds this rank, not {comm!r}."
            )
        self._service: _Service | None = None

    def run(self, solve: Callable[[], T]) -> T:
        """Call ``solve`` on rank 0 while the others serve it, and return its result on all."""
        if self._service is not None:
            raise ArgumentError("This Mumps is in use. It serves one solve at a time.")
        ranks, result = Ranks(self.comm), None
        with ranks.session(), contextlib.closing(_Service(ranks)) as self._service:
            try:
                message = None
                if ranks.leads:
                    with ranks.attempt():
                        self._service.order(None)
                        result = ranks.call(solve, exposed=True)
                        message = pickle.dumps(result) if self.comm.size > 1 else None
                    ranks.announce((_FINISH, None, None, []))
                else:
                    self._service.serve()
                ranks.agree()
                message = ranks.announce(message)
                if not ranks.leads:
                    with ranks.attempt():
                        result = pickle.loads(message)
                ranks.agree()
            finally:
                self._service = None
        return result  # type: ignore[return-value]

    def factor(self, pattern: Pattern, dtype: np.dtype) -> "MumpsFactor":
        """A factor for matrices on this pattern. It lasts as long as the call of ``run``."""
        if self._service is None:
            raise RuntimeError("Mumps.factor is for the function that Mumps.run calls.")
        return MumpsFactor(self._service, pattern, np.dtype(dtype))


class _Service:
    """The instances of MUMPS on this rank, by number, and the jobs that all ranks do on them."""

    def __init__(self, ranks: Ranks) -> None:
        self.instances: dict[int, Any] = {}
        self.numbers = itertools.count()
        self.unused: list[int] = []
        self._ranks, self._closed = ranks, False
        with ranks.attempt():
            try:
                package = importlib.import_module("mumps")
                self._kinds = {"d": package.DMumpsContext, "f": package.SMumpsContext}
            except (AttributeError, ImportError) as error:
                raise ImportError(_INSTALL) from error

    def order(self, job: int | str | None, number: int | None = None, kind: str = "") -> None:
        """On rank 0, have all ranks do a job. With None they only see that none has failed."""
        if self._closed:
            raise RuntimeError("The ranks that shared this factor have left.")

        def exchange() -> None:
            unused = [self.unused.pop() for _ in range(len(self.unused))]
            self._do(*self._ranks.announce((job, number, kind, unused)))

        self._ranks.call(exchange, exposed=False)

    def serve(self) -> None:
        """On any other rank, do the jobs until the last."""
        while (order := self._ranks.announce(None))[0] != _FINISH:
            with self._ranks.attempt():
                self._do(*order)

    def close(self) -> None:
        self._closed = True
        while self.instances:
            self.instances.popitem()[1].destroy()

    def _do(self, job: int | str | None, number: int, kind: str, unused: list[int]) -> None:
        self._ranks.agree()
        with self._ranks.attempt():
            for old in unused:
                self.instances.pop(old).destroy()
            if job == _OPEN:
                # Symmetry 1 is for definite matrices: no pivoting, so no fill beyond the analysis.
                self.instances[number] = self._kinds[kind](par=1, sym=1, comm=self._ranks.comm)
                self.instances[number].set_silent()
            elif job is not None:
                _run_job(self.instances[number], job)
            if job == _ANALYSE:
                _check_room(self.instances[number], self._ranks.share)
        self._ranks.agree()


def _run_job(instance: Any, job: int | str) -> None:
    """MUMPS gives every rank the same status, so all take the same way through here."""
    while True:
        with contextlib.suppress(RuntimeError):  # it only repeats the status
            instance.run(job)
        status, spare = instance.get_infog(_STATUS), instance.get_icntl(_SPARE_PERCENT)
        if status not in _NEEDS_MORE_SPARE or job != _FACTOR or spare > _MOST_SPARE_PERCENT:
            break
        instance.set_icntl(_SPARE_PERCENT, 2 * spare + 20)
    codes = f"INFOG(1) = {status}, INFOG(2) = {instance.get_infog(_DETAIL)}"
    if status in _NO_MEMORY:
        raise TooLargeError(f"MUMPS ran out of memory ({codes}). {_REMEDY}")
    if status < 0 and not (job == _FACTOR and status in _NOT_DEFINITE):
        raise RuntimeError(f"MUMPS failed with {codes}.")


def _check_room(instance: Any, share: float) -> None:
    """MUMPS would be granted its memory, and then be killed for using it."""
    most, total = (1e6 * instance.get_infog(k) for k in (_MOST_MEGABYTES, _ALL_MEGABYTES))
    try:
        memory.require(most, on_machine=share * total)
    except TooLargeError as error:
        raise TooLargeError(f"MUMPS's share of the factor {error}. {_REMEDY}") from None


class MumpsFactor:
    """Rank 0's handle on the factor of positive definite matrices with one pattern."""

    def __init__(self, service: _Service, pattern: Pattern, dtype: np.dtype) -> None:
        self.pattern, self._service, self._number = pattern, service, next(service.numbers)
        self._rows, self._cols = (index + 1 for index in pattern.indices())
        self._values = np.ones(pattern.nz, dtype)
        self._scale: np.ndarray | None = None  # of the matrix that is factored
        service.order(_OPEN, self._number, dtype.char)
        weakref.finalize(self, service.unused.append, self._number)

        self._instance = instance = service.instances[self._number]
        instance.set_shape(pattern.n)
        instance.set_centralized_assembled(self._rows, self._cols, self._values)
        # With a unit diagonal, this is the margin of our own definite mode.
        instance.set_icntl(_SCALING, 0)
        instance.set_cntl(_TINY_THRESHOLD, 4 * np.finfo(dtype).eps)
        # Which orderings MUMPS has depends on its build, and some differ from run to run.
        self._positions = np.empty(pattern.n, np.int32)
        with contextlib.suppress(TooLargeError):
            _double.stm_positions(analysis_of(pattern).isym, self._positions)
            instance.id.perm_in = instance.cast_array(self._positions)
            instance.set_icntl(_ORDERING, 1)
        service.order(_ANALYSE, self._number)

    def prepare(self, values: np.ndarray) -> bool:
        """Factor the matrix with these values, and say whether it is positive definite."""
        self._scale = None
        diagonal = values[self.pattern.diagonal()]
        if not (diagonal > 0).all():
            return False
        with np.errstate(all="ignore"):
            scale = 1 / np.sqrt(diagonal)
            np.multiply(values * scale[self._rows - 1], scale[self._cols - 1], out=self._values)
        if not np.isfinite(self._values).all():
            return False
        self._service.order(_FACTOR, self._number)
        report = self._instance.get_infog
        if report(_STATUS) < 0 or report(_NEGATIVE_PIVOTS) or report(_TINY_PIVOTS):
            return False
        self._scale = scale
        return True

    def solve(self, columns: np.ndarray) -> None:
        """Solve in place for each row of an array of shape (k, n)."""
        if self._scale is None:
            raise RuntimeError("No positive definite matrix has been factored.")
        if not columns.size:
            return
        block = np.ascontiguousarray(columns * self._scale, self._values.dtype)
        if (structure := self._instance.id) is not None:
            structure.nrhs, structure.lrhs = block.size // self.pattern.n, self.pattern.n
            structure.rhs = self._instance.cast_array(block)
        self._service.order(_SOLVE, self._number)
        np.multiply(block, self._scale, out=columns)

"""The factorization as a public object."""

import functools
import threading
from typing import Any, NamedTuple

import numpy as np
import scipy.sparse

from .._base import memory
from .._base import threads as _threads
from .._base.arrays import cast, precision, real_array
from .._base.errors import ArgumentError, NotFiniteError, ShapeError
from .._core import core_for
from .._core.constants import F_COMPLETE, F_POSITIVE, F_ZERO
from .._matrix import formats
from .._matrix.intake import MatrixReader
from .._matrix.pattern import Pattern
from .analysis import analyse
from .factor import Factor

_BLOCK_ENTRIES = 2**22  # of the right-hand sides that share one pass over the factor

_advising = memory.advising(
    "You could free some memory, halve the need with a matrix in float32, or solve for fewer "
    "columns at a time."
)


class SlogdetResult(NamedTuple):
    """The determinant is ``sign * exp(logabsdet)``."""

    sign: np.floating
    logabsdet: np.floating


class LDL:
    """The factorization P A P' = L D L' of a real symmetric matrix, definite or not.

    Parameters
    ----------
    A : sparse or dense matrix
        In any SciPy format, with both triangles or either one. Later changes to it have no effect.
    ordering : sequence of int, optional
        The variables, from 0, in the order in which to eliminate them. By default an ordering is
        found that keeps L sparse.
    dtype : numpy.float64 or numpy.float32
        The precision of the factor and of the solutions.
    threads : int
        How many threads factor the matrix, or -1 for one to each core. The result is the same to
        the bit for any count.

    Notes
    -----
    Threads may share one LDL. Their calls take turns.

    Examples
    --------
    >>> from pystenmin import LDL
    >>> factor = LDL([[0, 2], [2, 1]])
    >>> factor.inertia
    (1, 1, 0)
    >>> factor.solve([2, 3])
    array([1., 1.])
    """

    @_advising
    def __init__(
        self, A: Any, *, ordering: Any = None, dtype: Any = np.float64, threads: int = 1
    ) -> None:
        self._dtype = precision(dtype)
        self._threads = _threads.thread_count(threads)
        self._n, _ = formats.unpack(A, None, "A")
        self._order = None if ordering is None else _permutation(ordering, self._n)
        self._reader = MatrixReader(self._n, self._dtype, "A")
        self._factor: Factor | None = None
        self._factored: np.ndarray | None = None  # the values that _factor stands for
        self._lock = threading.Lock()
        self._take(A)

    @_advising
    def refactor(self, A: Any) -> None:
        """Factor another matrix of the same order in place of this one.

        The analysis and the memory are reused, unless A has entries in new places. If this raises,
        the object still stands for the matrix that it had.
        """
        with self._lock:
            try:
                self._take(A)
            except BaseException:
                # The reader's pattern may have grown to hold the matrix that was refused.
                self._reader = MatrixReader(self._n, self._dtype, "A", self._matrix[0])
                raise

    @_advising
    def solve(self, b: Any) -> np.ndarray:
        """The solution x of A x = b, for a vector b or for each column of a matrix.

        If A is singular, x is one of the solutions when there are any, and is finite when there
        are none. It is not the least-squares solution.
        """
        b = cast(real_array(b, "b"), self._dtype)
        if b.ndim not in (1, 2) or b.shape[0] != self._n:
            raise ShapeError(f"b has shape {b.shape}, but needs ({self._n},) or ({self._n}, k).")
        if not np.isfinite(b).all():
            where = ", ".join(map(str, np.argwhere(~np.isfinite(b))[0]))
            raise NotFiniteError(f"b[{where}] is not finite in {self._dtype}.")
        x = np.array(b, order="F")
        columns = x.reshape(self._n, -1, order="F")
        width = max(3, _BLOCK_ENTRIES // self._n)
        with self._lock:
            arrays = self._current().arrays
            pattern, values = self._matrix
            for start in range(0, columns.shape[1], width):
                block = columns[:, start : start + width]
                self._solve_block(arrays, pattern, values, block)
        return x

    def slogdet(self) -> SlogdetResult:
        """The sign of the determinant and the logarithm of its magnitude, as NumPy gives them.

        If ``rank`` is less than the order, they are 0 and -inf.
        """
        with self._lock:
            return SlogdetResult(*map(self._dtype.type, self._current().slogdet()))

    @_advising
    def selected_inverse(self) -> scipy.sparse.csr_array:
        """The entries of the inverse of A that lie on the pattern of A or on the diagonal.

        The result has both triangles. An entry that it does not store is unknown, not zero: to get
        one, store a zero there in a sparse A. After ``refactor`` the pattern includes those of the
        earlier matrices. Raises ``numpy.linalg.LinAlgError`` if A is singular.
        """
        with self._lock:
            factor = self._current()
            return factor.pattern.full_matrix(factor.selected_inverse())

    @property
    def inertia(self) -> tuple[int, int, int]:
        """The numbers of positive, negative and zero eigenvalues."""
        with self._lock:
            positive, negative, zero = self._current().arrays[0][F_POSITIVE : F_ZERO + 1].tolist()
        return positive, negative, zero

    @property
    def rank(self) -> int:
        """The number of eigenvalues that can be told from zero."""
        return self._n - self.inertia[2]

    @property
    def shape(self) -> tuple[int, int]:
        """The shape of the matrix."""
        return self._n, self._n

    @property
    def nnz(self) -> int:
        """The entries of L, with its diagonal, that the ordering gives if no pivot is delayed."""
        with self._lock:
            return self._current().analysis.entries

    def __repr__(self) -> str:
        return f"<LDL of order {self._n}, {self._dtype}, inertia {self.inertia}>"

    def __reduce__(self) -> tuple[Any, ...]:
        pattern, values = self._matrix
        options: dict[str, Any] = {
            "ordering": self._order,
            "dtype": self._dtype,
            "threads": self._threads,
        }
        return functools.partial(LDL, **options), (pattern.full_matrix(values),)

    def _take(self, A: Any) -> None:
        values = self._reader.read(A)
        _check_finite(self._reader.pattern, values)
        matrix = self._reader.pattern, values.copy()
        self._factorize(*matrix)
        self._matrix = matrix

    def _factorize(self, pattern: Pattern, values: np.ndarray) -> Factor:
        factor = self._factor
        if factor is None or factor.pattern is not pattern:
            self._factor = factor = None  # to give its memory back first
            analysis = None if self._order is None else analyse(pattern, self._order)
            self._factor = factor = Factor(pattern, self._dtype, self._threads, analysis)
        self._factored = None
        factor.factor(values, definite=False)
        self._factored = values
        return factor

    def _current(self) -> Factor:
        """The factor of the matrix, made again if some call broke off."""
        factor = self._factor
        if factor and factor.arrays[0][F_COMPLETE] and self._factored is self._matrix[1]:
            return factor
        return self._factorize(*self._matrix)

    def _solve_block(
        self, arrays: tuple[np.ndarray, ...], pattern: Pattern, values: np.ndarray, x: np.ndarray
    ) -> None:
        core, n, nrhs = core_for(self._dtype), self._n, x.shape[1]
        work = np.empty(4 * n * nrhs, self._dtype)
        with _threads.serial_blas:
            core.stm_solve_refined(
                n, pattern.colptr, pattern.rowind, values, *arrays, nrhs, x.ravel("F"), work
            )


def _permutation(ordering: Any, n: int) -> np.ndarray:
    order = real_array(ordering, "ordering")
    if order.shape != (n,):
        raise ShapeError(f"ordering has shape {order.shape}, but needs ({n},).")
    if order.dtype.kind not in "iu":
        raise ArgumentError(f"ordering must hold integers, not {order.dtype}.")
    order = order.copy()
    absent = np.ones(n, bool)
    absent[order[(order >= 0) & (order < n)]] = False
    if absent.any():
        raise ArgumentError(
            f"ordering must list each of 0 to {n - 1} once, and {absent.argmax()} is missing."
        )
    return order.astype(np.int32)


def _check_finite(pattern: Pattern, values: np.ndarray) -> None:
    finite = np.isfinite(values)
    if not finite.all():
        row, column = (index[finite.argmin()] for index in pattern.indices())
        raise NotFiniteError(f"A[{row}, {column}] is not finite in {values.dtype}.")

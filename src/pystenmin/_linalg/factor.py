"""The host's side of the factorization: its memory and its threads."""

import math

import numpy as np

from .._base import memory
from .._base import threads as _threads
from .._base.errors import TooLargeError
from .._core import core_for
from .._core.constants import (
    F_DELAYS,
    F_HALT,
    F_INTEGERS,
    F_NEGATIVE,
    F_PIECES,
    F_REALS,
    F_THREADS,
    F_ZERO,
    FACTOR_DEFINITE,
    FACTOR_DONE,
    FACTOR_GENERAL,
    FACTOR_PENDING,
    LEN_FHEAD,
)
from .._matrix.pattern import Pattern
from .analysis import Analysis, analysis_of

# Lengths of RFAC. Below the first no BLAS would start threads; below the second the work is over
# too soon to keep Ctrl-C waiting.
_SMALL, _LARGE = 2**13, 2**22
_ENTRIES_PER_THREAD = 100_000  # of L: fewer do not repay starting one
_MAX_THREADS = 32  # the tree is not cut finely enough for more
_THREAD_BYTES = 48 * 2**20  # a stack and the BLAS's buffer: OpenBLAS aborts if it cannot have one
_NO_INTEGERS = np.empty(1, np.int32)


class Factor:
    """L D L' of matrices on one pattern, for one caller at a time.

    ``arrays`` is (fhead, isym, ifac, rfac), to be fetched anew after each ``factor``. Once
    ``time.perf_counter()`` passes ``deadline``, which may be set anew, long work raises OutOfTime.
    After that, or Ctrl-C, nothing is factored.
    """

    def __init__(
        self,
        pattern: Pattern,
        dtype: np.dtype,
        threads: int = 1,
        analysis: Analysis | None = None,
        *,
        deadline: float = math.inf,
    ) -> None:
        self.pattern, self.deadline = pattern, deadline
        self.analysis = analysis or analysis_of(pattern, deadline)
        self._core, self._dtype = core_for(dtype), np.dtype(dtype)
        self._structure = pattern.n, pattern.colptr, pattern.rowind
        self._threads = min(threads, _MAX_THREADS, 1 + self.analysis.entries // _ENTRIES_PER_THREAD)
        self._start_afresh()

    def factor(self, values: np.ndarray, definite: bool) -> None:
        """Factor the matrix with these values. If ``definite``, give up unless it is so."""
        mode = FACTOR_DEFINITE if definite else FACTOR_GENERAL
        try:
            while True:
                if self.arrays[3].size < _SMALL:
                    status = self._core.stm_factor(*self._structure, values, mode, *self.arrays)
                else:
                    status = self._factor_in_pieces(values, mode)
                if status == FACTOR_DONE:
                    return
                self._make_room()
        except BaseException:
            # The header may ask for room that it has not got, and a thread may still be writing.
            self._start_afresh()
            raise

    def slogdet(self) -> tuple[float, float]:
        """The sign of the determinant of a complete factor, and the logarithm of its magnitude."""
        head = self.arrays[0]
        if head[F_ZERO]:
            return 0.0, -math.inf
        return (-1.0) ** head.item(F_NEGATIVE), self._core.stm_log_determinant(*self.arrays)

    def selected_inverse(self) -> np.ndarray:
        """The inverse on the pattern, in its order, from a complete factor."""
        arrays = self.arrays
        head, n = arrays[0], self.pattern.n
        if head[F_ZERO]:
            raise np.linalg.LinAlgError(
                f"The matrix is singular, with rank {n - head[F_ZERO]:,} for its order of {n:,}, "
                "and has no inverse."
            )
        try:
            _, work = memory.allocate(0, self._core.stm_inverse_space(*arrays[:3]), self._dtype)
            _, values = memory.allocate(0, self.pattern.nz, self._dtype)
        except TooLargeError as error:
            raise TooLargeError(f"The selected inverse {error}.") from None

        def run() -> None:
            self._core.stm_selected_inverse(*self._structure, *arrays, work, values)

        try:
            with _threads.serial_blas:
                if arrays[3].size < _LARGE:
                    run()
                else:
                    _threads.run_haltable([run], self._halt, self.deadline)
        except BaseException:
            self._start_afresh()
            raise
        return values

    def _halt(self) -> None:
        self.arrays[0][F_HALT] = 1

    def _start_afresh(self) -> None:
        head = np.zeros(LEN_FHEAD, np.int64)
        head[F_THREADS] = self._threads
        self.arrays = head, self.analysis.isym, _NO_INTEGERS, np.empty(1, self._dtype)

    def _factor_in_pieces(self, values: np.ndarray, mode: int) -> int:
        core, arrays = self._core, self.arrays
        head, isym, _, reals = arrays
        status = core.stm_factor_begin(*self._structure, values, mode, head, isym, reals)
        if status != FACTOR_PENDING:
            return status
        count = head.item(F_PIECES)

        def run(piece: int, lane: int) -> None:
            core.stm_factor_piece(*self._structure, values, *arrays, piece + 1, lane + 1)

        with _threads.serial_blas:
            if count == 1 and reals.size < _LARGE:
                run(0, 0)
            else:
                parents, urgency = np.zeros(count, np.int32), np.zeros(count)
                if count > 1:
                    core.stm_piece_tree(head, isym, parents, urgency)
                _threads.run_tree(
                    run,
                    (parents - 1).tolist(),
                    urgency.tolist(),
                    self._threads,
                    self._halt,
                    self.deadline,
                )
            return core.stm_factor_end(*arrays)

    def _make_room(self) -> None:
        head, isym = self.arrays[:2]
        integers, reals = head.item(F_INTEGERS), head.item(F_REALS)
        # Give the old arrays back first.
        self.arrays = head, isym, _NO_INTEGERS, _NO_INTEGERS
        spare = self._threads * _THREAD_BYTES if reals >= _SMALL and head[F_PIECES] else 0
        try:
            self.arrays = head, isym, *memory.allocate(integers, reals, self._dtype, spare)
        except TooLargeError as error:
            raise TooLargeError(self._refusal(str(error), delayed=head[F_DELAYS] > 0)) from None

    def _refusal(self, need: str, delayed: bool) -> str:
        entries = self.analysis.entries
        remedies = ["free some memory"]
        if self._threads > 1:
            remedies.append("use fewer threads")
        if self._dtype == np.float64:
            remedies.append("halve the need with dtype=numpy.float32")
        more = ", and more for the pivots that had to be delayed" if delayed else ""
        return (
            f"The factor of this matrix of order {self.pattern.n:,} has {entries:,} entries"
            f"{more}. It {need}. You could {', '.join(remedies)}, or call minimize with "
            "linear_solver='iterative', which factors nothing."
        )

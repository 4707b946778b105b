"""The host's side of the factorization: its memory and its threads."""

from typing import Final

import numpy as np

from . import _memory, _metis, _threads
from ._analysis import Analysis, analysis_of
from ._errors import TooLargeError
from ._extension import core_for
from ._pattern import Pattern

# From fortran/include/factor.inc, with positions counted from 0.
LEN_FHEAD: Final = 1024
FACTOR_DEFINITE, FACTOR_GENERAL = 1, 2
FACTOR_DONE, FACTOR_NEEDS_ROOM, FACTOR_TOO_LARGE, FACTOR_PENDING = range(4)
F_COMPLETE, F_POSITIVE, F_NEGATIVE, F_ZERO, F_INTEGERS, F_REALS = range(6)
F_THREADS, F_PIECES, F_HALT, F_DELAYS = range(6, 10)

# Lengths of RFAC. Below the first no BLAS would start threads; below the second the work is over
# too soon to keep Ctrl-C waiting.
_SMALL, _LARGE = 2**13, 2**22
_ENTRIES_PER_THREAD = 100_000  # of L: fewer do not repay starting one
_MAX_THREADS = 32  # the tree is not cut finely enough for more
_THREAD_BYTES = 48 * 2**20  # a stack and the BLAS's buffer: OpenBLAS aborts if it cannot have one
_NO_INTEGERS = np.empty(1, np.int32)


class Factor:
    """L D L' of matrices on one pattern, for one caller at a time.

    ``arrays`` is (fhead, isym, ifac, rfac), to be fetched anew after each ``factor``.
    """

    def __init__(
        self, pattern: Pattern, dtype: np.dtype, threads: int = 1, analysis: Analysis | None = None
    ) -> None:
        self.pattern = pattern
        self.analysis = analysis or analysis_of(pattern)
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

        def halt() -> None:
            head[F_HALT] = 1

        with _threads.serial_blas:
            if count == 1 and reals.size < _LARGE:
                run(0, 0)
            else:
                parents, urgency = np.zeros(count, np.int32), np.zeros(count)
                if count > 1:
                    core.stm_piece_tree(head, isym, parents, urgency)
                _threads.run_tree(
                    run, (parents - 1).tolist(), urgency.tolist(), self._threads, halt
                )
            return core.stm_factor_end(*arrays)

    def _make_room(self) -> None:
        head, isym = self.arrays[:2]
        integers, reals = head.item(F_INTEGERS), head.item(F_REALS)
        # Give the old arrays back first.
        self.arrays = head, isym, _NO_INTEGERS, _NO_INTEGERS
        spare = self._threads * _THREAD_BYTES if reals >= _SMALL and head[F_PIECES] else 0
        try:
            self.arrays = head, isym, *_memory.allocate(integers, reals, self._dtype, spare)
        except TooLargeError as error:
            raise TooLargeError(self._refusal(str(error), delayed=head[F_DELAYS] > 0)) from None

    def _refusal(self, need: str, delayed: bool) -> str:
        entries = self.analysis.entries
        remedies = ["free some memory"]
        if not _metis.is_installed():
            remedies.append("install pymetis for a better ordering")
        if self._threads > 1:
            remedies.append("use fewer threads")
        if self._dtype == np.float64:
            remedies.append("halve the need with dtype=numpy.float32")
        more = ", and more for the pivots that had to be delayed" if delayed else ""
        return (
            f"The factor of this matrix of order {self.pattern.n:,} has {entries:,} entries"
            f"{more}. It {need}. You could {', '.join(remedies)}, or use a method that factors "
            "nothing, such as SciPy's Newton-CG."
        )

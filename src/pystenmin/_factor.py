"""The host's side of the factorization: its analysis and its memory."""

from typing import Final

import numpy as np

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


class Factor:
    """L D L' of matrices on one pattern. ``arrays`` is (fhead, isym, ifac, rfac)."""

    def __init__(self, pattern: Pattern, dtype: np.dtype, analysis: Analysis | None = None) -> None:
        self.pattern = pattern
        self.analysis = analysis or analysis_of(pattern)
        self._core = core_for(dtype)
        self._structure = pattern.n, pattern.colptr, pattern.rowind
        head = np.zeros(LEN_FHEAD, np.int64)
        self.arrays = head, self.analysis.isym, np.empty(1, np.int32), np.empty(1, dtype)

    def factor(self, values: np.ndarray, definite: bool) -> None:
        """Factor the matrix with these values. If ``definite``, give up unless it is so."""
        mode = FACTOR_DEFINITE if definite else FACTOR_GENERAL
        while status := self._core.stm_factor(*self._structure, values, mode, *self.arrays):
            if status == FACTOR_TOO_LARGE:
                raise TooLargeError("The factor has too many indices.")
            head, isym, _, reals = self.arrays
            integers = np.empty(head[F_INTEGERS], np.int32)
            self.arrays = head, isym, integers, np.empty(head[F_REALS], reals.dtype)

"""Where the blocks of a sum's terms go in its sparse Hessian, and putting them there."""

from collections.abc import Sequence

import numpy as np

from .._base import memory
from .._base.errors import TooLargeError
from .._core import core_for
from .._matrix.pattern import Pattern

_core = core_for(np.dtype(np.float64))


class Places:
    """The positions of one family's blocks. Each method adds to ``values``, in pattern order.

    The last axis of every array runs over the terms. ``blocks`` holds their lower triangles, row
    by row, as ``numpy.tril_indices`` has them.
    """

    def __init__(self, pattern: Pattern, size: int, rows: np.ndarray, cols: np.ndarray) -> None:
        positions = np.empty(rows.shape, np.int32)
        found = rows.size, rows.ravel(), cols.ravel(), positions.ravel()
        _core.stm_locate(pattern.colptr, pattern.rowind, *found)
        np.abs(positions, out=positions)
        folded = (rows == cols) & np.not_equal(*np.tril_indices(size))[:, None]
        positions[folded] *= -1
        self._size, self._map = size, (rows.shape[1], size, positions.ravel())

    def add(self, blocks: np.ndarray, values: np.ndarray) -> None:
        _core.stm_add_blocks(*self._map, blocks.ravel(), values)

    def add_clamped(self, blocks: np.ndarray, values: np.ndarray) -> None:
        """With the negative eigenvalues of each block taken as zero."""
        work = np.empty(3 * self._size * (self._size + 1))
        _core.stm_add_clamped(*self._map, blocks.ravel(), values, work)

    def add_grams(self, jacobians: np.ndarray, weights: np.ndarray, values: np.ndarray) -> None:
        """Jᵀ diag(w) J, for J of shape (residuals, variables) in each term."""
        _core.stm_add_grams(*self._map, len(weights), jacobians.ravel(), weights.ravel(), values)


def lay_out(n: int, variables: Sequence[np.ndarray]) -> tuple[Pattern, list[Places]]:
    """The pattern of families whose terms have these columns of variables, and their places."""
    entries = sum(each.size * (len(each) + 1) // 2 for each in variables)
    if entries + n > memory.INDEX_LIMIT:
        raise TooLargeError(
            f"The terms' Hessians have {entries:,} entries, too many to index. A term of "
            f"{max(map(len, variables)):,} variables is better written in a plain function."
        )
    pairs = [
        [each.astype(np.int32)[side] for side in np.tril_indices(len(each))] for each in variables
    ]
    rows, cols = (
        np.concatenate([np.empty(0, np.int32), *(pair[side].ravel() for pair in pairs)])
        for side in (0, 1)
    )
    pattern = Pattern.from_indices(n, rows, cols)
    sizes = map(len, variables)
    return pattern, [Places(pattern, size, *pair) for size, pair in zip(sizes, pairs, strict=True)]

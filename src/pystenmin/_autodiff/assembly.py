"""Where the blocks of a sum's terms go in its sparse Hessian, and putting them there."""

import functools
from collections.abc import Sequence

import numpy as np
from scipy.sparse import csr_array

from .._base import memory
from .._base.errors import TooLargeError
from .._core import core_for
from .._matrix.pattern import Pattern

_core = core_for(np.dtype(np.float64))
# A sum with up to this many entries in its blocks keeps its layout, for the next solve of a loop.
_MOST_KEPT = 10**6


class Places:
    """The positions of one family's blocks. Each method adds to ``values``, in pattern order.

    The last axis of every array runs over the terms. ``blocks`` holds their lower triangles, row
    by row, as ``numpy.tril_indices`` has them.
    """

    def __init__(self, pattern: Pattern, variables: np.ndarray) -> None:
        size, terms = variables.shape
        variables = variables.astype(np.int32)
        positions = np.empty((size * (size + 1) // 2, terms), np.int32)
        for i, rows in enumerate(variables):
            part, cols = positions[i * (i + 1) // 2 :][: i + 1], variables[: i + 1]
            found = part.size, np.tile(rows, i + 1), cols.ravel(), part.ravel()
            _core.stm_locate(pattern.colptr, pattern.rowind, *found)
            np.abs(part, out=part)
            part[:i][cols[:i] == rows] *= -1
        self._size, self._map = size, (terms, size, positions.ravel())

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
    if entries > _MOST_KEPT:
        return _lay_out(n, variables)
    return _kept(n, *((len(each), each.astype(np.int32).tobytes()) for each in variables))


@functools.lru_cache(maxsize=2)
def _kept(n: int, *variables: tuple[int, bytes]) -> tuple[Pattern, list[Places]]:
    arrays = [np.frombuffer(data, np.int32).reshape(size, -1) for size, data in variables]
    return _lay_out(n, arrays)


def _lay_out(n: int, variables: Sequence[np.ndarray]) -> tuple[Pattern, list[Places]]:
    pattern = _cliques(n, variables)
    return pattern, [Places(pattern, each) for each in variables]


def _cliques(n: int, variables: Sequence[np.ndarray]) -> Pattern:
    """That of EᵀE, where E has a row for each term. A list of all pairs would be far larger."""
    lengths = [np.full(each.shape[1], len(each)) for each in variables]
    starts = np.concatenate([[0], *lengths]).cumsum().astype(np.int32)
    members = np.concatenate([[], *(each.T.ravel() for each in variables)]).astype(np.int32)
    uses = csr_array((np.ones(members.size, bool), members, starts), (starts.size - 1, n))
    # The product's rows are unsorted, and transposing it is the quickest way to sort them.
    return Pattern.from_matrix((uses.T.tocsr() @ uses).tocsc())

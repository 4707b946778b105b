"""The sparsity pattern of a symmetric matrix, as the core wants it."""

from __future__ import annotations

import os
import threading
from typing import Any

import numpy as np
import scipy.sparse

from .._base import memory
from .._base.arrays import cast
from .._core import _double, core_for
from . import formats

# Patterns are remembered with all that was derived from them, so both bounds limit memory.
_REMEMBERED_PATTERNS = 8
_REMEMBERED_ENTRIES = 2**24


class Pattern:
    """The lower triangle by columns: int32, from 1, rows ascending, every diagonal present.

    A pattern never changes. ``cache`` holds what derives from it alone, such as the analysis and
    the colouring; an entry is never changed once stored, so threads can share it. The ``from_``
    constructors return the same object for a pattern met recently, and with it that cache.
    """

    __slots__ = ("cache", "colptr", "n", "nz", "rowind")

    def __init__(self, colptr: np.ndarray, rowind: np.ndarray) -> None:
        colptr.flags.writeable = rowind.flags.writeable = False
        self.colptr, self.rowind = colptr, rowind
        self.n, self.nz = colptr.size - 1, rowind.size
        self.cache: dict[Any, Any] = {}

    def __reduce__(self) -> tuple[Any, ...]:
        return Pattern, (self.colptr, self.rowind)

    @staticmethod
    def from_indices(n: int, rows: Any, cols: Any, name: str = "the pattern") -> Pattern:
        """From indices that start at 0, in any order and either triangle, repeated or not."""
        rows, cols = formats.index_pair(rows, cols, name)
        formats.check_range(n, rows, cols, name)
        nt = rows.size
        formats.check_count(nt + n, name, formats.ONE_TRIANGLE)
        irn, icn = (np.add(index, 1, dtype=np.int32, casting="unsafe") for index in (rows, cols))
        colptr, rowind, positions, work = map(_indices, (n + 1, nt + n, nt, 2 * n + nt + 2))
        _double.stm_pattern(n, nt, irn, icn, colptr, rowind, positions, work)
        return _intern(colptr, rowind)

    @staticmethod
    def from_matrix(matrix: Any, n: int | None = None, name: str = "the matrix") -> Pattern:
        """From the stored entries of a sparse matrix, or the nonzeros of a dense or DIA one."""
        return Pattern.from_stored(*formats.unpack(matrix, n, name), name)

    @staticmethod
    def from_stored(n: int, stored: formats.Stored, name: str) -> Pattern:
        """From a matrix already unpacked."""
        if isinstance(stored, formats.Dense):
            rows, cols = stored.data.nonzero()
        elif isinstance(stored, formats.Triplets):
            rows, cols = stored.rows, stored.cols
        elif isinstance(stored, formats.Diagonals):
            return _from_diagonals(n, stored, name)
        elif pattern := Pattern.from_sorted(n, stored):
            return pattern
        else:
            rows, cols = formats.expand(stored, name)
        return Pattern.from_indices(n, rows, cols, name)

    @staticmethod
    def from_sorted(n: int, stored: formats.Compressed) -> Pattern | None:
        """From valid CSR or CSC with strictly ascending indices; None for any other."""
        nt = stored.indices.size
        colptr, rowind, work = _indices(n + 1), _indices(nt + n), _indices(n + 1)
        done = _double.stm_sorted_pattern(
            n, nt, stored.indptr, stored.indices, colptr, rowind, work
        )
        return _intern(colptr, rowind) if done else None

    def indices(self) -> tuple[np.ndarray, np.ndarray]:
        """The row and the column of each entry, from 0."""
        return self.rowind - 1, np.repeat(np.arange(self.n, dtype=np.int32), np.diff(self.colptr))

    def diagonal(self) -> np.ndarray:
        """Where the diagonal entries stand among our values."""
        return self.colptr[:-1] - 1

    def contains(self, rows: np.ndarray, cols: np.ndarray) -> np.ndarray:
        """Whether each of these entries, in either triangle, is one of ours."""
        row, col = np.maximum(rows, cols) + 1, np.minimum(rows, cols)
        low, high = self.colptr[col] - 1, self.colptr[col + 1] - 2
        while (undecided := low < high).any():
            middle = low + (high - low) // 2
            beyond = self.rowind[middle] < row
            low, high = (
                np.where(undecided & beyond, middle + 1, low),
                np.where(beyond, high, middle),
            )
        return self.rowind[low] == row

    def union(self, other: Pattern) -> Pattern:
        """The entries of either pattern."""
        if other is self:
            return self
        rows, cols = map(np.concatenate, zip(self.indices(), other.indices(), strict=True))
        both = Pattern.from_indices(self.n, rows, cols)
        return self if both.nz == self.nz else both

    def positions(self, part: Pattern) -> np.ndarray | slice:
        """Where the entries of ``part``, all of which are ours, stand among our values."""
        if part.nz == self.nz:
            return slice(None)
        ours, theirs = (
            cols * np.int64(self.n) + rows for rows, cols in map(Pattern.indices, (self, part))
        )
        return ours.searchsorted(theirs)

    def full_matrix(self, values: np.ndarray) -> scipy.sparse.csr_array:
        """A new matrix with both triangles, from float32 or float64 values in pattern order."""
        n, size = self.n, 2 * self.nz - self.n
        if values.shape != (self.nz,):
            raise ValueError(f"{self.nz} values are needed, not {values.shape}")
        if size > memory.INDEX_LIMIT:
            lower = scipy.sparse.csr_array((values, self.indices()), shape=(n, n))
            return lower + scipy.sparse.tril(lower, -1).T
        indptr, indices, data = _indices(n + 1), _indices(size), np.empty(size, values.dtype)
        core_for(values.dtype).stm_both_triangles(
            n, self.colptr, self.rowind, values, indptr, indices, data
        )
        return scipy.sparse.csr_array((data, indices, indptr), shape=(n, n))


def _indices(size: int) -> np.ndarray:
    return np.empty(size, np.int32)


def _from_diagonals(n: int, stored: formats.Diagonals, name: str) -> Pattern:
    distances = stored.bands[::3].tolist()
    most = n * len(distances) - sum(distances)
    formats.check_count(most, name)
    data = stored.data
    if data.dtype != np.float32:
        data = cast(data, np.dtype(np.float64))
    colptr, rowind = _indices(n + 1), _indices(most)
    core_for(data.dtype).stm_diagonals_pattern(
        n, data.shape[1], data.ravel(), len(distances), stored.bands, colptr, rowind
    )
    return _intern(colptr, rowind)


_recent: list[Pattern] = []  # the most recently used first
_lock = threading.Lock()


def _intern(colptr: np.ndarray, rowind: np.ndarray) -> Pattern:
    """The remembered pattern equal to these arrays, or a new one that takes them over."""
    rowind.resize(int(colptr[-1]) - 1, refcheck=False)
    if rowind.size > _REMEMBERED_ENTRIES:
        return Pattern(colptr, rowind)
    with _lock:
        for pattern in _recent:
            if same(pattern.rowind, rowind) and same(pattern.colptr, colptr):
                _recent.remove(pattern)
                break
        else:
            pattern = Pattern(colptr, rowind)
        _recent.insert(0, pattern)
        del _recent[_REMEMBERED_PATTERNS:]
        while sum([kept.nz for kept in _recent]) > _REMEMBERED_ENTRIES:
            _recent.pop()
    return pattern


def same(a: np.ndarray, b: np.ndarray) -> bool:
    """Whether two vectors have one type and equal entries."""
    if a.size != b.size or a.dtype != b.dtype:
        return False
    # A comparison of bytes spares short vectors the fixed cost of two ufuncs.
    return a.tobytes() == b.tobytes() if a.size < 4096 else bool((a == b).all())


def forget() -> None:
    """Drop the remembered patterns, so that the next solve starts from nothing."""
    with _lock:
        _recent.clear()


def _renew_lock() -> None:
    """A forked child must not wait for a thread that exists only in its parent."""
    global _lock
    _lock = threading.Lock()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_renew_lock)

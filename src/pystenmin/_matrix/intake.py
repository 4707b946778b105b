"""Read symmetric matrices, one after another, into the order of one pattern."""

from typing import Any, NamedTuple

import numpy as np

from .._base.arrays import cast
from .._base.errors import DerivativeError
from .._core import core_for
from .._core.constants import MSG_HESSIAN
from . import formats
from .pattern import Pattern, same

_DOES_NOT_FIT = -1


class Assembled(NamedTuple):
    """A matrix that one of our own routines has put in the order of a pattern, and given away."""

    pattern: Pattern
    values: np.ndarray


class MatrixReader:
    """Takes in n by n matrices in any SciPy format or dense, full or either triangle.

    Sorted CSR and CSC, DIA and dense arrays are read by walking them beside the pattern. Anything
    else goes through a map, which is kept for as long as the matrices' indices stay the same.
    ``pattern`` is that of the last values read, and grows when new entries appear. It starts from
    the one given, or else exists only after the first read. ``name`` is used in errors.
    """

    pattern: Pattern

    def __init__(self, n: int, dtype: Any, name: str, pattern: Pattern | None = None) -> None:
        self._n, self._dtype, self._name = n, np.dtype(dtype), name
        self._core = core_for(self._dtype)
        self._pair = np.empty(2, self._dtype)
        self._cursors = np.empty(n, np.int32)
        self._values = self._upper = np.empty(0, self._dtype)
        self._map = np.empty(0, np.int32)
        self._mapped: tuple[str, np.ndarray, np.ndarray] | None = None  # the indices behind _map
        if pattern is not None:
            self._include(pattern)

    def read(self, matrix: Any) -> np.ndarray:
        """The values of ``matrix`` in the order of ``pattern``, in a buffer that is reused."""
        if isinstance(matrix, Assembled):
            self._include(matrix.pattern)
            if self.pattern.nz == matrix.pattern.nz:
                return cast(matrix.values, self._dtype)
            matrix = matrix.pattern.full_matrix(matrix.values)
        _, stored = formats.unpack(matrix, self._n, self._name)
        data = cast(stored.data, self._dtype)
        transposed = False
        if isinstance(stored, formats.Compressed):
            verdict, transposed = self._read_compressed(stored, data)
        elif isinstance(stored, formats.Triplets):
            if not self._has_map("coo", stored.rows, stored.cols):
                self._make_map(stored.rows, stored.cols)
                self._mapped = "coo", stored.rows.copy(), stored.cols.copy()
            verdict = self._gather_mapped(data)
        else:
            transposed = isinstance(stored, formats.Dense) and not data.flags.f_contiguous
            verdict = self._walk(stored, data)
            if verdict == _DOES_NOT_FIT:
                self._include(Pattern.from_stored(self._n, stored, self._name))
                verdict = self._walk(stored, data)
        if verdict:
            self._judge_asymmetry(verdict - 1, transposed, stored.data.dtype)
        return self._values

    def _read_compressed(self, stored: formats.Compressed, data: np.ndarray) -> tuple[int, bool]:
        layout = "csr" if stored.by_rows else "csc"
        if not self._has_map(layout, stored.indptr, stored.indices):
            verdict = self._walk(stored, data)
            if verdict == _DOES_NOT_FIT and (found := Pattern.from_sorted(self._n, stored)):
                self._include(found)
                verdict = self._walk(stored, data)
            if verdict != _DOES_NOT_FIT:
                return verdict, stored.by_rows
            self._make_map(*formats.expand(stored, self._name))
            self._mapped = layout, stored.indptr.copy(), stored.indices.copy()
        return self._gather_mapped(data), False

    def _walk(self, stored: formats.Stored, data: np.ndarray) -> int:
        if not self._values.size:
            return _DOES_NOT_FIT
        pattern = self._n, self.pattern.colptr, self.pattern.rowind
        out = self._values, self._pair
        if isinstance(stored, formats.Compressed):
            return self._core.stm_gather_sorted(
                *pattern, data.size, stored.indptr, stored.indices, data, self._cursors, *out
            )
        if isinstance(stored, formats.Diagonals):
            return self._core.stm_gather_diagonals(
                *pattern, data.shape[1], data.ravel(), stored.bands.size // 3, stored.bands, *out
            )
        return self._core.stm_gather_dense(*pattern, data.ravel("A"), *out)

    def _has_map(self, layout: str, first: np.ndarray, second: np.ndarray) -> bool:
        known = self._mapped
        return (
            known is not None and known[0] == layout and all(map(same, known[1:], (first, second)))
        )

    def _make_map(self, rows: np.ndarray, cols: np.ndarray) -> None:
        formats.check_range(self._n, rows, cols, self._name)
        formats.check_count(rows.size + self._n, self._name, formats.ONE_TRIANGLE)
        rows, cols = rows.astype(np.int32, copy=False), cols.astype(np.int32, copy=False)
        self._mapped, self._map = None, np.empty(rows.size, np.int32)
        if not self._values.size or not self._locate(rows, cols):
            self._include(Pattern.from_indices(self._n, rows, cols, self._name))
            self._locate(rows, cols)
        if self._upper.size != self._values.size:
            self._upper = np.empty_like(self._values)

    def _locate(self, rows: np.ndarray, cols: np.ndarray) -> bool:
        pattern = self.pattern
        return self._core.stm_locate(
            pattern.colptr, pattern.rowind, rows.size, rows, cols, self._map
        )

    def _gather_mapped(self, data: np.ndarray) -> int:
        source = self._map.size, self._map, data
        return self._core.stm_gather_mapped(
            self._n, self.pattern.colptr, *source, self._upper, self._values, self._pair
        )

    def _include(self, found: Pattern) -> None:
        grown = self.pattern.union(found) if self._values.size else found
        if grown.nz != self._values.size:
            self._mapped, self.pattern, self._values = None, grown, np.empty(grown.nz, self._dtype)

    def _judge_asymmetry(self, position: int, transposed: bool, source: np.dtype) -> None:
        """Raise unless the gap is noise beside the rows that it lies in.

        Entries that should cancel, or that the user has differenced, need not agree at all.
        """
        colptr, rowind, values = self.pattern.colptr, self.pattern.rowind, self._values
        below, above = self._pair[::-1].tolist() if transposed else self._pair.tolist()
        i, j = int(rowind[position]) - 1, int(colptr.searchsorted(position + 1, "right")) - 1
        eps = float(np.finfo(np.float32 if np.float32 in (source, self._dtype) else np.float64).eps)
        gap, noise = abs(below - above), eps ** (1 / 3)
        if gap <= noise * max(abs(float(values[colptr[k] - 1])) for k in (i, j)):
            return
        near = (rowind == i + 1) | (rowind == j + 1)
        for k in (i, j):
            near[colptr[k] - 1 : colptr[k + 1] - 1] = True
        sizes = np.abs(values)
        # An infinity or a NaN is the caller's to report.
        if gap > noise * float(sizes[near].max()) and gap > 100 * eps * float(sizes.max()):
            raise DerivativeError(
                f"{self._name} is not symmetric: entry ({i}, {j}) is {below:.6g} and entry "
                f"({j}, {i}) is {above:.6g}. Give the whole symmetric matrix, or one triangle.",
                MSG_HESSIAN,
            )

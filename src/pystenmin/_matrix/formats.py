"""Checked views of the ways in which NumPy and SciPy store a square matrix.

SciPy's own conversions trust a matrix's index arrays, and crash when those have been edited into
nonsense. So the arrays are taken out here, and nothing is believed about them.
"""

from functools import lru_cache
from itertools import chain
from typing import Any, NamedTuple

import numpy as np
import scipy.sparse
from scipy.sparse.linalg import LinearOperator

from .._base.arrays import real_array
from .._base.errors import ArgumentError, PatternError, ShapeError, TooLargeError
from .._base.memory import INDEX_LIMIT
from .._core import _double
from .._core.constants import MSG_INDEX_LENGTH

ONE_TRIANGLE = "Give one triangle only, without duplicates."


class Compressed(NamedTuple):
    """CSR or CSC. The lengths agree and the indices are int32; their values are unchecked."""

    indptr: np.ndarray
    indices: np.ndarray
    data: np.ndarray
    by_rows: bool


class Triplets(NamedTuple):
    """COO. The lengths agree and the indices are integers; their values are unchecked."""

    rows: np.ndarray
    cols: np.ndarray
    data: np.ndarray


class Diagonals(NamedTuple):
    """DIA, with ``bands`` laid out as STM_DIAGONALS_PATTERN wants it."""

    bands: np.ndarray
    data: np.ndarray


class Dense(NamedTuple):
    """An n by n array."""

    data: np.ndarray


Stored = Compressed | Triplets | Diagonals | Dense


def unpack(matrix: Any, n: int | None, name: str) -> tuple[int, Stored]:
    """The order and the arrays of ``matrix``, which must be square, and n by n if n is given."""
    if not scipy.sparse.issparse(matrix):
        refuse_operator(matrix, name)
        array = real_array(matrix, name)
        if array.size == 1 and n == 1:
            array = array.reshape(1, 1)
        return _order(array.shape, n, name), Dense(array)
    n = _order(matrix.shape, n, name)
    layout = matrix.format
    if layout in ("csr", "csc"):
        return n, _compressed(matrix, n, name)
    if layout == "dia":
        return n, _diagonals(matrix, n, name)
    if layout == "bsr":
        return n, _blocks(matrix, n, name)
    try:
        arrays = _lil_arrays(matrix) if layout == "lil" else _coo_arrays(matrix)
    except (ValueError, TypeError, IndexError, OverflowError) as error:
        raise _corrupt(name, str(error)) from error
    rows, cols = index_pair(arrays[0], arrays[1], name)
    data = real_array(arrays[2], name)
    if data.shape != rows.shape:
        raise _corrupt(name, f"it has {rows.size} indices and {data.size} values")
    return n, Triplets(rows, cols, data)


def refuse_operator(matrix: Any, name: str) -> None:
    """Refuse a matrix that only multiplies."""
    if isinstance(matrix, LinearOperator):
        raise ArgumentError(
            f"{name} is a LinearOperator, but its entries are needed. "
            "Use a SciPy sparse matrix or a dense array."
            + (" Or pass jac, with which it is used as hessp is." if name == "hess" else "")
        )


def index_pair(rows: Any, cols: Any, name: str) -> tuple[np.ndarray, np.ndarray]:
    """``rows`` and ``cols`` as integer vectors of one length."""
    rows, cols = _integers(rows, name), _integers(cols, name)
    if rows.size != cols.size:
        raise ShapeError(
            f"{name} has {rows.size} row indices but {cols.size} column indices.", MSG_INDEX_LENGTH
        )
    return rows, cols


def check_range(n: int, rows: np.ndarray, cols: np.ndarray, name: str) -> None:
    """Refuse indices outside an n by n matrix."""
    if rows.size and (
        min(rows.min(), cols.min()) < 0 or max(int(rows.max()), int(cols.max())) >= n
    ):
        k = np.flatnonzero((rows < 0) | (rows >= n) | (cols < 0) | (cols >= n))[0]
        raise PatternError(
            f"Entry {k} of {name} is at ({rows[k]}, {cols[k]}), outside a {n} by {n} matrix. "
            f"Indices run from 0 to {n - 1}."
        )


def check_count(entries: int, name: str, advice: str = "") -> None:
    """Refuse more entries than the core's 32-bit positions can address."""
    if entries > INDEX_LIMIT:
        raise TooLargeError(
            f"{name} needs {entries:,} entries, and the limit is {INDEX_LIMIT:,}. {advice}".rstrip()
        )


def expand(matrix: Compressed, name: str) -> tuple[np.ndarray, np.ndarray]:
    """The row and the column of each entry."""
    indptr, size = matrix.indptr, matrix.indices.size
    if indptr[0] != 0 or indptr[-1] > size or (indptr[1:] < indptr[:-1]).any():
        raise _corrupt(name, f"indptr must rise from 0 to at most {size}, the number of entries")
    major = np.repeat(np.arange(indptr.size - 1, dtype=np.int32), np.diff(indptr))
    minor = matrix.indices[: major.size]
    return (major, minor) if matrix.by_rows else (minor, major)


def _order(shape: tuple[int, ...], n: int | None, name: str) -> int:
    if shape == (n, n):
        return shape[0]
    if n is not None:
        hint = " For a diagonal matrix use scipy.sparse.diags_array." if shape == (n,) else ""
        raise ShapeError(f"{name} has shape {shape}, but must have shape ({n}, {n}).{hint}")
    if len(shape) != 2 or shape[0] != shape[1] or shape[0] < 1:
        raise ShapeError(f"{name} has shape {shape}, but must be a square matrix and not empty.")
    check_count(shape[0], name)
    return int(shape[0])


def _compressed(matrix: Any, n: int, name: str) -> Compressed:
    indptr, indices = _narrow(matrix.indptr, name), _narrow(matrix.indices, name)
    data = real_array(matrix.data, name)
    if indptr.size != n + 1:
        raise _corrupt(name, f"indptr has {indptr.size} entries, not {n + 1}")
    if data.shape != indices.shape:
        raise _corrupt(name, f"it has {indices.size} indices and {data.size} values")
    check_count(indices.size + n, name, ONE_TRIANGLE)
    return Compressed(indptr, indices, data, matrix.format == "csr")


def _diagonals(matrix: Any, n: int, name: str) -> Diagonals:
    offsets = tuple(_integers(matrix.offsets, name).tolist())
    data = real_array(matrix.data, name)
    if data.ndim != 2 or len(data) != len(offsets) or len(set(offsets)) != len(offsets):
        raise _corrupt(name, "it needs one row of data for each offset, and no offset twice")
    check_count(data.shape[1], name)
    return Diagonals(_bands(offsets, n), data)


@lru_cache(maxsize=8)
def _bands(offsets: tuple[int, ...], n: int) -> np.ndarray:
    place = {offset: k for k, offset in enumerate(offsets, 1)}
    distances = sorted({0} | {abs(offset) for offset in offsets if abs(offset) < n})
    return np.array([(d, place.get(-d, 0), place.get(d, 0)) for d in distances], np.int32).ravel()


def _blocks(matrix: Any, n: int, name: str) -> Triplets:
    indptr, indices = _narrow(matrix.indptr, name), _narrow(matrix.indices, name)
    data = real_array(matrix.data, name)
    if data.ndim != 3 or len(data) != indices.size or (indptr.size - 1) * data.shape[1] != n:
        raise _corrupt(name, "the lengths of its indptr, indices and data do not agree")
    block_rows, block_cols = expand(Compressed(indptr, indices, data, by_rows=True), name)
    _, height, width = data.shape
    rows, cols = np.broadcast_arrays(
        block_rows.astype(np.int64)[:, None, None] * height + np.arange(height)[:, None],
        block_cols.astype(np.int64)[:, None, None] * width + np.arange(width),
    )
    return Triplets(rows.ravel(), cols.ravel(), data[: block_rows.size].ravel())


def _coo_arrays(matrix: Any) -> tuple[Any, Any, Any]:
    if matrix.format != "coo":
        matrix = matrix.tocoo()
    return matrix.row, matrix.col, matrix.data


def _lil_arrays(matrix: Any) -> tuple[Any, Any, Any]:
    lengths = [len(row) for row in matrix.rows]
    if lengths != [len(row) for row in matrix.data]:
        raise ValueError("its rows and data differ in length")
    rows = np.repeat(np.arange(len(lengths)), lengths)
    data = np.array(list(chain.from_iterable(matrix.data)), matrix.dtype)
    return rows, list(chain.from_iterable(matrix.rows)), data


def _integers(values: Any, name: str) -> np.ndarray:
    array = real_array(values, name)
    if array.ndim != 1:
        raise ShapeError(f"The indices of {name} have shape {array.shape}, not that of a vector.")
    if array.dtype.kind in "iu":
        return array
    if array.size:
        raise ArgumentError(f"The indices of {name} must be integers, not {array.dtype}.")
    return array.astype(np.int32)


def _narrow(values: Any, name: str) -> np.ndarray:
    """Indices as int32, with -1 for any that does not fit."""
    array = _integers(values, name)
    if array.dtype == np.int32:
        return array
    check_count(array.size, name, ONE_TRIANGLE)
    narrow = np.empty(array.size, np.int32)
    _double.stm_narrow(array.size, array.astype(np.int64, copy=False), narrow)
    return narrow


def _corrupt(name: str, fault: str) -> PatternError:
    return PatternError(f"{name} is not a valid sparse matrix: {fault}.")

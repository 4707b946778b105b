"""Turn whatever a user hands over into real NumPy arrays, or say why it cannot be done."""

import numbers
from typing import Any

import numpy as np
import scipy.sparse

from .errors import ArgumentError, ShapeError

_SPLIT = "Take the real part, or make the real and imaginary parts separate variables."


def precision(dtype: Any) -> np.dtype:
    try:
        if np.dtype(dtype) in (np.float64, np.float32):
            return np.dtype(dtype)
    except (TypeError, ValueError, SyntaxError):
        pass
    raise ArgumentError(f"dtype must be numpy.float64 or numpy.float32, not {dtype!r}.")


def real_array(value: Any, name: str, if_complex: str = _SPLIT) -> np.ndarray:
    """``value`` as an array of booleans, integers or floats, not copied if it is one."""
    if type(value) is not np.ndarray:
        value = _to_numpy(value, name)
    kind = value.dtype.kind
    if kind in "fiub":
        return value
    if kind == "c":
        raise ArgumentError(
            f"{name} is complex, and only real problems can be solved. {if_complex}"
        )
    for entry in value.flat:
        if not isinstance(entry, numbers.Real) or kind != "O":
            hint = " Is a return statement missing?" if entry is None else ""
            raise ArgumentError(f"{name} must hold real numbers, not {type(entry).__name__}.{hint}")
    try:
        return value.astype(np.float64) if value.size else np.empty(value.shape)
    except OverflowError as error:
        raise ArgumentError(f"{name} holds a number too large for floating point.") from error


def _to_numpy(value: Any, name: str) -> np.ndarray:
    if isinstance(value, np.ma.MaskedArray) and value.dtype.kind in "fiub":
        # np.asarray would expose whatever lies under the mask.
        return np.asarray(
            np.ma.filled(value.astype(np.result_type(value.dtype, np.float32)), np.nan)
        )
    if scipy.sparse.issparse(value):
        raise ArgumentError(f"{name} is sparse, but must be dense. Convert it with toarray().")
    try:
        if hasattr(value, "detach") and hasattr(value, "cpu"):  # a PyTorch tensor
            value = value.detach().cpu().numpy()
        return np.asarray(value)
    except (TypeError, ValueError) as error:
        raise ArgumentError(f"{name} cannot be read as an array of numbers: {error}") from error


def cast(array: np.ndarray, dtype: np.dtype) -> np.ndarray:
    """``array`` in ``dtype``, not copied if it is. What overflows becomes infinite."""
    if array.dtype == dtype:
        return array
    with np.errstate(all="ignore"):
        return array.astype(dtype)


def real_vector(value: Any, n: int, name: str) -> np.ndarray:
    """``value``, which may be a row or a column, with shape (n,). It is not copied."""
    array = real_array(value, name)
    if array.shape == (n,):
        return array
    if array.size != n or max(array.shape, default=1) != n:
        raise ShapeError(
            f"{name} has shape {array.shape}, but needs one entry for each of the {n} variables."
        )
    return array.reshape(n)

"""Checks that make the arguments of `pystenmin.legacy` safe to hand to Fortran."""

import operator
from typing import Any

import numpy as np

from .._base.arrays import cast, real_array
from .._base.errors import ArgumentError, ShapeError, TooLargeError
from .._core.constants import MSG_DIMENSION, MSG_INDEX_LENGTH, MSG_WORKSPACE

_INT32 = np.iinfo(np.int32)

# The MSG value for an array that is shorter than the argument which gives its length.
_SHORT_CODES = {
    "n": MSG_DIMENSION,
    "nz": MSG_INDEX_LENGTH,
    "lirn": MSG_INDEX_LENGTH,
    "licn": MSG_INDEX_LENGTH,
    "lwrk": MSG_WORKSPACE,
    "liwrk": MSG_WORKSPACE,
}


def precision(array: Any) -> np.dtype:
    """The precision that an array selects, for a routine with one name in both libraries."""
    return np.dtype(np.float32 if getattr(array, "dtype", None) == np.float32 else np.float64)


def integer(value: Any, name: str) -> int:
    """``value`` as a Fortran INTEGER. A length beyond that range is refused, an option clipped."""
    try:
        value = operator.index(value)
    except TypeError:
        raise ArgumentError(f"{name} must be an integer, not {value!r}.") from None
    if value > _INT32.max and name in _SHORT_CODES and name != "nz":
        raise TooLargeError(f"{name} = {value} is beyond the limit of {_INT32.max}.")
    return max(_INT32.min, min(value, _INT32.max))


def real(value: Any, name: str, dtype: np.dtype) -> float:
    array = real_array(value, name)
    if array.size != 1:
        raise ArgumentError(f"{name} must be one number, not an array of shape {array.shape}.")
    return cast(array, dtype).item()


def readable(value: Any, name: str, length: int, length_name: str) -> np.ndarray:
    """The first ``length`` entries of a vector that is only read."""
    array = real_array(value, name)
    if array.ndim != 1 or array.size < length:
        raise ShapeError(
            f"{name} has shape {array.shape}, but must be a vector of at least "
            f"{length_name} = {length} entries.",
            _SHORT_CODES[length_name],
        )
    return array[:length]


def indices(value: Any, name: str, length: int, length_name: str, written: bool) -> np.ndarray:
    """The first ``length`` entries of irn or icn, which may be of any integer type."""
    array = readable(value, name, length, length_name)
    if array.dtype.kind not in "iu":
        raise ArgumentError(f"{name} must hold integers, not {array.dtype}.")
    if written and not (isinstance(value, np.ndarray) and value.flags.writeable):
        raise ArgumentError(f"ush writes {name} in place, so it must be a writable NumPy array.")
    return array


def narrow(array: np.ndarray) -> np.ndarray:
    """A copy of an integer array as int32. What does not fit stays out of range for an index."""
    if np.can_cast(array.dtype, np.int32):
        return array.astype(np.int32)
    return np.clip(array, _INT32.min if array.dtype.kind == "i" else 0, _INT32.max).astype(np.int32)


def writable(value: Any, name: str, length: int, length_name: str, dtype: np.dtype) -> np.ndarray:
    """A view of the first ``length`` entries of a vector that Fortran writes in place."""
    if not isinstance(value, np.ndarray) or isinstance(value, np.ma.MaskedArray):
        fault = f"is a {type(value).__name__}"
    elif value.dtype != dtype:
        fault = f"is {value.dtype}"
    elif not value.flags.writeable:
        fault = "is read-only"
    elif not (value.flags.forc and value.flags.aligned):
        fault = "is not contiguous and aligned"
    else:
        return readable(value, name, length, length_name)
    raise ArgumentError(
        f"{name} {fault}, so it cannot be written in place. "
        f"Make it with numpy.zeros({length_name}, numpy.{dtype})."
    )

"""Check the arguments of a solve, before any of the user's functions is called."""

import math
import numbers
from collections.abc import Callable
from typing import Any

import numpy as np

from .._base.arrays import cast, real_array, real_vector
from .._base.errors import ArgumentError, NotFiniteError, ShapeError
from .._base.signatures import signature_of
from .._core import constants as core
from .._core import names
from .._functions.functions import Functions
from .._functions.names import Packed
from .._functions.variables import Variables
from .._linalg.mumps import Mumps
from .._matrix.formats import check_count
from .._matrix.pattern import Pattern

_SOLVERS = {name: code for code, name in names("SOLVER_").items()}


def starting_point(x0: Any, dtype: np.dtype) -> tuple[np.ndarray, Variables]:
    """``x0`` as a vector of our own, and its layout."""
    x0, names = x0 if isinstance(x0, Packed) else (x0, None)
    given = real_array(x0, "x0")
    variables = Variables(given.shape or (1,), names=names)
    if given.size == 0:
        raise ShapeError("x0 is empty. There must be at least one variable.")
    check_count(given.size, "x0")
    x = cast(given, dtype).flatten()
    if not np.isfinite(x).all():
        i = np.flatnonzero(~np.isfinite(x))[0]
        entry = variables.label(i, "x0")
        raise NotFiniteError(f"{entry} is {given.flat[i]}, but x0 must be finite in {dtype}.")
    return x, variables


def arguments(args: Any) -> tuple:
    """As in SciPy's ``minimize``, anything but a tuple is one argument."""
    return args if isinstance(args, tuple) else (args,)


def check_functions(functions: Functions) -> None:
    fun, jac, hess = functions.fun, functions.jac, functions.hess
    if not callable(fun):
        raise ArgumentError(f"fun must be callable, not {type(fun).__name__}.")
    library = isinstance(jac, str) and jac in ("jax", "torch")
    if not (jac is None or isinstance(jac, bool) or callable(jac) or library):
        raise ArgumentError(
            "jac must be a callable, True (fun returns f and g), 'jax', 'torch', or None for "
            f"finite differences, not {_brief(jac)}."
        )
    if not (hess is None or callable(hess)):
        raise ArgumentError(
            f"hess must be a callable, or None for finite differences, not {_brief(hess)}. "
            "For a constant Hessian H, pass lambda x: H."
        )
    for name in "hessp", "hess_approx":
        if not ((function := getattr(functions, name)) is None or callable(function)):
            raise ArgumentError(f"{name} must be a callable or None, not {_brief(function)}.")


def linear_solver(value: Any) -> int:
    """The core's SOLVER_ code."""
    if isinstance(value, Mumps):
        return core.SOLVER_DIRECT
    if not isinstance(value, str) or value not in _SOLVERS:
        raise ArgumentError(
            "linear_solver must be 'auto', 'direct', 'iterative' or pystenmin.Mumps(comm), "
            f"not {_brief(value)}."
        )
    return _SOLVERS[value]


def is_first(value: Any, name: str, first: str, second: str) -> bool:
    """Whether ``value`` is the first of the two choices."""
    if not isinstance(value, str) or value not in (first, second):
        raise ArgumentError(f"{name} must be {first!r} or {second!r}, not {_brief(value)}.")
    return value == first


def number(value: Any, name: str, dtype: Any = np.float64, zero: bool = False) -> float | None:
    """A positive number, or zero if that is allowed, moved into the range of ``dtype``."""
    if value is None:
        return None
    array = real_array(value, name)
    if array.size != 1 or not (array.item() > 0 or (zero and array.item() == 0)):
        wanted = "a number, zero or more" if zero else "a positive number"
        raise ArgumentError(f"{name} must be {wanted}, or None, not {_brief(value)}.")
    limits = np.finfo(dtype)
    return min(max(float(array.item()), float(limits.tiny)), float(limits.max)) if array else 0.0


def count(value: Any, name: str) -> int | None:
    """A whole number from 0, which may be written as a float, such as 1e4 or infinity."""
    amount = number(value, name, zero=True)
    if amount is not None and amount != math.floor(amount):
        raise ArgumentError(f"{name} must be a whole number, not {_brief(value)}.")
    return None if amount is None else int(amount)


def most_calls(max_nfev: Any) -> float:
    if (calls := count(max_nfev, "max_nfev")) == 0:
        raise ArgumentError("max_nfev must be at least 1, for the call at x0, or None.")
    return math.inf if calls is None else calls


def deadline(max_time: Any, started: float) -> float:
    """When a run must end, on the clock that gave ``started``."""
    seconds = number(max_time, "max_time", zero=True)
    return math.inf if seconds is None else started + seconds


def flag(value: Any, name: str) -> bool:
    """True or False, or a count such as ``verbose=1``."""
    if value is not None and not (
        isinstance(value, numbers.Integral | np.bool_) and int(value) >= 0
    ):
        raise ArgumentError(f"{name} must be True or False (or 1 or 0), not {_brief(value)}.")
    return bool(value)


def noise(ndigit: Any, dtype: np.dtype) -> float | None:
    """The relative error of an f that has ``ndigit`` good digits."""
    digits = number(ndigit, "ndigit")
    return None if digits is None else max(10.0**-digits, float(np.finfo(dtype).eps))


def typical_sizes(x_scale: Any, x0: np.ndarray, variables: Variables) -> np.ndarray:
    if x_scale is None:
        return np.ones(x0.size, x0.dtype)
    given = real_array(x_scale, "x_scale")
    if len(variables.shape) > 1 or variables.free is not None:
        given = variables.gather(broadcast(given, variables.shape, "x_scale"), "x_scale")
    given = given.repeat(x0.size) if given.size == 1 else real_vector(given, x0.size, "x_scale")
    sizes = cast(given, x0.dtype)
    usable = np.isfinite(sizes) & (sizes >= np.finfo(x0.dtype).tiny)
    if not usable.all():
        i = np.flatnonzero(~usable)[0]
        entry = variables.label(i, "x_scale")
        raise ArgumentError(
            f"{entry} is {given[i]}, but must be positive and finite in {x0.dtype}: "
            "it is the typical size of that variable."
        )
    return sizes


def mask(value: Any, name: str) -> np.ndarray:
    array = real_array(value, name)
    if array.dtype != bool:
        raise ArgumentError(
            f"{name} must be a mask of True and False, not of {array.dtype}. For a list of "
            "indices, set those entries in a mask of the shape of x0."
        )
    return array


def broadcast(array: np.ndarray, shape: tuple[int, ...], name: str) -> np.ndarray:
    """``array`` in the shape of x: from a flat one, or by NumPy's broadcasting."""
    if array.shape == (math.prod(shape),):
        return array.reshape(shape)
    try:
        return np.broadcast_to(array, shape)
    except ValueError:
        raise ShapeError(f"{name} has shape {array.shape}, but x has shape {shape}.") from None


def sparsity(hess_sparsity: Any, variables: Variables) -> Pattern | None:
    """The unknowns' part of the pattern of a matrix, or of a tuple (rows, cols)."""
    if hess_sparsity is None:
        return None
    whole = _whole_pattern(hess_sparsity, variables.size)
    all_fixed = variables.free is not None and not variables.free.size
    return None if all_fixed else variables.restrict(whole)[0]


def _whole_pattern(hess_sparsity: Any, n: int) -> Pattern:
    if isinstance(hess_sparsity, tuple) and len(hess_sparsity) == 2:
        return Pattern.from_indices(n, *hess_sparsity, name="hess_sparsity")
    if isinstance(hess_sparsity, list) and len(hess_sparsity) == 2 != n:
        raise ShapeError(
            f"hess_sparsity has 2 rows, but must be a matrix of order {n}. "
            "If it is the indices, pass them as a tuple: (rows, cols)."
        )
    return Pattern.from_matrix(hess_sparsity, n, "hess_sparsity")


def wants_result(callback: Callable) -> bool:
    """Whether ``callback`` takes SciPy's ``intermediate_result`` rather than x."""
    if not callable(callback):
        raise ArgumentError(f"callback must be callable or None, not {_brief(callback)}.")
    try:
        signature = signature_of(callback)
    except (TypeError, ValueError):  # some built-in functions have none
        return False
    parameter = signature.parameters.get("intermediate_result")
    if parameter and len(signature.parameters) == 1:
        return True
    try:
        signature.bind(None)
    except TypeError:
        raise ArgumentError(
            f"callback has the signature {signature}, but must be callback(x) or "
            "callback(intermediate_result)."
        ) from None
    return False


def _brief(value: Any) -> str:
    if isinstance(value, int) and abs(value) > 10**20:
        return "a huge integer"
    return repr(value) if isinstance(value, str | numbers.Real) else type(value).__name__

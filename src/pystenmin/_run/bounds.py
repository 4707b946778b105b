"""Read the argument ``bounds``, and take the fixed variables out of the problem."""

from typing import Any, NamedTuple

import numpy as np

from .._base.arrays import cast, real_array
from .._base.errors import ArgumentError, NotFiniteError, ShapeError
from .._functions.variables import Variables
from .checks import broadcast


class Box(NamedTuple):
    """Flat bounds on the unknowns, in the working precision."""

    lower: np.ndarray
    upper: np.ndarray


def apply_bounds(
    bounds: Any, x0: np.ndarray, layout: Variables
) -> tuple[np.ndarray, Variables, Box | None]:
    """The unknowns of a flat ``x0``, their layout, and their bounds unless all are infinite."""
    if bounds is None:
        return x0, layout, None
    lower, upper = _rounded_inwards(*_checked(bounds, layout), x0.dtype)
    fixed = lower >= upper
    if fixed.any():
        free = np.flatnonzero(~fixed)
        layout = Variables(layout.shape, free, np.where(fixed, upper, x0))
        x0, lower, upper = x0[free], lower[free], upper[free]
    finite = np.isfinite(lower).any() or np.isfinite(upper).any()
    return x0, layout, Box(lower, upper) if finite else None


def _checked(bounds: Any, layout: Variables) -> tuple[np.ndarray, np.ndarray]:
    sides = (bounds.lb, bounds.ub) if hasattr(bounds, "lb") else _unzipped(bounds)
    lower, upper = (
        broadcast(real_array(side, name), layout.shape, name).ravel().astype(np.float64)
        for side, name in zip(sides, ("The lower bound", "The upper bound"), strict=True)
    )
    for wrong, error, fault in (
        (np.isnan(lower) | np.isnan(upper), NotFiniteError, "Use infinity for no bound."),
        (lower > upper, ArgumentError, "The lower one must not exceed the upper."),
        (np.isposinf(lower) | np.isneginf(upper), ArgumentError, "No number lies between them."),
    ):
        if wrong.any():
            i = int(wrong.argmax())
            raise error(f"The bounds on {layout.label(i)} are {lower[i]} and {upper[i]}. {fault}")
    return lower, upper


def _unzipped(pairs: Any) -> tuple[np.ndarray, np.ndarray]:
    """SciPy's pairs (lower, upper), in which None stands for no bound."""
    numeric = isinstance(pairs, np.ndarray) and pairs.dtype != object
    table = pairs if numeric else np.array(pairs, dtype=object)
    if table.ndim < 2 or table.shape[-1] != 2:
        ragged = [k for k, pair in enumerate(table) if np.shape(pair) != (2,)] if table.ndim else []
        culprit = f"bounds[{ragged[0]}]" if ragged else "bounds"
        raise ShapeError(
            f"{culprit} is not a pair (lower, upper). bounds must have one for each variable, "
            "or be a scipy.optimize.Bounds."
        )
    lower, upper = table[..., 0], table[..., 1]
    if numeric:
        return lower, upper
    absent: Any = None
    return np.where(lower == absent, -np.inf, lower), np.where(upper == absent, np.inf, upper)


def _rounded_inwards(lower: np.ndarray, upper: np.ndarray, dtype: np.dtype) -> Box:
    """Bounds in ``dtype`` that admit no x outside the given ones, if there is any inside."""
    nearest_low, nearest_high = cast(lower, dtype), cast(upper, dtype)
    infinity = dtype.type(np.inf)
    low = np.where(nearest_low < lower, np.nextafter(nearest_low, infinity), nearest_low)
    high = np.where(nearest_high > upper, np.nextafter(nearest_high, -infinity), nearest_high)
    empty = low > high
    return Box(np.where(empty, nearest_low, low), np.where(empty, nearest_low, high))

"""Read the arguments ``bounds`` and ``fixed``, and take the fixed variables out of the problem."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from .._base.arrays import cast, real_array
from .._base.errors import ArgumentError, NotFiniteError, ShapeError
from .._functions.variables import Variables
from .checks import broadcast, mask


class Box(NamedTuple):
    """Flat bounds on the unknowns, in the working precision."""

    lower: np.ndarray
    upper: np.ndarray


def apply_bounds(
    bounds: Any, held: Any, x0: np.ndarray, layout: Variables
) -> tuple[np.ndarray, Variables, Box | None]:
    """The unknowns of a flat ``x0``, their layout, and their bounds unless all are infinite.

    ``held`` is the argument ``fixed``.
    """
    if bounds is None and held is None:
        return x0, layout, None
    sides = _checked(bounds, layout)
    lower, upper = _rounded_inwards(*sides, x0.dtype)
    if held is not None:
        held = _checked_mask(held, x0, *sides, layout)
        lower, upper = np.where(held, x0, lower), np.where(held, x0, upper)
    fixed = lower >= upper
    if fixed.any():
        free = np.flatnonzero(~fixed)
        layout = replace(layout, free=free, x0=np.where(fixed, upper, x0))
        x0, lower, upper = x0[free], lower[free], upper[free]
    finite = np.isfinite(lower).any() or np.isfinite(upper).any()
    return x0, layout, Box(lower, upper) if finite else None


def on_all_of_x(box: Box | None, layout: Variables) -> Box | None:
    """The bounds on the flattened x, which are equal for a fixed variable."""
    if layout.free is None:
        return box
    sides = box or np.full((2, layout.free.size), [[-np.inf], [np.inf]])
    return Box(*(layout.point(side).ravel() for side in sides))


def _checked(bounds: Any, layout: Variables) -> tuple[np.ndarray, np.ndarray]:
    sides = (-np.inf, np.inf) if bounds is None else box_sides(bounds)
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


def _checked_mask(
    held: Any, x0: np.ndarray, lower: np.ndarray, upper: np.ndarray, layout: Variables
) -> np.ndarray:
    held = broadcast(mask(held, "fixed"), layout.shape, "fixed").ravel()
    if (outside := held & ((x0 < cast(lower, x0.dtype)) | (x0 > cast(upper, x0.dtype)))).any():
        i = int(outside.argmax())
        raise ArgumentError(
            f"{layout.label(i)} is fixed at {x0[i]}, outside its bounds {lower[i]} and {upper[i]}."
        )
    return held


def box_sides(bounds: Any) -> tuple[np.ndarray, np.ndarray]:
    """The lower and upper bounds, from any form that SciPy's ``minimize`` takes."""
    if hasattr(bounds, "lb") and (hasattr(bounds, "A") or hasattr(bounds, "fun")):
        raise ArgumentError(
            f"bounds is a {type(bounds).__name__}, but pystenmin takes only bounds on single "
            "variables. Change variables, or add a penalty."
        )
    lower, upper = (bounds.lb, bounds.ub) if hasattr(bounds, "lb") else _unzipped(bounds)
    return _numbers(lower, -np.inf), _numbers(upper, np.inf)


def _unzipped(pairs: Any) -> tuple[np.ndarray, np.ndarray]:
    """From pairs (lower, upper), in any iterable."""
    if isinstance(pairs, Iterable) and not (isinstance(pairs, Sequence) or hasattr(pairs, "shape")):
        pairs = list(pairs)
    try:
        table = pairs if isinstance(pairs, np.ndarray) else np.array(pairs, dtype=object)
    except ValueError:  # pairs of arrays beside pairs of numbers
        table = np.array([list(pair) for pair in pairs], dtype=object)
    if table.shape[-2:] == (2, 1):
        table = table[..., 0]
    if table.ndim < 2 or table.shape[-1] != 2:
        ragged = [k for k, pair in enumerate(table) if np.shape(pair) != (2,)] if table.ndim else []
        culprit = f"bounds[{ragged[0]}]" if ragged else "bounds"
        raise ShapeError(
            f"{culprit} is not a pair (lower, upper). bounds must have one for each variable, "
            "or be a scipy.optimize.Bounds."
        )
    return table[..., 0], table[..., 1]


def _numbers(side: Any, absent: float) -> Any:
    """None stands for no bound, and an array of one entry for that entry."""
    if not (isinstance(side, np.ndarray) and side.dtype == object):
        return side

    def number(end: Any) -> Any:
        if end is None:
            return absent
        return end.item() if hasattr(end, "shape") and math.prod(end.shape) == 1 else end

    return np.frompyfunc(number, 1, 1)(side)


def _rounded_inwards(lower: np.ndarray, upper: np.ndarray, dtype: np.dtype) -> Box:
    """Bounds in ``dtype`` that admit no x outside the given ones, if there is any inside."""
    nearest_low, nearest_high = cast(lower, dtype), cast(upper, dtype)
    infinity = dtype.type(np.inf)
    low = np.where(nearest_low < lower, np.nextafter(nearest_low, infinity), nearest_low)
    high = np.where(nearest_high > upper, np.nextafter(nearest_high, -infinity), nearest_high)
    empty = low > high
    return Box(np.where(empty, nearest_low, low), np.where(empty, nearest_low, high))

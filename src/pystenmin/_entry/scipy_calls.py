"""Read a call that was written for ``scipy.optimize.least_squares``."""

from __future__ import annotations

import functools
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any, TypeVar, cast

import numpy as np
import scipy.optimize

from .._base.arrays import real_array
from .._base.errors import ArgumentError, warn
from .._base.signatures import signature_of
from .._run.bounds import box_sides

JAC_NAMES = ("2-point", "3-point", "cs", "jax", "torch")
# SciPy's parameters after fun and x0, in its order.
_POSITIONS = (
    *("jac", "bounds", "method", "ftol", "xtol", "gtol", "x_scale", "loss", "f_scale"),
    *("diff_step", "tr_solver", "tr_options", "jac_sparsity", "max_nfev", "verbose", "args"),
    *("kwargs", "callback", "workers"),
)

_Entry = TypeVar("_Entry", bound=Callable[..., Any])


def by_position(entry: _Entry) -> _Entry:
    """Let ``entry``, whose third parameter is ``args``, take SciPy's from ``jac`` on there too."""

    @functools.wraps(entry)
    def call(*given: Any, **named: Any) -> Any:
        if len(given) < 3 or not _third_is_jac(given, named):
            return entry(*given, **named)
        if len(given) > 2 + len(_POSITIONS):
            raise TypeError(f"{entry.__name__}() got too many positional arguments")
        return entry(*given[:2], **dict(zip(_POSITIONS, given[2:], strict=False)), **named)

    return cast(_Entry, call)


def _third_is_jac(given: tuple, named: dict[str, Any]) -> bool:
    """A callable or a string is, unless ``fun`` can only be waiting for it."""
    fun, _, third, *more = given
    if more or "args" in named:
        return True
    if "jac" in named or not (callable(third) or isinstance(third, str)):
        return False
    kwargs = named.get("kwargs") or {}
    if callable(third) or third in JAC_NAMES:
        return _may_take(fun, 1, kwargs)
    return not _may_take(fun, 2, kwargs)


def _may_take(fun: Callable, count: int, kwargs: Any) -> bool:
    try:
        signature_of(fun).bind(*[None] * count, **kwargs)
    except ValueError:  # some built-in functions have no signature
        return True
    except TypeError:
        return False
    return True


@dataclass(frozen=True, eq=False)
class WithKeywords:
    """``function``, whose last argument holds its keywords. Among ``args`` they reach workers."""

    function: Callable[..., Any]

    def __call__(self, *arguments: Any) -> Any:
        return self.function(*arguments[:-1], **arguments[-1])


def sides(bounds: Any, x0: Any) -> Any:
    """Two items are the lower and upper bounds, unless a None shows them to be two pairs."""
    if isinstance(bounds, Iterator):  # it can be read only once
        return scipy.optimize.Bounds(*box_sides(bounds))
    if not isinstance(bounds, tuple | list | np.ndarray) or len(bounds) != 2:
        return bounds
    if any(isinstance(side, Mapping) for side in bounds):
        raise ArgumentError("For named variables, bounds is one dict with a pair for each name.")
    if any(isinstance(side, tuple | list) and any(end is None for end in side) for side in bounds):
        return bounds
    lower, upper = (
        np.inf * sign if side is None else side for side, sign in zip(bounds, (-1, 1), strict=True)
    )
    try:
        box = scipy.optimize.Bounds(lower, upper)
    except ValueError as error:
        raise ArgumentError(f"bounds cannot be read as (lower, upper): {error}") from error
    if np.shape(lower) == np.shape(upper) == (2,) and not isinstance(x0, Mapping):
        _warn_if_pairs(real_array([box.lb, box.ub], "bounds"), real_array(x0, "x0"))
    return box


def _warn_if_pairs(table: np.ndarray, x0: np.ndarray) -> None:
    """Warn if the rows make sense as pairs, unless only SciPy's reading has x0 in its box."""

    def holds_start(lower: np.ndarray, upper: np.ndarray) -> bool:
        return bool(((lower < upper) & (lower <= x0) & (x0 <= upper)).all())

    if x0.shape[-1:] != (2,) or table[0, 1] == table[1, 0] or (table[:, 0] >= table[:, 1]).any():
        return
    if holds_start(*table.T) or not holds_start(*table):
        (a, b), (c, d) = table.tolist()
        warn(
            f"bounds can be read in two ways, and were taken as (lower, upper), as in SciPy: "
            f"{a:g} ≤ x[0] ≤ {c:g} and {b:g} ≤ x[1] ≤ {d:g}. To say which you mean, pass "
            "scipy.optimize.Bounds(lower, upper)."
        )

"""Finite differences in batches, so that the evaluations can run side by side.

The steps and quotients come from fortran/derivatives. An answer that is NaN or infinite puts its
probe into the next batch, with another step; what still fails is left in the result.
"""

from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

import numpy as np

from .._core import core_for
from .._core.constants import MAX_ATTEMPTS, THREE_POINT, TWO_POINT
from .._matrix.pattern import Pattern
from .colouring import colouring

Values = Callable[[Iterable[np.ndarray]], Iterator[float]]
Gradients = Callable[[Iterable[np.ndarray]], Iterator[np.ndarray]]


class _Axes(NamedTuple):
    """For each variable: its step, f after that step, and the two derivatives."""

    step: np.ndarray
    value: np.ndarray
    slope: np.ndarray
    curve: np.ndarray


def gradient(
    values: Values, x: np.ndarray, f: float, typx: np.ndarray, noise: float, central: bool
) -> np.ndarray:
    """The gradient at ``x`` from n values of f, or 2n if ``central``."""
    return _probe_axes(values, x, f, typx, noise, THREE_POINT if central else TWO_POINT).slope


def axis_derivatives(
    values: Values, x: np.ndarray, f: float, typx: np.ndarray, noise: float, variables: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The first and second derivatives in each of ``variables``, from two values apiece."""
    axes = _probe_axes(values, x, f, typx, noise, THREE_POINT, variables)
    return axes.slope[variables], axes.curve[variables]


def hessian_from_gradients(
    gradients: Gradients,
    pattern: Pattern,
    x: np.ndarray,
    g: np.ndarray,
    typx: np.ndarray,
    noise: float,
) -> np.ndarray:
    """The Hessian's values on ``pattern`` from one gradient for each colour."""
    core = core_for(x.dtype)
    groups = colouring(pattern)
    hessian = np.empty(pattern.nz, x.dtype)

    def probe(colour: int, attempt: int) -> np.ndarray:
        point = np.empty(x.size, x.dtype)
        core.stm_colour_probe(groups.plan, colour, attempt, x, typx, noise, point)
        return point

    pending = list(range(1, groups.count + 1))
    for attempt in range(1, MAX_ATTEMPTS + 1):
        answers = gradients(probe(colour, attempt) for colour in pending)
        pending = [
            colour
            for colour, answer in zip(pending, answers, strict=True)
            if core.stm_colour_absorb(
                groups.plan, colour, attempt, x, g, typx, noise, answer, hessian
            )
        ]
        if not pending:
            break
    return hessian


def hessian_from_products(products: Gradients, pattern: Pattern) -> np.ndarray:
    """A symmetric matrix's values on ``pattern`` from its products with float64 vectors."""
    # A linear function is differenced exactly by steps of one from zero.
    zero = np.zeros(pattern.n)
    return hessian_from_gradients(products, pattern, zero, zero, zero + 1, 1.0)


def hessian_from_values(
    values: Values, pattern: Pattern, x: np.ndarray, f: float, typx: np.ndarray, noise: float
) -> np.ndarray:
    """The Hessian's values on ``pattern`` from n + nz values of f."""
    core = core_for(x.dtype)
    axes = _probe_axes(values, x, f, typx, noise, THREE_POINT)
    rows, columns = pattern.indices()
    hessian = axes.curve[columns]
    pending = np.flatnonzero(rows != columns)
    for attempt in range(1, MAX_ATTEMPTS + 1):
        if not pending.size:
            break
        i, j = rows[pending], columns[pending]
        a, fa, b, fb = axes.step[i], axes.value[i], axes.step[j], axes.value[j]
        if attempt > 1:
            a, b = core.stm_corner_steps(x[i], a, attempt), core.stm_corner_steps(x[j], b, attempt)
            fa, fb = _moved(values, x, (i, a)), _moved(values, x, (j, b))
        fab = _moved(values, x, (i, a), (j, b))
        hessian[pending] = core.stm_corner_quotients(f, a, fa, b, fb, fab)
        pending = pending[~np.isfinite(hessian[pending])]
    return hessian


def _probe_axes(
    values: Values,
    x: np.ndarray,
    f: float,
    typx: np.ndarray,
    noise: float,
    points: int,
    variables: np.ndarray | None = None,
) -> _Axes:
    core = core_for(x.dtype)
    axes = _Axes(*np.empty((4, x.size), x.dtype))
    pending = np.arange(x.size) if variables is None else variables
    for attempt in range(1, MAX_ATTEMPTS + 1):
        a, b = core.stm_axis_steps(x[pending], typx[pending], noise, points, attempt)
        fa = _moved(values, x, (pending, a))
        fb = _moved(values, x, (pending, b)) if points == THREE_POINT else fa
        axes.step[pending], axes.value[pending] = a, fa
        axes.slope[pending], axes.curve[pending] = core.stm_axis_quotients(f, a, fa, b, fb)
        pending = pending[~np.isfinite(axes.slope[pending])]
        if not pending.size:
            break
    return axes


def _moved(values: Values, x: np.ndarray, *moves: tuple[np.ndarray, np.ndarray]) -> np.ndarray:
    """f at a series of points. At the k-th, each move has added steps[k] to x[variables[k]]."""
    targets = [(variables, x[variables] + steps) for variables, steps in moves]

    def point(k: int) -> np.ndarray:
        moved = x.copy()
        for variables, coordinates in targets:
            moved[variables[k]] = coordinates[k]
        return moved

    return np.fromiter(values(map(point, range(len(moves[0][0])))), x.dtype)

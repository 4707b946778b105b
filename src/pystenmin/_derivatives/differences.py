"""Serve the differences of fortran/derivatives, in batches that can be evaluated side by side."""

from collections.abc import Callable, Iterable, Iterator
from typing import Any

import numpy as np

from .._core import core_for
from .._core.constants import LEN_IL, LEN_IP, LEN_RL, P_ANSWER, P_BUSY, P_FIRST, P_SECOND, P_STAGE
from .._matrix.pattern import Pattern
from .colouring import colouring

Values = Callable[[Iterable[np.ndarray]], Iterator[float]]
Gradients = Callable[[Iterable[np.ndarray]], Iterator[np.ndarray]]

_MOST_LANES = 4096  # as many points as workers are given at a time


class _Lanes:
    """The lanes of fortran/include/probe.inc, one to a row, for that many ``items`` of work."""

    def __init__(self, items: int, dtype: np.dtype) -> None:
        count = min(items, _MOST_LANES)
        self.integers = np.zeros((count, LEN_IL), np.int32)
        self.reals = np.zeros((count, LEN_RL), dtype)

    def rounds(self, routine: Callable, *arguments: Any) -> Iterator[int]:
        """Call ``routine`` until it is done, and yield the number of busy lanes in between."""
        ip = np.zeros(LEN_IP, np.int32)
        arguments = *arguments, self.integers.ravel(), self.reals.ravel(), ip
        routine(*arguments)
        while ip[P_STAGE]:
            yield ip.item(P_BUSY)
            routine(*arguments)

    def serve_values(self, values: Values, x: np.ndarray, routine: Callable, *rest: Any) -> None:
        """Answer ``routine(*rest)`` with f near ``x``."""

        def point(variables: list[int], coordinates: list[float]) -> np.ndarray:
            moved = x.copy()
            moved[variables[0] - 1], moved[variables[1] - 1] = coordinates
            return moved

        for busy in self.rounds(routine, *rest):
            moves = np.s_[:busy, P_FIRST : P_SECOND + 1]
            points = map(point, self.integers[moves].tolist(), self.reals[moves].tolist())
            self.reals[:busy, P_ANSWER] = np.fromiter(values(points), x.dtype)


def gradient(
    values: Values, x: np.ndarray, f: float, typx: np.ndarray, noise: float, central: bool
) -> np.ndarray:
    """The gradient at ``x`` from n values of f, or 2n if ``central``."""
    return _probe_axes(values, x, f, typx, noise, central)[0]


def axis_derivatives(
    values: Values, x: np.ndarray, f: float, typx: np.ndarray, noise: float, variables: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The first and second derivatives in each of ``variables``, from two values apiece."""

    def whole(part: np.ndarray) -> np.ndarray:
        point = x.copy()
        point[variables] = part
        return point

    return _probe_axes(
        lambda parts: values(map(whole, parts)), x[variables], f, typx[variables], noise, True
    )


def hessian_from_gradients(
    gradients: Gradients,
    pattern: Pattern,
    x: np.ndarray,
    g: np.ndarray,
    typx: np.ndarray,
    noise: float,
) -> np.ndarray:
    """The Hessian's values on ``pattern`` from one gradient for each colour."""
    core, groups = core_for(x.dtype), colouring(pattern)
    hessian, lanes = np.empty(pattern.nz, x.dtype), _Lanes(groups.count, x.dtype)

    def probe(lane: np.ndarray) -> np.ndarray:
        point = np.empty(x.size, x.dtype)
        core.stm_colour_probe(groups.plan, lane, x, typx, noise, point)
        return point

    for busy in lanes.rounds(core.stm_hessian_from_gradients, groups.count):
        at_work = list(lanes.integers[:busy])
        for lane, answer in zip(at_work, gradients(map(probe, at_work)), strict=True):
            core.stm_colour_absorb(groups.plan, lane, x, g, typx, noise, answer, hessian)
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
    hessian, work = np.empty(pattern.nz, x.dtype), np.empty(3 * x.size, x.dtype)
    routine = core_for(x.dtype).stm_hessian_from_values
    arguments = pattern.colptr, pattern.rowind, x, f, typx, noise, hessian, work
    _Lanes(pattern.nz, x.dtype).serve_values(values, x, routine, *arguments)
    return hessian


def _probe_axes(
    values: Values, x: np.ndarray, f: float, typx: np.ndarray, noise: float, central: bool
) -> tuple[np.ndarray, np.ndarray]:
    slope, axes = np.empty_like(x), np.empty(3 * x.size, x.dtype)
    routine = core_for(x.dtype).stm_difference_gradient
    _Lanes(x.size, x.dtype).serve_values(
        values, x, routine, x, f, typx, noise, central, slope, axes
    )
    return slope, axes[2::3]

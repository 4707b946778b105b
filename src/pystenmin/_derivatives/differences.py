"""Serve the differences of fortran/derivatives, in batches that can be evaluated side by side."""

from collections.abc import Callable, Iterable, Iterator
from typing import Any

import numpy as np

from .._core import core_for
from .._core.constants import (
    LEN_FIT,
    LEN_IL,
    LEN_IP,
    LEN_RL,
    LEN_T,
    P_ANSWER,
    P_BUSY,
    P_FIRST,
    P_SECOND,
    P_STAGE,
    P_TYPX,
    P_VALUE_ERROR,
)
from .._matrix.pattern import Pattern
from .colouring import colouring

Values = Callable[[Iterable[np.ndarray]], Iterator[float]]
# Or any other vector for each point, such as the residuals.
Gradients = Callable[[Iterable[np.ndarray]], Iterator[np.ndarray]]
Bounds = tuple[np.ndarray, np.ndarray] | None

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


class Steps:
    """The difference steps of one solve, which the core fits as it goes.

    ``noise`` is the relative error in the function that is differenced: f if ``from_values``, or
    else the gradient. Unless ``fitted``, the steps are the report's.
    """

    def __init__(
        self,
        typx: np.ndarray,
        noise: float,
        from_values: bool,
        fitted: bool = True,
        bounds: Bounds = None,
    ) -> None:
        self._core = core_for(typx.dtype)
        self._fit, self._table = (
            np.empty(LEN_FIT, typx.dtype),
            np.empty((LEN_T, typx.size), typx.dtype),
        )
        self._state = self._fit, self._table.ravel()
        self._core.stm_start_steps(typx, noise, 1 + from_values, fitted, *self._state)
        if bounds is not None:
            self._core.stm_bound_steps(*bounds, *self._state)

    def start_within(self, sizes: np.ndarray) -> None:
        """Begin each search from these typical sizes, where they are the smaller.

        Among kinks a step that is far too long can look smooth, and then the search keeps it.
        """
        np.minimum(self._table[P_TYPX], sizes, out=self._table[P_TYPX])

    def save(self) -> tuple[np.ndarray, ...]:
        """What has been learnt so far, for ``restore`` to go back to."""
        return tuple(part.copy() for part in self._state)

    def restore(self, saved: tuple[np.ndarray, ...]) -> None:
        for part, old in zip(self._state, saved, strict=True):
            part[:] = old

    def sizes(self, x: np.ndarray) -> np.ndarray:
        """For each variable, a distance over which the curvature should change little."""
        return self._core.stm_fitted_sizes(x, *self._state)

    def value_errors(self) -> np.ndarray:
        """The error in f that each axis showed at the last fitted gradient."""
        return self._table[P_VALUE_ERROR]

    def gradient(
        self, values: Values, x: np.ndarray, f: float, central: bool, shared: bool = False
    ) -> np.ndarray:
        """The gradient at ``x`` from values of f, which may be ``shared`` with a Hessian there."""
        g, routine = np.empty_like(x), self._core.stm_difference_gradient
        arguments = x, f, central, shared, g, *self._state
        _Lanes(x.size, x.dtype).serve_values(values, x, routine, *arguments)
        return g

    def hessian_from_values(
        self, values: Values, pattern: Pattern, x: np.ndarray, f: float
    ) -> np.ndarray:
        """The Hessian's values on ``pattern`` from values of f."""
        hessian, routine = np.empty(pattern.nz, x.dtype), self._core.stm_hessian_from_values
        arguments = pattern.colptr, pattern.rowind, x, f, hessian, *self._state
        _Lanes(pattern.nz, x.dtype).serve_values(values, x, routine, *arguments)
        return hessian

    def hessian_from_gradients(
        self, gradients: Gradients, pattern: Pattern, x: np.ndarray, f: float, g: np.ndarray
    ) -> np.ndarray:
        """The Hessian's values on ``pattern`` from a gradient or so for each colour."""
        core, groups = self._core, colouring(pattern)
        hessian, lanes = np.empty(pattern.nz, x.dtype), _Lanes(groups.count, x.dtype)

        def probe(lane: np.ndarray) -> np.ndarray:
            point = np.empty(x.size, x.dtype)
            core.stm_colour_probe(groups.plan, lane, x, *self._state, point)
            return point

        structure = pattern.colptr, pattern.rowind
        arguments = *structure, groups.count, groups.plan, x, hessian, *self._state
        for busy in lanes.rounds(core.stm_hessian_from_gradients, *arguments):
            at_work = list(lanes.integers[:busy])
            for lane, answer in zip(at_work, gradients(map(probe, at_work)), strict=True):
                core.stm_colour_absorb(
                    *structure, groups.plan, lane, x, f, g, answer, hessian, *self._state
                )
        return hessian


def hessian_from_products(products: Gradients, pattern: Pattern) -> np.ndarray:
    """A symmetric matrix's values on ``pattern`` from its products with float64 vectors."""
    core, groups = core_for(np.dtype(np.float64)), colouring(pattern)
    hessian, colours = np.empty(pattern.nz), range(1, groups.count + 1)
    vectors = (core.stm_colour_vector(pattern.n, groups.plan, colour) for colour in colours)
    for colour, product in zip(colours, products(vectors), strict=True):
        core.stm_read_product(groups.plan, colour, product, hessian)
    return hessian

"""Where the user's functions may be called: within the bounds, and jac only where f is finite."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from itertools import compress, islice

import numpy as np

from .._core import core_for
from .._functions.objective import Objective
from .differences import Bounds

_HELD_NUMBERS = 2**22  # in the points that wait for their values


def within(x: np.ndarray, steps: np.ndarray, bounds: Bounds) -> np.ndarray:
    """``steps``, turned or shortened where they would go more than half way to a bound."""
    return steps if bounds is None else core_for(x.dtype).stm_steps_within(x, *bounds, steps)


def core_bounds(x: np.ndarray, bounds: Bounds) -> tuple[bool, np.ndarray, np.ndarray]:
    """The arguments BOUNDED, LOWER and UPPER of a routine in the core."""
    return (False, x, x) if bounds is None else (True, *bounds)


class Domain:
    """The batches of ``objective``. With ``guarded``, fun says where jac may be called."""

    def __init__(self, objective: Objective, guarded: bool) -> None:
        self._objective, self._guarded, self.bounds = objective, guarded, objective.bounds
        self._walled = np.empty(0, np.intp)

    def centre(self, g: np.ndarray) -> np.ndarray:
        """``g``, for the gradients that follow to be differenced against.

        An infinite slope holds its variable on a bound. That entry is zero in all of them.
        """
        if self.bounds is not None:
            self._walled = np.flatnonzero(np.isinf(g))
        return self._levelled(g)

    def values(self, points: Iterable[np.ndarray]) -> Iterator[float]:
        return self._objective.values(self._clipped(points))

    def gradients(self, points: Iterable[np.ndarray]) -> Iterator[np.ndarray]:
        """For points within a difference step of one where f is finite."""
        return map(self._levelled, self._objective.gradients(self._clipped(points)))

    def far_gradients(self, points: Iterable[np.ndarray]) -> Iterator[np.ndarray]:
        """For any points: NaN where f is not finite, and jac is not asked."""
        if not self._guarded:
            yield from self.gradients(points)
            return
        objective, points = self._objective, iter(points)
        while held := list(islice(points, max(8, _HELD_NUMBERS // objective.n))):
            inside = [math.isfinite(f) for f in self.values(point.copy() for point in held)]
            answers = self.gradients(compress(held, inside))
            for finite in inside:
                yield next(answers) if finite else np.full(objective.n, np.nan, objective.dtype)

    def line_gradients(self, points: Iterable[np.ndarray]) -> Iterator[np.ndarray]:
        """``far_gradients`` for a few points on a very short line, whose ends speak for all."""
        line = list(points)
        ends = self.values([line[0].copy(), line[-1].copy()]) if self._guarded else ()
        return (self.gradients if all(map(math.isfinite, ends)) else self.far_gradients)(line)

    def _levelled(self, g: np.ndarray) -> np.ndarray:
        if self._walled.size:
            g = g.copy()
            g[self._walled] = 0
        return g

    def _clipped(self, points: Iterable[np.ndarray]) -> Iterable[np.ndarray]:
        """Steps are chosen within the bounds, but adding one to x may round past them."""
        bounds = self.bounds
        return points if bounds is None else (np.clip(p, *bounds, out=p) for p in points)

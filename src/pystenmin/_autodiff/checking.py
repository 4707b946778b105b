"""The derivatives that a library supplies, used only where they are finite and pass a check.

A library gives NaN for the slope of a power of zero, or of the logarithm of a zero weight, though f
is smooth. It takes the curvature of a hand-written backward pass or a detached value for zero,
gives NaN for that of a norm at zero, and has none for some operations.
"""

from __future__ import annotations

import functools
from collections.abc import Callable, Iterable, Iterator
from typing import Any

import numpy as np

from .._base.errors import warn
from .._derivatives.differences import Steps
from .._derivatives.directions import DirectionalDifferences, random_move
from .._functions.objective import Objective
from .._matrix.pattern import same

# A product is wrong if it is off by this share of its entry, or the square of it times the largest,
_TOLERANCE = 1e-3
# and by this many times the gap between two differences.
_MARGIN = 10
# A fault must show again at a step this much shorter, or it is only a feature finer than the step.
_SHORTER = 1e-3
# A move is short enough for the test if the gradient bends by less than this share of its change.
_STRAIGHT = 1e-3
# Differences for more entries of a gradient than this make a solve slow enough to need a word.
_MOST_UNANNOUNCED = 100


class LibraryObjective(Objective):
    """Calls an automatic gradient. Where f is finite, its NaNs are differenced."""

    def __init__(self, *arguments: Any, has_differenced: Callable[[], bool] | None) -> None:
        super().__init__(*arguments)
        self._has_differenced, self._differenced = has_differenced, False
        self._announced = False
        # For a variable whose slope was differenced, the size that its steps have shown.
        self._sizes = np.full(self.n, np.nan, self.dtype)

    @property
    def differenced(self) -> bool:
        """Whether a difference has had to take the place of any of the library's derivatives."""
        return self._differenced or bool(self._has_differenced and self._has_differenced())

    def gradient(self, x: np.ndarray, out: np.ndarray | None = None) -> np.ndarray:
        g = super().gradient(x, out)
        if self.joint and np.isnan(g).any():
            self._mend(x, next(self.values([x.copy()])), g)
        return g

    def gradients(self, points: Iterable[np.ndarray]) -> Iterator[np.ndarray]:
        for x in points:
            f, g, _ = next(self._here(self._jac, [x]))
            if self.joint and np.isnan(g).any():
                self._mend(x, f, g)
            yield g

    def _mend(self, x: np.ndarray, f: float, g: np.ndarray) -> None:
        if not (np.isfinite(f) and np.isfinite(x).all()):
            return
        missing = np.flatnonzero(np.isnan(g))
        if missing.size > _MOST_UNANNOUNCED and not self._announced:
            self._announced = True
            warn(
                f"{missing.size:,} entries of the automatic gradient are NaN where f is finite, "
                "and each costs several calls. A where() does this if the branch that it does "
                "not take has no derivative: give that branch a harmless argument."
            )

        def whole(part: np.ndarray) -> np.ndarray:
            point = x.copy()
            point[missing] = part
            return point

        # New steps, since old ones would not know that the other variables have moved.
        bounds = self.bounds and (self.bounds[0][missing], self.bounds[1][missing])
        typx, noise = np.fmin(self._sizes[missing], 1), float(np.finfo(self.dtype).eps)
        steps = Steps(typx, noise, from_values=True, bounds=bounds)
        g[missing] = steps.gradient(
            lambda parts: self.values(map(whole, parts)), x[missing], f, central=True
        )
        sizes = steps.sizes(x[missing])
        self._differenced, self._sizes[missing] = True, np.where(sizes > 0, sizes, np.nan)


class CheckingObjective(LibraryObjective):
    """Calls an automatic ``hessp``. Where that fails, the gradient is differenced.

    A fault shows at almost every point, so only the first, second, fourth, eighth... are checked,
    and each one after a failure.
    """

    def __init__(self, *arguments: Any, has_differenced: Callable[[], bool] | None) -> None:
        super().__init__(*arguments, has_differenced=has_differenced)
        self._point, self._points, self._trusted = np.empty(0), 0, True
        self._differences: DirectionalDifferences | None = None

    def product(self, x: np.ndarray, vector: np.ndarray) -> np.ndarray:
        if not same(x, self._point):
            self._arrive(x)
        if self._trusted:
            product = super().product(x, vector)
            if np.isfinite(product).all():
                return product
            self._trusted = False
        self._differenced = True
        return self._fitted(x).central(vector)

    def _fitted(self, x: np.ndarray) -> DirectionalDifferences:
        self._differences = self._differences or DirectionalDifferences.surveyed(
            self.gradients, x.copy(), self._typical(x), self.bounds
        )
        return self._differences

    def _typical(self, x: np.ndarray) -> np.ndarray:
        return np.fmin(np.maximum(abs(x), 1), self._sizes).astype(x.dtype)

    def _arrive(self, x: np.ndarray) -> None:
        # The library evaluates f and g once more, to prepare for products at x.
        self._count(1, 1)
        self._points += 1
        self._differences = None
        if not self._trusted or self._points.bit_count() == 1:
            self._trusted = self._agrees(x)
        self._point = x.copy()

    def _agrees(self, x: np.ndarray) -> bool:
        eps, random = float(np.finfo(self.dtype).eps), np.random.default_rng(self._points)
        move = random_move(x, eps ** (1 / 3) * self._typical(x), self.bounds, random)
        along = self._line(x, move)
        with np.errstate(all="ignore"):
            change, half = along(1) - along(0), along(0.5) - along(0)
            straight = abs(change - 2 * half) @ abs(move) <= _STRAIGHT * (abs(change) @ abs(move))
        if not straight:  # as in small units, where such a move would confirm anything
            move = random_move(x, self._fitted(x).steps, self.bounds, random)
            along = self._line(x, move)
        product = np.array(super().product(x, move), np.float64)
        return bool(np.isfinite(product).all()) and bears_out(product, along, eps)

    def _line(self, x: np.ndarray, move: np.ndarray) -> Callable[[float], np.ndarray]:
        return functools.cache(lambda share: next(self.gradients([x + share * move])))


def bears_out(product: np.ndarray, along: Callable[[float], np.ndarray], eps: float) -> bool:
    """Whether ``product`` is the derivative of ``along`` at 0, as far as steps of up to 1 show."""
    wrong, here = np.ones(product.shape, bool), along(0)
    for length in (1, _SHORTER):
        far, near = along(length), along(length / 2)
        with np.errstate(all="ignore"):
            coarse, fine = (far - here) / length, (near - here) * 2 / length
            doubt = abs(coarse - fine) + 4 * eps * _largest(here) / length
            allowed = _TOLERANCE * (abs(fine) + _TOLERANCE * _largest(fine))
            wrong &= abs(product - fine) > allowed + _MARGIN * doubt
        if not wrong.any():
            return True
    return False


def _largest(values: np.ndarray) -> float:
    return np.max(abs(values), where=np.isfinite(values), initial=0)


def has_differenced(objective: Objective) -> bool:
    """Whether a difference has had to take the place of any of a library's derivatives."""
    return isinstance(objective, LibraryObjective) and objective.differenced

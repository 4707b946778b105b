"""Differences of a vector function along a direction, within bounds."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .differences import Bounds, Gradients

# How often a step is cut, and by what, while the function is not finite at its ends.
_ATTEMPTS, _CUT = 4, 64


@dataclass
class DirectionalDifferences:
    """Steps from x that move no variable by more than ``ratio`` times its entry in ``sizes``."""

    function: Gradients
    x: np.ndarray
    sizes: np.ndarray
    ratio: float
    bounds: Bounds = None

    def central(self, direction: np.ndarray) -> np.ndarray:
        """The derivative along ``direction``. A variable at a bound takes its step on one side."""
        with np.errstate(all="ignore"):
            longest = float(np.max(abs(direction) / self.reach(), where=direction != 0, initial=0))
        step = 1 / longest if longest else 0.0
        for _ in range(_ATTEMPTS):
            move = step * direction
            behind = self.within(self.within(self.x + move) - 2 * move)
            ahead, back = self.function([self.within(behind + 2 * move), behind])
            with np.errstate(all="ignore"):
                slope = (ahead - back).astype(np.float64) / (2 * step or 1)
            if np.isfinite(slope).all():
                break
            step /= _CUT
        return slope

    def random_move(self, rng: np.random.Generator) -> np.ndarray:
        """A step in every variable: away from zero, where most domains end, if there is room."""
        move = np.copysign(rng.uniform(0.5, 1, self.x.size) * self.reach(), self.x)
        move = np.where(
            self.within(self.x + 2 * move) == self._cast(self.x + 2 * move), move, -move
        )
        return self.within(self.x + move) - self.x

    def reach(self) -> np.ndarray:
        """The longest step of each variable."""
        reach = self.ratio * self.sizes
        if self.bounds is None:
            return reach
        width = self.bounds[1] - self.bounds[0]
        return np.where(width > 0, np.minimum(reach, width / 4), reach)

    def within(self, point: np.ndarray) -> np.ndarray:
        return self._cast(point if self.bounds is None else np.clip(point, *self.bounds))

    def _cast(self, point: np.ndarray) -> np.ndarray:
        return point.astype(self.x.dtype, copy=False)

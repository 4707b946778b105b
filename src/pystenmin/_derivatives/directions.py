"""Differences of a vector function along a direction, within bounds."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .differences import Bounds, Gradients
from .survey import survey

# How often a step is cut, and by what, while the function is not finite at its ends.
_ATTEMPTS, _CUT = 4, 64


@dataclass
class DirectionalDifferences:
    """Differences at x that move no variable by more than its entry in ``steps``."""

    function: Gradients
    x: np.ndarray
    steps: np.ndarray
    bounds: Bounds = None

    @classmethod
    def surveyed(
        cls, gradients: Gradients, x: np.ndarray, sizes: np.ndarray, bounds: Bounds
    ) -> DirectionalDifferences:
        """For products with a Hessian. The core fits the steps, and ``sizes`` is its guess."""
        (g,) = gradients([x.copy()])
        found = survey(gradients, x, 0.0, g, sizes, float(np.finfo(x.dtype).eps), bounds)
        return cls(gradients, x, found.noise ** (1 / 3) * found.sizes, bounds)

    def central(self, direction: np.ndarray) -> np.ndarray:
        """The derivative along ``direction``. A variable at a bound takes its step on one side."""
        reach, bounds = _reach(self.steps, self.bounds), self.bounds
        with np.errstate(all="ignore"):
            longest = float(np.max(abs(direction) / reach, where=direction != 0, initial=0))
        step = 1 / longest if longest else 0.0
        for _ in range(_ATTEMPTS):
            move = step * direction
            behind = moved(moved(self.x, move, bounds), -2 * move, bounds)
            ahead, back = self.function([moved(behind, 2 * move, bounds), behind])
            with np.errstate(all="ignore"):
                slope = (ahead - back).astype(np.float64) / (2 * step or 1)
            if np.isfinite(slope).all():
                break
            step /= _CUT
        return slope


def random_move(
    x: np.ndarray, steps: np.ndarray, bounds: Bounds, rng: np.random.Generator
) -> np.ndarray:
    """Half to all of every step: away from zero, where most domains end, if there is room."""
    move = np.copysign(rng.uniform(0.5, 1, x.shape) * _reach(steps, bounds), x)
    move = np.where(moved(x, 2 * move, bounds) == moved(x, 2 * move, None), move, -move)
    return moved(x, move, bounds) - x


def moved(x: np.ndarray, move: np.ndarray, bounds: Bounds) -> np.ndarray:
    """x + move, within the bounds and in the type of x."""
    point = x + move if bounds is None else np.clip(x + move, *bounds)
    return point.astype(x.dtype, copy=False)


def _reach(steps: np.ndarray, bounds: Bounds) -> np.ndarray:
    if bounds is None:
        return steps
    width = bounds[1] - bounds[0]
    return np.where(width > 0, np.minimum(steps, width / 4), steps)

"""Products with the Hessian that a library supplies, believed only where the gradient agrees.

A library takes the curvature of a hand-written backward pass or a detached value for zero, gives
NaN for that of a norm at zero, and has none for some operations.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from .._derivatives.directions import DirectionalDifferences
from .._functions.objective import Objective
from .._matrix.pattern import same

# A product is wrong if it is off by this share of its entry, or the square of it times the largest,
_TOLERANCE = 1e-3
# and by this many times the gap between two differences.
_MARGIN = 10
# A fault must show again at a step this much shorter, or it is only a feature finer than the step.
_SHORTER = 1e-3


class CheckingObjective(Objective):
    """The gateway for an automatic ``hessp``. Where that fails, the gradient is differenced.

    A fault shows at almost every point, so only the first, second, fourth, eighth... are checked,
    and each one after a failure.
    """

    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        self._point, self._points, self._trusted = np.empty(0), 0, True
        self.differenced = False

    def product(self, x: np.ndarray, vector: np.ndarray) -> np.ndarray:
        if not same(x, self._point):
            self._arrive(x)
        if self._trusted:
            product = super().product(x, vector)
            if np.isfinite(product).all():
                return product
            self._trusted = False
        self.differenced = True
        return self._differences.central(vector)

    def _arrive(self, x: np.ndarray) -> None:
        # The library evaluates f and g once more, to prepare for products at x.
        self._count(1, 1)
        self._points += 1
        eps = float(np.finfo(self.dtype).eps)
        self._differences = DirectionalDifferences(
            self.gradients, x.copy(), np.maximum(abs(x), 1), eps ** (1 / 3), self.bounds
        )
        if not self._trusted or self._points.bit_count() == 1:
            self._trusted = self._agrees(x, eps)
        self._point = x.copy()

    def _agrees(self, x: np.ndarray, eps: float) -> bool:
        move = self._differences.random_move(np.random.default_rng(self._points))
        product = np.array(super().product(x, move), np.float64)
        if not np.isfinite(product).all():
            return False
        wrong = np.ones(x.size, bool)
        for length in (1, _SHORTER):
            g, far, near = self.gradients(x + share * length * move for share in (0, 1, 0.5))
            with np.errstate(all="ignore"):
                coarse, fine = (far - g) / length, (near - g) * 2 / length
                doubt = abs(coarse - fine) + 4 * eps * abs(g).max() / length
                allowed = _TOLERANCE * (abs(fine) + _TOLERANCE * abs(fine).max())
                wrong &= abs(product - fine) > allowed + _MARGIN * doubt
            if not wrong.any():
                return True
        return False


def has_differenced(objective: Objective) -> bool:
    """Whether a difference has had to take the place of any of a library's products."""
    return isinstance(objective, CheckingObjective) and objective.differenced

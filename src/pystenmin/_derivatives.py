"""The derivatives that a solve needs, from whichever of them the user has."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

from . import _checks, _differences
from ._pattern import Pattern


class Derivatives:
    """Gradients and Hessians for one solve."""

    def __init__(
        self,
        objective: Any,
        x0: np.ndarray,
        typx: np.ndarray,
        noise: float | None,
        pattern: Pattern | None = None,
        hessian: Callable[[np.ndarray], tuple[Pattern, np.ndarray]] | None = None,
    ) -> None:
        self._objective, self._typx, self._pattern, self._exact = objective, typx, pattern, hessian
        self._noise = max(noise or 0.0, float(np.finfo(x0.dtype).eps))

    def calibrate(self, x: np.ndarray, f: float, g: np.ndarray | None) -> float:
        """The relative error in f."""
        self._noise = max(self._noise, self._objective.precision)
        return self._noise

    def gradient(self, x: np.ndarray, f: float, central: bool) -> np.ndarray:
        """The gradient at ``x`` by differences."""
        return _differences.gradient(self._objective.values, x, f, self._typx, self._noise, central)

    def hessian(self, x: np.ndarray, f: float, g: np.ndarray) -> tuple[Pattern, np.ndarray]:
        """The pattern and the values of the Hessian at ``x``."""
        if self._exact is not None:
            return self._exact(x)
        if self._pattern is None:
            self._pattern = Pattern.from_indices(x.size, *np.tril_indices(x.size))
        objective, pattern, scales = self._objective, self._pattern, (self._typx, self._noise)
        if objective.jac is None:
            return pattern, _differences.hessian_from_values(
                objective.values, pattern, x, f, *scales
            )
        return pattern, _differences.hessian_from_gradients(
            objective.gradients, pattern, x, g, *scales
        )

    def check(self, x: np.ndarray, f: float, g: np.ndarray) -> None:
        """Raise DerivativeError if the user's gradient or Hessian is wrong at ``x``."""
        objective, scales = self._objective, (self._typx, self._noise)
        if objective.jac is not None:
            _checks.check_gradient(objective.values, x, f, g, *scales)
        if self._exact is not None and objective.jac is not None:
            _checks.check_hessian(objective.gradients, *self._exact(x), x, g, *scales)
        elif self._exact is not None:
            _checks.check_hessian(objective.values, *self._exact(x), x, f, *scales)

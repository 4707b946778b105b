"""The derivatives that a solve needs, from whichever of them the user has."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from .._functions.objective import Objective
from .._matrix.pattern import Pattern
from . import checks, differences, value_source
from . import noise as _noise
from .gradient_source import GradientSource
from .product_source import ProductSource
from .tracking import Source, Tracker


class Derivatives:
    """Gradients and Hessians for one solve. Call ``calibrate`` first.

    ``noise`` is the relative error in the user's functions, or None to have it measured.
    ``hessian`` gives the exact Hessian. Without it, differences are taken on ``pattern``, and
    without that the pattern is detected.
    """

    _source: Source

    def __init__(
        self,
        objective: Objective,
        x0: np.ndarray,
        typx: np.ndarray,
        noise: float | None,
        pattern: Pattern | None = None,
        hessian: Callable[[np.ndarray], tuple[Pattern, np.ndarray]] | None = None,
        fitted: bool = True,
    ) -> None:
        self._fitted = fitted
        self._objective, self._pattern, self._exact = objective, pattern, hessian
        self._typx = typx.copy()  # the core may rescale its own
        self._unmeasured = {"f", "g"} if noise is None and x0.dtype == np.float64 else set()
        self._f_noise = max(noise or 0.0, float(np.finfo(x0.dtype).eps))
        self._g_noise = self._step_noise = self._f_noise
        if objective.jac is None:
            value_source.announce_cost(x0.size, pattern, hessian is None)

    def calibrate(self, x: np.ndarray, f: float, g: np.ndarray | None) -> float:
        """Choose the steps for differences near ``x``, and return the relative error in f."""
        objective = self._objective
        self._f_noise = self._g_noise = max(self._f_noise, objective.precision)
        if g is not None and self._exact is not None:
            return self._f_noise
        objective.phase = "measuring the noise"
        typx = self._typx
        if g is None:
            self._measure_f_noise(x)
            self._steps = differences.Steps(
                typx, self._f_noise, True, self._fitted, objective.bounds
            )
            self._source = value_source.ValueSource(
                objective.values, typx, self._f_noise, self._f_noise, self._steps
            )
        else:
            self._measure_g_noise(x)
            if self._g_noise > self._f_noise:  # a clean gradient vouches for f
                self._measure_f_noise(x)
            self._steps = differences.Steps(
                typx, self._g_noise, False, self._fitted, objective.bounds
            )
            parts = objective.gradients, typx, self._g_noise, self._steps
            exact = objective.hessp is not None
            self._source = (
                ProductSource(*parts, objective.product) if exact else GradientSource(*parts)
            )
        self._tracker = Tracker(self._source, self._pattern, objective.jac)
        return self._f_noise

    def gradient(self, x: np.ndarray, f: float, central: bool) -> np.ndarray:
        """The gradient at ``x`` by differences."""
        self._objective.phase = "differencing the gradient"
        return self._steps.gradient(self._objective.values, x, f, central, self._exact is None)

    def hessian(self, x: np.ndarray, f: float, g: np.ndarray) -> tuple[Pattern, np.ndarray]:
        """The pattern, which may have grown, and the values of the Hessian at ``x``."""
        if self._exact is not None:
            return self._exact(x)
        phase = "detecting the sparsity" if self._pattern is None else "differencing the Hessian"
        self._objective.phase = phase
        self._pattern, values = self._tracker.hessian(x, f, g)
        return self._pattern, values

    def check(self, x: np.ndarray, f: float, g: np.ndarray | None) -> None:
        """Raise DerivativeError if the user's gradient or Hessian is wrong at ``x``."""
        objective, typx = self._objective, self._typx
        objective.phase = "checking the derivatives"
        if g is not None:
            self._measure_f_noise(x)
            checks.check_gradient(objective.values, x, f, g, typx, self._f_noise)
        if self._exact is not None and g is not None:
            self._measure_g_noise(x)
            checks.check_hessian(objective.gradients, *self._exact(x), x, g, typx, self._g_noise)
        elif self._exact is not None:
            checks.check_hessian(objective.values, *self._exact(x), x, f, typx, self._f_noise)

    def _measure_f_noise(self, x: np.ndarray) -> None:
        if "f" in self._unmeasured:
            self._unmeasured.remove("f")
            noise = _noise.relative_noise(self._objective.values, x, self._typx, 1)
            self._f_noise = max(self._f_noise, noise)

    def _measure_g_noise(self, x: np.ndarray) -> None:
        if "g" in self._unmeasured:
            self._unmeasured.remove("g")
            noise = _noise.relative_noise(self._objective.gradients, x, self._typx, x.size)
            self._g_noise = max(self._g_noise, noise)

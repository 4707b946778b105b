"""Hessians and their sparsity from a gradient."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .._core import core_for
from .._matrix.pattern import Pattern
from . import detection
from .differences import Gradients, Steps
from .probing import Neighbourhood, outward_steps, worst_first


@dataclass
class GradientSource:
    """The ``Source`` of ``tracking`` for a gradient with relative error ``noise``."""

    gradients: Gradients
    typx: np.ndarray
    noise: float
    steps: Steps

    def hessian(self, pattern: Pattern, x: np.ndarray, f: float, g: np.ndarray) -> np.ndarray:
        return self.steps.hessian_from_gradients(self.gradients, pattern, x, f, g)

    def detect(self, x: np.ndarray) -> Pattern:
        # Long moves show weak entries, and those that are zero around x.
        radius = max(0.01, self.noise ** (1 / 6))
        return detection.explore(Neighbourhood(self.gradients, x, self.typx, self.noise, radius))

    def suspects(
        self, pattern: Pattern, hessian: np.ndarray, x: np.ndarray, f: float, g: np.ndarray
    ) -> np.ndarray:
        point = x + outward_steps(x, self.typx, self.noise**0.5, np.random.default_rng(765))
        product, bound = core_for(x.dtype).stm_product_and_bound(
            pattern.colptr, pattern.rowind, hessian, point - x
        )
        (moved,) = self.gradients([point])
        allowance = self.noise**0.25 * bound + 16 * self.noise * abs(g)
        return worst_first(abs(moved - g - product), allowance)

    def mend(self, pattern: Pattern, x: np.ndarray, suspects: np.ndarray | None) -> Pattern:
        """With no ``suspects``, first look for some."""
        # Short moves stay on the same piece of a piecewise function as x.
        near = Neighbourhood(self.gradients, x, self.typx, self.noise, 4 * self.noise ** (1 / 3))
        if suspects is None:
            suspects = near.measure(pattern)[1]
        grown = detection.explore(near, pattern, suspects) if suspects.size else pattern
        return pattern if grown.nz == pattern.nz else grown

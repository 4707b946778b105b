"""Hessians and their sparsity from a gradient."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .._core import core_for
from .._matrix.pattern import Pattern
from . import detection
from .differences import Steps
from .domain import Domain, within
from .probing import Neighbourhood, long_radius, random_steps, worst_first
from .survey import Survey, survey


@dataclass
class GradientSource:
    """The ``Source`` of ``tracking`` for a gradient with relative error ``noise``."""

    domain: Domain
    typx: np.ndarray
    noise: float
    steps: Steps

    def hessian(self, pattern: Pattern, x: np.ndarray, f: float, g: np.ndarray) -> np.ndarray:
        return self.steps.hessian_from_gradients(self.domain.gradients, pattern, x, f, g)

    def detect(self, x: np.ndarray, f: float, g: np.ndarray) -> Pattern:
        return detection.explore(self.around(x, self.survey(x, f, g)))

    def suspects(
        self, pattern: Pattern, hessian: np.ndarray, x: np.ndarray, f: float, g: np.ndarray
    ) -> np.ndarray:
        step = random_steps(x, self.steps.sizes(x), self.noise**0.5, np.random.default_rng(765))
        point = x + within(x, step, self.domain.bounds)
        product, bound = core_for(x.dtype).stm_product_and_bound(
            pattern.colptr, pattern.rowind, hessian, point - x
        )
        (moved,) = self.domain.gradients([point])
        allowance = self.noise**0.25 * bound + 16 * self.noise * abs(g)
        # The function may round x, which far from zero is a good part of the step.
        allowance += 16 * np.finfo(x.dtype).eps * abs(hessian[pattern.diagonal()] * x)
        return worst_first(abs(moved - g - product), allowance)

    def mend(
        self, pattern: Pattern, x: np.ndarray, f: float, g: np.ndarray, suspects: np.ndarray | None
    ) -> Pattern:
        """With no ``suspects``, first look for some."""
        near = self.close_to(x, self.survey(x, f, g))
        if suspects is None:
            suspects = near.measure(pattern)[1]
        grown = detection.explore(near, pattern, suspects) if suspects.size else pattern
        return pattern if grown.nz == pattern.nz else grown

    def survey(self, x: np.ndarray, f: float, g: np.ndarray) -> Survey:
        """Afresh, so that nothing depends on whether the pattern was remembered."""
        domain, sizes = self.domain, np.maximum(abs(x), self.typx)
        return survey(domain.far_gradients, x, f, g, sizes, self.noise, domain.bounds)

    def around(self, x: np.ndarray, found: Survey) -> Neighbourhood:
        """Long moves show weak entries, and those that are zero around x."""
        return self._neighbourhood(x, found, long_radius(found.noise))

    def close_to(self, x: np.ndarray, found: Survey) -> Neighbourhood:
        """Short moves stay on the same piece of a piecewise function as x."""
        return self._neighbourhood(x, found, 4 * found.noise ** (1 / 3))

    def _neighbourhood(self, x: np.ndarray, found: Survey, radius: float) -> Neighbourhood:
        domain = self.domain
        return Neighbourhood(
            domain.far_gradients, x, found.sizes, found.noise, radius, domain.bounds
        )

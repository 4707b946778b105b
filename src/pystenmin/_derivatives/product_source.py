"""Hessians from their exact products with vectors."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from .._base.arrays import cast
from .._core import core_for
from .._matrix.pattern import Pattern
from . import differences
from .gradient_source import GradientSource
from .probing import Neighbourhood, find_box, long_radius, random_steps, worst_first
from .survey import Survey


@dataclass
class ProductSource(GradientSource):
    """The ``Source`` of ``tracking`` that takes one ``product(x, v)`` for each colour.

    A product is the gradient of a quadratic in v, with the same Hessian and no edge to its domain.
    So detection explores that.
    """

    product: Callable[[np.ndarray, np.ndarray], np.ndarray]

    def hessian(self, pattern: Pattern, x: np.ndarray, f: float, g: np.ndarray) -> np.ndarray:
        values = differences.hessian_from_products(
            lambda vectors: (self.product(x, v).astype(np.float64) for v in vectors), pattern
        )
        return cast(values, x.dtype)

    def suspects(
        self, pattern: Pattern, hessian: np.ndarray, x: np.ndarray, f: float, g: np.ndarray
    ) -> np.ndarray:
        # In these units every variable has the same curvature.
        curvature = abs(hessian[pattern.diagonal()])
        sizes = np.where(curvature > 0, curvature, curvature.max() or 1) ** -0.5
        vector = random_steps(x, sizes, 1, np.random.default_rng(765))
        product, bound = core_for(x.dtype).stm_product_and_bound(
            pattern.colptr, pattern.rowind, hessian, vector
        )
        return worst_first(abs(self.product(x, vector) - product), self.noise**0.25 * bound)

    def around(self, x: np.ndarray, found: Survey) -> Neighbourhood:
        reach, rng = long_radius(found.noise) * found.sizes, np.random.default_rng(1994)
        box = find_box(self.domain.far_gradients, x, reach, self.domain.bounds, rng)
        return self.close_to(box.base, found)

    def close_to(self, x: np.ndarray, found: Survey) -> Neighbourhood:
        def products(vectors: Iterable[np.ndarray]) -> Iterator[np.ndarray]:
            return (self.product(x, vector).astype(x.dtype) for vector in vectors)

        return Neighbourhood(products, np.zeros_like(x), found.sizes, self.noise, 1)

"""Hessians from their exact products with vectors."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from .._base.arrays import cast
from .._matrix.pattern import Pattern
from . import differences
from .gradient_source import GradientSource


@dataclass
class ProductSource(GradientSource):
    """The ``Source`` of ``tracking`` that takes one ``product(x, v)`` for each colour."""

    product: Callable[[np.ndarray, np.ndarray], np.ndarray]

    def hessian(self, pattern: Pattern, x: np.ndarray, f: float, g: np.ndarray) -> np.ndarray:
        values = differences.hessian_from_products(
            lambda vectors: (self.product(x, v).astype(np.float64) for v in vectors), pattern
        )
        return cast(values, x.dtype)

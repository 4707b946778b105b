"""Exact gradients and sparse Hessians of a JAX or PyTorch function, as plain callables."""

from __future__ import annotations

import importlib
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import Protocol

import numpy as np
import scipy.sparse

from .._base.errors import ArgumentError
from .._derivatives import differences
from .._derivatives.gradient_source import GradientSource
from .._derivatives.tracking import Tracker
from .._matrix.pattern import Pattern

_EXTRAS = {"jax": ("jax", "asdex"), "torch": ("torch",)}


class Backend(Protocol):
    """A function of one float64 vector, differentiated by one library."""

    def value_and_gradient(self, x: np.ndarray) -> tuple[np.ndarray, np.ndarray]: ...

    def product(self, x: np.ndarray) -> Callable[[np.ndarray], np.ndarray]:
        """Multiplication by the Hessian at x."""

    def structure(self, x: np.ndarray) -> Pattern | None:
        """A pattern that holds at every x, if the library can tell."""


def differentiate(
    fun: Callable, library: str, args: tuple, typx: np.ndarray, pattern: Pattern | None = None
) -> tuple[Callable, Callable]:
    """Two functions of x alone: one returns (f, g), the other the Hessian's lower triangle."""
    for package in _EXTRAS[library]:
        try:
            importlib.import_module(package)
        except ImportError as error:
            raise ImportError(
                f'jac="{library}" needs {package}, which is in the "{library}" extra of pystenmin. '
                f"Install it with: pip install {' '.join(_EXTRAS[library])}"
            ) from error
    backend = importlib.import_module(f".{library}_backend", __package__).Backend(fun, args)
    return backend.value_and_gradient, _Hessian(backend, fun, typx.astype(np.float64), pattern)


def not_differentiable(library: str, cause: str) -> ArgumentError:
    """The error for a function that the library cannot follow."""
    return ArgumentError(
        f'With jac="{library}", fun must compute one real number from x with {library} operations '
        f"alone, but {cause}. For a NumPy function, pass its gradient as jac."
    )


class _Hessian:
    """One exact product for each colour. A pattern that is not structural is kept under watch."""

    def __init__(
        self, backend: Backend, fun: Callable, typx: np.ndarray, pattern: Pattern | None
    ) -> None:
        self._backend, self._fun, self._pattern = backend, fun, pattern
        self._source = _ProductSource(self._gradients, typx, float(np.finfo(float).eps), backend)
        self._tracker = None if pattern is None else Tracker(self._source, pattern, fun)

    def __call__(self, x: np.ndarray) -> scipy.sparse.csc_array:
        x = x.astype(np.float64, copy=False)
        if self._pattern is None and self._tracker is None:
            self._pattern = self._backend.structure(x)
            if self._pattern is None:
                self._tracker = Tracker(self._source, None, self._fun)
        if self._tracker is not None:
            f, g = self._backend.value_and_gradient(x)
            pattern, values = self._tracker.hessian(x, float(f), g)
        else:
            assert self._pattern is not None
            pattern, values = self._pattern, self._source.hessian(self._pattern, x, 0.0, x)
        return scipy.sparse.csc_array(
            (values, pattern.rowind - 1, pattern.colptr - 1), shape=(x.size, x.size)
        )

    def _gradients(self, points: Iterable[np.ndarray]) -> Iterator[np.ndarray]:
        return (self._backend.value_and_gradient(point)[1] for point in points)


@dataclass
class _ProductSource(GradientSource):
    backend: Backend

    def hessian(self, pattern: Pattern, x: np.ndarray, f: float, g: np.ndarray) -> np.ndarray:
        product = self.backend.product(x)
        return differences.hessian_from_products(lambda vectors: map(product, vectors), pattern)

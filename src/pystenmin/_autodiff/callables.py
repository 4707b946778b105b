"""Exact gradients and sparse Hessians of a JAX or PyTorch function, as plain callables."""

from __future__ import annotations

import importlib
from collections.abc import Callable
from typing import Protocol

import numpy as np

from .._base.errors import ArgumentError
from .._functions.functions import Functions

_EXTRAS = {"jax": ("jax", "asdex"), "torch": ("torch",)}


class Backend(Protocol):
    """A function of one float64 vector, differentiated by one library."""

    def value_and_gradient(self, x: np.ndarray) -> tuple[np.ndarray, np.ndarray]: ...

    def product(self, x: np.ndarray) -> Callable[[np.ndarray], np.ndarray]:
        """Multiplication by the Hessian at x."""


def differentiate(given: Functions, library: str, shape: tuple[int, ...]) -> Functions:
    """``given`` with the gradient and the products that ``library`` finds, for x of that shape."""
    for package in _EXTRAS[library]:
        try:
            importlib.import_module(package)
        except ImportError as error:
            raise ImportError(
                f'jac="{library}" needs {package}, which is in the "{library}" extra of pystenmin. '
                f"Install it with: pip install {' '.join(_EXTRAS[library])}"
            ) from error
    module = importlib.import_module(f".{library}_backend", __package__)
    backend: Backend = module.Backend(given.fun, given.args)

    def bind(function: Callable | None) -> Callable | None:
        return None if function is None else lambda *vectors: function(*vectors, *given.args)

    def product(x: np.ndarray, vector: np.ndarray) -> np.ndarray:
        return backend.product(x)(vector.astype(np.float64))

    return Functions(
        backend.value_and_gradient,
        True,
        bind(given.hess),
        bind(given.hessp) or product,
        bind(given.hess_approx),
    )


def not_differentiable(library: str, cause: str) -> ArgumentError:
    """The error for a function that the library cannot follow."""
    return ArgumentError(
        f'With jac="{library}", fun must compute one real number from x with {library} operations '
        f"alone, but {cause}. For a NumPy function, pass its gradient as jac."
    )

"""Exact gradients and sparse Hessians of a JAX or PyTorch function, as plain callables."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any, Protocol

import numpy as np

from .._derivatives.differences import Bounds
from .._functions.functions import Functions
from .._matrix.pattern import same
from . import libraries
from .libraries import Linear
from .summation import Summation
from .terms import Terms, families


class Backend(Protocol):
    """A function of one float64 array, differentiated by one library."""

    def value_and_gradient(self, x: np.ndarray) -> tuple[np.ndarray, np.ndarray]: ...

    def product(self, x: np.ndarray) -> Linear | None:
        """Multiplication by the Hessian at x, unless the library cannot do it."""


class Residuals(Protocol):
    """A function from one float64 array to a vector, written with the library in ``module``."""

    module: Any

    def vector(self, returned: Any) -> Any:
        """What the function has returned, as one of the library's vectors."""

    def __call__(self, x: np.ndarray) -> np.ndarray: ...

    def forward(self, x: np.ndarray) -> Linear | None:
        """Multiplication by the Jacobian at x, unless the library cannot do it."""

    def backward(self, x: np.ndarray) -> Linear | None:
        """The same, by its transpose."""


def differentiate(
    given: Functions, library: str | None, shape: tuple[int, ...], bounds: Bounds = None
) -> Functions:
    """``given`` with the derivatives that ``library`` finds, for x of that shape.

    What the user has supplied is kept. A sum of terms needs no library named, and takes any
    differences within ``bounds``, which are on the flattened x.
    """

    def bind(function: Callable | None) -> Callable | None:
        return None if function is None else lambda *vectors: function(*vectors, *given.args)

    hess, hessp, stand_in = map(bind, (given.hess, given.hessp, given.hess_approx))
    if isinstance(given.fun, Terms):
        total = Summation(families(given.fun), library, shape, given.args, bounds)
        hess, count = hess or total.hessian, total.count if total.all_squares else None
        made = partial(Functions, count_residuals=count, has_differenced=total.has_differenced)
        if total.all_squares and stand_in is None:
            return made(total.cost, total.gradient, hess, hessp, total.stand_in, (), total)
        return made(total.value_and_gradient, True, hess, hessp, stand_in or total.stand_in)
    assert library is not None
    backend: Backend = libraries.load(library, "backend").Backend(given.fun, given.args)
    return Functions(backend.value_and_gradient, True, hess, hessp or Products(backend), stand_in)


class Products:
    """``hessp``, with the work that depends on x alone done once. It is NaN if there is none."""

    def __init__(self, backend: Backend) -> None:
        self._backend, self._x = backend, np.empty(0)
        self._multiply: Linear | None = None

    def __call__(self, x: np.ndarray, vector: np.ndarray) -> np.ndarray:
        if not same(x.ravel(), self._x):
            self._x, self._multiply = np.empty(0), None  # frees the last graph first
            self._multiply = self._backend.product(x)
            self._x = x.flatten()
        return np.full(x.shape, np.nan) if self._multiply is None else self._multiply(vector)

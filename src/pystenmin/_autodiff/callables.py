"""Exact gradients and sparse Hessians of a JAX or PyTorch function, as plain callables."""

from __future__ import annotations

from collections.abc import Callable
from typing import Protocol

import numpy as np

from .._functions.functions import Functions
from . import libraries
from .summation import Summation
from .terms import Terms, families


class Backend(Protocol):
    """A function of one float64 array, differentiated by one library."""

    def value_and_gradient(self, x: np.ndarray) -> tuple[np.ndarray, np.ndarray]: ...

    def product(self, x: np.ndarray) -> Callable[[np.ndarray], np.ndarray]:
        """Multiplication by the Hessian at x."""


def differentiate(given: Functions, library: str | None, shape: tuple[int, ...]) -> Functions:
    """``given`` with the derivatives that ``library`` finds, for x of that shape.

    What the user has supplied is kept. A sum of terms needs no library named.
    """

    def bind(function: Callable | None) -> Callable | None:
        return None if function is None else lambda *vectors: function(*vectors, *given.args)

    hess, hessp, stand_in = map(bind, (given.hess, given.hessp, given.hess_approx))
    if isinstance(given.fun, Terms):
        total = Summation(families(given.fun), library, shape, given.args)
        hess, stand_in = hess or total.hessian, stand_in or total.stand_in
        return Functions(total.value_and_gradient, True, hess, hessp, stand_in)
    assert library is not None
    backend: Backend = libraries.load(library, "backend").Backend(given.fun, given.args)

    def product(x: np.ndarray, vector: np.ndarray) -> np.ndarray:
        return backend.product(x)(vector.astype(np.float64))

    return Functions(backend.value_and_gradient, True, hess, hessp or product, stand_in)

"""Derivatives by JAX, in double precision for the length of each call."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import asdex
import jax
import jax.experimental
import numpy as np

from .._matrix.pattern import Pattern
from .libraries import not_differentiable

# asdex keeps a Python set for each intermediate value. Beyond this size, probing is much quicker,
# and refuses a dense Hessian before it has filled the memory.
_MOST_TRACED = 5000

_enable_x64 = (jax if hasattr(jax, "enable_x64") else jax.experimental).enable_x64
_NEEDS_VALUES = (jax.errors.ConcretizationTypeError, jax.errors.NonConcreteBooleanIndexError)


class Backend:
    """The ``Backend`` of ``callables``. It compiles ``fun``, unless that branches on values."""

    def __init__(self, fun: Callable, args: tuple) -> None:
        def scalar(x: Any) -> Any:
            value = jax.numpy.asarray(fun(x, *args))
            if value.size != 1 or not jax.numpy.issubdtype(value.dtype, np.floating):
                raise not_differentiable("jax", f"it returned {value.dtype} of shape {value.shape}")
            return value.reshape(())

        def product(x: Any, vector: Any) -> Any:
            return jax.jvp(jax.grad(scalar), (x,), (vector,))[1]

        self._scalar = scalar
        self._plain = jax.value_and_grad(scalar), product
        self._functions = tuple(map(jax.jit, self._plain))

    def value_and_gradient(self, x: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        return self._call(0, x)

    def product(self, x: np.ndarray) -> Callable[[np.ndarray], np.ndarray]:
        return lambda vector: self._call(1, x, vector)

    def structure(self, x: np.ndarray) -> Pattern | None:
        if x.size > _MOST_TRACED or self._functions is self._plain:
            return None
        try:
            with _enable_x64(True):
                found = asdex.hessian_sparsity(self._scalar, jax.numpy.asarray(x))
        except NotImplementedError:  # an operation that asdex has no rule for
            return None
        return Pattern.from_indices(x.size, found.rows, found.cols)

    def _call(self, which: int, *vectors: np.ndarray) -> Any:
        try:
            with _enable_x64(True):
                arrays = (jax.numpy.asarray(vector, np.float64) for vector in vectors)
                return jax.tree.map(np.asarray, self._functions[which](*arrays))
        except (jax.errors.TracerArrayConversionError, *_NEEDS_VALUES) as error:
            if self._functions is self._plain or not isinstance(error, _NEEDS_VALUES):
                raise not_differentiable(
                    "jax", "it turns x into NumPy or Python numbers"
                ) from error
        self._functions = self._plain
        return self._call(which, *vectors)

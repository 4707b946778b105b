"""Derivatives by PyTorch, in double precision for the length of each call."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
import torch

from .libraries import Linear, not_differentiable
from .torch_graphs import gradient, has_own_backward
from .torch_precision import Caller, double_precision, widen_args


class _Function:
    def __init__(self, fun: Callable, args: tuple) -> None:
        self._fun, self._args = Caller(fun), widen_args(args)

    def _run(self, x: np.ndarray, eager: bool) -> tuple[Any, Any]:
        """x as a tensor, and what ``fun`` makes of it."""
        leaf = torch.tensor(x, dtype=torch.float64, requires_grad=True)
        try:
            # The copy lets fun work in place.
            return leaf, self._fun(leaf.clone(), *self._args, eager=eager)
        except RuntimeError as error:
            if "call numpy()" not in str(error):
                raise
            raise not_differentiable("torch", "it turns x into a NumPy array") from error


class Backend(_Function):
    """The ``Backend`` of ``callables``."""

    def value_and_gradient(self, x: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        _, value, slope = self._differentiate(x, twice=False)
        return value.numpy(force=True), slope.numpy(force=True)

    def product(self, x: np.ndarray) -> Linear | None:
        leaf, _, slope = self._differentiate(x, twice=True)
        return _transposed(slope, leaf)

    def _differentiate(self, x: np.ndarray, twice: bool) -> tuple[Any, Any, Any]:
        with double_precision():
            leaf, value = self._run(x, eager=twice)
            if not torch.is_tensor(value):
                raise not_differentiable(
                    "torch", f"it returned a {type(value).__name__}", "one real number"
                )
            if value.numel() != 1 or not value.is_floating_point():
                cause = f"it returned {value.dtype} of shape {tuple(value.shape)}"
                raise not_differentiable("torch", cause, "one real number")
            value, slope = value.reshape(()), None
            if value.requires_grad:
                (slope,) = torch.autograd.grad(value, leaf, create_graph=twice, allow_unused=True)
        if slope is not None:
            return leaf, value, slope
        if value.isfinite():
            raise not_differentiable("torch", "its result is detached from x")
        # A constant infinity or NaN marks a point outside the domain.
        return leaf, value, torch.full_like(leaf, np.nan)


class Residuals(_Function):
    """The ``Residuals`` of ``callables``."""

    module = torch

    @staticmethod
    def vector(returned: Any) -> Any:
        if isinstance(returned, tuple | list) and all(map(torch.is_tensor, returned)):
            returned = torch.stack(list(returned))
        if not torch.is_tensor(returned):
            raise not_differentiable("torch", f"it returned a {type(returned).__name__}")
        return returned.ravel()

    def __call__(self, x: np.ndarray) -> np.ndarray:
        with double_precision():
            return self.vector(self._run(x, eager=False)[1]).numpy(force=True)

    def forward(self, x: np.ndarray) -> Linear | None:
        """Jᵀu is linear in u, so a backward pass through it multiplies by J."""
        with double_precision():
            leaf, returned = self._run(x, eager=True)
            residuals = self.vector(returned)
            if has_own_backward(residuals):
                return None
            weights = torch.zeros_like(residuals, requires_grad=True)
            return _transposed(gradient(residuals, leaf, weights, again=True), weights)

    def backward(self, x: np.ndarray) -> Linear | None:
        with double_precision():
            leaf, returned = self._run(x, eager=True)
            return _transposed(self.vector(returned), leaf)


def _transposed(output: Any, leaf: Any) -> Linear:
    """Multiplication by the transposed derivative of ``output``, on the graph that it has."""

    def multiply(vector: np.ndarray) -> np.ndarray:
        with double_precision():
            weights = torch.tensor(vector, dtype=output.dtype, device=output.device)
            try:
                return gradient(output, leaf, weights).numpy(force=True)
            except RuntimeError:  # an operation that has no such derivative
                return np.full(leaf.shape, np.nan)

    return multiply

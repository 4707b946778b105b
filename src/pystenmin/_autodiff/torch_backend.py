"""Derivatives by PyTorch, in double precision for the length of each call."""

from __future__ import annotations

import contextlib
import threading
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
import torch

from .libraries import not_differentiable

# The default dtype belongs to the whole process, so threads take turns at changing it.
_default_dtype_lock = threading.RLock()


@contextlib.contextmanager
def _double_precision() -> Iterator[None]:
    with _default_dtype_lock, torch.inference_mode(False), torch.enable_grad():
        previous = torch.get_default_dtype()
        torch.set_default_dtype(torch.float64)
        try:
            yield
        finally:
            torch.set_default_dtype(previous)


class Backend:
    """The ``Backend`` of ``callables``. Floating-point tensors among ``args`` become float64."""

    def __init__(self, fun: Callable, args: tuple) -> None:
        self._fun = fun
        self._args = [
            arg.double() if torch.is_tensor(arg) and arg.is_floating_point() else arg
            for arg in args
        ]

    def value_and_gradient(self, x: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        _, value, gradient = self._differentiate(x, twice=False)
        return value.detach().cpu().numpy(), gradient.numpy()

    def product(self, x: np.ndarray) -> Callable[[np.ndarray], np.ndarray]:
        leaf, _, gradient = self._differentiate(x, twice=True)

        def multiply(vector: np.ndarray) -> np.ndarray:
            if not gradient.requires_grad:  # f is linear
                return np.zeros(x.size)
            with _double_precision():
                (product,) = torch.autograd.grad(
                    gradient, leaf, torch.from_numpy(vector), retain_graph=True, allow_unused=True
                )
            return np.zeros(x.size) if product is None else product.numpy(force=True)

        return multiply

    def structure(self, x: np.ndarray) -> None:
        return None

    def _differentiate(self, x: np.ndarray, twice: bool) -> tuple[Any, Any, Any]:
        with _double_precision():
            leaf = torch.tensor(x, dtype=torch.float64, requires_grad=True)
            # The copy lets fun work in place.
            try:
                value = self._fun(leaf.clone(), *self._args)
            except RuntimeError as error:
                if "call numpy()" not in str(error):
                    raise
                raise not_differentiable("torch", "it turns x into a NumPy array") from error
            if not torch.is_tensor(value):
                raise not_differentiable("torch", f"it returned a {type(value).__name__}")
            if value.numel() != 1 or not value.is_floating_point():
                shape = tuple(value.shape)
                raise not_differentiable("torch", f"it returned {value.dtype} of shape {shape}")
            value, gradient = value.reshape(()), None
            if value.requires_grad:
                (gradient,) = torch.autograd.grad(
                    value, leaf, create_graph=twice, allow_unused=True
                )
        if gradient is not None:
            return leaf, value, gradient
        if value.isfinite():
            raise not_differentiable("torch", "its result is detached from x")
        # A constant infinity or NaN marks a point outside the domain.
        return leaf, value, torch.full_like(leaf, np.nan)

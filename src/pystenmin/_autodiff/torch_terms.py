"""The derivatives of a family of terms, by PyTorch."""

from __future__ import annotations

import functools
import math
from typing import Any

import numpy as np
import torch

from .family import Family
from .libraries import not_batched
from .torch_graphs import gradient, has_own_backward
from .torch_precision import Caller, double_precision, widen_args

# Words in the errors for a function that looks at the values of one term.
_NOT_BATCHED = ("vmap", "numpy()", "data pointer")


def total(family: Family, x: Any, args: tuple) -> Any:
    """The sum at a tensor x, in a form that PyTorch can differentiate."""
    data = [torch.as_tensor(each, device=x.device) for each in family.wide_data()]
    data = [each.to(x.dtype) if each.is_floating_point() else each for each in data]
    results = _apply(family, x[torch.from_numpy(family.rows(tuple(x.shape)))], data, args)
    return results.sum() if family.loss is None else family.loss.cost(results, torch)


def _apply(family: Family, local: Any, data: list, args: tuple) -> Any:
    try:
        results = torch.vmap(lambda *each: family.function(*each, *args))(local, *data)
    except (RuntimeError, ValueError) as error:
        if not any(word in str(error) for word in _NOT_BATCHED):
            raise
        raise not_batched("torch", family.name) from error
    if isinstance(results, tuple | list):
        results = torch.stack(list(results), 1)
    family.check_result(tuple(results.shape[1:]), results.is_floating_point())
    return results.reshape(len(local), -1)


class Kernel:
    """The ``Kernel`` of ``summation``. Terms are independent, so one backward pass serves all."""

    doubtful = True  # a detached value leaves no mark

    def __init__(self, family: Family, shape: tuple[int, ...], args: tuple) -> None:
        self._shape, self._args = shape, widen_args(args)
        self._apply = Caller(functools.partial(_apply, family))
        with double_precision():
            self._data = [torch.from_numpy(each) for each in family.wide_data()]
            # One term shows whether the function is PyTorch's at all.
            self._run(np.ones((math.prod(shape), 1)))

    def values(self, local: np.ndarray) -> np.ndarray:
        with double_precision():
            return self._run(local)[1].numpy(force=True).T.copy()

    def first(self, local: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        with double_precision():
            leaf, results = self._run(local)
            gradients = [gradient(column.sum(), leaf) for column in results.T]
            return results.numpy(force=True).T.copy(), torch.stack(gradients).numpy()

    def second(self, local: np.ndarray, weights: np.ndarray) -> np.ndarray | None:
        with double_precision():
            leaf, results = self._run(local)
            if has_own_backward(results):
                return None
            try:
                slope = gradient(results, leaf, torch.from_numpy(weights).T, again=True)
                rows = [gradient(row.sum(), leaf)[: i + 1] for i, row in enumerate(slope)]
            except RuntimeError:  # an operation with no second derivative
                return None
            return torch.cat(rows).numpy()

    def _run(self, local: np.ndarray) -> tuple[Any, Any]:
        leaf, count = torch.tensor(local, requires_grad=True), local.shape[1]
        data = [each[:count] for each in self._data]
        rows = leaf.T.reshape(count, *self._shape).clone()  # the function may work in place
        return leaf, self._apply(rows, data, self._args, eager=True)

"""A ``hess`` that returns a LinearOperator, which can only multiply."""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.sparse.linalg import LinearOperator

from .._base.errors import ArgumentError, ShapeError
from .._matrix.pattern import same


class OperatorProducts:
    """``hess`` as a ``hessp``, which calls it once at each x. It gave ``operator`` at ``x0``."""

    def __init__(self, hess: Callable[..., Any], x0: np.ndarray, operator: LinearOperator) -> None:
        check_order(operator, x0.size)
        self._hess, self._x, self._operator = hess, x0.copy(), operator

    def __call__(self, x: np.ndarray, vector: np.ndarray, *args: Any) -> Any:
        if not same(x, self._x):
            self._x = np.empty(0)  # in case hess raises
            self._operator = self._hess(x.copy(), *args)
            check_order(self._operator, x.size)
            self._x = x
        return self._operator @ vector


def check_order(operator: Any, n: int) -> None:
    if not isinstance(operator, LinearOperator):
        raise ArgumentError(
            f"hess returned a LinearOperator at x0, but {type(operator).__name__} at another point."
        )
    if operator.shape != (n, n):
        raise ShapeError(f"hess returned an operator of shape {operator.shape}, not {(n, n)}.")

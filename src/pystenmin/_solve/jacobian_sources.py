"""The ``Jacobians`` of ``sum_of_squares``: the user's own, or found by colours."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import scipy.sparse

from .._autodiff.callables import Residuals
from .._base.stopwatch import Stopwatch
from .._derivatives.differences import Bounds
from .._derivatives.jacobians import ColouredJacobian
from .._functions.residuals import Matrix, ResidualFunction, read_matrix
from .sum_of_squares import Point, column_squares

# A central difference of exact Jacobians takes this many times the step of a forward one, and one
# of differenced Jacobians this many times their own step.
_LONGER = 8


@dataclass
class Given:
    """``jac(x, *args)``, checked and counted."""

    jac: Callable
    args: tuple
    shape: tuple[int, ...]
    typx: np.ndarray
    calls: int = 0
    watch: Stopwatch = field(default_factory=Stopwatch)

    def __call__(self, x: np.ndarray, r: np.ndarray | None, check: bool) -> Matrix:
        if r is not None:
            self._count = r.size
        self.calls += 1
        returned = self.watch.timed(self.jac)(x.reshape(self.shape).copy(), *self.args)
        return read_matrix(returned, self._count, self.shape, "The result of jac")

    def steps(self, point: Point) -> np.ndarray:
        """Near zero, a variable's size is the move that would double the residuals."""
        with np.errstate(all="ignore"):
            doubling = np.sqrt(point.residuals @ point.residuals / column_squares(point.jacobian))
        sizes = np.fmax(abs(point.x), np.fmin(np.where(doubling > 0, doubling, np.inf), self.typx))
        return _LONGER * np.sqrt(np.finfo(point.x.dtype).eps) * sizes


@dataclass
class Coloured:
    """By products from ``library`` if there is one, or by differences."""

    residuals: ResidualFunction
    sparsity: Any
    shape: tuple[int, ...]
    typx: np.ndarray
    bounds: Bounds
    noise: float
    library: Residuals | None
    calls: int = 0
    watch: Stopwatch = field(default_factory=Stopwatch)
    _found: ColouredJacobian | None = field(default=None, init=False)

    def __call__(self, x: np.ndarray, r: np.ndarray | None, check: bool) -> Matrix:
        r = self.residuals(x) if r is None else r
        self._found = self._found or self._start(r.size)
        self.calls += 1
        jacobian = self._found(x, r, check)
        return jacobian.toarray() if jacobian.nnz == x.size * r.size else jacobian

    def steps(self, point: Point) -> np.ndarray:
        assert self._found is not None
        return _LONGER * self._found.steps()

    def forward(self, x: np.ndarray) -> Callable | None:
        multiply = self.library and self.watch.timed(self.library.forward)(x.reshape(self.shape))
        return multiply and (lambda vector: self.watch.timed(multiply)(vector.reshape(self.shape)))

    def backward(self, x: np.ndarray) -> Callable | None:
        multiply = self.library and self.watch.timed(self.library.backward)(x.reshape(self.shape))
        return multiply and (lambda vector: self.watch.timed(multiply)(vector).ravel())

    def _start(self, m: int) -> ColouredJacobian:
        pattern = None
        if self.sparsity is not None:
            given = read_matrix(self.sparsity, m, self.shape, "jac_sparsity")
            pattern = scipy.sparse.csc_array(given).astype(bool)
            pattern.data[:] = True  # a stored zero counts
        spacings = (float(np.finfo(each).eps) for each in (self.residuals.dtype, self.typx.dtype))
        noise, products = max(self.noise, *spacings), self if self.library else None
        return ColouredJacobian(self.residuals.at, pattern, self.typx, self.bounds, noise, products)

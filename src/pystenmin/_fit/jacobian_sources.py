"""The ``Jacobians`` of ``sum_of_squares``: the user's own, or found by colours."""

from __future__ import annotations

import functools
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import scipy.sparse

from .._autodiff.callables import Residuals
from .._base.stopwatch import Stopwatch
from .._derivatives.differences import Bounds
from .._derivatives.jacobians import ColouredJacobian
from .._derivatives.noise import relative_noise
from .._derivatives.second_order import from_jacobians
from .._functions.residuals import Matrix, ResidualFunction
from .sum_of_squares import Point, column_squares

# A central difference of exact Jacobians takes this many times the step of a forward one, and one
# of differenced Jacobians this many times their own step.
_LONGER = 8
_CLEAR = 1000  # the least step between two Jacobians, in roundings of its variable


@dataclass
class Given:
    """``jac(x, *args)``, checked and counted."""

    jac: Callable
    args: tuple
    residuals: ResidualFunction
    shape: tuple[int, ...]
    typx: np.ndarray
    bounds: Bounds
    calls: int = 0
    watch: Stopwatch = field(default_factory=Stopwatch)
    differenced = False
    price = 1.0
    noise = 0.0

    def __call__(self, x: np.ndarray, r: np.ndarray | None, central: bool) -> Matrix:
        self.calls += 1
        returned = self.watch.timed(self.jac)(x.reshape(self.shape).copy(), *self.args)
        jacobian = self.residuals.matrix(returned, "The result of jac")
        self.price = x.size if isinstance(jacobian, np.ndarray) else np.diff(jacobian.indptr).max()
        return jacobian

    def steps(self, point: Point) -> np.ndarray:
        return _LONGER * np.sqrt(np.finfo(point.x.dtype).eps) * self._sizes(point)[0]

    def second_order(self, point: Point) -> Matrix:
        """A far origin makes rounding coarse, but does not make the residuals straight."""
        eps, (sizes, doubling) = np.finfo(point.x.dtype).eps, self._sizes(point)
        steps = np.maximum(np.sqrt(eps * sizes * np.fmin(sizes, doubling)), _CLEAR * eps * sizes)
        at = functools.partial(self, r=None, central=True)
        return from_jacobians(at, point.x, point.jacobian, point.pulls, steps, self.bounds)

    def _sizes(self, point: Point) -> tuple[np.ndarray, np.ndarray]:
        """Each variable's size, and the move that would double the residuals: its size near 0."""
        with np.errstate(all="ignore"):
            doubling = np.sqrt(point.residuals @ point.residuals / column_squares(point.jacobian))
        doubling = np.where(doubling > 0, doubling, np.inf)
        return np.fmax(abs(point.x), np.fmin(doubling, self.typx)), doubling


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
    diff_step: np.ndarray | None
    calls: int = 0
    watch: Stopwatch = field(default_factory=Stopwatch)
    _found: ColouredJacobian | None = field(default=None, init=False)

    @property
    def differenced(self) -> bool:
        return self.library is None

    @property
    def price(self) -> float:
        """A library's product costs about what a column does, and a corner costs one call."""
        return 1.0 if self._found is None else max((self._found.colours + 1) / 2, 1.0)

    def __call__(self, x: np.ndarray, r: np.ndarray | None, central: bool) -> Matrix:
        check = r is not None
        r = self.residuals(x) if r is None else r
        self._found = self._found or self._start(x, r.size)
        self.calls += 1
        jacobian = self._found(x, r, check, central)
        return jacobian.toarray() if jacobian.nnz == x.size * r.size else jacobian

    def steps(self, point: Point) -> np.ndarray:
        assert self._found is not None
        return _LONGER * self._found.steps()

    def second_order(self, point: Point) -> Matrix:
        assert self._found is not None
        return self._found.second_order(point.x, point.residuals, point.pulls)

    def forward(self, x: np.ndarray) -> Callable | None:
        multiply = self.library and self.watch.timed(self.library.forward)(x.reshape(self.shape))
        return multiply and (lambda vector: self.watch.timed(multiply)(vector.reshape(self.shape)))

    def backward(self, x: np.ndarray) -> Callable | None:
        multiply = self.library and self.watch.timed(self.library.backward)(x.reshape(self.shape))
        return multiply and (lambda vector: self.watch.timed(multiply)(vector).ravel())

    def _measured(self, x: np.ndarray, m: int) -> float:
        """The type of the residuals does not show a float32 model beside float64 data."""
        if self.library is not None or not x.dtype == self.residuals.dtype == np.float64:
            return 0.0
        return relative_noise(self.residuals.at, x, self.typx, m, self.bounds)

    def _start(self, x: np.ndarray, m: int) -> ColouredJacobian:
        pattern = None
        if self.sparsity is not None:
            given = self.residuals.matrix(self.sparsity, "jac_sparsity")
            pattern = scipy.sparse.csc_array(given).astype(bool)
            pattern.data[:] = True  # a stored zero counts
        spacings = (float(np.finfo(each).eps) for each in (self.residuals.dtype, self.typx.dtype))
        self.noise = self.noise or self._measured(x, m)
        noise, products = (
            max(self.noise, *spacings),
            self if self.library else None,
        )
        return ColouredJacobian(
            self.residuals.at, pattern, self.typx, self.bounds, noise, products, self.diff_step
        )

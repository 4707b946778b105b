"""The cost of some residuals and its derivatives, as the iteration asks for them."""

from __future__ import annotations

import functools
from collections.abc import Callable, Iterable, Iterator
from typing import Any, Protocol

import numpy as np
import scipy.sparse

from .._base.stopwatch import Stopwatch
from .._derivatives.differences import Bounds
from .._derivatives.directions import DirectionalDifferences
from .._functions.losses import Loss
from .._functions.residuals import Matrix, ResidualFunction
from .._matrix.pattern import same

# JᵀJ may always have this many entries. Beyond that, one row of J may add only so many times the
# entries of J, and all of them together so many.
_FREE_ENTRIES, _ONE_ROW, _ALL_ROWS = 10**6, 4, 100


class Jacobians(Protocol):
    calls: int
    noise: float  # the relative error in the residuals, or 0 if it is not known
    watch: Stopwatch

    @property
    def differenced(self) -> bool:
        """Whether they come from differences of the residuals."""

    @property
    def price(self) -> float:
        """That of ``second_order``, in Jacobians."""

    def __call__(self, x: np.ndarray, r: np.ndarray | None, central: bool) -> Matrix:
        """The Jacobian at x. The residuals r are None at a point that only serves a difference."""

    def steps(self, point: Point) -> np.ndarray:
        """How far each variable may move, for a difference of two Jacobians near that point."""

    def second_order(self, point: Point) -> Matrix:
        """The sum of the residuals' Hessians, weighted by ``point.pulls``."""


class Point:
    """What is known at one x. It has a ``jacobian`` once it is ``linearized``."""

    jacobian: Matrix

    def __init__(self, x: np.ndarray, residuals: np.ndarray, loss: Loss) -> None:
        self.x, self.residuals, self.linearized, self.central = x, residuals, False, False
        self.cost, self.slopes, self.curvatures = loss.weigh(residuals)

    @property
    def pulls(self) -> np.ndarray:
        """The gradient of the cost in the residuals."""
        return self.slopes * self.residuals

    @functools.cached_property
    def rows(self) -> Matrix:
        """J with the weights of the loss."""
        if (self.slopes == 1).all():
            return self.jacobian
        return scale_rows(self.jacobian, np.sqrt(np.maximum(self.slopes, 0)))


class SumOfSquares:
    """The cost, its derivatives, ``Linearized`` and a ``Tally``. x may have any shape.

    ``nfev`` counts the calls for residuals, and ``njev`` the Jacobians.
    """

    def __init__(
        self, residuals: ResidualFunction, jacobians: Jacobians, loss: Loss, bounds: Bounds
    ) -> None:
        self._residuals, self._jacobians = residuals, jacobians
        self._loss, self._bounds = loss, bounds
        self._central = not jacobians.differenced
        self._iterate: list[Point] = []
        self._trials: list[Point] = []
        self.nhev = 0

    @property
    def nfev(self) -> int:
        return self._residuals.calls

    @property
    def njev(self) -> int:
        return self._jacobians.calls

    @property
    def seconds(self) -> float:
        return self._residuals.seconds + self._jacobians.watch.seconds

    @property
    def last_residuals(self) -> np.ndarray:
        """Those of the latest trial."""
        return self._trials[0].residuals

    def known(self, x: np.ndarray) -> Point | None:
        """That point, if it is among those kept."""
        return next(
            (each for each in self._iterate + self._trials if same(each.x, x.ravel())), None
        )

    def at(self, x: np.ndarray) -> Point:
        """A search ends at its last trial or its lowest, so these are kept beside the iterate."""
        x = x.flatten()
        if (point := self.known(x)) is None:
            point = Point(x, self._residuals(x), self._loss)
            lowest = sorted((p for p in self._trials if np.isfinite(p.cost)), key=lambda p: p.cost)
            self._trials = [point, *lowest[:1]]
        return point

    def linearized_at(self, x: np.ndarray) -> Point:
        point = self.at(x)
        if not point.linearized or point.central < self._central:
            point.jacobian = self._jacobians(point.x, point.residuals, self._central)
            point.linearized, point.central = True, self._central
            vars(point).pop("rows", None)
            self._trials = [point]  # if the step to it is taken back, the search starts afresh
        return point

    def accept(self, x: np.ndarray) -> None:
        self._iterate, self._trials = [self.at(x)], []

    def forget(self) -> None:
        """Drop the kept points, which would hide a later change in the user's data."""
        self._iterate, self._trials = [], []

    def release(self) -> None:
        for point in self._iterate:
            vars(point).pop("rows", None)

    def go_central(self) -> None:
        self._central = True

    def noise(self) -> float:
        return self._jacobians.noise

    def hessian_price(self) -> float:
        return self._jacobians.price

    def cost(self, x: np.ndarray) -> Any:
        cost = self.at(x).cost
        with np.errstate(over="ignore"):  # the type tells the solver how many digits to trust
            return np.float32(cost) if self._residuals.dtype == np.float32 else cost

    def gradient(self, x: np.ndarray) -> np.ndarray:
        if not np.isfinite(self.at(x).cost):
            return np.full(x.size, np.nan)
        point = self.linearized_at(x)
        with np.errstate(all="ignore"):
            return point.jacobian.T @ point.pulls

    def columns(self, x: np.ndarray) -> np.ndarray:
        point = self.linearized_at(x)
        with np.errstate(all="ignore"):
            return column_squares(point.rows)

    def bend(self, x: np.ndarray, trial: np.ndarray) -> np.ndarray:
        there, point = self.at(trial), self.linearized_at(x)
        with np.errstate(all="ignore"):
            beyond = there.residuals - point.residuals - point.jacobian @ (there.x - point.x)
            return point.jacobian.T @ (point.slopes * beyond)

    def is_whole(self, x: np.ndarray) -> bool:
        rows = _suited(self.linearized_at(x).jacobian)
        return isinstance(rows, np.ndarray) or bool(_short_rows(np.diff(rows.indptr), x.size).all())

    def stand_in(self, x: np.ndarray) -> Matrix:
        """JᵀJ with the loss, without any rows of J that would make it dense."""
        point = self.linearized_at(x)
        with np.errstate(all="ignore"):
            return _gram(point.rows)

    def hessian(self, x: np.ndarray) -> Matrix:
        """JᵀJ is exact, and only the residuals' own curvature is differenced."""
        point = self.linearized_at(x)
        self.nhev += 1
        rows = _suited(point.jacobian)
        with np.errstate(all="ignore"):
            gram = rows.T @ scale_rows(rows, point.curvatures)
        if not point.residuals.any():
            return gram
        second = self._jacobians.second_order(point)
        with np.errstate(all="ignore"):
            return gram + second

    def library_product(self, product: Callable, x: np.ndarray, vector: np.ndarray) -> np.ndarray:
        """A library's ``product`` with the Hessian, counted and timed."""
        self.nhev += 1
        return self._jacobians.watch.timed(product)(x, vector)

    def product(self, x: np.ndarray, vector: np.ndarray) -> np.ndarray:
        """The Hessian times a vector, by a difference of two Jacobians."""
        self.go_central()
        point, vector = self.linearized_at(x), vector.ravel()
        self.nhev += 1
        with np.errstate(all="ignore"):
            product = point.jacobian.T @ (point.curvatures * (point.jacobian @ vector))
        if not point.residuals.any():
            return product

        def pulls(points: Iterable[np.ndarray]) -> Iterator[np.ndarray]:
            for each in points:
                jacobian = self._jacobians(each, None, True)
                with np.errstate(all="ignore"):
                    pulled = jacobian.T @ point.pulls
                yield pulled

        near = DirectionalDifferences(pulls, point.x, self._jacobians.steps(point), self._bounds)
        return product + near.central(vector)


def scale_rows(matrix: Matrix, factors: np.ndarray) -> Matrix:
    """A new matrix, dense or CSR."""
    if isinstance(matrix, np.ndarray):
        return matrix * factors[:, None]
    scaled = matrix.tocsr(copy=True)
    scaled.data *= factors.repeat(np.diff(scaled.indptr))
    return scaled


def column_squares(matrix: Matrix) -> np.ndarray:
    return np.ravel((matrix * matrix).sum(axis=0))


def _suited(rows: Matrix) -> Matrix:
    """Dense if JᵀJ is best formed so, and otherwise CSR."""
    if isinstance(rows, np.ndarray):
        filled, n = np.count_nonzero(rows), rows.shape[1]
        if n * n <= max(_FREE_ENTRIES, _ONE_ROW * filled) and _ALL_ROWS * filled >= rows.size:
            return rows
    return scipy.sparse.csr_array(rows)


def _gram(rows: Matrix) -> Matrix:
    rows, n = _suited(rows), rows.shape[1]
    if isinstance(rows, np.ndarray):
        return rows.T @ rows
    short = _short_rows(np.diff(rows.indptr), n)
    if short.all():
        return rows.T @ rows
    kept, left_out = rows[np.flatnonzero(short)], rows[np.flatnonzero(~short)]
    gram = kept.T @ kept
    # Adding their diagonal throughout would turn a change of low rank into one of full rank.
    alone = np.where(gram.diagonal() > 0, 0, column_squares(left_out))
    return gram + scipy.sparse.diags_array(alone)


def _short_rows(lengths: np.ndarray, n: int) -> np.ndarray:
    """The rows whose cliques fit. A row of k entries puts k² into JᵀJ."""
    cliques, entries = np.square(lengths, dtype=float), int(lengths.sum())
    short = cliques <= max(_FREE_ENTRIES, _ONE_ROW * entries)
    room = max(_FREE_ENTRIES, _ALL_ROWS * entries)
    if min(cliques[short].sum(), n * n) > room:
        order = np.argsort(lengths, kind="stable")
        short[order[cliques[order].cumsum() > room]] = False
    return short

"""The cost of some residuals and its derivatives, as functions for ``minimize``."""

from __future__ import annotations

import functools
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np
import scipy.sparse

from .._derivatives.differences import Bounds
from .._derivatives.directions import DirectionalDifferences
from .._functions.losses import Loss
from .._functions.residuals import Matrix, ResidualFunction
from .._matrix.pattern import same

# JᵀJ may always have this many entries. Beyond that, one row of J may add only so many times the
# entries of J, and all of them together so many.
_FREE_ENTRIES, _ONE_ROW, _ALL_ROWS = 10**6, 4, 100


class Jacobians(Protocol):
    def __call__(self, x: np.ndarray, r: np.ndarray | None, check: bool) -> Matrix:
        """The Jacobian at x, where the residuals are r if they are known."""

    def steps(self, point: Point) -> np.ndarray:
        """How far each variable may move, for a difference of two Jacobians near that point."""


@dataclass
class Point:
    """What is known at one x. The Jacobian is found when it is first needed."""

    x: np.ndarray
    residuals: np.ndarray
    loss: Loss
    jacobians: Jacobians

    def __post_init__(self) -> None:
        self.cost, self.slopes, self.curvatures = self.loss.weigh(self.residuals)

    @functools.cached_property
    def jacobian(self) -> Matrix:
        return self.jacobians(self.x, self.residuals, True)

    def pull(self, jacobian: Matrix) -> np.ndarray:
        """The gradient that these residuals would have with that Jacobian."""
        with np.errstate(all="ignore"):
            return jacobian.T @ (self.slopes * self.residuals)


class SumOfSquares:
    """Each function takes x in the user's shape, and ignores further arguments."""

    def __init__(
        self, residuals: ResidualFunction, jacobians: Jacobians, loss: Loss, bounds: Bounds
    ) -> None:
        self._residuals, self._jacobians = residuals, jacobians
        self._loss, self._bounds = loss, bounds
        self._kept: list[Point] = []

    def at(self, x: np.ndarray) -> Point:
        """A search ends at its last trial or its lowest, so these are kept beside the iterate."""
        x = x.flatten()
        point = next((each for each in self._kept if same(each.x, x)), None)
        if point is None:
            point = Point(x, self._residuals(x), self._loss, self._jacobians)
            lowest = sorted((p for p in self._kept if np.isfinite(p.cost)), key=lambda p: p.cost)[
                :1
            ]
            iterate = [each for each in self._kept if "jacobian" in vars(each)][:1]
            self._kept = [point, *iterate, *lowest]
        return point

    def forget(self) -> None:
        """Drop the kept points, which would hide a later change in the user's data."""
        self._kept = []

    def cost(self, x: np.ndarray, *_: Any) -> Any:
        cost = self.at(x).cost
        with np.errstate(over="ignore"):  # the type tells the solver how many digits to trust
            return np.float32(cost) if self._residuals.dtype == np.float32 else cost

    def gradient(self, x: np.ndarray, *_: Any) -> np.ndarray:
        point = self.at(x)
        return point.pull(point.jacobian) if np.isfinite(point.cost) else np.full(x.size, np.nan)

    def product(self, x: np.ndarray, vector: np.ndarray, *_: Any) -> np.ndarray:
        """JᵀJ is exact, and only the residuals' own curvature is differenced."""
        point, vector = self.at(x), vector.ravel()
        with np.errstate(all="ignore"):
            product = point.jacobian.T @ (point.curvatures * (point.jacobian @ vector))
        if not point.residuals.any():
            return product

        def pulls(points: Iterable[np.ndarray]) -> Iterator[np.ndarray]:
            return (point.pull(self._jacobians(each, None, False)) for each in points)

        steps = self._jacobians.steps(point)
        return product + DirectionalDifferences(pulls, point.x, steps, 1, self._bounds).central(
            vector
        )

    def stand_in(self, x: np.ndarray, *_: Any) -> Matrix:
        """JᵀJ with the loss, without any rows of J that would make it dense."""
        point = self.at(x)
        with np.errstate(all="ignore"):
            return _gram(scale_rows(point.jacobian, np.sqrt(np.maximum(point.slopes, 0))))


def scale_rows(matrix: Matrix, factors: np.ndarray) -> Matrix:
    """A new matrix, dense or CSR."""
    if isinstance(matrix, np.ndarray):
        return matrix * factors[:, None]
    scaled = matrix.tocsr(copy=True)
    scaled.data *= factors.repeat(np.diff(scaled.indptr))
    return scaled


def column_squares(matrix: Matrix) -> np.ndarray:
    return np.ravel((matrix * matrix).sum(axis=0))


def _gram(rows: Matrix) -> Matrix:
    n = rows.shape[1]
    if isinstance(rows, np.ndarray):
        filled = np.count_nonzero(rows)
        if n * n <= max(_FREE_ENTRIES, _ONE_ROW * filled) and _ALL_ROWS * filled >= rows.size:
            return rows.T @ rows
        rows = scipy.sparse.csr_array(rows)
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

"""Differences along the columns of a basis, extrapolated to a step of zero.

They are central. Where a bound leaves no room for that, their centre moves inwards in proportion
to the step, and so comes back to x in the limit.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import scipy.sparse

from .._core import _double
from .._functions.objective import Objective
from .._matrix.pattern import Pattern
from .differences import hessian_from_products

UNRESOLVED = 0.05  # a quotient that never changed by less than this is noise
_RUNGS = 24  # of the ladder of steps, which then spans 13 orders of magnitude
_LEVELS = 4  # the halvings that STM_EXTRAPOLATE takes
_RETREATS = 8  # further halvings, where f is not finite


class Unmeasurable(Exception):
    """The differences cannot be taken. The text says why."""


class Cramped(Unmeasurable):
    """These of the free ``variables`` show no curvature between their bounds."""

    def __init__(self, variables: np.ndarray) -> None:
        super().__init__()
        self.variables = variables


@dataclass
class Probes:
    """f and g at x plus a move of the ``free`` variables, and NaN where they cannot be had."""

    objective: Objective
    x: np.ndarray
    free: np.ndarray

    def point(self, move: np.ndarray) -> np.ndarray | None:
        moved = self.x.copy()
        moved[self.free] += move
        bounds = self.objective.bounds
        outside = bounds is not None and ((moved < bounds[0]) | (moved > bounds[1])).any()
        return None if outside or not np.isfinite(moved).all() else moved

    def value(self, move: np.ndarray) -> float:
        point = self.point(move)
        try:
            return np.nan if point is None else self.objective.value(point)
        except (ArithmeticError, ValueError):  # as from math.log, further out than the run went
            return np.nan

    def gradient(self, move: np.ndarray) -> np.ndarray:
        point = self.point(move)
        if point is None or not np.isfinite(self.value(move)):
            return np.full(self.free.size, np.nan)
        return self.objective.gradient(point)[self.free].astype(float)

    def nearest(self, move: np.ndarray) -> np.ndarray:
        """The point within the bounds that is nearest to that move."""
        moved, bounds = self.x.copy(), self.objective.bounds
        moved[self.free] += move
        if not np.isfinite(moved).all():
            raise Unmeasurable("the point is not finite")
        return moved if bounds is None else np.clip(moved, *bounds)

    def room(self) -> np.ndarray:
        """How far each variable can move down, and how far up."""
        if self.objective.bounds is None:
            return np.full((2, self.free.size), np.inf)
        lower, upper = self.objective.bounds
        return np.array([self.x - lower, upper - self.x], float)[:, self.free]


class Stencil:
    """Differences along the columns of a basis B, on a pattern of BᵀHB."""

    def __init__(self, probes: Probes, pattern: Pattern, basis: np.ndarray | None) -> None:
        self.probes, self.pattern, self._directions = probes, pattern, basis
        self._from_values = probes.objective.jac is None
        self._f = probes.value(np.zeros(pattern.n))
        self._diagonal, self._room = pattern.diagonal(), probes.room()

    def basis(self, steps: np.ndarray) -> Any:
        """B for these steps, rounded so that x can move by exactly an eighth of any column."""
        x = abs(self.probes.x[self.probes.free])
        moves = steps[:, None] if self._directions is None else self._directions * steps
        grid = np.spacing((x[:, None] + 2 * abs(moves)).astype(x.dtype)) * 2.0 ** (_LEVELS - 1)
        moves = np.trunc(moves / grid) * grid
        return scipy.sparse.diags_array(moves[:, 0]).tocsr() if self._directions is None else moves

    def climb(self, first: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The longest useful step along each column, and whether its curvature was resolved."""
        n = first.size
        room = self._room.max(axis=0) / 2 if self._directions is None else np.full(n, np.inf)
        first = np.minimum(first, room / 64)
        state = np.array([np.full(n, np.nan), np.ones(n), first, first])
        _, least, steps, top = state
        climbing = np.arange(n)
        for _ in range(_RUNGS):
            climbing = climbing[steps[climbing] <= room[climbing]]
            if not climbing.size:
                break
            # The others rest, so that they cannot take a shared probe out of the domain.
            trial = np.zeros(n)
            trial[climbing] = steps[climbing]
            basis = self.basis(trial)
            length = basis.diagonal() if self._directions is None else trial
            curve = self._curves(basis, climbing) / length[climbing] ** 2
            part = np.ascontiguousarray(state[:, climbing])
            done = _double.stm_climb(curve, *part)
            state[:, climbing] = part
            climbing = climbing[done == 0]
        if (cramped := (least >= UNRESOLVED) & (steps > room)).any():
            raise Cramped(np.flatnonzero(cramped))
        return top, least < UNRESOLVED

    def extrapolate(self, steps: np.ndarray) -> tuple[Any, np.ndarray, np.ndarray, np.ndarray]:
        """B, the values of BᵀHB and their errors, and Bᵀg."""
        for _ in range(_RETREATS):
            basis, table = self.basis(steps), []
            if self._directions is None and not basis.diagonal().all():  # rounded to nothing
                raise Cramped(np.flatnonzero(basis.diagonal() == 0))
            centre = self._centre(basis)
            for level in 2.0 ** np.arange(_LEVELS):
                values, slopes = self._quotients(basis / level, centre / level)
                table.append(np.r_[values * level**2, slopes * level])
                if not np.isfinite(table[-1]).all():
                    break
            else:
                power = 1 if centre.any() else 2
                limit, error = _double.stm_extrapolate(np.array(table).T, power)
                nz = self.pattern.nz
                return basis, limit[:nz], error[:nz], limit[nz:]
            steps = steps / 4
        raise Unmeasurable("f or its gradient is not finite on both sides of x")

    def _centre(self, basis: Any) -> np.ndarray:
        """The move from x that keeps the sum of any two columns off the nearer bound."""
        reach = abs(basis.diagonal()) if self._directions is None else 2 * abs(basis).max(axis=1)
        below, above = self._room
        inwards = np.where(below < above, reach, -reach)
        return np.where(reach < np.minimum(below, above), 0, inwards)

    def _curves(self, basis: Any, columns: np.ndarray) -> np.ndarray:
        centre = self._centre(basis)
        if self._from_values:
            return self._pairs(basis, centre, zip(columns)).sum(axis=1)
        return self._quotients(basis, centre)[0][self._diagonal[columns]]

    def _quotients(self, basis: Any, centre: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        n = self.pattern.n
        if not self._from_values:
            products = partial(self._products, basis, centre)
            slopes = basis.T @ self.probes.gradient(np.zeros(n))
            return hessian_from_products(products, self.pattern), slopes
        axes = self._pairs(basis, centre, zip(range(n)))
        curves, (rows, columns) = axes.sum(axis=1), self.pattern.indices()
        values, mixed = curves[columns], rows != columns
        i, j = rows[mixed], columns[mixed]
        corners = self._pairs(basis, centre, zip(i, j, strict=True)).sum(axis=1)
        values[mixed] = (corners - curves[i] - curves[j]) / 2
        return values, (axes[:, 0] - axes[:, 1]) / 2

    def _pairs(self, basis: Any, centre: np.ndarray, groups: Iterable[tuple]) -> np.ndarray:
        """The rise of f both ways along the sum of each group of columns."""
        value, rises = self.probes.value, []
        for group in groups:
            z = np.zeros(self.pattern.n)
            z[list(group)] = 1
            move = basis @ z
            rises.append((value(centre + move), value(centre - move)))
        return np.reshape(rises, (-1, 2)) - (value(centre) if centre.any() else self._f)

    def _products(
        self, basis: Any, centre: np.ndarray, vectors: Iterable[np.ndarray]
    ) -> Iterator[np.ndarray]:
        gradient = self.probes.gradient
        for z in vectors:
            move = basis @ z
            if move.any():
                move = basis.T @ (gradient(centre + move) - gradient(centre - move)) / 2
            yield move

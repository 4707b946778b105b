"""The Hessian at a run's last point, as accurately as the functions allow, and its error.

The differences are taken in variables z, where the point is x + B z. B is diagonal at first. If
that leaves a direction of low curvature in doubt, and a dense matrix is affordable, they are taken
again along the eigenvectors, where no small curvature comes from the cancelling of large ones.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import scipy.sparse

from .._core import _double
from .._functions.objective import Objective
from .._matrix.pattern import Pattern
from .differences import hessian_from_products

_RUNGS = 24  # of the ladder of steps, which then spans 13 orders of magnitude
_LEVELS = 4  # the halvings that STM_EXTRAPOLATE takes
_RETREATS = 8  # further halvings, where f is not finite
_UNRESOLVED = 0.05  # a quotient that never changed by less than this is noise
_FIRST_RISE = 1e4  # on the first rung, f rises by this many times its error
_ROTATIONS = 3
_GOOD = 1e-4  # a relative error in the variances that calls for no rotation
# The most variables whose sparse Hessian is worth taking as a dense one.
_DENSE_FROM_VALUES, _DENSE_FROM_GRADIENTS, _DENSE_AT_MOST = 60, 300, 2000


class Unmeasurable(Exception):
    """The differences cannot be taken. The text says why."""


class Measured(NamedTuple):
    """A Hessian, and a semidefinite S such that its error along any v is within vᵀSv."""

    hessian: scipy.sparse.csr_array
    error: scipy.sparse.csr_array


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

    def room(self) -> np.ndarray:
        """How far each variable can move both ways."""
        if self.objective.bounds is None:
            return np.full(self.free.size, np.inf)
        lower, upper = self.objective.bounds
        return np.minimum(self.x - lower, upper - self.x)[self.free].astype(float)


class Stencil:
    """Central differences along the columns of a basis B, on a pattern of BᵀHB."""

    def __init__(self, probes: Probes, pattern: Pattern, basis: np.ndarray | None) -> None:
        self.probes, self.pattern, self._directions = probes, pattern, basis
        self._from_values = probes.objective.jac is None
        self._f = probes.value(np.zeros(pattern.n))
        self._diagonal = pattern.diagonal()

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
        room = self.probes.room() if self._directions is None else np.full(n, np.inf)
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
        if ((least >= _UNRESOLVED) & (steps > room)).any():
            raise Unmeasurable("a free variable is too close to its bound")
        return top, least < _UNRESOLVED

    def extrapolate(self, steps: np.ndarray) -> tuple[Any, np.ndarray, np.ndarray, np.ndarray]:
        """B, the values of BᵀHB and their errors, and Bᵀg."""
        for _ in range(_RETREATS):
            basis, table = self.basis(steps), []
            for level in 2.0 ** np.arange(_LEVELS):
                values, slopes = self._quotients(basis / level)
                table.append(np.r_[values * level**2, slopes * level])
                if not np.isfinite(table[-1]).all():
                    break
            else:
                limit, error = _double.stm_extrapolate(np.array(table).T)
                nz = self.pattern.nz
                return basis, limit[:nz], error[:nz], limit[nz:]
            steps = steps / 4
        raise Unmeasurable("f or its gradient is not finite on both sides of x")

    def _curves(self, basis: Any, columns: np.ndarray) -> np.ndarray:
        if self._from_values:
            return self._pairs(basis, zip(columns)).sum(axis=1)
        return self._quotients(basis)[0][self._diagonal[columns]]

    def _quotients(self, basis: Any) -> tuple[np.ndarray, np.ndarray]:
        n = self.pattern.n
        if not self._from_values:
            values = hessian_from_products(lambda zs: self._products(basis, zs), self.pattern)
            return values, basis.T @ self.probes.gradient(np.zeros(n))
        axes = self._pairs(basis, zip(range(n)))
        curves, (rows, columns) = axes.sum(axis=1), self.pattern.indices()
        values, mixed = curves[columns], rows != columns
        i, j = rows[mixed], columns[mixed]
        corners = self._pairs(basis, zip(i, j, strict=True)).sum(axis=1)
        values[mixed] = (corners - curves[i] - curves[j]) / 2
        return values, (axes[:, 0] - axes[:, 1]) / 2

    def _pairs(self, basis: Any, groups: Iterable[tuple]) -> np.ndarray:
        """The rise of f both ways along the sum of each group of columns."""
        rises = []
        for group in groups:
            z = np.zeros(self.pattern.n)
            z[list(group)] = 1
            move = basis @ z
            rises.append((self.probes.value(move), self.probes.value(-move)))
        return np.reshape(rises, (-1, 2)) - self._f

    def _products(self, basis: Any, vectors: Iterable[np.ndarray]) -> Iterator[np.ndarray]:
        for z in vectors:
            move = basis @ z
            if move.any():
                move = basis.T @ (self.probes.gradient(move) - self.probes.gradient(-move)) / 2
            yield move


class LastHessian:
    """Measures the Hessian of the free variables, given a ``rough`` one and the error in f."""

    def __init__(self, probes: Probes, rough: scipy.sparse.csr_array, f_error: float) -> None:
        self._probes = probes
        with np.errstate(all="ignore"):
            x, curves = probes.x[probes.free], abs(rough.diagonal().astype(float))
            # The climb only goes up, so a step that is too short costs time and nothing else.
            short = np.finfo(x.dtype).eps ** 0.5 * np.maximum(abs(x), 1)
            first = np.where(curves > 0, np.sqrt(_FIRST_RISE * f_error / curves), short)
            self._take(Pattern.from_matrix(rough), None, np.maximum(first, 64 * np.spacing(abs(x))))
            for _ in range(_ROTATIONS if self._dense_is_affordable() else 0):
                if not self._rotate():
                    break

    def measured(self) -> Measured:
        error = scipy.sparse.diags_array(self._error)
        return Measured(self._in_x(self._matrix), self._in_x(error))

    def gradient(self) -> np.ndarray:
        return _inverse(self._basis).T @ self._slopes

    def at(self, move: np.ndarray) -> scipy.sparse.csr_array:
        """The Hessian at a point nearby, by the same differences."""
        point, stencil = self._probes.point(move), self._stencil
        if point is None:
            raise Unmeasurable("the point is out of bounds")
        probes = Probes(self._probes.objective, point, self._probes.free)
        with np.errstate(all="ignore"):
            moved = Stencil(probes, stencil.pattern, self._directions)
            basis, values, _, _ = moved.extrapolate(self._steps)
        return _congruent(stencil.pattern.full_matrix(values), _inverse(basis))

    def _take(self, pattern: Pattern, directions: np.ndarray | None, first: np.ndarray) -> None:
        stencil = Stencil(self._probes, pattern, directions)
        steps, resolved = stencil.climb(first)
        basis, values, errors, slopes = stencil.extrapolate(steps)
        matrix, errors = pattern.full_matrix(values), pattern.full_matrix(errors)
        curves = abs(matrix.diagonal())
        size = np.sqrt(np.where(curves > 0, curves, curves.max() or 1))
        error = gershgorin(errors, size) + np.where(resolved, 0, size**2)
        if directions is not None and (error > _UNRESOLVED * curves).any():
            # The long steps along a null direction spoil the other entries too.
            raise Unmeasurable("f shows no curvature along an eigenvector")
        self._stencil, self._directions = stencil, directions
        self._steps, self._basis = steps, basis
        self._matrix, self._error, self._size, self._slopes = matrix, error, size, slopes
        self._resolved = resolved.all()

    def _dense_is_affordable(self) -> bool:
        pattern, from_values = self._stencil.pattern, self._probes.objective.jac is None
        most = _DENSE_FROM_VALUES if from_values else _DENSE_FROM_GRADIENTS
        return pattern.n <= most or (pattern.n <= _DENSE_AT_MOST and 8 * pattern.nz > pattern.n**2)

    def _rotate(self) -> bool:
        """Measure again along the eigenvectors, if that is needed and can be done."""
        scale = np.outer(self._size, self._size)
        curves, vectors = np.linalg.eigh(self._matrix.toarray() / scale)
        errors = (self._error / self._size**2) @ vectors**2
        if not self._resolved or (errors <= _GOOD * abs(curves)).all():
            return False
        # Along each new column f rises, at most, as far as along the gentlest of the old ones.
        lengths = self._size.min() / np.sqrt(np.maximum(abs(curves), errors))
        directions = self._basis @ (vectors / self._size[:, None] * lengths)
        n = curves.size
        try:
            self._take(Pattern.from_indices(n, *np.tril_indices(n)), directions, np.full(n, 1e-3))
        except Unmeasurable:
            return False
        return True

    def _in_x(self, matrix: Any) -> scipy.sparse.csr_array:
        return _congruent(matrix, _inverse(self._basis))


def gershgorin(matrix: Any, size: np.ndarray) -> np.ndarray:
    """A diagonal that bounds ``matrix``, by Gershgorin's discs of it over ``outer(size, size)``."""
    return abs(matrix) @ (1 / size) * size


def _inverse(basis: Any) -> Any:
    if scipy.sparse.issparse(basis):
        return scipy.sparse.diags_array(1 / basis.diagonal())
    rows = abs(basis).max(axis=1)  # the variables may be in any units
    return np.linalg.inv(basis / rows[:, None]) / rows


def _congruent(matrix: Any, by: Any) -> scipy.sparse.csr_array:
    product = scipy.sparse.csr_array(by.T @ (matrix @ by))
    return (product + product.T) / 2

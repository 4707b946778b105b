"""The Hessian at a run's last point, as accurately as the functions allow, and its error.

The differences are taken in variables z, where the point is x + B z. B is diagonal at first. If
that leaves a direction of low curvature in doubt, and a dense matrix is affordable, they are taken
again along the eigenvectors, where no small curvature comes from the cancelling of large ones.
"""

from typing import Any, NamedTuple

import numpy as np
import scipy.sparse

from .._matrix.pattern import Pattern
from .stencil import UNRESOLVED, Probes, Stencil, Unmeasurable

_FIRST_RISE = 1e4  # on the first rung, f rises by this many times its error
_ROTATIONS = 3
_GOOD = 1e-4  # a relative error in the variances that calls for no rotation
# The most variables whose sparse Hessian is worth taking as a dense one.
_DENSE_FROM_VALUES, _DENSE_FROM_GRADIENTS, _DENSE_AT_MOST = 60, 300, 2000


class Measured(NamedTuple):
    """A Hessian, and a semidefinite S such that its error along any v is within vᵀSv."""

    hessian: scipy.sparse.csr_array
    error: scipy.sparse.csr_array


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
        stencil = self._stencil
        probes = Probes(self._probes.objective, self._probes.nearest(move), self._probes.free)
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
        if directions is not None and (error > UNRESOLVED * curves).any():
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


def misfit(probes: Probes, hessian: Any, f_error: float) -> float:
    """How far f's own curvature is from that of ``hessian``, relatively, along a random line.

    What changes between two distances is noise or bending, and does not count.
    """
    curves, random = abs(hessian.diagonal().astype(float)), np.random.default_rng(0)
    line = random.choice([-1, 1], curves.size) * np.sqrt(_FIRST_RISE * f_error / curves)
    line[~(2 * abs(line) < probes.room().min(axis=0))] = 0
    f, ratios = probes.value(np.zeros_like(line)), []
    for length in 1, 2:
        move = (probes.nearest(length * line) - probes.x)[probes.free].astype(float)
        ratios.append((probes.value(move) + probes.value(-move) - 2 * f) / (move @ hessian @ move))
    near, far = ratios
    gap = (abs(far - 1) - 4 * abs(far - near)) / max(abs(far), 1)
    return float(gap) if gap > 0 else 0.0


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

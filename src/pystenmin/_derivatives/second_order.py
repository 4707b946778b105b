"""The part of a fit's Hessian that JᵀJ lacks: Σ wᵢ ∇²rᵢ, by differences on the colours of J.

A group of columns moves at most one variable of each residual. So k groups show all the second
derivatives of every residual, however many colours the Hessian itself would need.
"""

from __future__ import annotations

import itertools
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
from scipy.sparse import csc_array, csr_array, diags_array

from .._functions.residuals import Matrix
from .differences import Bounds, Gradients
from .jacobian_sparsity import colour_groups

# A second difference is taken for zero within this many times the error of one residual. Otherwise
# its noise would swamp the least eigenvalue of an ill-conditioned fit that is linear.
_ROUNDINGS = 8
_SPARSE = 0.1  # a dense array with a smaller share of nonzeros is worth colouring


class Stencil(NamedTuple):
    """A central Jacobian at x, where the residuals are r with these ``errors``.

    Each group of columns was moved by ``steps``. ``slopes`` and ``curves`` are the first and second
    derivatives that this showed, for each entry of the pattern.
    """

    x: np.ndarray
    r: np.ndarray
    errors: np.ndarray
    pattern: csc_array
    groups: list[np.ndarray]
    steps: np.ndarray
    slopes: np.ndarray
    curves: np.ndarray

    def moved(self, *groups: np.ndarray) -> np.ndarray:
        point = self.x.copy()
        for group in groups:
            point[group] += self.steps[group]
        return point


@np.errstate(all="ignore")
def from_residuals(residuals: Gradients, stencil: Stencil, weights: np.ndarray) -> csr_array:
    """One more call for each pair of groups that share a residual, or one in all if r is linear."""
    x, r, errors, pattern, groups, steps, slopes, curves = stencil
    n, rows = x.size, pattern.indices
    columns = np.arange(n).repeat(np.diff(pattern.indptr))
    moves = steps[columns].astype(np.float64)
    changes = moves * (slopes + moves * curves / 2)
    curves = np.where(abs(curves) * moves**2 <= _ROUNDINGS * errors[rows], 0, curves)
    if not curves.any() and len(groups) > 2 and _is_linear(residuals, stencil):
        return csr_array((n, n))

    entries = [_entries(pattern, group) for group in groups]
    pairs = [
        (a, b)
        for a, b in itertools.combinations(range(len(groups)), 2)
        if _shared(rows, entries[a], entries[b], r.size)[0].size
    ]
    parts = [(np.bincount(columns, weights[rows] * curves, n) / 2, np.arange(n), np.arange(n))]
    corners = residuals(stencil.moved(groups[a], groups[b]) for a, b in pairs)
    for (a, b), corner in zip(pairs, corners, strict=True):
        first, second = _shared(rows, entries[a], entries[b], r.size)
        i = rows[first]
        twist = corner[i] - r[i] - changes[first] - changes[second]
        (kept,) = np.nonzero(~(abs(twist) <= _ROUNDINGS * errors[i]))
        first, second = first[kept], second[kept]
        values = (weights[i] * twist)[kept] / moves[first] / moves[second]
        values[(moves[first] == 0) | (moves[second] == 0)] = 0  # a fixed variable
        if groups[a].size == groups[b].size == 1:
            parts.append((values.sum(keepdims=True), groups[a], groups[b]))
        else:
            parts.append((values, columns[first], columns[second]))
    values, *places = map(np.concatenate, zip(*parts, strict=True))
    half = csr_array((values, places), shape=(n, n))
    return half + half.T


def _is_linear(residuals: Gradients, stencil: Stencil) -> bool:
    """Whether J predicts a move of every variable, by unequal shares so that nothing cancels."""
    x, pattern = stencil.x, stencil.pattern
    point = (x + stencil.steps * np.random.default_rng(0).uniform(0.5, 1, x.size)).astype(x.dtype)
    jacobian = csc_array((stencil.slopes, pattern.indices, pattern.indptr), pattern.shape)
    (moved,) = residuals([point.copy()])
    allowed = _ROUNDINGS * stencil.errors * np.sqrt(len(stencil.groups))
    return bool((abs(moved - stencil.r - jacobian @ (point - x)) <= allowed).all())


def _entries(pattern: csc_array, group: np.ndarray) -> np.ndarray:
    """Where the entries of these columns stand in the pattern."""
    ends, counts = pattern.indptr[group + 1], np.diff(pattern.indptr)[group]
    return np.arange(counts.sum()) + np.repeat(ends - counts.cumsum(), counts)


def _shared(
    rows: np.ndarray, first: np.ndarray, second: np.ndarray, m: int
) -> tuple[np.ndarray, np.ndarray]:
    """The entries of two groups that lie in the same rows, side by side."""
    partner = np.full(m, -1)
    partner[rows[first]] = first
    partner = partner[rows[second]]
    return partner[partner >= 0], second[partner >= 0]


@np.errstate(all="ignore")
def from_jacobians(
    jacobian_at: Callable[[np.ndarray], Matrix],
    x: np.ndarray,
    jacobian: Matrix,
    weights: np.ndarray,
    steps: np.ndarray,
    bounds: Bounds,
) -> Matrix:
    """One more Jacobian for each group. ``jacobian`` is that at x, and ``steps`` are positive."""

    def changes(groups: list[np.ndarray]) -> Iterator[tuple[np.ndarray, Matrix]]:
        """For each group, one over its move and the change in J, on a side where that is finite."""
        for group in groups:
            for side in sides[group], -sides[group]:
                point = x.copy()
                point[group] += side * steps[group]
                point = point if bounds is None else np.clip(point, *bounds)
                change = jacobian_at(point) - jacobian
                if np.isfinite(change.sum()):
                    break
            move = (point - x).astype(np.float64)
            yield np.divide(1, move, out=np.zeros(x.size), where=move != 0), change

    sides = np.ones(x.size)
    if bounds is not None:
        sides[bounds[1] - x < np.minimum(steps, x - bounds[0])] = -1
    if isinstance(jacobian, np.ndarray) and np.count_nonzero(jacobian) > _SPARSE * jacobian.size:
        alone = enumerate(changes(list(np.arange(x.size)[:, None])))
        whole = np.array([change.T @ weights * rates[j] for j, (rates, change) in alone])
        return (whole + whole.T) / 2

    # An entry of J that is zero at x may still have a slope. A move shows it, and it is added.
    pattern = csc_array(jacobian).astype(bool)
    pattern.data[:] = True
    while True:
        groups = colour_groups(pattern)
        unused = np.flatnonzero(np.diff(pattern.indptr) == 0)
        total, seen = csr_array((x.size, x.size)), pattern
        for rates, change in changes([*groups, unused] if unused.size else groups):
            change = csc_array(change)
            seen = seen + change.astype(bool)
            total = total + change.T @ (diags_array(weights) @ pattern @ diags_array(rates))
        if seen.nnz <= pattern.nnz:
            return csr_array(total + total.T) / 2
        pattern = csc_array(pattern.astype(float) + seen).astype(bool)
        pattern.data[:] = True

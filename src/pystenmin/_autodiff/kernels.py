"""The derivatives of each term of a family: the library's, or differences where those fail."""

from __future__ import annotations

import functools
from collections.abc import Callable, Iterable, Iterator
from typing import Protocol

import numpy as np
from scipy.sparse import csc_array

from .._derivatives.blocks import BlockHessians
from .._derivatives.differences import Bounds
from .._derivatives.directions import random_move
from .._derivatives.jacobians import ColouredJacobian
from .checking import bears_out

_EPS = float(np.finfo(np.float64).eps)


class Kernel(Protocol):
    """The function of one family, differentiated for all its terms at once.

    It has p results of m variables, and the last axis of every array runs over the terms. It is
    ``doubtful`` unless its derivatives are known to be those of its results.
    """

    doubtful: bool

    def values(self, local: np.ndarray) -> np.ndarray:
        """The results alone."""

    def first(self, local: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The results (p, terms) and their gradients (p, m, terms), at ``local`` (m, terms)."""

    def second(self, local: np.ndarray, weights: np.ndarray) -> np.ndarray | None:
        """The lower triangles of Σ weights[i] ∇²result[i], or None if the library cannot say."""


class MendedKernel:
    """A kernel whose missing derivatives are differenced, within ``bounds`` in the shape of local.

    ``differenced`` says whether any second derivatives have been.
    """

    def __init__(self, kernel: Kernel, bounds: Bounds) -> None:
        self._kernel, self._bounds, self.values = kernel, bounds, kernel.values
        self._points, self._trusted, self.differenced = 0, True, False
        self._missing: _MissingSlopes | None = None
        self._blocks: BlockHessians | None = None

    def first(self, local: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        results, jacobians = self._kernel.first(local)
        if np.isnan(jacobians.max()) and np.isfinite(results).all():
            missing = np.isnan(jacobians).any(axis=0)
            if self._missing is None or (self._missing.where != missing).any():
                self._missing = _MissingSlopes(self.values, missing, len(results), self._bounds)
            given = jacobians[:, missing]
            jacobians[:, missing] = np.where(np.isnan(given), self._missing(local, results), given)
        return results, jacobians

    def second(self, local: np.ndarray, weights: np.ndarray, squares: bool) -> np.ndarray | None:
        """None if the library hides curvature, as it does behind a detached value.

        That shows at almost every point, so only the first, second, fourth... are checked, and each
        one after a failure. For ``squares``, JᵀJ must be true curvature too.
        """
        blocks = self._kernel.second(local, weights)
        self._points += 1
        if self._kernel.doubtful and (self._points.bit_count() == 1 or not self._trusted):
            self._trusted = self._borne_out(local, weights, blocks, squares)
        if not self._trusted:
            return None
        if blocks is not None and np.isfinite(blocks).all():
            return blocks
        found = self.differences(lambda moved: combine(weights, self.first(moved)[1]), local)
        return found if blocks is None else np.where(np.isfinite(blocks).all(axis=0), blocks, found)

    def differences(self, gradients: Callable, local: np.ndarray) -> np.ndarray:
        """The blocks by differences, which move one variable of every term at a time."""
        self.differenced = True
        self._blocks = self._blocks or BlockHessians(local.shape, self._bounds)
        return self._blocks(gradients, local)

    def _borne_out(
        self, local: np.ndarray, weights: np.ndarray, blocks: np.ndarray | None, squares: bool
    ) -> bool:
        reach = _EPS ** (1 / 3) * np.maximum(abs(local), abs(local).mean() or 1.0)
        move = random_move(local, reach, self._bounds, np.random.default_rng(self._points))
        at = functools.cache(lambda share: self._kernel.first(local + share * move))
        with np.errstate(all="ignore"):
            if squares:
                linear = np.einsum("pmk,mk->pk", at(0)[1], move)
                if not bears_out(linear, lambda share: at(share)[0], _EPS):
                    return False
            return blocks is None or bears_out(
                _times(blocks, move), lambda share: combine(weights, at(share)[1]), _EPS
            )


class _MissingSlopes:
    """The slopes of the results in some variables of some terms, as one sparse Jacobian."""

    def __init__(self, values: Callable, where: np.ndarray, count: int, bounds: Bounds) -> None:
        self.where, self._values, self._count = where, values, count
        terms = np.nonzero(where)[1]
        rows = terms[:, None] + where.shape[1] * np.arange(count)
        starts = count * np.arange(terms.size + 1)
        shape = count * where.shape[1], terms.size
        pattern = csc_array((np.ones(rows.size, bool), rows.ravel(), starts), shape)
        if bounds is not None:
            lower, upper = (side[where] for side in bounds)
            fixed = lower == upper  # whose slope is still reported
            bounds = np.where(fixed, -np.inf, lower), np.where(fixed, np.inf, upper)
        self._jacobian = ColouredJacobian(self._moved, pattern, np.ones(terms.size), bounds, _EPS)

    def __call__(self, local: np.ndarray, results: np.ndarray) -> np.ndarray:
        self._local = local.copy()
        jacobian = self._jacobian(local[self.where], results.ravel(), check=False, central=True)
        return jacobian.data.reshape(-1, self._count).T

    def _moved(self, points: Iterable[np.ndarray]) -> Iterator[np.ndarray]:
        for point in points:
            self._local[self.where] = point
            yield self._values(self._local).ravel()


def combine(weights: np.ndarray, jacobians: np.ndarray) -> np.ndarray:
    """For each term, Σ weights[i] ∇result[i]."""
    return np.einsum("pk,pmk->mk", weights, jacobians)


def _times(blocks: np.ndarray, vectors: np.ndarray) -> np.ndarray:
    products = np.zeros_like(vectors)
    for entry, i, j in zip(blocks, *np.tril_indices(len(vectors)), strict=True):
        products[i] += entry * vectors[j]
        if i != j:
            products[j] += entry * vectors[i]
    return products

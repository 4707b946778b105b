"""The Broyden tridiagonal problem, written to be cheap at ten million variables."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ._problem import Problem, check_index_range, whole_number

# Variables handled at a time, so that temporaries stay in the processor's cache.
_BLOCK = 12_000


def broyden_tridiagonal(n: int = 10_000) -> Problem:
    """The sum of the squares of (3 − 2 x[i]) x[i] − x[i−1] − 2 x[i+1] + 1, from x = −1.

    Variables beyond either end are zero. The Hessian has five diagonals and the minimum is 0.

    Examples
    --------
    >>> from pystenmin import problems
    >>> p = problems.broyden_tridiagonal(10_000)
    >>> float(p.fun(p.x0))
    10011.0
    """
    n = whole_number("n", n, 1)
    check_index_range(n, 5)
    return _BroydenTridiagonal("broyden_tridiagonal", n, 0.0)


class _BroydenTridiagonal(Problem):
    def __reduce__(self) -> tuple[Any, ...]:
        return broyden_tridiagonal, (self.n,), vars(self)

    @property
    def x0(self) -> np.ndarray:
        return np.full(self.n, -1.0)

    def fun(self, x: ArrayLike) -> np.floating:
        x = self._point(x)
        total = x.dtype.type(0)
        for _, window, inner in _blocks(x):
            residual = _residual(window)[inner]
            total += residual @ residual
        return total

    def jac(self, x: ArrayLike) -> np.ndarray:
        x = self._point(x)
        gradient = np.empty(self.n, x.dtype)
        for block, window, inner in _blocks(x):
            residual = _residual(window)
            half = (3 - 4 * window) * residual
            half[:-1] -= residual[1:]
            half[1:] -= 2 * residual[:-1]
            np.multiply(half[inner], 2, out=gradient[block])
        return gradient

    def _hessian_values(self, x: np.ndarray) -> np.ndarray:
        band = np.empty((self.n, 5), x.dtype)
        for block, window, inner in _blocks(x):
            slope = 3 - 4 * window
            beside = np.zeros(window.size + 1, x.dtype)
            beside[1:-1] = -4 * slope[:-1] - 2 * slope[1:]
            rows = band[block]
            rows[:, 0] = rows[:, 4] = 4
            rows[:, 1] = beside[:-1][inner]
            rows[:, 2] = (2 * slope * slope - 8 * _residual(window) + 10)[inner]
            rows[:, 3] = beside[1:][inner]
        # Each end variable is absent from one neighbouring residual.
        band[0, 2] -= 8
        band[-1, 2] -= 2
        return _inside_matrix(band)

    def _structure(self) -> tuple[np.ndarray, np.ndarray]:
        rows = np.arange(self.n, dtype=np.int32)
        indptr = np.zeros(self.n + 1, np.int32)
        np.cumsum(1 + np.minimum(rows, 2) + np.minimum(rows[::-1], 2), out=indptr[1:])
        columns = np.empty((self.n, 5), np.int32)
        for k in range(5):
            np.add(rows, k - 2, out=columns[:, k])
        return _inside_matrix(columns), indptr


def _residual(x: np.ndarray) -> np.ndarray:
    doubled = 2 * x
    residual = 3 - doubled
    residual *= x
    residual[1:] -= x[:-1]
    residual[:-1] -= doubled[1:]
    residual += 1
    return residual


def _blocks(x: np.ndarray) -> Iterator[tuple[slice, np.ndarray, slice]]:
    """Each block, x on it and on two more variables either side, and the block's place in that."""
    for start in range(0, x.size, _BLOCK):
        margin = min(start, 2)
        window = x[start - margin : start + _BLOCK + 2]
        yield slice(start, start + _BLOCK), window, slice(margin, margin + _BLOCK)


def _inside_matrix(band: np.ndarray) -> np.ndarray:
    """The five diagonals row by row, without the corners that stick out. Overwrites band."""
    n = len(band)
    if n < 4:
        columns = np.arange(n)[:, None] + np.arange(-2, 3)
        return band[(columns >= 0) & (columns < n)]
    flat = band.ravel()
    flat[3:6] = flat[2:5]
    flat[-6:-3] = flat[-5:-2]
    return flat[3:-3]

"""Optimal design with composite materials, from the MINPACK-2 collection."""

import math
import numbers
from collections.abc import Iterator
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from .._base.errors import ArgumentError
from ._problem import Problem, check_index_range, whole_number

# The reciprocal shear moduli of the two materials.
_MU1, _MU2 = 1.0, 2.0
# Reference minima by (nx, ny, multiplier).
_MINIMA = {(50, 50, 0.008): -0.0113594743382, (100, 100, 0.008): -0.0113772454342}
# Grid points handled at a time, so that temporaries stay in the processor's cache.
_STRIP = 12_000
# A point's neighbours as (rows up, columns right), in the order of their variables.
_STENCIL = ((-1, 0), (-1, 1), (0, -1), (0, 0), (0, 1), (1, -1), (1, 0))


def optimal_design(
    nx: int = 100, ny: int | None = None, multiplier: float = 0.008
) -> "OptimalDesign":
    """Place two materials in a rod's square cross-section so that it best resists torsion.

    The function is the integral of ψ(‖∇v‖) + v over the unit square, where the stress field v is
    linear on triangles and zero on the boundary. The variables are v at nx by ny interior points
    (ny defaults to nx), with x running fastest. ψ is quadratic, then linear, then quadratic again,
    so the Hessian jumps; the Lagrange ``multiplier`` λ on the amount of material sets where.

    Examples
    --------
    >>> from pystenmin import minimize, problems
    >>> p = problems.optimal_design(10)
    >>> minimize(p.fun, p.x0, jac=p.jac, hess=p.hess).success
    True
    """
    nx = whole_number("nx", nx, 1)
    ny = nx if ny is None else whole_number("ny", ny, 1)
    check_index_range(nx * ny, len(_STENCIL))
    if not (isinstance(multiplier, numbers.Real) and 0 < multiplier < math.inf):
        raise ArgumentError(f"multiplier must be a positive finite number, not {multiplier!r}")
    return OptimalDesign(nx, ny, float(multiplier))


class OptimalDesign(Problem):
    """The problem that ``optimal_design`` returns.

    Examples
    --------
    >>> from pystenmin import problems
    >>> p = problems.optimal_design(4)
    >>> p.gradient_norm(p.x0).shape
    (5, 5)
    """

    def __init__(self, nx: int, ny: int, multiplier: float) -> None:
        super().__init__("optimal_design", nx * ny, _MINIMA.get((nx, ny, multiplier)))
        self.nx, self.ny = nx, ny
        self._hx, self._hy = 1 / (nx + 1), 1 / (ny + 1)
        self._area = self._hx * self._hy / 2
        self._t1 = math.sqrt(2 * multiplier * _MU1 / _MU2)
        self._t2 = math.sqrt(2 * multiplier * _MU2 / _MU1)

    @property
    def x0(self) -> np.ndarray:
        """Minus the squared distance to the boundary."""
        across, up = np.arange(1, self.nx + 1), np.arange(1, self.ny + 1)
        to_side = self._hx * np.minimum(across, across[::-1])
        to_end = self._hy * np.minimum(up, up[::-1])
        return -(np.minimum.outer(to_end, to_side).ravel() ** 2)

    def gradient_norm(self, x: ArrayLike) -> np.ndarray:
        """‖∇v‖ in each grid cell, as the mean over its two triangles. The shape is (ny+1, nx+1)."""
        lower, upper = self._slopes(self._grid(x))
        return (np.hypot(*lower) + np.hypot(*upper)) / 2

    def fun(self, x: ArrayLike) -> np.floating:
        grid = self._grid(x)
        total = 2 * grid.sum()
        for _, strip in self._strips(grid, overlap=1):
            for p, q in self._slopes(strip):
                square, clipped = self._magnitudes(p, q)
                # One formula for all three pieces of ψ.
                total += _MU2 * self._t1 / 2 * (square / clipped + (clipped - self._t1)).sum()
        return grid.dtype.type(self._area * total)

    def jac(self, x: ArrayLike) -> np.ndarray:
        grid = self._grid(x)
        gradient = np.empty((self.ny, self.nx), grid.dtype)
        for rows, strip in self._strips(grid, overlap=2):
            (p, q), (r, s) = self._slopes(strip)
            lower, upper = (self._secant(self._magnitudes(*pair)[1]) for pair in ((p, q), (r, s)))
            flux_x = (lower[1:] + upper[:-1]) * p[1:]
            flux_y = (lower[:, 1:] + upper[:, :-1]) * q[:, 1:]
            gradient[rows] = (
                (flux_x[:, :-1] - flux_x[:, 1:]) * (self._area / self._hx)
                + (flux_y[:-1] - flux_y[1:]) * (self._area / self._hy)
                + 2 * self._area
            )
        return gradient.ravel()

    def _hessian_values(self, x: np.ndarray) -> np.ndarray:
        indptr = self._shared_structure[1]
        values = np.empty(indptr[-1], x.dtype)
        for rows, strip in self._strips(self._grid(x), overlap=2):
            lower, upper = (self._couplings(p, q) for p, q in self._slopes(strip))
            level = lower[0][1:] + upper[0][:-1]
            upright = lower[1][:, 1:] + upper[1][:, :-1]
            slanted = lower[2] + upper[2]
            before = [upright[:-1], slanted[:-1, 1:], level[:, :-1]]
            after = [level[:, 1:], slanted[1:, :-1], upright[1:]]
            # A constant field has no slope, so each row of the Hessian sums to zero.
            stencil = np.stack([*before, -sum(before + after), *after], axis=-1)
            entries = slice(indptr[rows.start * self.nx], indptr[rows.stop * self.nx])
            values[entries] = stencil[self._is_variable[rows]]
        return values

    def _structure(self) -> tuple[np.ndarray, np.ndarray]:
        offsets = np.array([up * self.nx + right for up, right in _STENCIL], np.int32)
        present = self._is_variable.reshape(self.n, -1)
        columns = np.arange(self.n, dtype=np.int32)[:, None] + offsets
        return columns[present], np.concatenate([[0], np.cumsum(present.sum(axis=1))])

    @cached_property
    def _is_variable(self) -> np.ndarray:
        """Which neighbours of each point lie off the boundary."""
        interior = np.pad(np.ones((self.ny, self.nx), bool), 1)
        shifted = [interior[1 + up :, 1 + right :][: self.ny, : self.nx] for up, right in _STENCIL]
        return np.stack(shifted, axis=-1)

    def _grid(self, x: ArrayLike) -> np.ndarray:
        x = self._point(x)
        grid = np.zeros((self.ny + 2, self.nx + 2), x.dtype)
        grid[1:-1, 1:-1] = x.reshape(self.ny, self.nx)
        return grid

    def _strips(self, grid: np.ndarray, overlap: int) -> Iterator[tuple[slice, np.ndarray]]:
        """Strips that cover each row of cells (overlap 1) or of variables (overlap 2) once."""
        count, height = len(grid) - overlap, max(_STRIP // self.nx, 8)
        for start in range(0, count, height):
            stop = min(start + height, count)
            yield slice(start, stop), grid[start : stop + overlap]

    def _slopes(self, grid: np.ndarray) -> tuple[tuple[np.ndarray, np.ndarray], ...]:
        """∇v on the lower left and on the upper right triangle of each cell."""
        along_x = (grid[:, 1:] - grid[:, :-1]) * (self.nx + 1)
        along_y = (grid[1:] - grid[:-1]) * (self.ny + 1)
        return (along_x[:-1], along_y[:, :-1]), (along_x[1:], along_y[:, 1:])

    def _magnitudes(self, p: np.ndarray, q: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """‖∇v‖², and ‖∇v‖ clipped to the range where ψ is linear."""
        square = p * p + q * q
        return square, np.sqrt(square).clip(self._t1, self._t2)

    def _secant(self, clipped: np.ndarray) -> np.ndarray:
        """ψ′(t)/t."""
        return _MU2 * self._t1 / clipped

    def _couplings(self, p: np.ndarray, q: np.ndarray) -> tuple[np.ndarray, ...]:
        """Each triangle's Hessian entries on its level, upright and slanted edge."""
        square, clipped = self._magnitudes(p, q)
        secant = self._area * self._secant(clipped)
        # Where ψ is linear, the curvature along ∇v is missing.
        missing = secant / (clipped * clipped) * ((square > self._t1**2) & (square < self._t2**2))
        p, q = p * (self.nx + 1), q * (self.ny + 1)
        along_p, along_q, both = missing * p, missing * q, p + q
        return (
            along_p * both - secant / self._hx**2,
            along_q * both - secant / self._hy**2,
            -along_p * q,
        )

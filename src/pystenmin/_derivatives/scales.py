"""Shorten the differences of variables that matter on a scale far below their typical size.

A rate constant of 1e-7 with the default x_scale of 1 would otherwise be stepped by a good part of
its own value.
"""

from collections.abc import Callable

import numpy as np

from .._matrix.pattern import Pattern
from .differences import Values, axis_derivatives

_FAR_BELOW = 32
_REFIT = 8  # the error of a central difference goes as the square of this


def fit_scales(
    difference: Callable[[], np.ndarray],
    pattern: Pattern,
    hessian: np.ndarray,
    x: np.ndarray,
    f: float,
    g: np.ndarray,
    typx: np.ndarray,
    accuracy: float,
) -> np.ndarray:
    """Lower ``typx`` in place where the first ``hessian`` calls for it, and return a better one.

    ``difference`` takes the Hessian again with ``typx`` as it then stands, and should reach the
    relative ``accuracy``.
    """
    # A start of exactly zero says nothing of a variable's size.
    small = np.flatnonzero((abs(x) < typx / _FAR_BELOW) & (x != 0))
    if not small.size:
        return hessian
    curvature = abs(hessian[pattern.colptr[small] - 1])
    with np.errstate(all="ignore"):
        size = np.max([abs(x[small]), np.sqrt(abs(f) / curvature), abs(g[small]) / curvature], 0)
    steep = size < typx[small] / _FAR_BELOW
    if not steep.any():
        return hessian

    small, size = small[steep], size[steep]
    diagonal, given = pattern.colptr[small] - 1, typx[small]
    typx[small] = 1.7 * size
    other = difference()[diagonal]
    typx[small] = size
    shorter = difference()
    # Steps that are lost in rounding do not agree with each other.
    with np.errstate(all="ignore"):
        resolved = abs(other - shorter[diagonal]) < 100 * accuracy * abs(other)
    typx[small] = np.where(resolved, size, given)
    if resolved.all():
        return shorter
    return difference() if resolved.any() else hessian


class MovingScales:
    """Keeps ``typx`` fitted, in place, through a solve from f alone.

    There a long step spoils the gradient, and so moves the point at which the solve ends. A
    variable may show its scale only late, having started from 0 or 1.
    """

    def __init__(self, values: Values, typx: np.ndarray) -> None:
        self.curvature: np.ndarray | None = None  # the diagonal of the last Hessian
        self._values, self._typx, self._given = values, typx, typx.copy()
        self._tried = typx.copy()

    def fit(self, x: np.ndarray, f: float, noise: float) -> None:
        """Shorten the steps that are shown to be too long at ``x``. ``noise`` sets the steps."""
        if self.curvature is None:
            return
        typx = self._typx
        with np.errstate(all="ignore"):
            size = np.maximum(abs(x), np.sqrt(abs(f) / abs(self.curvature)))
            grown = size > _FAR_BELOW * self._tried
        typx[grown] = self._tried[grown] = np.minimum(size, self._given)[grown]
        steep = np.flatnonzero((size > 0) & (size < self._tried / _REFIT))
        if not steep.size:
            return
        self._tried[steep] = size[steep]
        (long, _), (slope, curve), (other_slope, other_curve) = (
            axis_derivatives(self._values, x, f, scale, noise, steep)
            for scale in (typx, self._tried, 1.7 * self._tried)
        )
        with np.errstate(all="ignore"):
            # Steps that are lost in rounding do not agree with each other.
            resolved = abs(curve - other_curve) < abs(curve) / 10
            sound = abs(long - slope) <= 10 * abs(other_slope - slope)
        better = steep[resolved & ~sound]
        typx[better] = size[better]

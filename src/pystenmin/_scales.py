"""Shorten the differences of variables that matter on a scale far below their typical size.

A rate constant of 1e-7 with the default x_scale of 1 would otherwise be stepped by a good part of
its own value.
"""

from collections.abc import Callable

import numpy as np

from ._pattern import Pattern

_FAR_BELOW = 32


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

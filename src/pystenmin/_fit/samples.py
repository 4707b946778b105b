"""The data of ``curve_fit``: checked, without their gaps, and with weights for their errors."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
import scipy.linalg

from .._base.arrays import real_array
from .._base.errors import ArgumentError, NotFiniteError, ShapeError

_STACK = "To fit both parts, stack them, in ydata and in what f returns."


class Samples(NamedTuple):
    """``weights`` multiply the flat residuals: entry by entry, as a matrix, or not at all."""

    x: Any
    y: np.ndarray
    weights: np.ndarray | None

    @classmethod
    def checked(
        cls, xdata: Any, ydata: Any, sigma: Any, check_finite: bool | None, nan_policy: str | None
    ) -> Samples:
        if nan_policy not in (None, "raise", "omit"):
            raise ArgumentError(f"nan_policy must be 'raise', 'omit' or None, not {nan_policy!r}.")
        y = np.atleast_1d(real_array(ydata, "ydata", _STACK)).astype(np.float64)
        # As in SciPy, any other object reaches f as it is, unless its samples are to be sifted.
        numeric = isinstance(xdata, list | tuple | np.ndarray)
        numeric |= nan_policy == "omit" and getattr(xdata, "shape", None) == y.shape
        x = real_array(xdata, "xdata").astype(np.float64) if numeric else xdata
        gaps = np.zeros(y.shape, bool)
        for name, given, array in [("ydata", ydata, y), ("xdata", xdata, x)][: 1 + numeric]:
            missing = np.ma.getmask(given) | (np.isnan(array) & (nan_policy == "omit"))
            if nan_policy is None if check_finite is None else check_finite:
                _refuse(~np.isfinite(array) & ~missing, array, name)
            if nan_policy == "raise":
                _refuse(np.isnan(array) & ~missing, array, name)
            if missing.any():
                gaps |= _by_sample(missing, y.shape).reshape(-1, *y.shape).any(axis=0)
        if gaps.all():
            raise ShapeError("ydata has no samples to fit.")
        weights = None if sigma is None else _weights(real_array(sigma, "sigma"), ~gaps)
        if gaps.any():
            x, y = _by_sample(np.asarray(x), y.shape)[..., ~gaps], y[~gaps]
        return cls(x, y, weights)


def _refuse(wrong: np.ndarray, array: np.ndarray, name: str) -> None:
    if wrong.any():
        index = np.argwhere(wrong)[0].tolist()
        raise NotFiniteError(
            f"{name}{index} is {array[tuple(index)]}. Drop or mask that sample, or for a NaN pass "
            "nan_policy='omit'."
        )


def _by_sample(x: np.ndarray, shape: tuple[int, ...]) -> np.ndarray:
    if x.shape[-len(shape) :] != shape:
        raise ShapeError(
            f"Samples can be left out only if the shape of xdata, {x.shape}, ends with that of "
            f"ydata, {shape}."
        )
    return x


def _weights(sigma: np.ndarray, kept: np.ndarray) -> np.ndarray:
    """What gives the residuals of the samples that are kept unit variance, and no correlation."""
    m, rows = kept.size, np.flatnonzero(kept)
    if sigma.size == 1 or sigma.shape in (kept.shape, (m,)):
        deviations = np.broadcast_to(sigma.ravel(), m)[rows].astype(np.float64)
        if (wrong := ~(abs(deviations) > 0)).any():
            i = wrong.argmax()
            raise ArgumentError(
                f"sigma is {deviations[i]} for sample {rows[i]}, but must be positive."
            )
        return 1 / deviations
    if sigma.shape != (m, m):
        raise ShapeError(
            f"sigma has shape {sigma.shape}, but must be one number, one for each of the {m} "
            "samples, or their covariance matrix."
        )
    try:
        factor = scipy.linalg.cholesky(sigma[np.ix_(rows, rows)].astype(np.float64), lower=True)
    except ValueError as error:  # LinAlgError is one
        raise ArgumentError(
            "sigma, as a covariance, must be finite and positive definite."
        ) from error
    return scipy.linalg.solve_triangular(factor, np.eye(rows.size), lower=True)

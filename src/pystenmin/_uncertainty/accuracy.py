"""How far the inverse of a Hessian can be trusted, and where it cannot."""

from typing import Any

import numpy as np
import scipy.sparse

from .._derivatives.last_hessian import gershgorin
from .._linalg.ldl import LDL
from .evidence import Evidence

# Relative errors in a variance: 1% in its root, and so much that H may as well be singular.
TRUSTED, SINGULAR = 0.02, 1 / 3
_SWEEPS = 12
_INVOLVED = 0.02  # a variable's least share in a direction, beside the largest, to be named


def error_bound(evidence: Evidence) -> Any:
    """The measured error, with that of rounding: of each entry, and of the sums behind it."""
    hessian = evidence.hessian
    rounding = max(2 * np.finfo(hessian.dtype).eps, 16 * np.finfo(float).eps)
    bound = rounding * _diagonal_bound(hessian, hessian)
    return bound if evidence.error is None else bound + evidence.error


def relative_error(factor: LDL, evidence: Evidence) -> float:
    """The largest |eigenvalue| of H⁻¹E, by the power method. No variance has a larger error."""
    error, drift = error_bound(evidence), evidence.drift
    error = error if drift is None else error - drift
    size = np.sqrt(abs(evidence.hessian.diagonal()) + abs(error.diagonal()))
    size[size == 0] = 1
    v, growth = np.random.default_rng(0).standard_normal(size.size), 0.0
    for sweep in range(_SWEEPS):
        pushed = error @ (v / np.linalg.norm(v) / size)
        length = np.linalg.norm(pushed / size)
        # The right-hand side is scaled to stay within the range of a single-precision factor.
        v = factor.solve(pushed / length) * size * length
        last, growth = growth, float(np.linalg.norm(v))
        if not 0 < growth < np.inf:
            return 0.0 if growth == 0 else np.inf
        # One sweep from a random start sees at least about 1/√n of the largest.
        if growth * np.sqrt(size.size) < 1e-4 * TRUSTED or (sweep and growth < 1.1 * last):
            break
    return growth


def doubtful_variables(evidence: Evidence) -> np.ndarray:
    """Those that move along the directions in which the error is largest beside the curvature."""
    hessian, error = evidence.hessian.astype(float), error_bound(evidence)
    curves = abs(hessian.diagonal())
    if evidence.drift is not None:
        error = error + _diagonal_bound(evidence.drift, hessian)
    # Enough is added for no pivot to count as zero.
    error = error + scipy.sparse.diags_array(np.where(curves > 0, 1e-11 * curves, 1))
    factor, size = LDL(hessian + 3 * error), np.sqrt(curves + abs(error.diagonal()))[:, None]
    v = np.random.default_rng(0).standard_normal((size.size, 4))
    for _ in range(4):
        v = factor.solve(error @ (v / size)) * size
        v /= abs(v).max()
    shares = np.linalg.norm(v, axis=1)
    return np.flatnonzero(shares >= _INVOLVED * shares.max())


def _diagonal_bound(matrix: Any, hessian: Any) -> Any:
    """Gershgorin's bound on ``matrix``, in the units that give ``hessian`` a unit diagonal."""
    size = np.sqrt(abs(hessian.diagonal().astype(float)))
    size[size == 0] = 1
    return scipy.sparse.diags_array(gershgorin(matrix, size)).tocsr()

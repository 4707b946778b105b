"""A few columns of the inverse of a definite Hessian, by conjugate gradients.

Each way gives None if it cannot verify its answer within its budget. The factor then decides.
"""

from collections.abc import Callable

import numpy as np
import scipy.sparse
from scipy.sparse.linalg import LinearOperator, cg

from .._base.errors import TooLargeError
from .._linalg.analysis import analysis_of
from .._matrix.pattern import Pattern
from . import accuracy
from .evidence import Evidence

_RESIDUAL = 1e-8
_FLOPS_PER_ENTRY = 20  # a factorization does about this many while a product visits one entry
_FEWEST_PRODUCTS = 10  # for a column: a smaller budget is not worth trying


def from_matrix(evidence: Evidence, rows: np.ndarray) -> np.ndarray | None:
    """The inverse in these rows and columns, for no more work than a factorization."""
    hessian = evidence.hessian.astype(float)
    if not evidence.definite or not (hessian.diagonal() > 0).all():
        return None
    try:
        flops = analysis_of(Pattern.from_matrix(hessian)).flops
    except TooLargeError:
        flops = np.inf
    error = accuracy.error_bound(evidence)
    error = error if evidence.drift is None else error - evidence.drift
    scales = hessian.diagonal() ** -0.5
    scaling = scipy.sparse.diags_array(scales)
    scaled = scaling @ hessian @ scaling

    def doubt(column: np.ndarray) -> float:
        return abs((scales * column) @ (error @ (scales * column)))

    budget = flops / (_FLOPS_PER_ENTRY * hessian.nnz)
    found = _solve(scaled.dot, doubt, scales.size, rows, budget)
    return None if found is None else found * np.outer(scales[rows], scales[rows])


def from_products(
    multiply: Callable[[np.ndarray], np.ndarray], n: int, rows: np.ndarray
) -> np.ndarray | None:
    """The same with no matrix, for fewer products than would make a dense one."""

    def doubt(column: np.ndarray) -> float:
        """A difference along the opposite vector has the opposite error."""
        return abs(column @ (multiply(column) + multiply(-column)))

    return _solve(multiply, doubt, n, rows, n)


def _solve(
    multiply: Callable, doubt: Callable, n: int, rows: np.ndarray, budget: float
) -> np.ndarray | None:
    """``doubt(c)`` is the error in cᵀHc, which for a column c of the inverse is its variance."""
    products = int(min(budget / rows.size, 10 * n))
    if products < _FEWEST_PRODUCTS:
        return None
    operator, found = LinearOperator((n, n), multiply, dtype=float), np.empty((rows.size,) * 2)
    for k, row in enumerate(rows):
        unit = np.zeros(n)
        unit[row] = 1
        with np.errstate(all="ignore"):
            column, unfinished = cg(operator, unit, rtol=_RESIDUAL, maxiter=products)
        if unfinished or not np.isfinite(column).all():
            return None
        # The recurrence's residual falls even where the true one no longer does.
        error = doubt(column) + abs(column @ multiply(column) - column[row])
        if not error <= accuracy.TRUSTED * column[row]:
            return None
        found[k] = column[rows]
    return found

"""What a fit shows its caller, with the meanings that the fields have in SciPy."""

import functools
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numpy as np

from .._functions.residuals import Matrix
from .._results.result import Result
from .._run import checks
from .problem import Fit
from .sum_of_squares import Point, SumOfSquares, scale_rows

_LARGEST_DENSE = 10**7  # entries of a Jacobian that is returned dense, though it was found sparse


def restate(result: Result, fit: Fit, point: Point | None) -> None:
    """Turn the result for the cost into that of the fit. ``point`` is None if x was not kept."""
    gradient = result.jac
    if gradient is not None:
        held = (result.active_mask * gradient).ravel() < 0
        if fit.box is not None:
            held |= fit.box[0] == fit.box[1]
        result.optimality = float(abs(gradient.ravel()[~held]).max(initial=0))
    if point is None:
        result.update(cost=result.fun, grad=gradient, fun=None, jac=None)
    else:
        jacobian = _jacobian(fit, point) if gradient is not None and point.linearized else None
        result.update(cost=point.cost, grad=gradient, fun=point.residuals, jac=jacobian)


def _jacobian(fit: Fit, point: Point) -> Matrix:
    weights = np.maximum(point.curvatures, np.finfo(float).eps)
    jacobian = scale_rows(point.jacobian, np.sqrt(weights))
    asked_sparse = fit.model.jac_sparsity is not None or callable(fit.model.jac)
    if asked_sparse or isinstance(jacobian, np.ndarray):
        return jacobian
    return jacobian.toarray() if np.prod(jacobian.shape) <= _LARGEST_DENSE else jacobian


def reporting(callback: Callable | None, squares: SumOfSquares) -> Callable | None:
    """``callback``, as the run on the cost is to call it."""
    if callback is None or not checks.wants_result(callback):
        return callback
    return functools.partial(_report, callback, squares)


def _report(callback: Callable, squares: SumOfSquares, *, intermediate_result: Any) -> None:
    now = intermediate_result
    now.update(cost=now.fun, grad=now.pop("jac"), fun=squares.at(now.x).residuals.copy())
    now.update(nfev=squares.nfev, njev=squares.njev)
    callback(intermediate_result=now)


def amend(error: BaseException, fit: Fit, squares: SumOfSquares) -> None:
    """Make an exception that ends the run speak of the fit. No function is called for it."""
    if (partial := getattr(error, "partial_result", None)) is not None:
        with suppress(MemoryError):
            restate(partial, fit, squares.known(partial.x))
    if getattr(error, "_value_at_start", None) is not None:
        error.args = (_fault_at_start(fit, squares.last_residuals),)


def _fault_at_start(fit: Fit, r: np.ndarray) -> str:
    wrong = np.flatnonzero(~np.isfinite(r))
    if not wrong.size:
        largest = int(abs(r).argmax())
        return (
            f"The cost at x0 is not finite, though the residuals are. The largest is residual "
            f"{fit.residuals.label(largest)}, at {r[largest]:.3g}. Start nearer, or check the loss."
        )
    others = f", and {wrong.size - 1:,} more of the {r.size:,} are not finite" * (wrong.size > 1)
    return (
        f"Residual {fit.residuals.label(wrong[0])} is {r[wrong[0]]} at x0{others}. If the data "
        "have gaps, drop or mask those entries. Otherwise start where the model is finite."
    )

"""The fields of a fit's result, which have the meanings that they have in SciPy."""

import numpy as np

from .._derivatives.differences import Bounds
from .._results.result import Result
from .sum_of_squares import Point, scale_rows

_LARGEST_DENSE = 10**7  # entries of a Jacobian that is returned dense, though it was found sparse


def restate(result: Result, point: Point, box: Bounds, dense: bool) -> None:
    """Give the fields the meanings that they have in SciPy."""
    gradient, jacobian = result.jac, None
    if gradient is not None:
        weights = np.maximum(point.curvatures, np.finfo(float).eps)
        jacobian = scale_rows(point.jacobian, np.sqrt(weights))
        if (
            dense
            and not isinstance(jacobian, np.ndarray)
            and np.prod(jacobian.shape) <= _LARGEST_DENSE
        ):
            jacobian = jacobian.toarray()
        held = (result.active_mask * gradient).ravel() < 0
        if box is not None:
            held |= box[0] == box[1]
        result.optimality = float(abs(gradient.ravel()[~held]).max(initial=0))
    result.update(cost=point.cost, grad=gradient, fun=point.residuals, jac=jacobian)

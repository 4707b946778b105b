"""Why a run ended, and what to do about it."""

from enum import IntEnum

from .._core import constants


class Status(IntEnum):
    """Why a run ended. The values 1 to 5 are the report's TERMCD.

    Test ``Result.success`` and not the status: a stopping test can pass at a point that is no
    minimum, such as a saddle under ``strategy="paper"``.

    =====  ===============  ==================================================================
    value  name             the run ended because
    =====  ===============  ==================================================================
    1      ``GRADIENT``     the gradient test passed
    2      ``STEP``         the step fell below ``xtol``
    3      ``LINE_SEARCH``  the line search found no lower point
    4      ``ITERATIONS``   ``maxiter`` was reached
    5      ``MAX_STEPS``    five steps in a row had the length ``max_step`` ("paper" only)
    6      ``ROUNDING``     rounding error hides any further decrease
    7      ``UNBOUNDED``    f falls without bound, or levels off only at infinity
    8      ``NOT_FINITE``   the gradient or Hessian is not finite where f is
    9      ``MISMATCH``     f has a slope that the gradient does not account for
    10     ``CALLBACK``     the callback raised StopIteration
    11     ``TIME``         ``max_time`` was reached
    12     ``FALL``         a step lowered f by less than ``ftol`` asks
    13     ``EVALUATIONS``  ``max_nfev`` was reached
    14     ``UNDECIDED``    the verdict could neither confirm a minimum nor find a lower point
    99     ``INTERRUPTED``  an exception was raised (seen only in a ``partial_result``)
    =====  ===============  ==================================================================

    Examples
    --------
    >>> from scipy.optimize import rosen
    >>> from pystenmin import minimize
    >>> minimize(rosen, [-1.2, 1.0], maxiter=2).status
    <Status.ITERATIONS: 4>
    """

    GRADIENT = constants.END_GRADIENT
    STEP = constants.END_STEP
    LINE_SEARCH = constants.END_LINE_SEARCH
    ITERATIONS = constants.END_ITERATIONS
    MAX_STEPS = constants.END_MAX_STEPS
    ROUNDING = constants.END_ROUNDING
    UNBOUNDED = constants.END_UNBOUNDED
    NOT_FINITE = constants.END_NOT_FINITE
    MISMATCH = constants.END_MISMATCH
    CALLBACK = constants.END_CALLBACK
    TIME = constants.END_TIME
    FALL = constants.END_FALL
    EVALUATIONS = constants.END_EVALUATIONS
    UNDECIDED = constants.END_UNDECIDED
    INTERRUPTED = 99


_CHECK = "Run with check_derivatives=True"
_RESUME = "or start again from result.x"

_SUCCESSES = {
    Status.GRADIENT: "Converged: the gradient is within tolerance.",
    Status.STEP: "Converged: the step is within tolerance.",
    Status.LINE_SEARCH: "Converged: no step lowers f any further.",
    Status.FALL: "Converged: the fall in f is within tolerance.",
    Status.ROUNDING: "Converged: x is a minimum to within rounding error.",
}
_FAILURES = {
    Status.GRADIENT: "The gradient test passed at a point that is not a minimum. "
    "Lower gtol, or use strategy='robust' with its default gtol.",
    Status.STEP: "The steps fell below xtol short of a minimum. "
    f"{_CHECK}, lower xtol, or set x_scale to the typical sizes of the variables.",
    Status.LINE_SEARCH: "The line search found no lower point, short of a minimum. "
    f"{_CHECK} if you supply derivatives. Otherwise f may be noisy (set ndigit), not smooth here "
    "or not finite just beyond x, or a variable may be too far from its origin to move finely.",
    Status.ITERATIONS: f"The iteration limit was reached. Raise maxiter, {_RESUME}.",
    Status.MAX_STEPS: "Five steps in a row had the greatest length allowed. "
    "f may be unbounded below or level off far away; if not, raise max_step.",
    Status.UNBOUNDED: "f appears to be unbounded below, or to level off only at infinity. "
    "Check its sign, and for a missing term.",
    Status.NOT_FINITE: "The gradient or the Hessian is NaN or infinite where f is finite. "
    "Evaluate them at and near result.x, which may itself be a minimum, to find the entry.",
    Status.FALL: "The fall in f dropped below ftol short of a minimum. Lower ftol.",
    Status.EVALUATIONS: f"The limit on calls of fun was reached. Raise max_nfev, {_RESUME}.",
    Status.MISMATCH: f"f has a slope here that the gradient does not account for. {_CHECK}.",
    Status.UNDECIDED: "It is undecided whether x is a minimum.",
    Status.CALLBACK: "The callback raised StopIteration.",
    Status.TIME: f"The time limit was reached. Raise max_time, {_RESUME}.",
    Status.INTERRUPTED: "An exception ended the run. This is the best point found before it.",
}
_SADDLE = (
    "The run stopped where the Hessian is indefinite: at a saddle or a maximum, not a minimum. "
    "Start from a nearby point, or use strategy='robust', which moves on from such points."
)
_UNVERIFIED = " With verify=False, it was not checked that x is a minimum."


def explain(status: Status, success: bool, curvature: str, robust: bool, verified: bool) -> str:
    """The message of a result."""
    if success:
        return _SUCCESSES.get(status, "Converged.") + ("" if verified else _UNVERIFIED)
    if not robust and curvature == "indefinite" and status in (Status.GRADIENT, Status.STEP):
        return _SADDLE
    return _FAILURES[status]

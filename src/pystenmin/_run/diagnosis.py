"""What a run has shown beyond its status, in words for the message."""

import numpy as np

from .._core import constants as core
from .._functions.variables import Variables
from .._results.status import Status
from .state import Solver

_WINDOW = 100  # the last iterations, of which a slow run is judged
_FEWEST = 20  # a shorter run has not had the time to be slow
_MOVING = 0.02  # a variable's least drift, beside the largest, to be named


def diagnose(
    message: str, status: Status, solver: Solver, variables: Variables, history: np.ndarray
) -> str:
    """``message``, or one that says more."""
    remark = solver.integers[core.I_REMARK]
    if status == Status.UNBOUNDED and remark == core.REMARK_LEVEL:
        return (
            f"There is no minimum: f levels off as {_running(solver, variables)} to infinity. "
            "In a fit, the data may be separated, or a scale or variance may be heading for zero. "
            "Add a penalty or a bound, or remove the variable."
        )
    if status == Status.UNBOUNDED and (running := _running(solver, variables)):
        return f"{message} It falls as {running} off."
    if remark == core.REMARK_CONSTANT and solver.integers[core.I_SUCCESS]:
        point = "x" if solver.integers[core.I_ITERATION] else "x0"
        return (
            f"f is constant around {point}, so there was nothing to minimize there. If it returns "
            "a fixed penalty or underflows at such points, start from one where it varies."
        )
    if status in (Status.ITERATIONS, Status.EVALUATIONS, Status.TIME) and history.size > _FEWEST:
        differenced = bool(solver.integers[core.I_DIFFERENCED_H])
        return f"{message} {_progress(history, differenced)}"
    return message


def _running(solver: Solver, variables: Variables) -> str:
    """The variables that the last good step moved by much of the way that they have come."""
    columns = solver.vectors
    with np.errstate(all="ignore"):
        step = abs(columns[core.V_DRIFT] * solver.typx)
        part = np.nan_to_num(step / (abs(solver.x - columns[core.V_START]) + step))
        # A variable that has settled next to its start moves by rounding error alone.
        scale = columns[core.V_SCALE] if solver.integers[core.I_MEASURED] else 1
        part[step < np.finfo(step.dtype).eps ** 0.5 * scale * solver.typx] = 0
    if not part.any():
        return ""
    running = np.flatnonzero(part >= _MOVING * part.max())
    return variables.listing(running) + (" runs" if running.size == 1 else " run")


def _progress(history: np.ndarray, differenced: bool) -> str:
    """What the last iterations show, and what to try."""
    last = history[-min(_WINDOW, history.size // 2) - 1 :]
    f, steps = last["fun"], last[1:]
    fall, total = f[0] - f[-1], history["fun"][0] - f[-1]
    shifted = np.mean(steps["shift"] > 0)
    shown = (
        f"In the last {steps.size} iterations f fell by {fall:.2g}, to {f[-1]:.6g}, "
        f"with steps of about {np.median(steps['step']):.1g}"
    )
    if (
        fall > min(total, abs(f[-1])) / 10
        or last["max_gradient"][-5:].max() < last["max_gradient"][:5].min() / 100
    ):
        return f"{shown}: it is still making good progress."
    exact = "supply exact derivatives (jac and hess, or jac='jax'), " if differenced else ""
    if shifted > 0.5:
        return (
            f"{shown}. It is crawling, and the Hessian was not definite in {shifted:.0%} of them: "
            f"{exact}set x_scale, remove redundant variables, or try another start."
        )
    check = "" if differenced else "run with check_derivatives=True from result.x, "
    return (
        f"{shown}. It is crawling although the Hessian is definite, as it does along a curved "
        f"valley or a kink, or with a wrong Hessian: {exact}{check}or choose variables that "
        "straighten the valley, such as logarithms or centred data."
    )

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
    if status == Status.UNDECIDED:
        return _undecided(solver)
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
    """The variables that run off by much of the way that they have come."""
    with np.errstate(all="ignore"):
        step = abs(solver.vectors[core.V_RUNAWAY] * solver.typx)
        travel = abs(solver.x - solver.x0)
        # One that has only swung back towards its start does not run.
        part = np.nan_to_num(np.minimum(step, travel) / (travel + step))
        # A variable that has settled next to its start has come no way at all.
        moving = step > np.finfo(step.dtype).eps ** (1 / 3) * np.maximum(abs(solver.x), solver.typx)
    part = part * moving if moving.any() else part
    if not part.any():
        return ""
    running = np.flatnonzero(part >= _MOVING * part.max())
    return variables.listing(running) + (" runs" if running.size == 1 else " run")


def _undecided(solver: Solver) -> str:
    """Why no verdict was reached, and what would give one."""
    remark, error = solver.integers[core.I_REMARK], solver.reals[core.R_F_ERROR]
    if remark == core.REMARK_NOISY:
        return (
            f"f is too noisy to tell whether x is a minimum: it varies by about {error:.1g} "
            "between points that are all but the same. Make it repeatable, for example by turning "
            "dropout off or fixing its random numbers, or state its accuracy with ndigit."
        )
    if remark == core.REMARK_COARSE:
        return (
            "x lies in a flat valley that its last digits are too coarse to follow, so it is "
            "undecided whether this is a minimum. Measure the variables from a nearer origin."
        )
    if remark == core.REMARK_FLAT:
        return (
            "It is undecided whether x is a minimum: in some direction f is so flat that its "
            f"error, about {error:.1g}, or that of its derivatives could hide a way down. An exact "
            "jac and hess, double precision, or f without its large constant would decide it, and "
            "gtol would name the accuracy that is enough."
        )
    return (
        "It is undecided whether x is a minimum: without a factor, conjugate gradients could not "
        "show that the Hessian is definite. linear_solver='direct' or a hess_approx to "
        "precondition with would decide it, and verify=False does without the proof."
    )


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

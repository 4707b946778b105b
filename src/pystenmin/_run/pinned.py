"""What a result says of the variables that equal bounds took out of the problem."""

import math
from time import perf_counter

import numpy as np
import scipy.sparse

from .._base.errors import NotFiniteError
from .._functions.functions import Functions, Tally
from .._functions.objective import Objective
from .._functions.variables import Variables
from .._results.result import HISTORY, Result
from .._results.status import Status
from .._uncertainty.inverse import InverseHessian


def add_reactions(
    result: Result, functions: Functions, variables: Variables, max_nfev: float
) -> None:
    """Fill in ``jac`` at the fixed variables, such as the force on a grip, if it can be had."""
    if variables.free is None or functions.jac is None or result.status is Status.TIME:
        return
    if functions.jac is True and result.nfev >= max_nfev:
        return
    with _whole(functions, variables) as objective:
        result["jac"] = objective.gradient(result.x.ravel()).reshape(variables.shape)
    if functions.tally is None:  # a fit has that gradient already
        result["nfev"] += objective.nfev
        result["njev"] += objective.njev


def nothing_to_move(functions: Functions, variables: Variables, started: float) -> Result:
    """The result when every variable is fixed."""
    assert variables.x0 is not None
    x, n = variables.x0, variables.size
    with _whole(functions, variables) as objective:
        if not math.isfinite(f := objective.value(x)):
            raise NotFiniteError(f"Every variable is fixed by its bounds, and fun is {f} there.")
        g = np.zeros_like(x) if functions.jac is None else objective.gradient(x)
    tally: Tally = functions.tally or objective
    history, seconds = np.zeros(1, HISTORY), perf_counter() - started
    history[["fun", "nfev", "njev", "time"]] = f, tally.nfev, tally.njev, seconds
    nothing = (scipy.sparse.csr_array((0, 0), dtype=x.dtype),)
    return Result(
        x=x.reshape(variables.shape),
        fun=f,
        jac=g.reshape(variables.shape),
        hess=scipy.sparse.csr_array((n, n), dtype=x.dtype),
        hess_inv=InverseHessian(nothing, 1, (x.dtype, variables.layout, variables.free)),
        success=True,
        status=Status.GRADIENT,
        message="Converged: every variable is fixed by its bounds.",
        curvature="definite",
        nit=0,
        nfev=tally.nfev,
        njev=tally.njev,
        nhev=0,
        history=history,
        time=seconds,
        function_time=tally.seconds,
        solver_time=seconds - tally.seconds,
        active_mask=np.full(variables.shape, -1),
    )


def _whole(functions: Functions, variables: Variables) -> Objective:
    assert variables.x0 is not None
    flat = Variables(variables.shape).adapt(functions)
    return Objective(flat.fun, flat.jac, flat.args, variables.size, variables.x0.dtype)

"""From the state that a run leaves to its Result."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from time import perf_counter
from typing import Any

import numpy as np

from .._autodiff.checking import CheckingObjective
from .._core import constants as core
from .._core import names
from .._derivatives.supply import Derivatives
from .._functions.functions import Tally
from .._functions.objective import Objective
from .._functions.variables import Variables
from .._matrix.pattern import Pattern
from .._results.result import HISTORY, Result
from .._results.status import Status, explain
from .._uncertainty.endpoint import Endpoint, Findings
from .._uncertainty.evidence import spread
from .._uncertainty.inverse import InverseHessian
from .diagnosis import diagnose
from .state import Solver

CURVATURES = names("H_")


@dataclass
class Run:
    """What the host keeps of a run."""

    objective: Objective
    solver: Solver
    variables: Variables
    threads: int
    started: float
    tally: Tally
    max_nfev: float = math.inf
    callback_seconds: float = 0.0
    derivatives: Derivatives | None = None
    history: list[tuple] = field(default_factory=list)
    # What is known of (x, f, g) until the core has accepted the starting point.
    start: tuple[np.ndarray, float, np.ndarray | None] | None = None
    # The last Hessian that was assembled.
    hessian: tuple[Pattern, np.ndarray] | None = None
    # For each unknown, -1 or +1 if it ends held at its lower or upper bound, and otherwise 0.
    active: np.ndarray | None = None
    # Whether hess or hessp is our own and takes differences, though the core takes it to be exact.
    differenced_products: bool = False
    count_residuals: Callable[[], int] | None = None
    # Whether hess is the user's own, and so may turn out to return an operator.
    users_hess: bool = False

    @property
    def has_users_products(self) -> bool:
        """Whether there is a hessp that is neither a library's nor our own."""
        made = self.differenced_products or isinstance(self.objective, CheckingObjective)
        return self.objective.hessp is not None and not made

    def point(self) -> tuple[np.ndarray, float, np.ndarray | None]:
        """Copies of the best x, and of f and g there, in the user's layout."""
        solver = self.solver
        x, f, g = self.start or (solver.x.copy(), solver.reals.item(core.R_F), solver.g.copy())
        return self.variables.point(x), f, None if g is None else self.variables.vector(g)


def _findings(run: Run, success: bool, curvature: str) -> Findings:
    real = run.solver.reals.item
    # The core takes products to be exact, so its "definite" may rest on their error.
    flat = success and (curvature == "singular" or run.differenced_products)
    definite = success and curvature == "definite" and bool(run.solver.integers[core.I_ROBUST])
    noise, f_error, gap = map(real, (core.R_NOISE, core.R_F_ERROR, core.R_H_ERROR))
    return Findings(noise, f_error, gap, success, definite, flat)


def _hessians(run: Run, found: Findings) -> tuple[Any, InverseHessian]:
    """``hess`` and ``hess_inv``. They keep the user's functions only if they may need them."""
    solver, n = run.solver, run.solver.x.size
    layout = run.variables.vector(np.ones(n, np.int8))
    unknowns = np.arange(n)
    places = unknowns if n == layout.size else np.flatnonzero(layout)
    free = unknowns if run.active is None else np.flatnonzero(run.active == 0)
    positions = None if free.size == layout.size else places[free]
    hess = None
    if run.hessian is not None:
        hess = spread(Pattern.full_matrix(*run.hessian), places, layout.size)
    assert run.derivatives is not None
    endpoint = Endpoint(
        run.objective,
        run.derivatives,
        run.variables,
        x=solver.x,
        f=solver.reals.item(core.R_F),
        g=solver.g,
        witness=(solver.x0, run.history[0][1]),
        found=found,
        free=free,
        places=places,
        differenced=bool(solver.integers[core.I_DIFFERENCED_H]) or run.differenced_products,
        hessian=hess,
    )
    inverse = InverseHessian(
        endpoint if endpoint.needs_functions() else endpoint.evidence(),
        run.threads,
        (solver.x.dtype, run.variables.layout, positions),
        None if run.count_residuals is None else run.count_residuals(),
    )
    return endpoint if hess is None else hess, inverse


def conclude(run: Run, cut_short: Status | None = None) -> Result:
    """The best point. Unless the core has finished, ``cut_short`` says why it has not."""
    state = run.solver.integers.tolist()
    status, success, curvature = cut_short, False, "unknown"
    if status is None:
        status, success = Status(state[core.I_STATUS]), bool(state[core.I_SUCCESS])
        curvature = CURVATURES[state[core.I_CURVATURE]]
    history = np.array(run.history, HISTORY)
    robust, verified = bool(state[core.I_ROBUST]), not state[core.I_UNVERIFIED]
    message = explain(status, success, curvature, robust, verified)
    message = diagnose(message, status, run.solver, run.variables, history)
    hess = hess_inv = None
    if cut_short is None:
        run.solver.release()  # so that the result does not add to the peak
        if success or state[core.I_HESSIAN_CURRENT]:
            hess, hess_inv = _hessians(run, _findings(run, success, curvature))
    x, f, g = run.point()
    tally, seconds = run.tally, perf_counter() - run.started
    function_time = tally.seconds + run.callback_seconds
    return Result(
        x=x,
        fun=f,
        jac=g,
        hess=hess,
        hess_inv=hess_inv,
        success=success,
        status=status,
        message=message,
        curvature=curvature,
        nit=state[core.I_ITERATION],
        nfev=tally.nfev,
        njev=tally.njev,
        nhev=tally.nhev,
        history=history,
        time=seconds,
        function_time=function_time,
        solver_time=seconds - function_time,
    )

"""From the state that a run leaves to its Result."""

import math
from dataclasses import dataclass, field
from time import perf_counter
from typing import Any

import numpy as np

from .._autodiff.checking import CheckingObjective, has_differenced
from .._core import constants as core
from .._core import names
from .._derivatives.supply import Derivatives
from .._functions.functions import Tally
from .._functions.objective import Objective
from .._functions.variables import Variables
from .._matrix.pattern import Pattern
from .._results.result import HISTORY, Result
from .._results.status import Status, explain
from .._uncertainty.endpoint import Endpoint, block, spread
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


def _hessians(run: Run, flat: bool) -> tuple[Any, InverseHessian]:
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
    differenced = bool(solver.integers[core.I_DIFFERENCED_H]) or run.differenced_products
    source: Any
    if hess is None or differenced or flat or has_differenced(run.objective):
        assert run.derivatives is not None
        source = Endpoint(
            run.objective,
            run.derivatives,
            x=solver.x.copy(),
            f=solver.reals.item(core.R_F),
            g=solver.g.copy(),
            witness=(solver.vectors[core.V_START].copy(), run.history[0][1]),
            noise=solver.reals.item(core.R_NOISE),
            free=free,
            places=places,
            size=layout.size,
            differenced=differenced,
            flat=flat,
            hessian=hess,
        )
    else:
        source = (hess if positions is None else block(hess, positions),)
    inverse = InverseHessian(source, run.threads, (solver.x.dtype, layout.shape, positions))
    return source if hess is None else hess, inverse


def conclude(run: Run, cut_short: Status | None = None) -> Result:
    """The best point. Unless the core has finished, ``cut_short`` says why it has not."""
    state = run.solver.integers.tolist()
    x, f, g = run.point()
    status, success, curvature = cut_short, False, "unknown"
    hess = hess_inv = None
    if status is None:
        status, success = Status(state[core.I_STATUS]), bool(state[core.I_SUCCESS])
        curvature = CURVATURES[state[core.I_CURVATURE]]
        if state[core.I_HESSIAN_CURRENT]:
            # The core takes products to be exact, so its "definite" may rest on their error.
            may_be_flat = curvature == "singular" or run.differenced_products
            hess, hess_inv = _hessians(run, flat=success and may_be_flat)
    tally, seconds = run.tally, perf_counter() - run.started
    function_time = tally.seconds + run.callback_seconds
    history = np.array(run.history, HISTORY)
    robust, verified = bool(state[core.I_ROBUST]), not state[core.I_UNVERIFIED]
    message = explain(status, success, curvature, robust, verified)
    return Result(
        x=x,
        fun=f,
        jac=g,
        hess=hess,
        hess_inv=hess_inv,
        success=success,
        status=status,
        message=diagnose(message, status, run.solver, run.variables, history),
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

"""From the state that a run leaves to its Result."""

from dataclasses import dataclass, field
from time import perf_counter

import numpy as np

from .._core import constants as core
from .._core import names
from .._derivatives.supply import Derivatives
from .._functions.objective import Objective
from .._functions.variables import Variables
from .._matrix.pattern import Pattern
from .inverse import InverseHessian
from .result import HISTORY, Result
from .state import Solver
from .status import Status, explain

CURVATURES = names("H_")


@dataclass
class Run:
    """What the host keeps of a run."""

    objective: Objective
    solver: Solver
    variables: Variables
    threads: int
    started: float
    derivatives: Derivatives | None = None
    history: list[tuple] = field(default_factory=list)
    # What is known of (x, f, g) until the core has accepted the starting point.
    start: tuple[np.ndarray, float, np.ndarray | None] | None = None
    # The last Hessian that was assembled.
    hessian: tuple[Pattern, np.ndarray] | None = None

    def point(self) -> tuple[np.ndarray, float, np.ndarray | None]:
        """Copies of the best x, and of f and g there, in the user's layout."""
        solver = self.solver
        x, f, g = self.start or (solver.x.copy(), solver.reals.item(core.R_F), solver.g.copy())
        return self.variables.point(x), f, None if g is None else self.variables.vector(g)


def conclude(run: Run, cut_short: Status | None = None) -> Result:
    """The best point. Unless the core has finished, ``cut_short`` says why it has not."""
    state = run.solver.integers.tolist()
    x, f, g = run.point()
    status, success, curvature, hess = cut_short, False, "unknown", None
    if status is None:
        status, success = Status(state[core.I_STATUS]), bool(state[core.I_SUCCESS])
        curvature = CURVATURES[state[core.I_CURVATURE]]
        if run.hessian is not None and state[core.I_HESSIAN_CURRENT]:
            hess = Pattern.full_matrix(*run.hessian)
    objective, seconds = run.objective, perf_counter() - run.started
    return Result(
        x=x,
        fun=f,
        jac=g,
        hess=hess,
        hess_inv=None if hess is None else InverseHessian(hess, run.threads),
        success=success,
        status=status,
        message=explain(status, success, curvature, bool(state[core.I_ROBUST])),
        curvature=curvature,
        nit=state[core.I_ITERATION],
        nfev=objective.nfev,
        njev=objective.njev,
        nhev=objective.nhev,
        history=np.array(run.history, HISTORY),
        time=seconds,
        function_time=objective.seconds,
        solver_time=seconds - objective.seconds,
    )

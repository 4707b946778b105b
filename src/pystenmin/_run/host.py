"""The loop that answers the requests of the Fortran iteration."""

import math
from collections.abc import Callable
from contextlib import suppress
from time import perf_counter
from typing import Any

import numpy as np
from scipy.optimize import OptimizeResult
from scipy.sparse.linalg import LinearOperator

from .._base.errors import NotFiniteError, OutOfEvaluations, OutOfTime
from .._core import constants as core
from .._core import core_for, names
from .._derivatives.supply import Derivatives
from .._functions.functions import Functions
from .._functions.objective import Objective
from .._functions.operators import OperatorProducts
from .._linalg.mumps import Mumps
from .._matrix.intake import MatrixReader
from .._matrix.pattern import Pattern, same
from .._results.result import Result
from .._results.status import Status
from . import checks
from .display import Display
from .matrices import Matrices
from .outcome import Run, conclude
from .squares_host import SquaresHost

STEP_KINDS = {**names("STEP_"), core.STEP_NONE: ""}
_SOLVERS = {core.BY_FACTOR: "factor", core.BY_CG: "cg", core.BY_LBFGS: "lbfgs"}
_REASONS = names("WHY_")

_NOTE = "pystenmin.minimize left its best point so far in this exception's partial_result."
_ACTIVITIES = {
    core.TASK_VALUE: "evaluating f",
    core.TASK_GRADIENT: "computing the gradient",
    core.TASK_HESSIAN: "computing the Hessian",
    core.TASK_STAND_IN: "computing hess_approx",
    core.TASK_FACTOR: "factoring the Hessian",
    core.TASK_PRODUCT: "multiplying by the Hessian",
    core.TASK_SOLVE: "solving with the factor",
    core.TASK_PRICE: "pricing the Hessian",
    core.TASK_BEND: "bending the step",
    core.TASK_ITERATE: "in the callback",
}


class Host:
    """Serves one run: `start`, then `iterate`."""

    def __init__(self, run: Run, callback: Callable | None, mumps: Mumps | None) -> None:
        self.display: Display | None = None
        self._run, self._objective, self._solver = run, run.objective, run.solver
        self._callback, self._mumps = callback, mumps
        self._callback_wants_result = callback is not None and checks.wants_result(callback)
        self._task = core.TASK_VALUE
        self._refused_value: float | None = None
        self._squares: SquaresHost | None = None

    def start(
        self,
        x0: np.ndarray,
        functions: Functions,
        pattern: Pattern | None,
        noise: float | None,
        check_derivatives: bool,
    ) -> None:
        """Evaluate at x0 ahead of the core, which needs to be told how noisy f is."""
        objective, solver = self._objective, self._solver
        x0, f, g = self._first_point(x0)
        objective.max_nfev = self._run.max_nfev
        if functions.squares is not None:
            self._squares = SquaresHost(self._run, functions.squares)
            functions = self._squares.start(x0, functions)
        exact = self._hessian_source(x0, g, functions, pattern)
        fitted = bool(solver.integers[core.I_ROBUST])
        self._derivatives = Derivatives(objective, x0, solver.typx, noise, pattern, exact, fitted)
        self._run.derivatives = self._derivatives
        self._matrices = Matrices(self._run, self._derivatives, functions.hess_approx, self._mumps)
        solver.reals[core.R_NOISE] = self._derivatives.calibrate(x0, f, g)
        if check_derivatives:
            self._derivatives.check(x0, f, g, self._run.variables)
            if g is not None and self._run.has_users_products:
                self._derivatives.check_products(x0, g, self._run.variables)
        objective.phase = ""
        # The core's first two requests are for f and g at x0.
        solver.advance()
        solver.reals[core.R_TRIAL_F] = f
        if g is not None:
            solver.advance()
            solver.trial_g[:] = g
            if self._squares is not None:
                self._squares.after_gradient()

    def iterate(self) -> None:
        """Serve the core until it is done."""
        objective, solver = self._objective, self._solver
        servers = {core.TASK_GRADIENT: self._gradient, **self._matrices.servers()}
        if self._squares is not None:
            servers[core.TASK_BEND] = self._squares.bend
        while (task := solver.advance()) != core.TASK_DONE:
            self._task, objective.phase = task, ""
            try:
                if task == core.TASK_ITERATE:
                    self._accept()
                elif perf_counter() > objective.deadline:
                    raise OutOfTime
                elif task == core.TASK_VALUE:
                    solver.reals[core.R_TRIAL_F] = objective.value(solver.trial_x)
                else:
                    servers[task]()
            except OutOfTime as limit:
                solver.integers[core.I_HALT] = status_at(limit)
        self._matrices.finish()
        if self._squares is not None:
            self._squares.release()

    def result(self, cut_short: Status | None = None) -> Result:
        """The best point. Unless the core has finished, ``cut_short`` says why it has not."""
        run, solver = self._run, self._solver
        sides = np.zeros(solver.x.size, int)
        if self._objective.bounds is not None:
            lower, upper = self._objective.bounds
            run.active = sides = (solver.x == upper).astype(int) - (solver.x == lower)
        result = conclude(run, cut_short)
        if run.variables.free is not None:
            sides = run.variables.vector(sides + 1) - 1  # a fixed variable is on its lower bound
        result["active_mask"] = sides.reshape(run.variables.shape)
        return result

    def attach_result(self, error: Any) -> None:
        """Leave the best point so far on an exception that is on its way to the caller."""
        # An exception may refuse attributes, and must reach the caller even so.
        with suppress(AttributeError, TypeError, MemoryError):
            error.partial_result = None  # not that of a solve nested in this one
            if isinstance(error, NotFiniteError):
                vars(error)["_value_at_start"] = self._refused_value
            if self._run.start or self._run.history:
                error.partial_result = self.result(Status.INTERRUPTED)
            if self._run.history and _NOTE not in getattr(error, "__notes__", ()):
                error.__notes__ = [*getattr(error, "__notes__", ()), _NOTE]

    def activity(self) -> str:
        """What is going on, for the progress lines."""
        phase, tally = self._objective.phase or _ACTIVITIES[self._task], self._run.tally
        return f"{phase} (nfev {tally.nfev}, njev {tally.njev})"

    def _first_point(self, x0: np.ndarray) -> tuple[np.ndarray, float, np.ndarray | None]:
        """x0 with f and g. It goes onto the bounds if outside, and off them if that fails."""
        objective, solver, run = self._objective, self._solver, self._run
        for inwards in range(1 if objective.bounds is None else 2):
            if objective.bounds is not None:
                core_for(x0.dtype).stm_move_inside(x0, *objective.bounds, solver.typx, inwards)
                solver.x[:] = x0
            f, g = objective.value(x0), None
            if not math.isfinite(f):
                continue
            run.start, self._task = (x0, f, g), core.TASK_GRADIENT
            if objective.jac is not None:
                g = objective.gradient(x0)
                run.start = x0, f, g
            if g is None or np.isfinite(g).all():
                break
        if not math.isfinite(f):
            self._refused_value = f
            raise NotFiniteError(f"fun(x0) is {f}. Start from a point where f is finite.")
        return x0, f, g

    def _hessian_source(
        self, x0: np.ndarray, g: np.ndarray | None, functions: Functions, pattern: Pattern | None
    ) -> Callable | None:
        """The exact Hessian, unless there is none or it comes as an operator."""
        objective, flags = self._objective, self._solver.integers
        if functions.hess is None:
            return None
        exact = _ExactHessian(objective, functions.hess, pattern)
        usable = g is not None and np.isfinite(g).all() and perf_counter() <= objective.deadline
        if not (self._run.users_hess and usable):
            return exact
        # The core must know from the start whether it gets matrices or products.
        self._task = core.TASK_HESSIAN
        first = objective.hessian(functions.hess, x0)
        if not isinstance(first, LinearOperator):
            exact.keep(x0, first)
            return exact
        objective.hessp = OperatorProducts(functions.hess, x0, first)
        flags[core.I_ASSEMBLED] = 0
        return None

    def _gradient(self) -> None:
        solver = self._solver
        if self._squares is not None:
            self._squares.before_gradient()
            self._objective.gradient(solver.trial_x, out=solver.trial_g)
            self._squares.after_gradient()
        elif self._objective.jac is not None:
            self._objective.gradient(solver.trial_x, out=solver.trial_g)
        else:
            f, central = solver.reals.item(core.R_TRIAL_F), bool(solver.integers[core.I_CENTRAL])
            solver.trial_g[:] = self._derivatives.gradient(solver.trial_x, f, central)
            solver.reals[core.R_F_NOISE] = self._derivatives.f_error()

    def _accept(self) -> None:
        """Record an iterate, and show it to whoever is watching."""
        solver, tally = self._solver, self._run.tally
        if self._squares is not None:
            self._squares.accept()
        integer, real = solver.integers.item, solver.reals.item
        nit = integer(core.I_ITERATION)
        record = (
            nit,
            real(core.R_F),
            real(core.R_GRADIENT_NORM),
            real(core.R_STEP_NORM),
            STEP_KINDS[integer(core.I_STEP_KIND)],
            real(core.R_SHIFT),
            tally.nfev,
            tally.njev,
            tally.nhev,
            perf_counter() - self._run.started,
            _SOLVERS[integer(core.I_BY)] if nit else "",
            _REASONS[integer(core.I_WHY)] if nit else "",
            real(core.R_BLEND),
        )
        self._run.history.append(record)
        self._run.start = self._run.hessian = None
        if self.display is not None:
            self.display.row(record)
        if self._callback is not None and nit:
            self._call_back(self._callback, nit)

    def _call_back(self, callback: Callable, nit: int) -> None:
        solver, started = self._solver, perf_counter()
        try:
            if self._callback_wants_result:
                x, f, g = self._run.point()
                callback(intermediate_result=OptimizeResult(x=x, fun=f, jac=g, nit=nit))
            else:
                callback(self._run.variables.point(solver.x.copy()))
        except StopIteration:
            solver.integers[core.I_HALT] = Status.CALLBACK
        finally:
            self._run.callback_seconds += perf_counter() - started


def status_at(limit: OutOfTime) -> Status:
    """That of a run which has met this limit."""
    return Status.EVALUATIONS if isinstance(limit, OutOfEvaluations) else Status.TIME


class _ExactHessian:
    """``hess`` as a pattern and its values. One that was got ahead of time is used once."""

    def __init__(self, objective: Objective, hess: Callable, pattern: Pattern | None) -> None:
        self._objective, self._hess = objective, hess
        self._reader = MatrixReader(objective.n, objective.dtype, "hess", pattern)
        self._ahead: tuple[np.ndarray, np.ndarray] | None = None

    def keep(self, x: np.ndarray, matrix: Any) -> None:
        self._ahead = x.copy(), self._reader.read(matrix)

    def __call__(self, x: np.ndarray) -> tuple[Pattern, np.ndarray]:
        ahead, self._ahead = self._ahead, None
        if ahead is not None and same(x, ahead[0]):
            values = ahead[1]
        else:
            values = self._reader.read(self._objective.hessian(self._hess, x))
        return self._reader.pattern, values

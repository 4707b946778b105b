"""The host's side of the step for squares."""

from dataclasses import replace

import numpy as np

from .._core import constants as core
from .._functions.functions import Functions, Linearized
from .outcome import Run


class SquaresHost:
    """Answers what solver.inc asks of a sum of squares, beyond f, g and the matrices."""

    def __init__(self, run: Run, squares: Linearized) -> None:
        self._run, self._solver, self._squares = run, run.solver, squares

    def start(self, x0: np.ndarray, functions: Functions) -> Functions:
        """Choose the step, now that J is known at x0, and return the functions that it uses.

        The step for squares factors JᵀJ. If that is dense, or is not to be factored, the robust
        step serves, and takes products with the Hessian where it has the choice.
        """
        flags, objective = self._solver.integers, self._run.objective
        suited = flags[core.I_LINEAR_SOLVER] != core.SOLVER_ITERATIVE
        suited = suited and self._squares.is_whole(self._point(x0))
        objective.precision = max(objective.precision, self._squares.noise())
        flags[core.I_SQUARES] = suited and flags[core.I_ROBUST]
        if not flags[core.I_SQUARES]:
            self._squares.go_central()
            flags[core.I_DIFFERENCED_G] = 0
        if functions.hess is None or functions.hessp is None:
            return functions
        if not suited:
            flags[core.I_ASSEMBLED] = 0
            return replace(functions, hess=None)
        objective.hessp = None
        return replace(functions, hessp=None)

    def before_gradient(self) -> None:
        if self._solver.integers[core.I_CENTRAL]:
            self._squares.go_central()

    def after_gradient(self) -> None:
        solver = self._solver
        if solver.integers[core.I_SQUARES]:
            self._put(core.V_TRIAL_COLUMNS, self._squares.columns(self._point(solver.trial_x)))
            solver.reals[core.R_HESSIAN_PRICE] = self._squares.hessian_price()

    def bend(self) -> None:
        points = map(self._point, (self._solver.x, self._solver.trial_x))
        self._put(core.V_PRODUCT, self._squares.bend(*points))

    def accept(self) -> None:
        self._squares.accept(self._point(self._solver.x))

    def release(self) -> None:
        self._squares.release()

    def _point(self, unknowns: np.ndarray) -> np.ndarray:
        return self._run.variables.point(unknowns)

    def _put(self, column: int, values: np.ndarray) -> None:
        free = self._run.variables.free
        with np.errstate(over="ignore"):
            self._solver.vectors[column] = values if free is None else values[free]

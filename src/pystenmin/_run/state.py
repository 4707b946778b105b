"""The state of the Fortran iteration, under the names that fortran/include/solver.inc gives it."""

import numpy as np
from numpy.typing import NDArray

from .._base import memory
from .._base.errors import TooLargeError
from .._core import constants as core
from .._core import core_for

REMEDY = (
    "A solve holds some fifty vectors as long as x, and any Hessian and its factor. You could free "
    "some memory, halve the need with dtype=numpy.float32, or use linear_solver='iterative', which "
    "factors nothing."
)
_COLUMNS_ALWAYS_FILLED = 16


class Solver:
    """One run of the iteration. An option that is None takes the core's default.

    The host calls `advance`, does the task it returns, and calls it again. It keeps `matrix` as
    (colptr, rowind, values) of the last Hessian, and `factor` as the arrays of the last
    factorization. The other arrays are live views of the state.
    """

    def __init__(
        self,
        x0: NDArray,
        typx: NDArray | float = 1.0,
        *,
        tensor: bool = True,
        robust: bool = True,
        linear_solver: int = core.SOLVER_DIRECT,
        gtol: float | None = None,
        xtol: float | None = None,
        maxiter: int | None = None,
        max_step: float | None = None,
        f_scale: float | None = None,
    ) -> None:
        self._advance = core_for(x0.dtype).stm_advance
        self.integers = np.zeros(core.LEN_IS, np.int32)
        self.reals = np.zeros(core.LEN_RS, x0.dtype)
        self._n = x0.size
        # A column takes no memory until the core first writes to it, too late for a refusal.
        try:
            memory.require(_COLUMNS_ALWAYS_FILLED * x0.nbytes)
        except TooLargeError as error:
            raise TooLargeError(f"Any run in {x0.size:,} variables {error}. {REMEDY}") from None
        columns = core.LEN_V + core.LEN_WORK * (linear_solver != core.SOLVER_DIRECT)
        self._state = np.zeros(columns * x0.size, x0.dtype)
        self.vectors = vectors = self._state.reshape(columns, x0.size)
        self.x, self.g, self.typx = vectors[core.V_X], vectors[core.V_G], vectors[core.V_TYPX]
        self.trial_x, self.trial_g = vectors[core.V_TRIAL_X], vectors[core.V_TRIAL_G]
        self.product, self.operands = vectors[core.V_PRODUCT], vectors[core.V_OPERAND :]
        self.x0 = vectors[core.V_START]
        self.x[:] = x0
        self.typx[:] = typx

        self.integers[core.I_TENSOR] = tensor
        self.integers[core.I_ROBUST] = robust
        self.integers[core.I_LINEAR_SOLVER] = linear_solver
        if maxiter is not None:
            # The core reads 0 as "the default", so "no iterations" has a value of its own.
            self.integers[core.I_MAX_ITERATIONS] = min(maxiter, 2**31 - 1) or core.NO_ITERATIONS
        self.reals[core.R_GTOL] = -1.0 if gtol is None else gtol
        self.reals[core.R_XTOL] = -1.0 if xtol is None else xtol
        self.reals[core.R_MAX_STEP] = max_step or 0.0
        self.reals[core.R_FSCALE] = f_scale or 0.0

        self._nothing = np.zeros(1, np.int32), np.zeros(1, x0.dtype)
        self.matrix: tuple[NDArray, ...] = (self._nothing[0], *self._nothing)
        self.forget_factor()

    def confine(self, lower: NDArray, upper: NDArray) -> None:
        """Set the bounds."""
        self.integers[core.I_BOUNDED] = 1
        self.vectors[core.V_LOWER], self.vectors[core.V_UPPER] = lower, upper

    def forget_factor(self) -> None:
        self.factor: tuple[NDArray, ...] = (np.zeros(1, np.int64), self._nothing[0], *self._nothing)

    def release(self) -> None:
        """Once the core is done, give back the memory of all vectors but x, g and x0."""
        if self._state.size:
            self.x, self.g, self.x0 = self.x.copy(), self.g.copy(), self.x0.copy()
            self._state = self.vectors = self.typx = self.operands = self._nothing[1][:0]
            self.trial_x = self.trial_g = self.product = self._state

    def advance(self) -> int:
        """Run until the core needs something, and return which TASK_ that is."""
        return self._advance(
            self._n, self.integers, self.reals, self._state, *self.matrix, *self.factor
        )

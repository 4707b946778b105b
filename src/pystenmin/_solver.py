"""The state of the Fortran iteration, under the names that fortran/include/solver.inc gives it."""

from typing import Final

import numpy as np
from numpy.typing import NDArray

from ._extension import core_for

LEN_IS: Final = 64
LEN_RS: Final = 64
LEN_V: Final = 13

TASK_DONE: Final = 0
TASK_VALUE: Final = 1
TASK_GRADIENT: Final = 2
TASK_HESSIAN: Final = 3
TASK_PRODUCT: Final = 4
TASK_FACTOR: Final = 5
TASK_ITERATE: Final = 6

FACTOR_DEFINITE: Final = 1
NO_ITERATIONS: Final = -(2**31 - 1)

# Offsets count from 0 here, and from 1 in Fortran.
I_TENSOR, I_ROBUST, I_MAX_ITERATIONS, I_HOST_PRODUCT = range(4)
I_DIFFERENCED_G, I_DIFFERENCED_H, I_HALT, I_CENTRAL, I_FACTOR_MODE = range(4, 9)
I_STATUS, I_SUCCESS, I_ITERATION, I_VALUES, I_GRADIENTS, I_HESSIANS = range(9, 15)
I_HESSIAN_CURRENT, I_STEP_KIND, I_CURVATURE = range(15, 18)
R_GTOL, R_XTOL, R_MAX_STEP, R_FSCALE, R_NOISE, R_TRIAL_F = range(6)
R_F, R_GRADIENT_NORM, R_SCALED_GRADIENT, R_STEP_NORM, R_SHIFT = range(6, 11)
V_X, V_G, V_TYPX, V_TRIAL_X, V_TRIAL_G, V_PRODUCT = range(6)


class Solver:
    """One run of the iteration. An option that is None takes the core's default.

    The host calls `advance`, does the task it returns, and calls it again. It keeps `matrix` as
    (colptr, rowind, values) of the last Hessian, and `factor` as the arrays of the last
    factorization. `x`, `g`, `typx`, `trial_x` and `trial_g` are live views of the state.
    """

    def __init__(
        self,
        x0: NDArray,
        typx: NDArray | float = 1.0,
        *,
        tensor: bool = True,
        robust: bool = True,
        differenced_gradient: bool = False,
        differenced_hessian: bool = False,
        gtol: float | None = None,
        xtol: float | None = None,
        maxiter: int | None = None,
        max_step: float | None = None,
        f_scale: float | None = None,
    ) -> None:
        self._advance = core_for(x0.dtype).stm_advance
        self.integers = np.zeros(LEN_IS, np.int32)
        self.reals = np.zeros(LEN_RS, x0.dtype)
        self._n = x0.size
        self._state = np.zeros(LEN_V * x0.size, x0.dtype)
        vectors = self._state.reshape(LEN_V, x0.size)
        self.x, self.g, self.typx = vectors[V_X], vectors[V_G], vectors[V_TYPX]
        self.trial_x, self.trial_g = vectors[V_TRIAL_X], vectors[V_TRIAL_G]
        self.x[:] = x0
        self.typx[:] = typx

        self.integers[I_TENSOR] = tensor
        self.integers[I_ROBUST] = robust
        self.integers[I_DIFFERENCED_G] = differenced_gradient
        self.integers[I_DIFFERENCED_H] = differenced_hessian
        if maxiter is not None:
            # The core reads 0 as "the default", so "no iterations" has a value of its own.
            self.integers[I_MAX_ITERATIONS] = min(maxiter, 2**31 - 1) or NO_ITERATIONS
        self.reals[R_GTOL] = -1.0 if gtol is None else gtol
        self.reals[R_XTOL] = -1.0 if xtol is None else xtol
        self.reals[R_MAX_STEP] = max_step or 0.0
        self.reals[R_FSCALE] = f_scale or 0.0

        no_integers, no_reals = np.zeros(1, np.int32), np.zeros(1, x0.dtype)
        self.matrix: tuple[NDArray, ...] = (no_integers, no_integers, no_reals)
        self.factor: tuple[NDArray, ...] = (
            np.zeros(1, np.int64),
            no_integers,
            no_integers,
            no_reals,
        )

    def advance(self) -> int:
        """Run until the core needs something, and return which TASK_ that is."""
        return self._advance(
            self._n, self.integers, self.reals, self._state, *self.matrix, *self.factor
        )

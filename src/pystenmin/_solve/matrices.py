"""The host's side of the operator: the matrices that the core asks for, and their factor."""

import numpy as np

from .._core import constants as core
from .._functions.functions import Functions
from .._linalg.factor import Factor
from .._matrix.formats import check_count
from .._matrix.intake import MatrixReader
from .._matrix.pattern import Pattern
from .outcome import Run

# The rows of HVAL when there is a stand-in. Row 0 is the core's.
_TRUE, _STAND_IN = 1, 2


class Matrices:
    """Answers the tasks of solver.inc that concern a matrix."""

    def __init__(self, run: Run, functions: Functions) -> None:
        self._run, self._solver, self._objective = run, run.solver, run.objective
        self._hess_approx = functions.hess_approx
        self._pattern: Pattern | None = None
        self._factor: Factor | None = None
        if self._hess_approx is not None:
            n, dtype = self._objective.n, self._objective.dtype
            self._reader = MatrixReader(n, dtype, "hess_approx")
            self._shared = _SharedPattern()

    def hessian(self) -> None:
        solver, derivatives = self._solver, self._run.derivatives
        assert derivatives is not None
        pattern, values = derivatives.hessian(solver.x, solver.reals.item(core.R_F), solver.g)
        self._run.hessian = pattern, values
        if self._hess_approx is None:
            self._show(pattern, values)
        else:
            self._show(*self._shared.store(_TRUE, pattern, values))

    def stand_in(self) -> None:
        assert self._hess_approx is not None
        values = self._reader.read(self._objective.hessian(self._hess_approx, self._solver.x))
        self._show(*self._shared.store(_STAND_IN, self._reader.pattern, values))

    def factorize(self) -> None:
        solver, pattern = self._solver, self._pattern
        assert pattern is not None
        if self._factor is None:
            objective = self._objective
            self._factor = Factor(
                pattern, objective.dtype, self._run.threads, deadline=objective.deadline
            )
        definite = solver.integers.item(core.I_FACTOR_MODE) == core.FACTOR_DEFINITE
        self._factor.factor(solver.matrix[2][: pattern.nz], definite)
        solver.factor = self._factor.arrays

    def release(self) -> None:
        """Give back the factor's memory."""
        self._factor = None
        self._solver.forget_factor()

    def _show(self, pattern: Pattern, values: np.ndarray) -> None:
        self._solver.matrix = pattern.colptr, pattern.rowind, values
        if pattern is not self._pattern:
            self._pattern, self._factor = pattern, None


class _SharedPattern:
    """Three matrices on one pattern, which grows to hold whatever is stored."""

    def __init__(self) -> None:
        self._pattern: Pattern | None = None
        self._values = np.empty((3, 0))
        self._places: dict[int, tuple[Pattern, np.ndarray | slice]] = {}

    def store(self, row: int, pattern: Pattern, values: np.ndarray) -> tuple[Pattern, np.ndarray]:
        """Put a matrix in that row. Returns the common pattern, and all the values end to end."""
        if row not in self._places or self._places[row][0] is not pattern:
            self._include(pattern, values.dtype)
            assert self._pattern is not None
            self._places[row] = pattern, self._pattern.positions(pattern)
            self._values[row] = 0
        assert self._pattern is not None
        self._values[row, self._places[row][1]] = values
        return self._pattern, self._values.reshape(-1)

    def _include(self, pattern: Pattern, dtype: np.dtype) -> None:
        old, values = self._pattern, self._values
        self._pattern = pattern if old is None else old.union(pattern)
        if self._pattern is not old:
            check_count(3 * self._pattern.nz, "hess_approx, with the Hessian and their blend,")
            self._values, self._places = np.zeros((3, self._pattern.nz), dtype), {}
            if old is not None:
                self._values[:, self._pattern.positions(old)] = values

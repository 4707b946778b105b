"""The host's side of the operator: the matrices that the core asks for, and their factor."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from .._autodiff.checking import has_differenced
from .._core import constants as core
from .._derivatives.supply import Derivatives
from .._linalg.analysis import analysis_of
from .._linalg.factor import Factor
from .._linalg.mumps import Mumps
from .._matrix.formats import check_count
from .._matrix.intake import MatrixReader
from .._matrix.pattern import Pattern
from .outcome import Run

# The rows of HVAL when there is a stand-in. Row 0 is the core's.
_TRUE, _STAND_IN = 1, 2
# From so many entries on, a row that is not in use is worth the page faults of taking it again.
_WORTH_FREEING = 2**22


class Matrices:
    """Answers the tasks of solver.inc that concern a matrix. With ``mumps``, that factors."""

    def __init__(
        self, run: Run, derivatives: Derivatives, hess_approx: Callable | None, mumps: Mumps | None
    ) -> None:
        self._run, self._solver, self._objective = run, run.solver, run.objective
        self._derivatives, self._hess_approx, self._mumps = derivatives, hess_approx, mumps
        self._pattern: Pattern | None = None
        self._factor: Any = None
        self._detection, self._growths = 0.0, 0  # its price; how often the pattern had grown
        self._analysable = False
        if hess_approx is not None:
            self._reader = MatrixReader(self._objective.n, self._objective.dtype, "hess_approx")
            self._shared = _SharedPattern()

    def servers(self) -> dict[int, Callable[[], None]]:
        """The method for each task."""
        dispensable = {
            core.TASK_HESSIAN: self._hessian,
            core.TASK_FACTOR: self._factorize,
            core.TASK_PRICE: self._price,
        }
        option = self._solver.integers.item
        if option(core.I_LINEAR_SOLVER) != core.SOLVER_DIRECT:
            dispensable = {task: partial(self._or_refuse, job) for task, job in dispensable.items()}
        if option(core.I_ASSEMBLED):
            dispensable[core.TASK_HESSIAN] = self._hessian
        return {
            **dispensable,
            core.TASK_STAND_IN: self._stand_in,
            core.TASK_PRODUCT: self._product,
            core.TASK_SOLVE: self._solve,
        }

    def release(self) -> None:
        """Give back the factor's memory."""
        self._factor = None
        self._solver.forget_factor()

    def finish(self) -> None:
        """Make room for the result, which needs only the Hessian."""
        self.release()
        hessian = self._run.hessian
        if self._frees_rows():
            hessian = hessian and (hessian[0], hessian[1].copy())
            self._make_room()
            self._run.hessian = hessian

    def _or_refuse(self, job: Callable[[], None]) -> None:
        try:
            job()
        except MemoryError:
            self.release()
            self._solver.integers[core.I_REFUSED] = 1

    def _hessian(self) -> None:
        solver = self._solver
        self._make_room()
        pattern, values = self._derivatives.hessian(solver.x, solver.reals.item(core.R_F), solver.g)
        self._run.hessian, self._analysable = (pattern, values), True
        if has_differenced(self._objective):  # so that the verdict allows for their error
            solver.integers[core.I_DIFFERENCED_H] = 1
        if self._objective.bounds is not None and not np.isfinite(values).all():
            values = values.copy()  # the core zeroes such entries where they lie on a bound
        if self._hess_approx is None:
            self._show(pattern, values)
        else:
            self._show(*self._shared.store(_TRUE, pattern, values))
            if self._run.hessian[1] is values and pattern is self._pattern:
                self._run.hessian = pattern, self._shared.row(_TRUE)

    def _frees_rows(self) -> bool:
        """The step for squares blends nothing, so a new matrix makes all three rows needless."""
        large = self._pattern is not None and self._pattern.nz >= _WORTH_FREEING
        return large and bool(self._solver.integers[core.I_SQUARES])

    def _make_room(self) -> None:
        if self._pattern is not None and self._frees_rows():
            self._run.hessian = None
            self._show(self._pattern, self._shared.clear())

    def _stand_in(self) -> None:
        assert self._hess_approx is not None
        self._make_room()
        values = self._reader.read(self._objective.hessian(self._hess_approx, self._solver.x))
        self._show(*self._shared.store(_STAND_IN, self._reader.pattern, values))

    def _product(self) -> None:
        solver = self._solver
        if self._objective.hessp is not None:
            solver.product[:] = self._objective.product(solver.x, solver.product)
        else:
            f = solver.reals.item(core.R_F)
            solver.product[:] = self._derivatives.product(solver.x, solver.g, solver.product, f)

    def _price(self) -> None:
        solver, reals = self._solver, self._solver.reals
        largest = float(np.finfo(reals.dtype).max)
        if not solver.integers[core.I_ASSEMBLED]:
            price = self._derivatives.price(solver.x, reals.item(core.R_F), solver.g)
            self._detection = self._detection or price.first
            grew = self._derivatives.growths > self._growths
            self._growths = self._derivatives.growths
            solver.integers[core.I_PATTERN_GREW] = grew
            # A pattern that has just changed is likely to need detecting again.
            reals[core.R_NEXT_PRICE] = min(price.first + grew * self._detection, largest)
            reals[core.R_USUAL_PRICE] = min(price.each, largest)
            reals[core.R_ENTRIES] = min(price.entries, largest)
        if self._analysable and self._pattern is not None:
            reals[core.R_ENTRIES] = self._pattern.nz
            reals[core.R_FLOPS] = max(analysis_of(self._pattern, self._objective.deadline).flops, 1)

    def _factorize(self) -> None:
        solver, objective, pattern = self._solver, self._objective, self._pattern
        assert pattern is not None
        values = solver.matrix[2][: pattern.nz]
        if self._mumps is not None:
            self._factor = self._factor or self._mumps.factor(pattern, objective.dtype)
            solver.factor[0][core.F_COMPLETE] = self._factor.prepare(values)
            return
        if self._factor is None:
            solver.forget_factor()
            threads = self._run.threads
            self._factor = Factor(pattern, objective.dtype, threads, deadline=objective.deadline)
        self._factor.factor(
            values, solver.integers.item(core.I_FACTOR_MODE) == core.FACTOR_DEFINITE
        )
        solver.factor = self._factor.arrays

    def _solve(self) -> None:
        self._factor.solve(self._solver.operands[: self._solver.integers[core.I_COLUMNS]])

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

    def row(self, row: int) -> np.ndarray:
        """A view of that matrix."""
        return self._values[row]

    def clear(self) -> np.ndarray:
        """Make all the values zeros, which take no memory until they are written."""
        self._values = np.zeros(self._values.shape, self._values.dtype)
        return self._values.reshape(-1)

    def _include(self, pattern: Pattern, dtype: np.dtype) -> None:
        old, values = self._pattern, self._values
        self._pattern = pattern if old is None else old.union(pattern)
        if self._pattern is not old:
            check_count(3 * self._pattern.nz, "hess_approx, with the Hessian and their blend,")
            self._values, self._places = np.zeros((3, self._pattern.nz), dtype), {}
            if old is not None:
                self._values[:, self._pattern.positions(old)] = values

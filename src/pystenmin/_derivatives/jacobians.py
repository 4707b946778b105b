"""Jacobians from a few evaluations, one or two for each group of columns that share no row."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import Protocol

import numpy as np
from scipy.sparse import csc_array, csr_array

from .._base.errors import warn
from .._core import constants as core
from .._core import core_for
from .._matrix.pattern import same
from . import directions
from . import jacobian_sparsity as sparsity
from .differences import Bounds, Gradients
from .second_order import Stencil, from_residuals

_ALWAYS_DENSE = 16  # up to this many variables, detection would cost more than it saves
_ATTEMPTS = 6  # at the steps of one column
# The pattern is in doubt if it mispredicts this share of the change in a residual.
_TOLERANCE = 1e-3
# A move that tests the pattern, in fitted steps. It is long enough to stand out from their noise.
_TEST_MOVE = 8
_CLEAR = 100  # a change in a residual, over its error, that is more than rounding
# A central step is fitted again once its variable has moved by this many times the size that the
# step implies, and a forward difference would like to be this many times as long.
_OUTGROWN, _TOO_SHORT = 10, 100
_FEW = 0.01  # so small a share of rough columns shows accidents of rounding, and not noise


class Products(Protocol):
    """Multiplication by the Jacobian at x and by its transpose, or None if there is none."""

    def forward(self, x: np.ndarray) -> Callable[[np.ndarray], np.ndarray] | None: ...

    def backward(self, x: np.ndarray) -> Callable[[np.ndarray], np.ndarray] | None: ...


class ColouredJacobian:
    """The Jacobians of one solve, on a pattern that is detected if need be, checked, and may grow.

    They come from ``products`` where those are finite, and otherwise from differences of
    ``residuals``, whose relative error is ``noise``. The fitting of the steps starts from
    ``first_step``, relative to x, unless the noise calls for more.
    """

    def __init__(
        self,
        residuals: Gradients,
        pattern: csc_array | None,
        typx: np.ndarray,
        bounds: Bounds,
        noise: float,
        products: Products | None = None,
        first_step: np.ndarray | None = None,
    ) -> None:
        self._first_step = np.maximum(noise ** (1 / 3), 0 if first_step is None else first_step)
        self._residuals, self._typx, self._bounds = residuals, typx, bounds
        self._noise, self._products = noise, products
        self._given, self._pattern = pattern is not None, pattern
        self._groups: dict[str, list[np.ndarray]] = {}  # for all rows, and for the short ones
        # Row 0 is spare, so that the others have their numbers in jacobian.inc.
        self._table = np.zeros((1 + core.LEN_J, typx.size), typx.dtype)
        self._table[core.J_TYPX] = typx
        self._terms: np.ndarray | float = 0.0  # the size of what cancels in each residual
        self._restarted = np.zeros(typx.size, bool)  # steps that were begun again, as from zero
        self._wait, self._interval = 0, 1
        self._fitted_at: np.ndarray | None = None
        self._stencil: Stencil | None = None  # of the last Jacobian, if it was final

    @property
    def colours(self) -> int:
        """How many groups of columns were differenced."""
        return len(self._groups.get("all", ()))

    def steps(self) -> np.ndarray:
        """The length of each variable's last difference."""
        return self._table[core.J_LENGTH].copy()

    def __call__(self, x: np.ndarray, r: np.ndarray, check: bool, central: bool) -> csc_array:
        """The Jacobian at x, where the residuals are r. Differences may be central unasked."""
        if not self._table[core.J_LENGTH].any():
            self._table[core.J_LENGTH] = self._first_step * np.where(x, abs(x), self._typx)
        if self._pattern is None:
            self._pattern = self._first_pattern(x, r.size)
        jacobian = self._evaluate(x, r, central)
        if check:
            self._terms = np.nan_to_num(abs(jacobian) @ abs(x), posinf=0)
            self._wait -= 1
            if self._wait < 0 and jacobian.nnz < x.size * r.size and self._mend(jacobian, x, r):
                return self._evaluate(x, r, True)
        return jacobian

    def second_order(self, x: np.ndarray, r: np.ndarray, weights: np.ndarray) -> csr_array:
        """Σ weights[i] ∇²r[i] at x, from the points of a central Jacobian and their corners."""
        if self._stencil is None or not same(self._stencil.x, x):
            self(x, r, False, True)
        assert self._stencil is not None
        return from_residuals(self._residuals, self._stencil, weights)

    def _first_pattern(self, x: np.ndarray, m: int) -> csc_array:
        if x.size <= _ALWAYS_DENSE:
            sparsity.check_room(m * x.size)
            return csc_array(np.ones((m, x.size), bool))
        corners = sparsity.corners(self._residuals, x, self._typx, self._bounds)
        return sparsity.detect(self._residuals, *corners, self._products is not None)

    def _mend(self, jacobian: csc_array, x: np.ndarray, r: np.ndarray) -> bool:
        """Whether one more move shows entries that the pattern lacked. They are added."""
        assert self._pattern is not None
        random = np.random.default_rng(765)
        move = directions.random_move(x, _TEST_MOVE * self.steps(), self._bounds, random)
        far, near = (directions.moved(x, move / k, self._bounds) for k in (1, 4))
        missed = self._missed(jacobian, x, r, far)
        if not missed.any():
            return False
        # A slope that J lacks misses in proportion to the move. Curvature and noise do not, and
        # one more call shows that, where a detection takes hundreds.
        with np.errstate(all="ignore"):
            nearer = 4 * self._missed(jacobian, x, r, near)
            if not (abs(nearer - missed) < abs(missed) / 4).any():
                return False
        found = sparsity.detect(self._residuals, x, far, bool(self._products))
        grown = csc_array(self._pattern + found)
        if grown.nnz == self._pattern.nnz:  # a kink, noise, or a residual with no slope
            self._wait, self._interval = self._interval, 2 * self._interval
            return False
        if self._given:
            rows, cols = (grown != self._pattern).nonzero()
            warn(
                f"jac_sparsity lacks entries of the Jacobian. The solve goes on with "
                f"{rows.size:,} more, such as ({rows[0]}, {cols[0]})."
            )
        self._given, self._pattern, self._groups = False, grown, {}
        return True

    def _missed(
        self, jacobian: csc_array, x: np.ndarray, r: np.ndarray, point: np.ndarray
    ) -> np.ndarray:
        """By how much J mispredicts the residuals at that point, or 0 where that is tolerable."""
        (moved,), move = self._residuals([point.copy()]), point - x
        with np.errstate(all="ignore"):
            allowed = _TOLERANCE * (abs(jacobian) @ abs(move)) + 16 * self._errors(r)
            missed = moved - r - jacobian @ move
            return np.where(abs(missed) > allowed, missed, 0)

    def _evaluate(self, x: np.ndarray, r: np.ndarray, central: bool) -> csc_array:
        pattern = self._pattern
        assert pattern is not None
        values = None if self._products is None else self._exact(pattern, self._products, x)
        if values is None or not np.isfinite(values).all():
            final = central or self._products is not None
            central = final or self._needs_fitting(x)
            values = self._differenced(pattern, x, r, central, final)
            if not (central or np.isfinite(values).all()):
                values = self._differenced(pattern, x, r, True, final)
        return csc_array((values, pattern.indices, pattern.indptr), pattern.shape)

    def _needs_fitting(self, x: np.ndarray) -> bool:
        """Only central differences show how long a step may be, and only they serve with noise."""
        noisy = self._rough() | (self._table[core.J_NOISE] > 0)
        if self._fitted_at is None or noisy.mean() > _FEW:
            return True
        lengths = self._table[core.J_LENGTH]
        outgrown = abs(x - self._fitted_at) * self._noise ** (1 / 3) > _OUTGROWN * lengths
        return bool((outgrown & (self._table[core.J_FORWARD] > _TOO_SHORT * lengths)).any())

    def _rough(self) -> np.ndarray:
        """The columns whose one-sided slopes differed by too much for curvature alone."""
        return self._table[core.J_BEND] > self._noise ** (1 / 6)

    def _serviceable(self, values: np.ndarray) -> np.ndarray:
        """The columns that were smooth, and as clear of rounding as a forward step must be."""
        table = self._table
        clear = table[core.J_FORWARD] < _TOO_SHORT * abs(table[core.J_AHEAD])
        return clear & ~self._rough() & np.isfinite(values).all()

    def _errors(self, r: np.ndarray) -> np.ndarray:
        return self._noise * (abs(r) + self._terms)

    def _differenced(
        self, pattern: csc_array, x: np.ndarray, r: np.ndarray, central: bool, final: bool
    ) -> np.ndarray:
        """Unless it is ``final``, a column that will do for a step is not taken again."""
        if "all" not in self._groups:
            self._groups["all"] = sparsity.colour_groups(pattern)
        fortran, table, values = core_for(x.dtype), self._table, np.zeros(pattern.nnz, x.dtype)
        table[core.J_LOWER], table[core.J_UPPER] = self._bounds or (-np.inf, np.inf)
        table[core.J_WANTED], table[core.J_BEND] = 1, 0
        indices = (each.astype(np.int32, copy=False) for each in (pattern.indptr, pattern.indices))
        known = *indices, x, r.astype(x.dtype)
        errors, curves = self._errors(r), np.zeros_like(values)
        rest = errors.astype(x.dtype), self._noise, table[1:].ravel(), values, curves

        def points(groups: list[np.ndarray]) -> Iterator[np.ndarray]:
            for group in groups:
                for steps in table[core.J_AHEAD : core.J_BEHIND + central]:
                    point = x.copy()
                    point[group] += steps[group]
                    yield point

        def fit(groups: list[np.ndarray]) -> None:
            for _ in range(_ATTEMPTS):
                wanted = (group[table[core.J_WANTED, group] != 0] for group in groups)
                if not (groups := [group for group in wanted if group.size]):
                    break
                fortran.stm_jacobian_steps(x, central, table[1:].ravel())
                answers = self._residuals(points(groups))
                for group, ahead in zip(groups, answers, strict=True):
                    behind = next(answers) if central else ahead
                    fortran.stm_jacobian_columns(group, *known, ahead, behind, *rest)
                if central and not final:
                    table[core.J_WANTED, self._serviceable(values)] = 0

        self._stencil = None
        fit(self._groups["all"])
        if not central:
            return values.astype(np.float64, copy=False)
        from_zero = self._noise ** (1 / 3) * self._typx
        if (again := self._too_short(pattern, values, r, from_zero)).any():
            self._restarted |= again
            table[core.J_WANTED], table[core.J_LENGTH, again] = again, from_zero[again]
            before = values.copy()
            fit(self._groups["all"])
            values = np.where(np.isfinite(values), values, before)
        self._fitted_at, steps = x.copy(), table[core.J_AHEAD].copy()
        if final:
            groups = self._groups["all"]
            self._stencil = Stencil(x.copy(), r, errors, pattern, groups, steps, values, curves)
        return values.astype(np.float64, copy=False)

    def _too_short(
        self, pattern: csc_array, values: np.ndarray, r: np.ndarray, from_zero: np.ndarray
    ) -> np.ndarray:
        """The columns whose step began from an x as good as zero, and has not outgrown rounding."""
        table, counts = self._table, np.diff(pattern.indptr)
        taken = abs(table[core.J_AHEAD])
        short = (taken > 0) & (taken < from_zero) & (counts > 0) & ~self._restarted
        if not short.any():
            return short
        growing = (table[core.J_WANTED] != 0) & (taken < table[core.J_LENGTH])
        with np.errstate(all="ignore"):
            clear = abs(values) * taken.repeat(counts) > _CLEAR * self._errors(r)[pattern.indices]
        blind = np.diff(np.r_[0, clear.cumsum()][pattern.indptr]) == 0
        return short & (growing | blind)

    def _exact(self, pattern: csc_array, products: Products, x: np.ndarray) -> np.ndarray | None:
        """A few long rows come from the transpose, and need no colours."""
        (m, n), rows = pattern.shape, pattern.indices
        long = sparsity.long_rows(np.bincount(rows, minlength=m))
        forward, backward = products.forward(x), long.any() and products.backward(x)
        if forward is None or backward is None:
            return None
        if "short" not in self._groups:
            short = csc_array((~long[rows], rows.copy(), pattern.indptr.copy()), pattern.shape)
            short.eliminate_zeros()
            self._groups["short"] = sparsity.colour_groups(short)
        values, starts, lengths = np.zeros(pattern.nnz), pattern.indptr, np.diff(pattern.indptr)
        for group in self._groups["short"]:
            direction, counts = np.zeros(n), lengths[group]
            direction[group] = 1
            entries = np.arange(counts.sum()) + np.repeat(
                starts[group + 1] - counts.cumsum(), counts
            )
            values[entries] = forward(direction)[rows[entries]]
        for row in np.flatnonzero(long):
            assert backward
            (entries,) = np.nonzero(rows == row)
            columns = starts.searchsorted(entries, "right") - 1
            values[entries] = backward(np.arange(m) == row)[columns]
        return values

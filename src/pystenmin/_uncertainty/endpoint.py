"""What a result keeps of its run, to get or measure the last Hessian when that is asked for."""

import math
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import scipy.sparse

from .._autodiff.checking import has_differenced
from .._base import memory
from .._base.errors import ArgumentError
from .._derivatives.last_hessian import LastHessian, misfit
from .._derivatives.stencil import Cramped, Probes, Unmeasurable
from .._derivatives.supply import Derivatives
from .._functions.objective import Objective
from .._functions.variables import Variables
from .._linalg.ldl import LDL
from .accuracy import TRUSTED
from .evidence import Evidence, block, spread

_SAME = 1e-9  # a relative change in f that does not show another function
_UNSEEN = 2  # the verdict samples two directions, and the worst one has a larger error
_CLEAR = 100  # a change in f is real when it is this many times what the run could resolve


class Findings(NamedTuple):
    """What the run found at its last point.

    ``noise`` is the relative error in f that the differences allow for. ``f_error`` is the absolute
    error that the verdict measured, and ``gap`` the relative one in H's curvature; both are 0 if it
    measured none. ``flat`` says that x is a minimum whose curvature may vanish.
    """

    noise: float
    f_error: float
    gap: float
    success: bool
    definite: bool
    flat: bool

    @property
    def contradicted(self) -> bool:
        """Whether H seemed definite, but f had another curvature."""
        return self.definite and self.gap > TRUSTED


@dataclass
class Endpoint:
    """The user's functions and the last point, in the solver's unknowns.

    ``places`` are the unknowns' positions among the entries of x, and ``free`` numbers those that
    are off their bounds. ``witness`` is another point and its f.
    """

    objective: Objective
    derivatives: Derivatives
    variables: Variables
    x: np.ndarray
    f: float
    g: np.ndarray
    witness: tuple[np.ndarray, float]
    found: Findings
    free: np.ndarray
    places: np.ndarray
    differenced: bool
    hessian: Any = None
    _lock: Any = field(default_factory=threading.RLock)

    @memory.advising("The Hessian was being assembled. You could free some memory.")
    def assembled(self) -> scipy.sparse.csr_array:
        """The Hessian as the run would have had it, laid out for all the entries of x."""
        with self._lock:
            if self.hessian is None:
                with self._same_functions():
                    self.hessian = self._hessian_at(self.x, self.f, self.g)
            return self.hessian

    def needs_functions(self) -> bool:
        """Whether ``evidence`` would call them."""
        doubted = self.found.flat or self.found.contradicted
        return self.hessian is None or self._is_differenced() or doubted

    def evidence(self) -> Evidence:
        """The best Hessian that the functions can give, or else the one that the run had."""
        hessian = self.assembled()
        touching = self._touching(hessian)
        free = np.union1d(self.free, touching) if touching.size else self.free
        stored = Evidence(
            block(hessian, self.places[free]),
            definite=self.found.definite and not touching.size,
            touching=self.places[touching] if touching.size else None,
        )
        if not free.size or not self.needs_functions():
            return stored
        with self._lock, np.errstate(all="ignore"):
            try:
                with self.objective:
                    lost = self._lost()
                    return self._unchecked(stored, lost) if lost else self._checked(stored, free)
            except Exception as error:
                return self._unchecked(stored, _raised(error))

    @contextmanager
    def products(self) -> Iterator[Callable[[np.ndarray], np.ndarray] | None]:
        """Multiplication by H, if the run went without the matrix and no bound is in play."""
        objective, x = self.objective, self.x

        def multiply(vector: np.ndarray) -> np.ndarray:
            if objective.hessp is not None:
                return objective.product(x, vector).astype(float)
            return self.derivatives.product(x, self.g, vector.astype(x.dtype), self.f).astype(float)

        if self.hessian is not None or self.derivatives.gives_matrices or self.free.size < x.size:
            yield None
            return
        with self._lock, self._same_functions():
            yield multiply

    def _is_differenced(self) -> bool:
        # A library's products may have failed only in the assembly.
        return self.differenced or has_differenced(self.objective)

    def _f_error(self) -> float:
        """Where f is zero at the minimum, the fall to it stands in for its size."""
        noise = self.found.noise
        rounding = noise * max(abs(self.f), noise * abs(self.witness[1]), noise**2)
        return max(self.found.f_error, rounding)

    def _touching(self, hessian: Any) -> np.ndarray:
        """The unknowns on a bound whose multiplier is zero, as far as the run could tell.

        From another start they might have ended just inside it. Without the bound each could lower
        f by about g²/H, which is set against the error in f and what the free ones have left.
        """
        if self.free.size == self.x.size or not self.found.success:
            return self.free[:0]
        curves = hessian.diagonal()[self.places].astype(float)
        curves[np.isinf(curves)] = 0  # as for x**1.5 at 0, which says nothing of a step from there
        with np.errstate(all="ignore"):
            rounding = (np.spacing(self.x) * curves) ** 2 / curves
            gains = np.where(curves > 0, self.g.astype(float) ** 2 / curves, np.inf)
        gains[self.g == 0] = 0
        left = gains[self.free]
        resolved = max(self._f_error(), left[left < np.inf].max(initial=0))
        weak = gains <= _CLEAR * np.fmax(resolved, rounding)
        weak[self.free] = False
        return np.flatnonzero(weak)

    def _checked(self, stored: Evidence, free: np.ndarray) -> Evidence:
        """Wrong derivatives agree with themselves, so f has a say if the verdict doubted H."""
        probes = Probes(self.objective, self.x, free)
        evidence = self._measured(stored, probes)
        if self.found.contradicted and not evidence.doubt:
            gap = misfit(probes, evidence.hessian, self._f_error())
            if gap > TRUSTED:
                doubt = f"the curvature of f is {gap:.0%} off what its derivatives say"
                return stored._replace(doubt=doubt)
        return evidence

    def _measured(self, stored: Evidence, probes: Probes) -> Evidence:
        free = probes.free
        if not self._is_differenced():
            near = partial(self._exact_near, probes)
            return _with_drift(stored, self.g[free], near) if self.found.flat else stored
        try:
            last = LastHessian(probes, stored.hessian, self._f_error())
        except Cramped as reason:
            names = self.variables.listing(free[reason.variables])
            return stored._replace(doubt=f"the bounds of {names} leave too little room")
        except Unmeasurable as reason:
            return stored._replace(doubt=str(reason))
        hessian, error = last.measured()
        evidence = stored._replace(hessian=hessian, error=error)
        return _with_drift(evidence, last.gradient(), last.at) if self.found.flat else evidence

    def _unchecked(self, stored: Evidence, reason: str) -> Evidence:
        """The run's own Hessian, with the error that the verdict measured in it."""
        gap = self.found.gap
        if not stored.definite or not gap:
            return stored._replace(doubt=reason)
        if _UNSEEN * gap > TRUSTED:
            return stored._replace(doubt=f"{reason}, and the run found an error of {gap:.0%} in it")
        return stored._replace(error=_UNSEEN * gap * stored.hessian)

    def _lost(self) -> str:
        """Why the functions are no longer those of the run, if they are not."""
        size = max(abs(self.f), abs(self.witness[1]))
        allowed = max(max(64 * self.found.noise, _SAME) * size, 8 * self.found.f_error)
        try:
            points = (self.x, self.f), self.witness
            same = all(abs(self.objective.value(x) - f) <= allowed for x, f in points)
        except Exception as error:
            return _raised(error)
        return "" if same else "fun or its args have changed since the solve"

    @contextmanager
    def _same_functions(self) -> Iterator[None]:
        with self.objective:
            if lost := self._lost():
                raise ArgumentError(
                    f"The Hessian was left until its first use, and {lost}. Read result.hess "
                    "while the functions are as they were, or solve again from result.x."
                )
            yield

    def _hessian_at(self, x: np.ndarray, f: float, g: np.ndarray) -> scipy.sparse.csr_array:
        pattern, values = self.derivatives.hessian(x, f, g)
        return spread(pattern.full_matrix(values), self.places, self.variables.size)

    def _exact_near(self, probes: Probes, move: np.ndarray) -> scipy.sparse.csr_array:
        objective, x = self.objective, probes.nearest(move)
        if not math.isfinite(f := objective.value(x)):
            raise Unmeasurable("f is not finite there")
        g = self.g if objective.jac is None else objective.gradient(x)
        return block(self._hessian_at(x, f, g), self.places[probes.free])


def _raised(error: Exception) -> str:
    return f"a function of the solve now raises {type(error).__name__} ({error})"


def _with_drift(evidence: Evidence, g: np.ndarray, hessian_near: Any) -> Evidence:
    """At a singular minimum H is as far from singular as x is from the minimizer, and no more."""
    with suppress(Unmeasurable):
        if np.isfinite(evidence.hessian.data).all():
            drift = hessian_near(-LDL(evidence.hessian).solve(g)) - evidence.hessian
            if np.isfinite(drift.data).all():
                return evidence._replace(drift=drift)
    return evidence

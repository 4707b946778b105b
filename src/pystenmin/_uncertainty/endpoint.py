"""What a result keeps of its run, to get the last Hessian when that is first asked for."""

import math
import threading
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
import scipy.sparse

from .._autodiff.checking import has_differenced
from .._base.errors import ArgumentError
from .._derivatives.last_hessian import LastHessian, Probes, Unmeasurable
from .._derivatives.supply import Derivatives
from .._functions.objective import Objective
from .._linalg.ldl import LDL

_SAME = 1e-9  # a relative change in f that does not show another function
_CHANGED = "fun or its args have changed since the solve"


class Evidence(NamedTuple):
    """The Hessian of the free variables, and what is known of its accuracy.

    The error along v is within vᵀ(``error``)v, rounding aside. ``drift`` is the change over one
    more Newton step. ``doubt`` says why a differenced Hessian could not be checked.
    """

    hessian: Any
    error: Any = None
    drift: Any = None
    doubt: str = ""


@dataclass
class Endpoint:
    """The user's functions and the last point, in the solver's unknowns.

    ``places`` are the unknowns' positions among the ``size`` entries of x. ``witness`` is another
    point and its f. ``flat`` says that the run found a minimum whose curvature may vanish.
    """

    objective: Objective
    derivatives: Derivatives
    x: np.ndarray
    f: float
    g: np.ndarray
    witness: tuple[np.ndarray, float]
    noise: float
    free: np.ndarray
    places: np.ndarray
    size: int
    differenced: bool
    flat: bool
    hessian: Any = None
    _lock: Any = field(default_factory=threading.RLock)

    def assembled(self) -> scipy.sparse.csr_array:
        """The Hessian as the run would have had it, laid out for all the entries of x."""
        with self._lock, self.objective:
            if self.hessian is None:
                if self._changed():
                    raise ArgumentError(
                        f"The Hessian was left until its first use, and {_CHANGED}. "
                        "Read result.hess before changing them, or solve again from result.x."
                    )
                self.hessian = self._hessian_at(self.x, self.f, self.g)
            return self.hessian

    def evidence(self) -> Evidence:
        """The best Hessian that the functions can give."""
        rough = block(self.assembled(), self.places[self.free])
        # A library's products may have failed only now, in the assembly.
        differenced = self.differenced or has_differenced(self.objective)
        if not self.free.size or not (differenced or self.flat):
            return Evidence(rough)
        with self._lock, self.objective, np.errstate(all="ignore"):
            if self._changed():
                return Evidence(rough, doubt=_CHANGED)
            probes = Probes(self.objective, self.x, self.free)
            if not differenced:
                return _with_drift(Evidence(rough), self.g[self.free], self._exact_near)
            # Where f is zero at the minimum, the fall to it stands in for its size.
            scale = max(abs(self.f), self.noise * abs(self.witness[1]), self.noise**2)
            try:
                last = LastHessian(probes, rough, self.noise * scale)
            except Unmeasurable as reason:
                return Evidence(rough, doubt=str(reason))
            evidence = Evidence(*last.measured())
            return _with_drift(evidence, last.gradient(), last.at) if self.flat else evidence

    def _changed(self) -> bool:
        allowed = max(64 * self.noise, _SAME) * max(abs(self.f), abs(self.witness[1]))
        return not all(
            abs(self.objective.value(x) - f) <= allowed for x, f in [(self.x, self.f), self.witness]
        )

    def _hessian_at(self, x: np.ndarray, f: float, g: np.ndarray) -> scipy.sparse.csr_array:
        pattern, values = self.derivatives.hessian(x, f, g)
        return spread(pattern.full_matrix(values), self.places, self.size)

    def _exact_near(self, move: np.ndarray) -> scipy.sparse.csr_array:
        objective = self.objective
        x = Probes(objective, self.x, self.free).point(move)
        if x is None or not math.isfinite(f := objective.value(x)):
            raise Unmeasurable("f is not finite there")
        g = self.g if objective.jac is None else objective.gradient(x)
        return block(self._hessian_at(x, f, g), self.places[self.free])


def _with_drift(evidence: Evidence, g: np.ndarray, hessian_near: Any) -> Evidence:
    """At a singular minimum H is as far from singular as x is from the minimizer, and no more."""
    with suppress(Unmeasurable):
        if np.isfinite(evidence.hessian.data).all():
            drift = hessian_near(-LDL(evidence.hessian).solve(g)) - evidence.hessian
            if np.isfinite(drift.data).all():
                return evidence._replace(drift=drift)
    return evidence


def block(matrix: Any, positions: np.ndarray) -> Any:
    """The rows and columns at these ascending positions."""
    return matrix if positions.size == matrix.shape[0] else matrix[positions][:, positions]


def spread(matrix: Any, positions: np.ndarray, size: int) -> Any:
    """The inverse of ``block``, with zeros elsewhere."""
    if positions.size == size:
        return matrix
    entries = matrix.tocoo()
    indices = positions[entries.row], positions[entries.col]
    return scipy.sparse.csr_array((entries.data, indices), shape=(size, size))

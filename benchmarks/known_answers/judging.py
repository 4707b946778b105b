"""Whether a result is true, from the known minimum and LAPACK. Nothing here comes from pystenmin.

With ε the precision of the run, a point is *close* to the minimum if both of these hold:

- its excess is under ACCURACY² of the typical excess at the start's distance, or within MARGIN
  times what f and g can resolve;
- at a minimum that is not a quartic foot, each variable is within ACCURACY of that distance, or
  within MARGIN times what f, or g if it is given, can resolve. This finds soft variables, which
  the excess hides.

It is *at* the minimum if that holds with ACCURACY^1.5 and no margin. A success that is not close
is false, and so is a failure at a minimum that the data resolve. In between, either is right.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy.linalg
import scipy.sparse as sp
from scipy.sparse.csgraph import reverse_cuthill_mckee

from .axes import SADDLES, SQUARES, VALUES_ONLY, WIDE_BOXES
from .problem import Problem

# ACCURACY is ε to this power. Values of f place a well-scaled minimum to half of the digits, and
# a success must have half of those: 1.2e-4 in double precision and 1.9e-2 in single.
ACCURACY_POWER = 1 / 4
# Errors are estimated as typical sizes, and a solver must stand clear of them to tell anything.
# An excess goes as the square of a distance, so its margin is the square. So is the margin by
# which H must be definite before "singular" is wrong, since a solver may difference it less well.
MARGIN = 10
_SAMPLES = 16  # random errors, whose effects give a typical size to about a fifth

FAULTS = ("false success", "false failure", "wrong curvature", "wrong fun", "outside", "raised")
OUTCOMES = ("solved", "honest failure", "false failure", "raised", "false success")  # best first


@dataclass(frozen=True)
class Judgement:
    """`excess` and `distance` are in units of what a close point may have, so above 1 is not."""

    findings: tuple[str, ...]  # one of OUTCOMES, and then any other FAULTS
    excess: float
    distance: float
    curvatures: tuple[str, ...]  # those that would be right


def judge(problem: Problem, result: Any) -> Judgement:
    """`result` has x, fun (or cost), success and curvature."""
    spec, x = problem.spec, np.asarray(result.x, float)
    outside = problem.calls_outside or np.any((x < problem.lower) | (x > problem.upper))
    if not np.isfinite(x).all():
        outcome = "false success" if result.success else "honest failure"
        return Judgement((outcome,), np.inf, np.inf, ())
    with np.errstate(all="ignore"):
        x = np.clip(x, problem.lower, problem.upper)
        limits = Resolution(problem, x)
        excess, distance = limits.misses(limits.accuracy, MARGIN)
        curvatures = limits.curvatures()
        if result.success:
            right = (excess <= 1 and distance <= 1) or limits.meets_tolerance()
            findings = ["solved" if right else "false success"]
            if right and result.curvature not in curvatures:
                findings.append("wrong curvature")
        else:
            at_minimum = all(miss <= 1 for miss in limits.misses(limits.accuracy**1.5, 1))
            findings = ["false failure" if at_minimum and limits.decidable() else "honest failure"]
        reported = getattr(result, "cost", result.fun)
        if spec.flaw != "dropout" and not limits.is_value(reported):
            findings.append("wrong fun")
    return Judgement((*findings, *["outside"] * bool(outside)), excess, distance, curvatures)


class Resolution:
    """What the precision and the noise let any solver know near the minimizer that is nearest x.

    All is in natural variables. Like a user's function, f and g are taken to be no better than
    their exact values at a point within rounding of x.
    """

    def __init__(self, problem: Problem, x: np.ndarray) -> None:
        spec, landscape = problem.spec, problem.landscape
        self.problem, self.x, self.y = problem, x, problem.natural(x)
        self.eps = eps = float(np.finfo(problem.dtype).eps)
        self.accuracy = eps**ACCURACY_POWER
        self.by_values = spec.given in VALUES_ONLY or spec.flaw == "forgotten"  # no g to trust
        self.best = landscape.nearest(self.y)
        # All minimizers have one Hessian, which rounding would spoil far along a valley.
        self._central = landscape.nearest(np.zeros(spec.n))
        self.H = H = problem.hessian(self._central)
        # A valley has no end, so a point far along it is not excused by its coarse rounding.
        self.rounding = eps * (abs(problem.anchor) / problem.unit + problem.reach)
        self.g_error = abs(H) @ self.rounding + spec.noise * (
            1 + spec.offset**0.5 if spec.given in SQUARES else 1
        )
        if spec.given in SQUARES:  # Jᵀr carries the rounding of the residuals
            weights = abs(landscape.transpose) @ landscape.weight
            self.g_error += eps * spec.offset**0.5 * weights
        noise = spec.noise * problem.size
        if spec.given in SQUARES:
            noise *= 2 * spec.offset**0.5 + 2 * spec.noise
        self.f_error = eps * abs(problem.constant) + noise + H.diagonal() @ self.rounding**2 / 2
        self.free = (problem.lower < problem.upper) & (problem.pushed == 0)
        self.fall, self.blur = self._effects_of_errors()

    def _effects_of_errors(self) -> tuple[float, np.ndarray]:
        """The excess, and the distance in each variable, that the errors typically hide."""
        problem, free = self.problem, self.free
        landscape, rng = problem.landscape, np.random.default_rng(0)
        blur = self.rounding + np.where(
            free, 0, self.f_error / np.maximum(abs(problem.multiplier), 0.1)
        )
        if not free.any():
            return self.f_error, blur
        # Where H is singular the shift limits the effect of an error to a move of natural size.
        g_error = self.g_error[free]
        shift = (
            g_error
            + np.finfo(float).tiny ** 0.5
            + MARGIN * np.finfo(float).eps * self.H.diagonal()[free]
        )
        factor = Cholesky(self.H[free][:, free], shift)
        errors = g_error[:, None] * rng.normal(size=(g_error.size, _SAMPLES))
        moves = factor.solve(errors)
        # Loads with the covariance H give moves with the covariance H⁻¹, whose diagonal says how
        # far each variable can go while f rises by ½.
        roots = np.sqrt(landscape.curvatures(self._central))
        loads = landscape.transpose @ (roots[:, None] * rng.normal(size=(roots.size, _SAMPLES)))
        by_f = np.sqrt(2 * self.f_error * np.mean(factor.solve(loads[free]) ** 2, axis=1))
        by_g = np.sqrt(np.mean(moves**2, axis=1))
        if self.by_values:
            blur[free] += np.maximum(by_f, by_g)
            return self.f_error, blur
        blur[free] += by_g
        return self.f_error + np.sum(errors * moves) / _SAMPLES / 2, blur

    def misses(self, accuracy: float, margin: float) -> tuple[float, float]:
        """The excess and the distance at x, each over what is allowed."""
        problem = self.problem
        length = accuracy * problem.reach
        excess = problem.excess(self.y) / (length**2 * problem.size + margin**2 * self.fall)
        if problem.spec.kind == "foot":
            return excess, 0.0
        return excess, float(np.max(abs(self.y - self.best) / (length + margin * self.blur)))

    def is_value(self, reported: float) -> bool:
        """Whether this is f at x."""
        problem = self.problem
        excess = problem.excess(self.y)
        error = self.f_error + self.eps * (excess + problem.size)
        error += 2 * problem.spec.noise * np.sqrt(excess * problem.size)  # of noisy residuals
        miss = abs(reported / problem.spec.scale - problem.constant - excess)
        return not miss > MARGIN**2 * error

    def _hessian_error(self) -> np.ndarray:
        """The error in H by central differences at their best step, as a diagonal matrix."""
        diagonal = np.maximum(self.H.diagonal(), np.finfo(float).tiny)
        given = self.problem.spec.given
        if given in ("hess", "hessp"):
            return self.g_error
        if given in VALUES_ONLY:
            return np.sqrt((self.f_error + self.eps * diagonal) * diagonal) + self.g_error
        return self.g_error ** (2 / 3) * diagonal ** (1 / 3)

    def _definite_by(self, margin: float) -> bool:
        """Whether H stays definite when this many times its error is taken off."""
        movable = self.problem.lower < self.problem.upper
        if not movable.any():
            return True
        shift = -margin * self._hessian_error()[movable]
        return Cholesky(self.H[movable][:, movable], shift).exists

    def decidable(self) -> bool:
        """Whether a solver that has reached the minimum could show that it has."""
        spec = self.problem.spec
        if spec.flaw != "none":
            return False
        if spec.kind in ("foot", "valley"):
            return self.fall <= self.accuracy**2 * self.problem.size
        return self._definite_by(MARGIN)

    def curvatures(self) -> tuple[str, ...]:
        """What a success may call the curvature."""
        spec, either = self.problem.spec, ("definite", "singular")
        if spec.kind == "valley":
            return ("singular",)
        if spec.kind == "foot":
            # Bounds may hold the flat directions, and short of the foot H is definite.
            reached = spec.stop == "default" and self.decidable()
            return ("singular",) if reached and spec.box in WIDE_BOXES else either
        narrow = spec.box == "narrow" and spec.given not in (
            "hess",
            "hessp",
        )  # no room to difference
        early = spec.stop != "default" and self.misses(self.accuracy, MARGIN)[1] > 1
        sure = spec.flaw == "none" and not narrow and not early and self._definite_by(MARGIN**2)
        return ("definite",) if sure else either

    def meets_tolerance(self) -> bool:
        """Whether the caller's `gtol` or `xtol` is met, at a point that is no saddle."""
        problem, spec, x = self.problem, self.problem.spec, self.x
        if spec.stop == "default":
            return False
        g, H = problem.gradient(self.y), problem.hessian(self.y)
        if spec.kind in SADDLES and not Cholesky(H, MARGIN * self._hessian_error()).exists:
            return False
        free = ~(((x == problem.lower) & (g >= 0)) | ((x == problem.upper) & (g <= 0)))
        if spec.stop == "gtol":
            error = self.g_error
            if self.by_values:
                error = error + self.f_error ** (2 / 3) * self.H.diagonal() ** (1 / 3)
            allowed = problem.tolerance * problem.unit / spec.scale + MARGIN * error
            return bool(np.all((abs(g) <= allowed)[free]))
        allowed = MARGIN * problem.tolerance * np.maximum(abs(x), 1) / problem.unit
        if np.all(abs(self.y - self.best) <= allowed + MARGIN * self.blur):
            return True
        factor = Cholesky(
            H[free][:, free], self.eps * abs(H.diagonal()[free]) + np.finfo(float).tiny
        )
        return factor.exists and bool(np.all(abs(factor.solve(g[free])) <= allowed[free]))


class Cholesky:
    """LAPACK's banded factor of A + diag(shift), which `exists` if that is positive definite."""

    def __init__(self, A: sp.csr_array, shift: np.ndarray) -> None:
        self._order = reverse_cuthill_mckee(sp.csr_matrix(A), symmetric_mode=True)
        place, entries = np.argsort(self._order), A.tocoo()
        rows, cols = place[entries.row], place[entries.col]
        lower = rows >= cols
        band = np.zeros((np.max(rows - cols, initial=0) + 1, shift.size))
        band[(rows - cols)[lower], cols[lower]] = entries.data[lower]
        band[0] += shift[self._order]
        self._factor, info = scipy.linalg.lapack.dpbtrf(band, lower=True)
        self.exists = info == 0

    def solve(self, b: np.ndarray) -> np.ndarray:
        if not self.exists:
            raise np.linalg.LinAlgError("the matrix is not positive definite")
        x = np.empty_like(b)
        x[self._order] = scipy.linalg.lapack.dpbtrs(self._factor, b[self._order], lower=True)[0]
        return x

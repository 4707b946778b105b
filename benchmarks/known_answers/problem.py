"""A landscape as a user would hand it over: in units, from an origin, in a box, with noise.

    f(x) = scale · (excess(y) + constant + noise),   y = (x − anchor)/unit.

`excess` is exact, and zero at the minimum. The judge reads it; the solver sees only the callables.
"""

import collections
import functools
import zlib
from collections.abc import Callable
from typing import Any

import numpy as np
import scipy.sparse as sp
from scipy.optimize import Bounds

from .axes import SADDLES, SQUARES, WIDE_BOXES, Spec
from .landscape import build, few

# The most calls in a run. Counts, unlike the clock, make a run repeat.
MOST_CALLS = 10_000
_LARGEST_DENSE_JACOBIAN = 30
_NOISE_TABLE = np.random.default_rng(0).uniform(-1, 1, 2**16)


class OutOfCalls(Exception):
    """The run has made the problem's `most_calls`."""


class Problem:
    """`fun`, `x0` and `options()` are the arguments of `minimize`, or with `residuals` for `fun`,
    of `least_squares`."""

    def __init__(self, spec: Spec) -> None:
        rng = np.random.default_rng(spec.seed)
        self.spec, self.dtype = spec, np.dtype(spec.dtype)
        self.single = spec.dtype == "float32"
        self.landscape = build(spec, rng)
        self.reach = 10.0 if spec.start == "far" else 1.0  # how far the start is, in y
        self._choose_active_set(rng)
        self._place(self._start(rng), rng)
        # The typical excess at a distance of 1. The offset and the noise are relative to it.
        self._typical = self.landscape.nearest(np.zeros(spec.n)) + rng.normal(size=spec.n)
        self.size = float(np.sum(self.landscape.weight)) / 2
        self.constant = spec.offset * self.size
        if spec.offset < 0:  # an energy, measured from the start
            self.constant = -self.excess(self.natural(np.clip(self.x0, self.lower, self.upper)))
        if spec.given in SQUARES:
            self.constant += np.sum(self.multiplier**2) / 2
        self._bent = rng.random() < 0.5 and spec.offset > 0
        self._forgotten = rng.permutation(spec.n)[: few(spec.n) * (spec.flaw == "forgotten")]
        self.most_calls = MOST_CALLS
        self.restart()

    def restart(self) -> None:
        """Forget the calls so far, so that another run sees what the first saw."""
        self.calls: collections.Counter[str] = collections.Counter()
        self.calls_outside = 0
        self.ran_out = False
        self._dropout = np.random.default_rng(self.spec.seed)

    def _choose_active_set(self, rng: np.random.Generator) -> None:
        """`side` is −1 or 1 where the minimum is on the lower or upper bound."""
        n, box = self.spec.n, self.spec.box
        share = 0 if box in WIDE_BOXES else rng.choice([0.05, 0.25])
        self.side = rng.choice([-1, 0, 1], n, p=[share, 1 - 2 * share, share])
        self.multiplier = -self.side * rng.uniform(0.1, 2, n)
        if box == "degenerate":
            self.multiplier *= rng.random(n) < 0.4
        self.pushed = 1.0 * (self.multiplier != 0)

    def _start(self, rng: np.random.Generator) -> np.ndarray:
        n, start, landscape = self.spec.n, self.spec.start, self.landscape
        y = rng.normal(size=n)
        if start == "smooth":
            return np.sin(np.pi * np.arange(1, n + 1) / (n + 1))
        if start == "ridge":  # descent leads from here to the saddle
            if self.spec.kind != "wells":
                return (y - y[::-1]) / 2
            wells = landscape.B[: landscape.special]
            return y - wells.T @ (wells @ y)
        near = 1e-4 if self.single else 1e-8
        return y * {"saddle": 0, "near_saddle": near, "warm": 1e-2}.get(start, self.reach / 2)

    def _place(self, y0: np.ndarray, rng: np.random.Generator) -> None:
        """Choose the units and the origin, and with them x0 and the bounds."""
        spec, n = self.spec, self.spec.n
        decades = 4 if self.single else 9
        odd = rng.permutation(n) < few(n)
        powers = {
            "one": 0,
            "small": -decades * 2 / 3,
            "large": decades * 2 / 3,
            "mixed": rng.uniform(-decades / 2, decades / 2, n),
            "few_small": -decades * odd,
            "few_large": decades * odd,
        }[spec.units]
        self.unit = 10.0**powers * np.ones(n)
        anchor = {
            "ordinary": rng.normal(size=n),
            "start": -y0,
            "minimum": np.zeros(n),
            "far": (1e2 if self.single else 1e5) * rng.uniform(1, 2, n),
        }[spec.origin]
        self.anchor = self._rounded(anchor * self.unit)

        below, above = self._room(rng)
        self.lower = self._rounded(self.anchor - below * self.unit)
        self.upper = self._rounded(self.anchor + above * self.unit)
        if spec.start == "corner":
            y0 = np.clip(np.where(y0 < 0, -below, above), -2, 2)
        self.x0 = self._rounded(self.anchor + y0 * self.unit)
        if spec.origin == "start" and spec.start != "corner":
            self.x0 = np.zeros(n)
        # A real minimizer lies between two floating-point numbers, unless a bound holds it.
        between = (self.lower < self.anchor) & (self.anchor < self.upper)
        between &= spec.kind not in SADDLES
        spacing = np.spacing(abs(self.anchor).astype(self.dtype)) * (self.anchor != 0)
        self._fraction = between * rng.uniform(-0.25, 0.25, n) * spacing / self.unit

    def _room(self, rng: np.random.Generator) -> np.ndarray:
        """How far the lower and the upper bounds are from y = 0."""
        n, box = self.spec.n, self.spec.box
        room = rng.uniform(0.2, 2, (2, n))
        some = rng.random(n) < 0.3
        if box == "narrow":
            room *= np.where(some, 10 ** rng.uniform(-5 if self.single else -12, -3, n), 1)
        if box == "fixed":
            room *= ~(some & (np.arange(n) > 0))
        room[:] = {"none": np.inf, "one_sided": np.inf, "wide": 1e20}.get(box, room)
        return np.where([self.side == -1, self.side == 1], 0, room)

    def _rounded(self, x: np.ndarray) -> np.ndarray:
        return x.astype(self.dtype).astype(float)

    # The truth, in natural variables.

    def natural(self, x: np.ndarray) -> np.ndarray:
        return (x - self.anchor) / self.unit - self._fraction

    def minimizer(self, x: np.ndarray) -> np.ndarray:
        """The minimizer that is nearest to x, in the user's variables."""
        return self.anchor + (self.landscape.nearest(self.natural(x)) + self._fraction) * self.unit

    def excess(self, y: np.ndarray, keep: Any = 1.0) -> float:
        value = self.landscape.value(y, keep)
        if self.spec.box not in WIDE_BOXES:
            value += float((self.multiplier + self.pushed * y / 2) @ y)
        return value

    def gradient(self, y: np.ndarray, keep: Any = 1.0) -> np.ndarray:
        return self.landscape.gradient(y, keep) + self.multiplier + self.pushed * y

    def hessian(self, y: np.ndarray, gauss_newton: bool = False) -> sp.csr_array:
        rows, cols, products = self.landscape.assembly
        entries = products @ self.landscape.curvatures(y, gauss_newton)
        entries[rows == cols] += self.pushed
        starts = np.searchsorted(rows, np.arange(y.size + 1))
        return sp.csr_array((entries, cols, starts), (y.size, y.size))

    # What the solver is given.

    def _called(self, name: str, x: np.ndarray) -> np.ndarray:
        if self.calls.total() >= self.most_calls:
            self.ran_out = True
            raise OutOfCalls
        self.calls[name] += 1
        if self.spec.box != "none":
            self.calls_outside += bool((x < self.lower).any() or (x > self.upper).any())
        return self.natural(x)

    def _noise(self, y: np.ndarray, count: int) -> np.ndarray:
        """Numbers up to `noise` in size, which depend on every bit of y and on nothing else."""
        first = zlib.crc32(y.tobytes()) % (_NOISE_TABLE.size - count)
        return self.spec.noise * _NOISE_TABLE[first : first + count]

    def _keep(self) -> Any:
        """Dropout leaves out a fifth of the terms at every call. The minimum stays where it is."""
        if self.spec.flaw != "dropout":
            return 1.0
        return (self._dropout.random(self.landscape.weight.size) > 0.2) / 0.8

    def _f(self, y: np.ndarray, keep: Any) -> Any:
        noise = self.size * self._noise(y, 1)[0] if self.spec.noise else 0
        return self.dtype.type(self.spec.scale * (self.excess(y, keep) + self.constant + noise))

    def _g(self, y: np.ndarray, keep: Any) -> np.ndarray:
        g = self.gradient(y, keep)
        if self.spec.noise:
            g += self._noise(y, y.size)
        g[self._forgotten] = 0
        return (self.spec.scale * g / self.unit).astype(self.dtype)

    def _in_units(self, hessian: sp.csr_array) -> sp.csr_array:
        rows, cols, _ = self.landscape.assembly
        hessian.data *= self.spec.scale / (self.unit[rows] * self.unit[cols])
        return hessian

    def fun(self, x: np.ndarray) -> Any:
        y, keep = self._called("fun", x), self._keep()
        return (
            (self._f(y, keep), self._g(y, keep))
            if self.spec.given == "jac_true"
            else self._f(y, keep)
        )

    def jac(self, x: np.ndarray) -> np.ndarray:
        return self._g(self._called("jac", x), self._keep())

    def hess(self, x: np.ndarray) -> sp.csr_array:
        return self._in_units(self.hessian(self._called("hess", x)))

    def hess_approx(self, x: np.ndarray) -> sp.csr_array:
        return self._in_units(self.hessian(self._called("hess", x), gauss_newton=True))

    def hessp(self, x: np.ndarray, vector: np.ndarray) -> np.ndarray:
        landscape, v = self.landscape, vector / self.unit
        curvatures = landscape.curvatures(self._called("hess", x))
        product = landscape.transpose @ (curvatures * (landscape.B @ v)) + self.pushed * v
        return self.spec.scale * product / self.unit

    def _split(self, psi: np.ndarray) -> np.ndarray:
        """Two residuals for each ψ, whose squares sum to ψ² + offset.

        Either they are two readings that disagree, or one is large and bent, so that JᵀJ is only
        half of the Hessian.
        """
        half, offset = psi * 0.5**0.5, self.spec.offset
        if self._bent:
            return np.array([half, np.sqrt(offset + half**2)])
        return np.array([half + (offset / 2) ** 0.5, half - (offset / 2) ** 0.5])

    def residuals(self, x: np.ndarray) -> np.ndarray:
        landscape, y = self.landscape, self._called("fun", x)
        pairs = self._split(landscape.psi(landscape.B @ y))
        if self.spec.noise:
            pairs = pairs + self._noise(y, pairs.size).reshape(2, -1)
        pushes = (y + self.multiplier)[self.pushed != 0]
        values = np.concatenate([*(np.sqrt(landscape.weight) * pairs), pushes])
        return (self.spec.scale**0.5 * values).astype(self.dtype)

    def jacobian(self, x: np.ndarray) -> sp.csr_array | np.ndarray:
        """Dense for a small fit, as its user would write it."""
        landscape = self.landscape
        t = landscape.B @ self._called("jac", x)
        slopes = np.tile(np.sqrt(landscape.weight / 2) * landscape.psi(t, 1), (2, 1))
        if self._bent:
            slopes[1] *= np.divide(*self._split(landscape.psi(t)))
        rows = self._residual_rows
        by_row = np.concatenate([*slopes, np.ones(rows.shape[0] - slopes.size)])
        entries = rows.data * np.repeat(by_row, np.diff(rows.indptr)) / self.unit[rows.indices]
        entries *= self.spec.scale**0.5
        J = sp.csr_array((entries, rows.indices.copy(), rows.indptr.copy()), rows.shape)
        return J.toarray() if self.spec.n <= _LARGEST_DENSE_JACOBIAN else J

    @functools.cached_property
    def _residual_rows(self) -> sp.csr_array:
        pushes = sp.csr_array(sp.identity(self.spec.n))[np.flatnonzero(self.pushed)]
        return sp.csr_array(sp.vstack([self.landscape.B, self.landscape.B, pushes]))

    def options(self) -> dict[str, Any]:
        """The keywords of the call. Those at their defaults are left out."""
        spec = self.spec
        derivatives: dict[str, Callable[[], dict]] = {
            "f": dict,
            "f_sparsity": lambda: {"hess_sparsity": self.hessian(self._typical)},
            "jac": lambda: {"jac": self.jac},
            "jac_true": lambda: {"jac": True},
            "hessp": lambda: {"jac": self.jac, "hessp": self.hessp},
            "hess": lambda: {"jac": self.jac, "hess": self.hess},
            "hess_approx": lambda: {"jac": self.jac, "hess_approx": self.hess_approx},
            "hess_sparsity": lambda: {
                "jac": self.jac,
                "hess_sparsity": self.hessian(self._typical),
            },
            "residuals": dict,
            "jac_sparsity": lambda: {"jac_sparsity": self._residual_rows.copy()},
            "jacobian": lambda: {"jac": self.jacobian},
        }
        options = derivatives[spec.given]()
        if self.single:
            options["dtype"] = np.float32
        if spec.linear_solver != "auto":
            options["linear_solver"] = spec.linear_solver
        if spec.box != "none":
            options["bounds"] = Bounds(self.lower, self.upper)
        if spec.stop != "default":
            options[spec.stop] = self.tolerance
        return options

    @property
    def tolerance(self) -> float:
        """The `gtol` or `xtol` that the spec asks for."""
        if self.spec.stop == "xtol":
            return 1e-3 if self.single else 1e-5
        return (1e-3 if self.single else 1e-6) * self.spec.scale / float(np.median(self.unit))

"""A function whose least value is zero, in variables y of natural size 1:

    ½ Σ weight_k ψ_k(t_k)²,   t = B y.

Every ψ² is convex and zero at t = 0, except for wells, which are zero at t = ±1. Those are placed
so that every local minimum has the value zero and the same Hessian, and y = 0 is a saddle.
"""

import functools
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
import scipy.sparse as sp

from .axes import ORTHOGONAL, Spec

# Each shape is ψ with its first and second derivatives.
SHAPES: dict[str, tuple[Callable, Callable, Callable]] = {
    "quadratic": (lambda t: t, np.ones_like, np.zeros_like),
    "quartic": (
        lambda t: t * np.sqrt(1 + t * t),
        lambda t: (1 + 2 * t * t) / np.sqrt(1 + t * t),
        lambda t: t * (3 + 2 * t * t) / (1 + t * t) ** 1.5,
    ),
    "exponential": (
        lambda t: np.expm1(t / 2) + t / 2,
        lambda t: (np.exp(t / 2) + 1) / 2,
        lambda t: np.exp(t / 2) / 4,
    ),
    # ψ²/2 = √(1 + t²) − 1, whose curvature vanishes far from the minimum.
    "huber": (
        lambda t: 2 * np.sinh(np.arcsinh(t) / 2),
        lambda t: np.cosh(np.arcsinh(t) / 2) / np.hypot(1, t),
        lambda t: (
            (np.sinh(np.arcsinh(t) / 2) / 2 - t * np.cosh(np.arcsinh(t) / 2) / np.hypot(1, t))
            / (1 + t * t)
        ),
    ),
    "foot": (lambda t: t * t, lambda t: 2 * t, lambda t: np.full_like(t, 2)),
    "well": (lambda t: (t * t - 1) / 2, lambda t: t, np.ones_like),
}


@dataclass
class Landscape:
    """The first `special` rows of B have the shape `special_shape`, and the rest have `shape`."""

    B: sp.csr_array
    weight: np.ndarray
    shape: str
    special: int = 0
    special_shape: str = "well"
    nearest: Callable[[np.ndarray], np.ndarray] = field(default=np.zeros_like)  # minimizer, to y

    def psi(self, t: np.ndarray, derivative: int = 0) -> np.ndarray:
        ordinary = SHAPES[self.shape][derivative](t[self.special :])
        if not self.special:
            return ordinary
        return np.concatenate([SHAPES[self.special_shape][derivative](t[: self.special]), ordinary])

    def value(self, y: np.ndarray, keep: np.ndarray | float = 1.0) -> float:
        psi = self.psi(self.B @ y)
        return float((self.weight * psi) @ (keep * psi)) / 2

    def gradient(self, y: np.ndarray, keep: np.ndarray | float = 1.0) -> np.ndarray:
        t = self.B @ y
        return self.transpose @ (keep * self.weight * self.psi(t) * self.psi(t, 1))

    def curvatures(self, y: np.ndarray, gauss_newton: bool = False) -> np.ndarray:
        """The c in H = Bᵀ diag(c) B."""
        t = self.B @ y
        bending = 0 if gauss_newton else self.psi(t) * self.psi(t, 2)
        return self.weight * (self.psi(t, 1) ** 2 + bending)

    @functools.cached_property
    def transpose(self) -> sp.csr_array:
        return sp.csr_array(self.B.T)

    @functools.cached_property
    def assembly(self) -> tuple[np.ndarray, np.ndarray, sp.csr_array]:
        """The rows and columns of H's entries, by rows, and the map from c to their values."""
        B, (m, n) = self.B, self.B.shape
        lengths = np.diff(B.indptr)
        term = np.repeat(np.arange(m), lengths**2)
        place = np.arange(term.size) - np.repeat(np.cumsum(lengths**2) - lengths**2, lengths**2)
        left, right = B.indptr[term] + np.divmod(place, lengths[term])
        keys = B.indices[left].astype(np.int64) * n + B.indices[right]
        keys, entry = np.unique(keys, return_inverse=True)
        products = sp.csr_array((B.data[left] * B.data[right], (entry, term)), (keys.size, m))
        return keys // n, keys % n, products


def build(spec: Spec, rng: np.random.Generator) -> Landscape:
    soft = few(spec.n) if spec.soft else 0
    n = spec.n - soft
    if spec.kind in ("strut", "landau"):
        return _buckling(spec, rng)
    landscape = (_separable if spec.structure in ORTHOGONAL else _elastic)(spec, n, rng)
    if soft:
        landscape.B = sp.csr_array(sp.block_diag([landscape.B, sp.identity(soft)]))
        landscape.weight = np.r_[landscape.weight, np.full(soft, spec.soft)]
    return landscape


def few(n: int) -> int:
    """How many odd variables hide among n."""
    return max(1, n // 100)


def _separable(spec: Spec, n: int, rng: np.random.Generator) -> Landscape:
    """B is orthogonal, so each term has a direction to itself and the weights are eigenvalues."""
    B = sp.csr_array(_orthogonal(spec.structure, n, rng)[rng.permutation(n)])
    weight = rng.permutation(np.geomspace(1, 1 / spec.condition, n))
    if spec.kind == "regular":
        return Landscape(B, weight, spec.shape)
    special = int(rng.choice([1, few(n) + 1, n // 2, n]))
    if spec.kind == "foot":
        weight[:special] = 1
        return Landscape(B, weight, spec.shape, special, "foot")
    special = min(special, n - (spec.kind == "valley"))
    rows = B[:special]
    if spec.kind == "valley":
        weight[:special], weight[-1] = 0, 1
        return Landscape(B, weight, spec.shape, nearest=lambda y: rows.T @ (rows @ y))
    return Landscape(
        B, weight, spec.shape, special, nearest=lambda y: rows.T @ np.copysign(1, rows @ y)
    )


def _orthogonal(structure: str, n: int, rng: np.random.Generator) -> sp.csr_array:
    if structure == "dense":
        return sp.csr_array(np.linalg.qr(rng.normal(size=(n, n)))[0])
    product = sp.csr_array(sp.identity(n))
    for first in (0, 1) if structure == "rotated" else ():
        i = np.arange(first, n - 1, 2)
        angle = rng.uniform(0, 2 * np.pi, i.size)
        diagonal, beside = np.ones(n), np.zeros(n - 1)
        diagonal[i] = diagonal[i + 1] = np.cos(angle)
        beside[i] = np.sin(angle)
        product = product @ sp.csr_array(sp.diags([-beside, diagonal, beside], [-1, 0, 1]))
    return product


def _elastic(spec: Spec, n: int, rng: np.random.Generator) -> Landscape:
    """Springs on a connected graph, or a beam, on a soft foundation. A valley has none."""
    if spec.structure == "biharmonic":
        B = sp.csr_array(sp.diags([-0.25, 0.5, -0.25], [-1, 0, 1], shape=(n, n)))
    else:
        B = _differences(*_edges(spec.structure, n, rng), np.ones(n))
    weight = rng.uniform(0.5, 1, B.shape[0])
    if spec.kind == "valley":
        return Landscape(B, weight, spec.shape, nearest=lambda y: np.full(n, y.mean()))
    B = sp.csr_array(sp.vstack([B, sp.identity(n)]))
    return Landscape(B, np.r_[weight, np.full(n, 1 / spec.condition)], spec.shape)


def _edges(graph: str, n: int, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
    i = np.arange(n)
    side = max(2, int(n**0.5))
    first, second = {
        "chain": (i[:0], i[:0]),
        "grid": (i[:-side], i[side:]),
        "random": (i[::2], (i[::2] + rng.integers(1, n, i[::2].size)) % n),
        "hub": (0 * i[2:], i[2:]),
    }[graph]
    return np.r_[i[:-1], first], np.r_[i[1:], second]


def _differences(first: np.ndarray, second: np.ndarray, size: np.ndarray) -> sp.csr_array:
    """Rows that give y/size at `first`, less y/size at `second`."""
    rows, cols = np.tile(np.arange(first.size), 2), np.r_[first, second]
    values = np.r_[1 / size[first], -1 / size[second]]
    return sp.csr_array((values, (rows, cols)), (first.size, size.size))


def _buckling(spec: Spec, rng: np.random.Generator) -> Landscape:
    """A chain with the minimizers ±mode, whose negative curvature at y = 0 is of order 1/n².

    A strut is pinned at its ends, and loaded up to half again beyond its first critical load.
    The Ginzburg–Landau chain has free ends and one or two unstable modes. Its kink is kept several
    cells wide, for the lattice would pin a narrower one and make it a local minimum.
    """
    n, i = spec.n, np.arange(spec.n)
    critical = (np.pi / (n + 1)) ** 2
    if spec.kind == "strut":
        mode, load = np.sin(np.pi * (i + 1) / (n + 1)), critical * 10 ** rng.uniform(-2, -0.3)
    else:
        mode, load = np.ones(n), min(critical * rng.uniform(0.2, 3.5), 1 / 16)
    B = sp.csr_array(sp.vstack([sp.diags(1 / mode), _differences(i[:-1], i[1:], mode)]))
    weight = np.r_[2 * load * mode**4, mode[:-1] * mode[1:]]
    return Landscape(B, weight, "quadratic", n, nearest=lambda y: np.copysign(mode, y @ mode))

"""The losses of ``scipy.optimize.least_squares``, which soften the weight of large residuals."""

import math
import numbers
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from .._base.arrays import real_array
from .._base.errors import ArgumentError, ShapeError

# ρ(z) and its first two derivatives, for z the square of a scaled residual. ``xp`` is the module
# that z belongs to: NumPy, jax.numpy or PyTorch.
Rho = tuple[Any, Any, Any]


def _linear(z: Any, xp: Any) -> Rho:
    return z, xp.ones_like(z), 0.0


def _soft_l1(z: Any, xp: Any) -> Rho:
    root = xp.sqrt(1 + z)
    return 2 * z / (root + 1), 1 / root, -0.5 / root**3  # 2 (root − 1) would cancel near 0


def _huber(z: Any, xp: Any) -> Rho:
    root, inner = xp.sqrt(xp.clip(z, 1, None)), z <= 1
    return xp.where(inner, z, 2 * root - 1), 1 / root, xp.where(inner, 0, -0.5 / root**3)


def _cauchy(z: Any, xp: Any) -> Rho:
    return xp.log1p(z), 1 / (1 + z), -1 / (1 + z) ** 2


def _arctan(z: Any, xp: Any) -> Rho:
    slope = 1 / (1 + z**2)
    return xp.arctan(z), slope, -2 * z * slope**2


_NAMED = {
    "linear": _linear,
    "soft_l1": _soft_l1,
    "huber": _huber,
    "cauchy": _cauchy,
    "arctan": _arctan,
}


class Weights(NamedTuple):
    """The cost of some residuals r, and the factors that its derivatives need.

    The gradient is Jᵀ(slope · r), and the Hessian Jᵀ diag(curvature) J + Σ slope · r ∇²r.
    Jᵀ diag(slope) J stands in for it: ``curvature`` vanishes or turns negative at an outlier.
    """

    cost: float
    slope: np.ndarray
    curvature: np.ndarray


@dataclass(frozen=True)
class Loss:
    """The cost ½ scale² Σ ρ((r / scale)²). ``rho`` is a name, or returns ρ, ρ′ and ρ″ at z.

    If it is ``on_terms``, r is the norm of a term's residuals.
    """

    rho: str | Callable[[np.ndarray], Any] = "linear"
    scale: float = 1.0
    on_terms: bool = False

    def __post_init__(self) -> None:
        if not (callable(self.rho) or (isinstance(self.rho, str) and self.rho in _NAMED)):
            names = ", ".join(map(repr, _NAMED))
            raise ArgumentError(f"loss must be one of {names} or a callable, not {self.rho!r}.")
        if not isinstance(self.scale, numbers.Real) or not 0 < self.scale < math.inf:
            raise ArgumentError(f"f_scale must be a positive number, not {self.scale!r}.")

    def weigh(self, residuals: np.ndarray) -> Weights:
        """The cost is not finite if a residual is not, even where the loss is bounded.

        Each term's residuals are a column.
        """
        with np.errstate(all="ignore"):
            z = self._squares(residuals)
            rho, slope, bend = self._evaluate(z)
            cost = 0.5 * self.scale**2 * float(np.sum(rho))
            if math.isfinite(cost) and not np.isfinite(residuals).all():
                cost = math.inf
            if self.on_terms:
                slope = slope.repeat(len(residuals), axis=0)
                return Weights(cost, slope, slope)
            return Weights(cost, slope, slope + 2 * z * bend)

    def coupling(self, residuals: np.ndarray) -> np.ndarray:
        """For a loss on terms, the w by which each adds w (Jᵀr)(Jᵀr)ᵀ to the Hessian."""
        with np.errstate(all="ignore"):
            z = self._squares(residuals)
            return np.full(z.shape, 2 / self.scale**2) * self._evaluate(z)[2]

    def cost(self, residuals: Any, xp: Any) -> Any:
        """The cost alone, in the arithmetic of the module ``xp``, which may differentiate it.

        Here each term's residuals are a row.
        """
        z = (residuals / self.scale) ** 2
        if self.on_terms:
            z = z.reshape(len(z), -1).sum(1)
        rho = _NAMED[self.rho](z, xp) if isinstance(self.rho, str) else self.rho(z.ravel())
        return 0.5 * self.scale**2 * rho[0].sum()

    def _squares(self, residuals: np.ndarray) -> np.ndarray:
        z = np.square(residuals / self.scale)
        return z.sum(axis=0, keepdims=True) if self.on_terms else z

    def _evaluate(self, z: np.ndarray) -> Rho:
        if isinstance(self.rho, str):
            return _NAMED[self.rho](z, np)
        rows = real_array(self.rho(z.ravel()), "The result of loss")
        if rows.shape != (3, z.size):
            raise ShapeError(
                f"loss must return ρ and its two derivatives, in shape {(3, z.size)}, "
                f"not {rows.shape}."
            )
        rho, slope, bend = rows.astype(np.float64).reshape(3, *z.shape)
        return rho, slope, bend

"""The value, gradient, Hessian and stand-in of a sum of terms, from those of each term."""

from __future__ import annotations

import functools
import math
from collections.abc import Callable, Sequence

import numpy as np

from .._derivatives.differences import Bounds
from .._matrix.intake import Assembled
from .._matrix.pattern import Pattern, same
from . import libraries
from .assembly import Places, lay_out
from .family import Family
from .kernels import MendedKernel, combine
from .tape import even_stretch

# The second derivatives of a term cost about as much as a whole step on its first ones.
_HESSIAN_PRICE = 1.0
_BLOCK_ENTRIES = 2**23  # in the full Hessians of the terms that are differentiated together


class Summation:
    """A sum of families, for x of one shape. What was found at the last x is kept.

    If ``all_squares`` it is also ``Linearized``, and its ``cost`` takes no derivatives.
    Differences stay within ``bounds``, which are on the flattened x.
    """

    def __init__(
        self,
        families: Sequence[Family],
        library: str | None,
        shape: tuple[int, ...],
        args: tuple,
        bounds: Bounds = None,
    ) -> None:
        self._n = math.prod(shape)
        self._parts = [
            _Part(piece, library, shape, args, bounds)
            for each in families
            for piece in _pieces(each, shape)
        ]
        if len(self._parts) > len(families):  # where memory counts for more than a cast
            for part in self._parts:
                part.variables = part.variables.astype(np.int32)
        self._x = self._trial = np.empty(0)
        self.all_squares = bool(families) and all(each.loss is not None for each in families)

    def value_and_gradient(self, x: np.ndarray) -> tuple[float, np.ndarray]:
        gradient = self.gradient(x)
        return sum((part.value for part in self._parts), 0.0), gradient

    def cost(self, x: np.ndarray) -> float:
        x = x.astype(np.float64).ravel()
        if not same(x, self._trial):
            self._trial = np.empty(0)  # in case a part raises
            self._cost = sum(part.try_at(x) for part in self._parts)
            self._trial = x
        return self._cost

    def gradient(self, x: np.ndarray) -> np.ndarray:
        return self._gather(x, _Part.gradients).reshape(x.shape)

    def count(self) -> int:
        """The number of residuals."""
        return sum(part.count() for part in self._parts)

    def columns(self, x: np.ndarray) -> np.ndarray:
        return self._gather(x, _Part.columns)

    def bend(self, x: np.ndarray, trial: np.ndarray) -> np.ndarray:
        self.cost(trial)
        return self._gather(x, lambda part: part.bends(self._trial))

    def is_whole(self, x: np.ndarray) -> bool:
        return True

    def noise(self) -> float:
        return 0.0

    def hessian_price(self) -> float:
        return _HESSIAN_PRICE

    def accept(self, x: np.ndarray) -> None:
        pass

    def release(self) -> None:
        vars(self).pop("_layout", None)
        self._x = np.empty(0)
        for part in self._parts:
            part.forget()

    def go_central(self) -> None:
        pass

    def has_differenced(self) -> bool:
        """Whether any second derivatives have had to be found by differences."""
        return any(part.kernel.differenced for part in self._parts)

    def hessian(self, x: np.ndarray) -> Assembled:
        return self._assemble(x, exact=True)

    def stand_in(self, x: np.ndarray) -> Assembled:
        """Positive semidefinite: JᵀJ for residuals, and the clamped blocks of other terms."""
        return self._assemble(x, exact=False)

    @functools.cached_property
    def _layout(self) -> tuple[Pattern, list[Places]]:
        return lay_out(self._n, [part.variables for part in self._parts])

    def _gather(self, x: np.ndarray, shares: Callable[[_Part], np.ndarray]) -> np.ndarray:
        """For each variable, the sum of its shares in the terms at x."""
        self._move_to(x)
        total = np.zeros(self._n)
        with np.errstate(all="ignore"):
            for part in self._parts:
                total += np.bincount(part.variables.ravel(), shares(part).ravel(), self._n)
        return total

    def _assemble(self, x: np.ndarray, exact: bool) -> Assembled:
        self._move_to(x)
        pattern, places = self._layout
        values = np.zeros(pattern.nz)
        for part, its_places in zip(self._parts, places, strict=True):
            (part.add_hessian if exact else part.add_stand_in)(its_places, values)
        return Assembled(pattern, values)

    def _move_to(self, x: np.ndarray) -> None:
        x = x.astype(np.float64).ravel()
        if not same(x, self._x):
            self._x = np.empty(0)  # in case a part raises
            for part in self._parts:
                part.move_to(x)
            self._x = x


class _Part:
    """One family, at the current x."""

    def __init__(
        self, family: Family, library: str | None, shape: tuple, args: tuple, bounds: Bounds
    ) -> None:
        self.variables, self._loss = family.variables(shape), family.loss
        kernel = libraries.kernel(family, library, family.local_shape(shape), args)
        if bounds is not None:
            bounds = bounds[0].take(self.variables), bounds[1].take(self.variables)
        self.kernel = MendedKernel(kernel, bounds)

    def move_to(self, x: np.ndarray) -> None:
        self._x, self._blocks = x, np.empty(0)
        results, self._jacobians = self.kernel.first(x.take(self.variables))
        with np.errstate(all="ignore"):
            if self._loss is None:
                self.value, self._pulls = float(results.sum()), np.ones_like(results)
            else:
                self.value, self._slopes, self._curvatures = self._loss.weigh(results)
                self._results, self._pulls = results, self._slopes * results

    def forget(self) -> None:
        self._jacobians = np.empty(0)

    def gradients(self) -> np.ndarray:
        return combine(self._pulls, self._jacobians)

    def try_at(self, x: np.ndarray) -> float:
        """The cost of residuals at another point, which are kept for ``bends``."""
        assert self._loss is not None
        self._tried = self.kernel.values(x.take(self.variables))
        return self._loss.weigh(self._tried).cost

    def count(self) -> int:
        return self._results.size

    def columns(self) -> np.ndarray:
        return np.einsum("pk,pmk,pmk->mk", self._slopes, self._jacobians, self._jacobians)

    def bends(self, trial: np.ndarray) -> np.ndarray:
        linear = np.einsum("pmk,mk->pk", self._jacobians, (trial - self._x).take(self.variables))
        return combine(self._slopes * (self._tried - self._results - linear), self._jacobians)

    def add_hessian(self, places: Places, values: np.ndarray) -> None:
        places.add(self._second(), values)
        if self._loss is not None:
            if not self._whole:
                places.add_grams(self._jacobians, self._curvatures, values)
            if not self._whole and self._loss.on_terms:
                pulled = combine(self._results, self._jacobians)[None]
                places.add_grams(pulled, self._loss.coupling(self._results), values)
            self._blocks = np.empty(0)  # JᵀJ has no use for them

    def add_stand_in(self, places: Places, values: np.ndarray) -> None:
        if self._loss is None:
            places.add_clamped(self._second(), values)
        else:
            places.add_grams(self._jacobians, self._slopes, values)

    def _second(self) -> np.ndarray:
        """The blocks, which lack JᵀJ unless the whole gradient has had to be differenced."""
        if not self._blocks.size:
            local = self._x.take(self.variables)
            blocks = self.kernel.second(local, self._pulls, squares=self._loss is not None)
            self._whole = blocks is None
            if blocks is None:
                blocks = self.kernel.differences(self._gradients_at, local)
            self._blocks = blocks
        return self._blocks

    def _gradients_at(self, local: np.ndarray) -> np.ndarray:
        results, jacobians = self.kernel.first(local)
        if self._loss is None:
            return jacobians[0]
        with np.errstate(all="ignore"):
            return combine(self._loss.weigh(results).slope * results, jacobians)


def _pieces(family: Family, shape: tuple[int, ...]) -> list[Family]:
    """A large family as several, so that only the blocks of one are in memory at a time."""
    size, terms = family.variables(shape).shape
    width = even_stretch(terms, max(_BLOCK_ENTRIES // size**2, 1))
    if width == terms:
        return [family]
    return [family.select(slice(start, start + width)) for start in range(0, terms, width)]

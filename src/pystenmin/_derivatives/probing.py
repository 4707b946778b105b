"""Ask a black-box function what changes when variables move, at a random point near x.

At x itself an entry of the Hessian is often zero by accident, as at x = 0 for x₁²x₂².
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from typing import Any, NamedTuple

import numpy as np

from .._base.errors import NotFiniteError
from .._core import core_for
from .._matrix.pattern import Pattern
from . import differences
from .differences import Bounds, Gradients
from .domain import within

_DOUBLE = core_for(np.dtype(np.float64))
_BOX_ATTEMPTS = 24  # down to about 1e-10 of the first box


def outward_steps(
    x: np.ndarray, typx: np.ndarray, ratio: float, rng: np.random.Generator
) -> np.ndarray:
    """``random_steps`` for the report's sizes."""
    return random_steps(x, np.maximum(abs(x), typx), ratio, rng)


def random_steps(
    x: np.ndarray, sizes: np.ndarray, ratio: float, rng: np.random.Generator
) -> np.ndarray:
    """Random steps of half to all of ``ratio`` times ``sizes``, away from zero."""
    steps = rng.random(x.size, x.dtype)
    steps += 1
    steps *= sizes
    steps *= ratio / 2
    return np.negative(steps, out=steps, where=x < 0)


def long_radius(noise: float) -> float:
    """How far detection moves, relative to the variables' sizes."""
    return max(0.01, noise ** (1 / 6))


def representable(x: np.ndarray, steps: np.ndarray) -> np.ndarray:
    """The nearest steps that change ``x`` without rounding."""
    return core_for(x.dtype).stm_round_steps(x, steps)


def worst_first(defect: np.ndarray, allowance: np.ndarray) -> np.ndarray:
    """The rows whose defect exceeds its allowance, by how many times it does."""
    rows = np.flatnonzero(defect > allowance)
    return rows[np.argsort(allowance[rows] / defect[rows], kind="stable")]


class Box(NamedTuple):
    """Two opposite corners near x, and a function's answers at them and at a third point."""

    base: np.ndarray
    moved: np.ndarray
    answers: list[Any]

    def corner(self, variables: Any) -> np.ndarray:
        """The corner at which only ``variables`` have moved."""
        point = self.base.copy()
        point[variables] = self.moved[variables]
        return point


def find_box(
    evaluate: Callable, x: np.ndarray, reach: np.ndarray, bounds: Bounds, rng: np.random.Generator
) -> Box:
    """A box within twice ``reach`` of x, inside the bounds and the function's domain.

    Where an answer is not finite it turns, then shrinks.
    """
    shares = 1 + rng.random((3, x.size), x.dtype)
    span = np.where(x < 0, -2 * reach, 2 * reach)
    for attempt in range(_BOX_ATTEMPTS):
        offsets = shares * (within(x, span, bounds) / 4)
        base = x + offsets[0]
        moved = base + representable(base, offsets[1])
        answers = list(evaluate([base.copy(), moved.copy(), base - offsets[2] / 4]))
        outside = ~(np.isfinite(answers[0]) & np.isfinite(answers[1]) & np.isfinite(answers[2]))
        if not outside.any():
            return Box(base, moved, answers)
        span[np.broadcast_to(outside, x.shape)] /= -8 if attempt % 2 else -1
    raise NotFiniteError(
        "The function is NaN or infinite at every point tried around x0, so the sparsity of its "
        "Hessian cannot be detected. Start inside its domain, or pass hess_sparsity."
    )


class Neighbourhood:
    """A gradient's responses to moves within ``radius`` of x, relative to ``sizes``."""

    def __init__(
        self,
        gradients: Gradients,
        x: np.ndarray,
        sizes: np.ndarray,
        noise: float,
        radius: float,
        bounds: Bounds = None,
    ) -> None:
        self.n, self.rng = x.size, np.random.default_rng(1994)
        self._gradients = gradients
        self._box = find_box(gradients, x, radius * sizes, bounds, self.rng)
        self._g, moved, third = self._box.answers
        self._ratio = min(noise ** (1 / 3), radius / 8)
        self._shrink = self._ratio / radius
        # Rounding in an entry follows the size of its terms, which its slope reveals.
        slope = np.maximum(abs(moved - self._g), 4 * abs(third - self._g)) / radius
        self._rounding = (64 if noise < 1e-10 else 8) * noise * (abs(self._g) + slope)
        self._allow_for_shared_rounding()

    def changes(self, groups: Iterable[Any], count: int) -> Iterator[np.ndarray]:
        """For each of ``count`` groups of variables, which rows change when it moves."""
        pending: dict[int, Any] = {}

        def corners() -> Iterator[np.ndarray]:
            for k, group in enumerate(groups):
                pending[k] = group
                yield self._box.corner(group)

        for k, g in zip(range(count), self._gradients(corners()), strict=True):
            yield self._change(pending.pop(k), g) > self._rounding

    def measure(self, pattern: Pattern) -> tuple[np.ndarray, np.ndarray]:
        """Which entries of ``pattern`` are really there, and the rows that seem to lack some.

        Central differences give the Hessian on the pattern, which must then predict the response
        to one more move. Variables are measured in steps, so the matrix is symmetric and scaled.
        """
        base, n = self._box.base, self.n
        step = representable(base, (self._box.moved - base) * self._shrink)
        half_step, twice_g = step.astype(np.float64) / 2, 2 * self._g
        bend = np.zeros(n, base.dtype)

        def responses(directions: Iterable[np.ndarray]) -> Iterator[np.ndarray]:
            moves = ((direction * step).astype(base.dtype, copy=False) for direction in directions)
            answers = self._gradients(p for move in moves for p in (base + move, base - move))
            for ahead, behind in zip(answers, answers, strict=True):
                np.fmax(bend, abs(ahead + behind - twice_g), out=bend)
                yield (ahead - behind) * half_step

        hessian = differences.hessian_from_products(responses, pattern)
        rounding = self._rounding * abs(half_step)
        rows, cols = pattern.indices()
        absent = abs(hessian) <= np.minimum(rounding[rows], rounding[cols])

        direction = self.rng.uniform(-1, 1, n)
        direction += np.sign(direction) / 2
        (response,) = responses([direction])
        product, bound = _DOUBLE.stm_product_and_bound(
            pattern.colptr, pattern.rowind, hessian, direction
        )
        # If the second-order term is a fraction r of the first, the third is about r squared.
        bend = bend * abs(half_step)
        fraction = bend / np.maximum(bound + bend, np.finfo(float).tiny)
        allowance = 2 * rounding + (self._ratio**2 + 100 * fraction**2) * bound
        return ~absent | (rows == cols), worst_first(abs(response - product), allowance)

    def _change(self, group: Any, g: np.ndarray) -> np.ndarray:
        """How far each entry of ``g`` is from the base; a move out of the domain is shortened."""
        change, base = abs(g - self._g), self._box.base
        for attempt in range(1, 4):
            if np.isfinite(change.max()):
                return change
            (g,) = self._gradients([base + (self._box.corner(group) - base) / 8**attempt])
            change = abs(g - self._g)
        return np.nan_to_num(change, nan=np.inf)

    def _allow_for_shared_rounding(self) -> None:
        """A transform or a running sum lets one variable stir the last bits of every entry."""
        if self.n < 16:
            return
        j, base = self.n // 3, self._box.base
        corner = self._box.corner(j)
        (g,) = self._gradients([corner.copy()])
        change = self._change(j, g)
        stirred = (change > self._rounding) & (change < self._rounding.max())
        if np.count_nonzero(change) < self.n / 4 or not stirred.any():
            return
        # A real entry, however small its row, responds less to a shorter move.
        (g,) = self._gradients([base + (corner - base) / 64])
        stirred &= abs(g - self._g) > change / 8
        if stirred.any():
            self._rounding = np.maximum(self._rounding, 8 * change[stirred].max())

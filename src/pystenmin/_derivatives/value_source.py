"""Hessians and their sparsity from values of f alone, and what that costs."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .._base.errors import TooLargeError, warn
from .._matrix.pattern import Pattern
from .differences import Steps
from .domain import Domain
from .probing import find_box, long_radius, random_steps, representable

_MOST_VARIABLES = 2000  # without a pattern from the user
_NOTABLE_COST = 10**5
_REMEDY = 'Pass the gradient as jac, or write fun in JAX or PyTorch and pass jac="jax" or "torch".'


def announce_cost(n: int, pattern: Pattern | None, differenced_hessian: bool) -> None:
    """Refuse, or warn of, a solve from f alone that will take very many evaluations."""
    if differenced_hessian and pattern is None:
        if n > _MOST_VARIABLES:
            raise TooLargeError(
                f"With no gradient and n = {n:,}, every iteration would take at least {3 * n:,} "
                f"evaluations of fun, and finding the sparsity of the Hessian up to "
                f"{2 * n * n // 3:,} more. {_REMEDY} To go on with fun alone, pass hess_sparsity."
            )
        return
    _warn_if_notable(
        2 * n + pattern.nz if differenced_hessian and pattern is not None else n, "every iteration"
    )


def _warn_if_notable(cost: int, what: str) -> None:
    if cost >= _NOTABLE_COST:
        warn(f"With no gradient, {what} takes about {cost:,} evaluations of fun. {_REMEDY}")


@dataclass
class ValueSource:
    """The ``Source`` of ``tracking`` for f with relative error ``noise``.

    The gradient at x has been differenced with ``steps``, which so know the variables' sizes.
    """

    domain: Domain
    noise: float
    steps: Steps

    def hessian(self, pattern: Pattern, x: np.ndarray, f: float, g: np.ndarray) -> np.ndarray:
        return self.steps.hessian_from_values(self.domain.values, pattern, x, f)

    def detect(self, x: np.ndarray, f: float, g: np.ndarray) -> Pattern:
        return self._coupled_pairs(x, long_radius(self.noise), None)

    def suspects(
        self, pattern: Pattern, hessian: np.ndarray, x: np.ndarray, f: float, g: np.ndarray
    ) -> np.ndarray:
        """One second difference cannot tell the rows apart, so it is all of them or none."""
        rng, ratio = np.random.default_rng(765), self.noise ** (1 / 3)
        step = random_steps(x, self.steps.sizes(x), ratio, rng)
        step[rng.random(x.size) < 0.5] *= -1
        step = representable(x, step)
        if (bounds := self.domain.bounds) is not None:
            step[(x - 2 * abs(step) < bounds[0]) | (x + 2 * abs(step) > bounds[1])] = 0
        ahead, behind = self.domain.values([x + step, x - step])
        rows, cols = pattern.indices()
        terms = (2.0 - (rows == cols)) * hessian * step[rows] * step[cols]
        rounding = 8 * pattern.nz**0.5 * self.noise * (abs(f) + abs(g * step).max() / ratio)
        allowance = rounding + min(100 * ratio, 0.05) * np.linalg.norm(terms)
        return np.arange(x.size if abs((ahead - f) + (behind - f) - terms.sum()) > allowance else 0)

    def mend(
        self, pattern: Pattern, x: np.ndarray, f: float, g: np.ndarray, suspects: np.ndarray | None
    ) -> Pattern:
        return pattern.union(self._coupled_pairs(x, 4 * self.noise**0.25, pattern))

    def _coupled_pairs(self, x: np.ndarray, radius: float, known: Pattern | None) -> Pattern:
        """Two blocks of variables are coupled if their effects on f do not add. Halve those."""
        n, values, reach = x.size, self.domain.values, radius * self.steps.sizes(x)
        box = find_box(values, x, reach, self.domain.bounds, np.random.default_rng(1994))
        index, told = np.arange(n), False
        rows = cols = np.empty(0, int)
        for level in reversed(range((n - 1).bit_length())):
            block, blocks = index >> level, ((n - 1) >> level) + 1
            odd = np.arange(1, blocks, 2)
            rows = np.concatenate([odd, 2 * rows, 2 * rows, 2 * rows + 1, 2 * rows + 1])
            cols = np.concatenate([odd - 1, 2 * cols, 2 * cols + 1, 2 * cols, 2 * cols + 1])
            rows, cols = rows[rows < blocks], cols[rows < blocks]
            if known is not None and rows.size > 20 * known.nz + _NOTABLE_COST:
                raise TooLargeError("The Hessian has far more entries than its pattern.")
            if not told and rows.size >= _NOTABLE_COST / 4:
                told = True
                _warn_if_notable(min(rows.size * 4**level, n * n // 2), "each dense Hessian")
            alone = np.fromiter(values(box.corner(block == k) for k in range(blocks)), float)
            pairs = zip(rows.tolist(), cols.tolist(), strict=True)
            corners = (box.corner((block == i) | (block == j)) for i, j in pairs)
            both, f = np.fromiter(values(corners), float), box.answers[0]
            size = abs(both) + abs(alone[rows]) + abs(alone[cols]) + abs(f)
            mixed = (both - alone[rows]) - (alone[cols] - f)
            coupled = ~np.isfinite(mixed) | (abs(mixed) > 4 * self.noise * size)
            rows, cols = rows[coupled], cols[coupled]
        return Pattern.from_indices(n, rows, cols)

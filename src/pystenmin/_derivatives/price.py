"""What differenced Hessians will cost, judged from a few columns before any is taken."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from .._matrix.pattern import Pattern
from . import detection, group_testing
from .colouring import colouring
from .probing import Neighbourhood

_COLUMNS = 4
# Evaluations that detection takes besides those that go with the colours: its survey, its box,
# and the columns that it samples.
_OVERHEAD = 20


class Price(NamedTuple):
    """Gradients or products for the first Hessian and for each later one, and the entries of the
    lower triangle. All are infinite if it is too dense to hold."""

    first: float
    each: float
    entries: float


def of_pattern(pattern: Pattern, passes: int) -> Price:
    """The price on a known pattern, if the first Hessian takes ``passes`` over the colours."""
    colours = colouring(pattern).count
    return Price(passes * colours, colours, pattern.nz)


def estimate(near: Neighbourhood, passes: int) -> Price:
    """The price with detection, if most columns are like the few that are probed."""
    n = near.n
    columns = near.rng.choice(n, min(n, _COLUMNS), replace=False)
    rows = [np.flatnonzero(changed) for changed in near.changes(columns, columns.size)]
    lengths = sorted(max(found.size, 1) for found in rows)
    # The longest column may be one of a few dense ones.
    length = lengths[-2] if len(lengths) > 1 else lengths[0]
    entries = n * (length + 1) // 2
    if entries > detection.MOST_ENTRIES:
        return Price(math.inf, math.inf, math.inf)
    offsets = np.concatenate([found - j for found, j in zip(rows, columns, strict=True)])
    on_diagonals = np.unique(abs(offsets)).size <= length
    colours = min(n, length if on_diagonals else 2 * length)
    finding = 2 * colours if on_diagonals else group_testing.cost(n, length) + 4 * colours
    if n <= detection.FEW_VARIABLES or finding > n:
        finding = n
    return Price(_OVERHEAD + finding + passes * colours, colours, entries)

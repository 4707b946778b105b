"""The groups of variables that one gradient can probe together."""

from dataclasses import dataclass

import numpy as np

from .._base import memory
from .._base.errors import TooLargeError
from .._core import core_for
from .._matrix.pattern import Pattern


@dataclass(frozen=True)
class Colouring:
    """``count`` groups, and the plan of fortran/include/plan.inc for reading a Hessian."""

    count: int
    plan: np.ndarray


def colouring(pattern: Pattern) -> Colouring:
    """The symmetric colouring of ``pattern``, computed once."""
    if "colouring" not in pattern.cache:
        pattern.cache.setdefault("colouring", _colour(pattern))
    return pattern.cache["colouring"]


def _colour(pattern: Pattern) -> Colouring:
    core = core_for(np.dtype(np.float64))
    lengths = core.stm_colour_sizes(pattern.n, pattern.nz)
    try:
        plan, work = (memory.allocate(k, 0, np.dtype(float))[0] for k in lengths)
    except TooLargeError as error:
        raise TooLargeError(
            f"Differencing a Hessian with {pattern.n:,} rows and {pattern.nz:,} entries in its "
            f"lower triangle {error}. Pass hess."
        ) from None
    count = core.stm_colour(pattern.colptr, pattern.rowind, plan, work)
    plan.flags.writeable = False
    return Colouring(count, plan)

"""The groups of variables that one gradient can probe together."""

from dataclasses import dataclass

import numpy as np

from ._errors import TooLargeError
from ._extension import core_for
from ._pattern import Pattern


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
    plan_length, work_length = core.stm_colour_sizes(pattern.n, pattern.nz)
    if max(plan_length, work_length) > np.iinfo(np.int32).max:
        raise TooLargeError(
            f"a Hessian with {pattern.n:,} rows and {pattern.nz:,} entries in its lower triangle "
            "is too large to difference with 32-bit indices; pass hess"
        )
    plan = np.empty(plan_length, np.int32)
    count = core.stm_colour(pattern.colptr, pattern.rowind, plan, np.empty(work_length, np.int32))
    plan.flags.writeable = False
    return Colouring(count, plan)

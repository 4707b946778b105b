"""The ordering of a pattern and the structure of its factor."""

import math
from typing import NamedTuple

import numpy as np

from .._base import memory, threads
from .._base.errors import OutOfTime, TooLargeError
from .._core import _double
from .._matrix.pattern import Pattern

_LONG_WORKSPACE = 2**21  # integers: an analysis that may keep Ctrl-C or a deadline waiting


class Analysis(NamedTuple):
    """ISYM, with the entries of L and the operations to compute it when no pivot is delayed."""

    isym: np.ndarray
    entries: int
    flops: float


def analysis_of(pattern: Pattern, deadline: float = math.inf) -> Analysis:
    """The analysis with the default ordering, made once for each pattern."""
    analysis = pattern.cache.get("analysis")
    if analysis is None:
        analysis = pattern.cache.setdefault("analysis", analyse(pattern, None, deadline))
    return analysis


def analyse(pattern: Pattern, order: np.ndarray | None, deadline: float = math.inf) -> Analysis:
    """The analysis for a permutation that starts at 0, or with None for the core's own ordering.

    A long one raises OutOfTime once ``time.perf_counter()`` passes ``deadline``.
    """
    structure, ordered = (pattern.n, pattern.colptr, pattern.rowind), order is not None
    work = _indices(pattern, _double.stm_analysis_space(*structure, ordered))
    sequence = pattern.colptr if order is None else np.add(order, 1, dtype=np.int32)

    def run() -> Analysis:
        length, entries, flops = _double.stm_analyse(*structure, ordered, sequence, work)
        if not work[0]:
            raise OutOfTime  # to no one: the caller has left
        isym = _indices(pattern, length)
        _double.stm_store_analysis(*structure, work, isym)
        isym.flags.writeable = False
        return Analysis(isym, entries, flops)

    def halt() -> None:
        work[0] = 0

    return run() if work.size < _LONG_WORKSPACE else threads.run_haltable([run], halt, deadline)[0]


def _indices(pattern: Pattern, length: int) -> np.ndarray:
    try:
        return memory.allocate(length, 0, pattern.colptr.dtype)[0]
    except TooLargeError as error:
        raise TooLargeError(
            f"The analysis of a matrix of order {pattern.n:,} with {pattern.nz:,} entries in one "
            f"triangle {error}. Leave out the entries that are always zero, or call minimize "
            "with linear_solver='iterative', which factors nothing."
        ) from None

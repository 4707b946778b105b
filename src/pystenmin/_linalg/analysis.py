"""The ordering of a pattern and the structure of its factor."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from .._base import memory, threads
from .._base.errors import TooLargeError
from .._core import _double
from .._matrix.pattern import Pattern
from . import metis

# METIS takes about as long for each entry of the matrix as this many operations of the
# factorization, over the ten or so factorizations of a solve and the share of each that it saves.
_METIS_REPAID = 20_000
_LONG_WORKSPACE = 2**22  # integers: an analysis that may keep Ctrl-C waiting


class Analysis(NamedTuple):
    """ISYM, with the entries of L and the operations to compute it when no pivot is delayed."""

    isym: np.ndarray
    entries: int
    flops: float


class _Draft(NamedTuple):
    """An ordering that has been costed, and not yet written out."""

    flops: float
    entries: int
    length: int
    work: np.ndarray


def analysis_of(pattern: Pattern, deadline: float = math.inf) -> Analysis:
    """The analysis with the default ordering, made once for each pattern."""
    analysis = pattern.cache.get("analysis")
    if analysis is None:
        draft = _draft(pattern, None, deadline)
        is_band = draft.work.size == draft.length
        if draft.flops > _METIS_REPAID * pattern.nz and not is_band and metis.is_installed():
            order = _dissect(pattern)
            if order is not None and (other := _draft(pattern, order)).flops < draft.flops:
                draft = other
        analysis = pattern.cache.setdefault("analysis", _store(pattern, draft))
    return analysis


def analyse(pattern: Pattern, order: np.ndarray | None) -> Analysis:
    """The analysis for a permutation that starts at 0, or with None for the core's own ordering."""
    return _store(pattern, _draft(pattern, order))


def _draft(pattern: Pattern, order: np.ndarray | None, deadline: float = math.inf) -> _Draft:
    structure = pattern.n, pattern.colptr, pattern.rowind, order is not None
    work = _indices(pattern, _double.stm_analysis_space(*structure))
    sequence = pattern.colptr if order is None else np.add(order, 1, dtype=np.int32)
    length, entries, flops = _call(work, deadline, _double.stm_analyse, *structure, sequence, work)
    return _Draft(flops, entries, length, work)


def _store(pattern: Pattern, draft: _Draft) -> Analysis:
    isym = _indices(pattern, draft.length)
    structure = pattern.n, pattern.colptr, pattern.rowind
    _call(draft.work, math.inf, _double.stm_store_analysis, *structure, draft.work, isym)
    isym.flags.writeable = False
    return Analysis(isym, draft.entries, draft.flops)


def _dissect(pattern: Pattern) -> np.ndarray | None:
    starts = _indices(pattern, pattern.n + 1)
    adjacent = _indices(pattern, 2 * (pattern.nz - pattern.n))
    _double.stm_graph(pattern.n, pattern.colptr, pattern.rowind, starts, adjacent)
    starts -= 1
    adjacent -= 1
    return metis.ordering(starts, adjacent)


def _call(work: np.ndarray, deadline: float, routine: Callable[..., Any], *arguments: Any) -> Any:
    if work.size < _LONG_WORKSPACE:
        return routine(*arguments)
    return threads.run_haltable([lambda: routine(*arguments)], lambda: None, deadline)[0]


def _indices(pattern: Pattern, length: int) -> np.ndarray:
    try:
        return memory.allocate(length, 0, pattern.colptr.dtype)[0]
    except TooLargeError as error:
        raise TooLargeError(
            f"The analysis of a matrix of order {pattern.n:,} with {pattern.nz:,} entries in one "
            f"triangle {error}. Leave out the entries that are always zero, or use a method that "
            "factors nothing, such as SciPy's Newton-CG."
        ) from None

"""The ordering of a pattern and the structure of its factor."""

from typing import NamedTuple

import numpy as np

from . import _core_double
from ._errors import TooLargeError
from ._pattern import Pattern

_INDEX_LIMIT = 2**31 - 1


class Analysis(NamedTuple):
    """ISYM, with the entries of L and the operations to compute it when no pivot is delayed."""

    isym: np.ndarray
    entries: int
    flops: float


def analysis_of(pattern: Pattern) -> Analysis:
    """The analysis with the default ordering, made once for each pattern."""
    analysis = pattern.cache.get("analysis")
    if analysis is None:
        analysis = pattern.cache.setdefault("analysis", analyse(pattern))
    return analysis


def analyse(pattern: Pattern, order: np.ndarray | None = None) -> Analysis:
    """The analysis for a permutation that starts at 0, or for the core's own ordering."""
    structure = pattern.n, pattern.colptr, pattern.rowind
    ordered = order is not None
    work = _indices(_core_double.stm_analysis_space(*structure, ordered))
    sequence = pattern.colptr if order is None else (order + 1).astype(np.int32)
    length, entries, flops = _core_double.stm_analyse(*structure, ordered, sequence, work)
    isym = _indices(length)
    _core_double.stm_store_analysis(*structure, work, isym)
    isym.flags.writeable = False
    return Analysis(isym, entries, flops)


def _indices(length: int) -> np.ndarray:
    if length > _INDEX_LIMIT:
        raise TooLargeError(f"The analysis needs {length:,} indices, beyond {_INDEX_LIMIT:,}.")
    return np.empty(length, np.int32)

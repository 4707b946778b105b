"""The pattern that was last detected for a function, and whether it is still that function's.

Its ``args`` may since have switched terms on or off. A pattern that no longer fits is dropped and
not mended, or it would grow from solve to solve, and that is found out before it has cost much.
"""

from __future__ import annotations

import contextlib
import weakref
from typing import Any, NamedTuple

import numpy as np

from .._functions.adapters import Adapter
from .._functions.names import Names
from .._matrix.pattern import Pattern
from .colouring import colouring
from .gradient_source import GradientSource

_MOST_ENTRIES = 2**24
_FEW_COLOURS = 10  # with no more, a Hessian costs about as little as a look at some columns
_COLUMNS = 2


class Memory(NamedTuple):
    """A detected pattern, and how many of its entries were zero in the first Hessian."""

    pattern: Pattern
    zeros: int


# For each function that is still alive. A bound method is made anew at each use, so it is filed
# under its object.
_detected: weakref.WeakKeyDictionary[Any, dict[Any, Memory]] = weakref.WeakKeyDictionary()


def remember(function: Any, pattern: Pattern, values: np.ndarray) -> None:
    owner, name = _owner_and_name(function)
    if pattern.nz <= _MOST_ENTRIES:
        with contextlib.suppress(TypeError):  # it cannot be hashed or weakly referred to
            _detected.setdefault(owner, {})[name] = Memory(pattern, _zeros(values))


def recall(function: Any, n: int) -> Memory | None:
    owner, name = _owner_and_name(function)
    with contextlib.suppress(TypeError, KeyError):
        if (memory := _detected[owner][name]).pattern.n == n:
            return memory
    return None


def forget() -> None:
    """Drop the remembered patterns, so that the next solve detects its own."""
    _detected.clear()


def hessian(
    memory: Memory, source: GradientSource, x: np.ndarray, f: float, g: np.ndarray
) -> np.ndarray | None:
    """The values on the remembered pattern, or None if it has too many entries or too few."""
    pattern = memory.pattern
    if colouring(pattern).count > _FEW_COLOURS and not _columns_fit(pattern, None, source, x, f, g):
        return None
    values = source.hessian(pattern, x, f, g)
    if _zeros(values) > memory.zeros:
        return None
    if pattern.nz == pattern.n * (pattern.n + 1) // 2:
        return values
    suspects = source.suspects(pattern, values, x, f, g)
    # Kinks and noise also put a row in doubt.
    if suspects.size and not (
        _columns_fit(pattern, suspects[:_COLUMNS], source, x, f, g)
        and source.mend(pattern, x, f, g, suspects) is pattern
    ):
        return None
    return values


def _columns_fit(
    pattern: Pattern,
    columns: np.ndarray | None,
    source: GradientSource,
    x: np.ndarray,
    f: float,
    g: np.ndarray,
) -> bool:
    """Whether these columns, or else the longest, have most of their entries and no others."""
    lengths = np.bincount(np.concatenate(pattern.indices())) - 1
    if columns is None:
        columns = np.argsort(lengths, kind="stable")[-_COLUMNS:]
    near = source.around(x, source.survey(x, f, g))
    for column, changed in zip(columns, list(near.changes(columns, columns.size)), strict=True):
        rows = np.flatnonzero(changed)
        inside = pattern.contains(rows, np.full_like(rows, column))
        if 2 * rows.size < lengths[column] or not inside.all():
            return False
    return True


def _zeros(values: np.ndarray) -> int:
    return values.size - int(np.count_nonzero(values))


def _owner_and_name(function: Any) -> tuple[Any, Any]:
    if isinstance(function, Adapter) and isinstance(function.layout, Names):
        function = function.function  # since the adapter lasts for only one solve
    if hasattr(function, "__func__") and hasattr(function, "__self__"):
        return function.__self__, function.__func__
    return function, None

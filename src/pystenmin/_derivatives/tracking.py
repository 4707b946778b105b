"""Keep the pattern of a differenced Hessian right throughout a solve."""

from __future__ import annotations

import contextlib
from typing import Any, Protocol

import numpy as np

from .._base.errors import NotFiniteError, TooLargeError, warn
from .._matrix.pattern import Pattern
from . import recall
from .differences import Steps
from .gradient_source import GradientSource

ALWAYS_DENSE = 6  # up to this many variables, detection would cost more than it saves
_LONGEST_WAIT = 4  # Hessians from one check to the next, unless checks raise false alarms


class Source(Protocol):
    """Where Hessians come from, when their pattern is not known for certain."""

    steps: Steps

    def hessian(self, pattern: Pattern, x: np.ndarray, f: float, g: np.ndarray) -> np.ndarray:
        """The values on ``pattern`` at x."""

    def detect(self, x: np.ndarray, f: float, g: np.ndarray) -> Pattern:
        """The pattern around x."""

    def suspects(
        self, pattern: Pattern, hessian: np.ndarray, x: np.ndarray, f: float, g: np.ndarray
    ) -> np.ndarray:
        """The rows that may lack an entry, worst first, from an evaluation or two."""

    def mend(
        self, pattern: Pattern, x: np.ndarray, f: float, g: np.ndarray, suspects: np.ndarray | None
    ) -> Pattern:
        """A pattern with the entries lacking at x, which is ``pattern`` itself if none is."""


class Tracker:
    """The Hessians of one solve, on a pattern that is checked now and then and may grow.

    With no ``pattern``, it is detected, or recalled from the last solve with ``function``.
    """

    def __init__(self, source: Source, pattern: Pattern | None, function: Any) -> None:
        self._source, self._pattern, self._function = source, pattern, function
        self._warn_of_growth = pattern is not None
        self._wait, self._interval = 0, 1
        self._last_check: tuple[np.ndarray, float] | None = None  # x, and the size of g there
        self._given_up = False
        self.growths = 0  # since the first Hessian

    def hessian(self, x: np.ndarray, f: float, g: np.ndarray) -> tuple[Pattern, np.ndarray]:
        """The pattern, and the values on it at ``x``."""
        if self._pattern is None:
            values = self._first_hessian(x, f, g)
        else:
            values = self._checked_hessian(self._pattern, x, f, g)
        assert self._pattern is not None
        return self._pattern, values

    def _first_hessian(self, x: np.ndarray, f: float, g: np.ndarray) -> np.ndarray:
        n = x.size
        if n <= ALWAYS_DENSE:
            return self._checked_hessian(Pattern.from_matrix(np.tri(n)), x, f, g)
        values = self._recalled_hessian(x, f, g)
        if values is None:
            with np.errstate(all="ignore"):
                detected = self._source.detect(x, f, g)
            before = self._source.steps.save()
            values = self._checked_hessian(detected, x, f, g)
            if self.growths:  # start afresh, as a solve that recalls this pattern will
                self._source.steps.restore(before)
                values = self._source.hessian(self._pattern or detected, x, f, g)
            assert self._pattern is not None
            recall.remember(self._function, self._pattern, values)
        # The same schedule either way, so that a repeated solve gives the same bits.
        self._wait, self._interval, self.growths = 0, 2, 0
        return values

    def _recalled_hessian(self, x: np.ndarray, f: float, g: np.ndarray) -> np.ndarray | None:
        source, memory = self._source, recall.recall(self._function, x.size)
        if memory is None or not isinstance(source, GradientSource):
            return None
        before, values = source.steps.save(), None
        with np.errstate(all="ignore"), contextlib.suppress(NotFiniteError, TooLargeError):
            values = recall.hessian(memory, source, x, f, g)
        if values is None:
            source.steps.restore(before)
        else:
            self._pattern, self._last_check = memory.pattern, (x.copy(), float(abs(g).max()))
        return values

    def _checked_hessian(
        self, pattern: Pattern, x: np.ndarray, f: float, g: np.ndarray
    ) -> np.ndarray:
        self._pattern = pattern
        values = self._source.hessian(pattern, x, f, g)
        self._wait -= 1
        dense = pattern.nz == pattern.n * (pattern.n + 1) // 2
        if dense or self._given_up or (self._wait > 0 and not self._may_be_last(x, g)):
            return values
        self._last_check = x.copy(), float(abs(g).max())
        with np.errstate(all="ignore"):
            suspects = self._source.suspects(pattern, values, x, f, g)
            grown = self._mend(pattern, x, f, g, suspects) if suspects.size else pattern
        if grown is not pattern:
            self._pattern, self._interval = grown, 1
            self.growths += 1
            values = self._source.hessian(grown, x, f, g)
        elif suspects.size:
            self._interval *= 4
        elif self._interval < _LONGEST_WAIT:
            self._interval *= 2
        self._wait = self._interval
        return values

    def _may_be_last(self, x: np.ndarray, g: np.ndarray) -> bool:
        """The last Hessian goes into the result, so one near it must have been checked."""
        assert self._last_check is not None
        checked, slope = self._last_check
        return abs(g).max() < slope / 100 and bool((abs(x - checked) > 1e-3 * abs(x)).any())

    def _mend(
        self, pattern: Pattern, x: np.ndarray, f: float, g: np.ndarray, suspects: np.ndarray
    ) -> Pattern:
        try:
            grown = self._source.mend(pattern, x, f, g, suspects)
        except NotFiniteError:
            return pattern
        except TooLargeError as error:
            self._given_up = True
            warn(f"The solve goes on with part of the Hessian, and may be slow. {error}")
            return pattern
        if grown is not pattern and self._warn_of_growth:
            self._warn_of_growth = False
            rows, cols = grown.indices()
            (added,) = np.nonzero(~pattern.contains(rows, cols))
            warn(
                f"hess_sparsity lacks entries of the Hessian. The solve goes on with "
                f"{added.size:,} more in the lower triangle, "
                f"such as ({rows[added[0]]}, {cols[added[0]]})."
            )
        return grown

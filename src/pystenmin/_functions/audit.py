"""Check that other processes compute the same function as this one.

A function is pickled by name, so a worker has whatever globals and data its own import gave it.
Differences between its values and ours would then pass for derivatives.
"""

import math
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numpy as np

from .._base.errors import ArgumentError
from .snapshot import differences

_NOISE_POINTS, _NOISE_ORDER, _NOISE_SPACING = 9, 4, 1 / 32


class Audit:
    """Compares one function here and on the workers, among the points that they were last given.

    ``call(x)`` begins with f, g and their precision, and ``call(None)`` with a snapshot.
    ``abroad`` makes the same call on several workers.

    A difference may show only near the solution, so comparisons go on: after chunks 1, 2, 4, 8 and
    so on, which costs little, and at the end, which is what a verdict rests on.
    """

    def __init__(self, call: Any, abroad: Callable[[np.ndarray | None], list]) -> None:
        self._call, self._abroad = call, abroad
        self._chunks, self._unchecked, self._moved = 0, False, True

    def move_on(self) -> None:
        """The chunks from now on lie around another point."""
        self._moved = True

    def note(self, chunk: list[np.ndarray]) -> None:
        """Workers have answered for ``chunk``. Compare, if it is time to."""
        if self._moved:
            self._low, self._high, self._moved = chunk[0].copy(), chunk[0].copy(), False
        for x in chunk:
            np.minimum(self._low, x, out=self._low)
            np.maximum(self._high, x, out=self._high)
        self._last, self._unchecked = chunk[-1], True
        self._chunks += 1
        if self._chunks.bit_count() == 1:
            self.compare()

    def compare(self) -> None:
        """Raise ArgumentError if a worker's answer is not ours, to within rounding."""
        if not self._unchecked:
            return
        self._unchecked = False
        # One probe moves few variables, and a load on another would not show at x = 0. A point
        # inside the box around the probes moves them all, and keeps any bounds that they keep.
        share = np.random.default_rng(0).uniform(0.25, 0.75, self._low.size)
        x = self._low + share.astype(self._low.dtype) * (self._high - self._low)
        ours = self._answer(x)
        if ours is None:
            x, ours = self._last, self._call(self._last)
        for theirs in self._abroad(x):
            for part in (0, 1):
                if ours[part] is not None:
                    self._judge(x, part, np.ravel(ours[part]), np.ravel(theirs[part]), ours[2])

    def _answer(self, x: np.ndarray) -> tuple | None:
        """Ours at a point that the solve did not ask for, or None outside the domain."""
        with suppress(Exception), np.errstate(all="ignore"):
            answer = self._call(x)
            if all(part is None or np.isfinite(part).all() for part in answer[:2]):
                return answer
        return None

    def _judge(
        self, x: np.ndarray, part: int, ours: np.ndarray, theirs: np.ndarray, eps: float
    ) -> None:
        finite = np.isfinite(ours)
        with np.errstate(all="ignore"):
            gaps = np.where(finite, np.abs(ours - theirs), 0)
        gaps[finite != np.isfinite(theirs)] = np.inf
        worst = int(np.argmax(gaps))
        # Another machine, or another count of BLAS threads, adds n terms in another order.
        slack = 10 * (10 + math.sqrt(x.size))
        rounding = max(eps, float(np.finfo(x.dtype).eps)) * np.abs(ours[finite]).max(initial=0)
        if gaps[worst] <= slack * rounding or gaps[worst] <= slack * self._noise(x, part):
            return
        what = f"entry {worst} of the gradient" if part else "f"
        causes = differences(self._call(None)[0], [reply[0] for reply in self._abroad(None)])
        raise ArgumentError(
            f"The workers do not compute the same function as this process: at one point {what} is "
            f"{ours[worst].item()!r} here and {theirs[worst].item()!r} in a worker. {causes}"
            "A worker imports the function afresh and gets args once, so it misses whatever was "
            "set, drawn at random or changed since. Pass such values in args and leave them "
            "unchanged during the solve, or pass a thread pool as workers."
        )

    def _noise(self, x: np.ndarray, part: int) -> float:
        """How far our own answers stray from a smooth curve near ``x``."""
        far = np.where(x - self._low > self._high - x, self._low, self._high)
        answers = [self._answer(x + k * _NOISE_SPACING * (far - x)) for k in range(_NOISE_POINTS)]
        table = [answer[part] for answer in answers if answer is not None]
        if len(table) < _NOISE_POINTS:
            return 0.0
        return float(np.abs(np.diff(table, _NOISE_ORDER, axis=0)).max())

"""The time spent in some functions."""

import functools
from collections.abc import Callable
from time import perf_counter
from typing import Any


class Stopwatch:
    """``seconds`` adds up the calls of the functions that `timed` returns, which must not nest."""

    def __init__(self) -> None:
        self.seconds = 0.0

    def timed(self, function: Callable) -> Callable:
        return functools.partial(self._call, function)

    def _call(self, function: Callable, *arguments: Any) -> Any:
        started = perf_counter()
        try:
            return function(*arguments)
        finally:
            self.seconds += perf_counter() - started

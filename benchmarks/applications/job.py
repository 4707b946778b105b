"""What a job module offers: ``CASES``, ``RELATIVES``, and ``build(case, data)`` for a Job.

The cases are the ones that the solver is tuned on. The relatives are kept out of that, and show
whether a gain is general. ``data`` is a folder with the public files that some cases need.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
from scipy.optimize import Bounds

# Told f after each iteration. It raises StopIteration when the time is up.
Watch = Callable[[float], None]
# What is done before the clock starts, which returns the solve. That returns the last f.
Peer = Callable[[], Callable[[Watch], float]]


class NoData(Exception):
    """A case needs a file that is not there."""


@dataclass
class Job:
    """``minimize(fun, x0, **options)``, with the entries of x that ``held`` marks kept fixed."""

    fun: Any
    x0: np.ndarray
    held: np.ndarray | None = None
    options: dict[str, Any] = field(default_factory=dict)
    peers: dict[str, Peer] = field(default_factory=dict)

    def arguments(self) -> dict[str, Any]:
        """The keywords of ``minimize``."""
        if self.held is None or not self.held.any():
            return self.options
        lower, upper = (np.where(self.held, self.x0, side * np.inf) for side in (-1, 1))
        return {"bounds": Bounds(lower, upper), **self.options}


def data_file(data: Path | str | None, name: str) -> Path:
    if data is None or not (Path(data) / name).is_file():
        raise NoData(f"needs {name} in the folder given as --data")
    return Path(data) / name


def rows_held(x0: np.ndarray, rows: Any) -> np.ndarray:
    """A mask like x0 that marks these rows."""
    held = np.zeros(x0.shape, bool)
    held[rows] = True
    return held

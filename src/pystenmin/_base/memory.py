"""Large arrays, refused beforehand when the machine cannot hold them.

A system that overcommits grants almost any allocation and kills the process when it is used.
"""

import contextlib
import math
import os
import re
from pathlib import Path

import numpy as np

from .errors import TooLargeError

INDEX_LIMIT = 2**31 - 2  # the longest array whose end, one past it, still has a 32-bit index
_WORTH_CHECKING = 2**26  # bytes
_CONTAINER_LIMITS = "/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes"


def allocate(
    integers: int, reals: int, dtype: np.dtype, spare: int = 0
) -> tuple[np.ndarray, np.ndarray]:
    """Uninitialized int32 and real arrays, if ``spare`` bytes would be left beside them.

    The TooLargeError for any that cannot be had continues a sentence: "needs so much, ...".
    """
    if integers > INDEX_LIMIT:
        raise TooLargeError(f"needs {integers:,} indices, beyond the limit of {INDEX_LIMIT:,}")
    size = 4 * integers + dtype.itemsize * reals
    if size > _WORTH_CHECKING and size > (free := available()):
        raise TooLargeError(f"needs {_in_units(size)}, and {_in_units(free)} is available")
    try:
        arrays = np.empty(integers, np.int32), np.empty(reals, dtype)
        np.empty(spare, np.uint8)
    except MemoryError:
        raise TooLargeError(f"needs {_in_units(size + spare)}, which the system refused") from None
    return arrays


def available() -> float:
    """The bytes that this process could still fill, as far as the system tells."""
    bounds = [math.inf]
    with contextlib.suppress(AttributeError, OSError, ValueError):
        bounds.append(os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"))
    with contextlib.suppress(OSError):
        text = Path("/proc/meminfo").read_text()
        kilobytes = re.findall(r"(?:MemAvailable|SwapFree):\s*(\d+)", text)
        bounds.append(1024 * sum(map(int, kilobytes)))
    for path in _CONTAINER_LIMITS:
        with contextlib.suppress(OSError, ValueError):
            bounds.append(int(Path(path).read_text()))
    return min(bound for bound in bounds if bound > 0)


def _in_units(size: float) -> str:
    return f"{size / 1e9:,.1f} GB" if size >= 1e9 else f"{size / 1e6:.0f} MB"

"""Large arrays, refused beforehand when the machine cannot hold them.

A system that overcommits grants almost any allocation and kills the process when it is used.
"""

import contextlib
import ctypes
import functools
import math
import os
import re
import sys
from collections.abc import Callable, Iterator
from pathlib import Path, PurePosixPath
from typing import Any, TypeVar, cast

import numpy as np

from .errors import TooLargeError

F = TypeVar("F", bound=Callable[..., Any])

INDEX_LIMIT = 2**31 - 2  # the longest array whose end, one past it, still has a 32-bit index
_WORTH_CHECKING = 2**26  # bytes
# For each kind of cgroup: where it is usually mounted, the files with its limits, and the lines of
# memory.stat that count what the kernel cannot take back. Above memory.high a process is not
# killed, but all but stopped.
_CGROUPS = {
    "cgroup2": ("/sys/fs/cgroup", ["memory.max", "memory.high"], "anon|shmem"),
    "cgroup": ("/sys/fs/cgroup/memory", ["memory.limit_in_bytes"], "total_rss|total_shmem"),
}


def allocate(
    integers: int, reals: int, dtype: np.dtype, spare: int = 0
) -> tuple[np.ndarray, np.ndarray]:
    """Uninitialized int32 and real arrays, if ``spare`` bytes would be left beside them.

    The TooLargeError for any that cannot be had continues a sentence: "needs so much, ...".
    """
    if integers > INDEX_LIMIT:
        raise TooLargeError(f"needs {integers:,} indices, beyond the limit of {INDEX_LIMIT:,}")
    size = 4 * integers + dtype.itemsize * reals
    require(size)
    try:
        arrays = np.empty(integers, np.int32), np.empty(reals, dtype)
        np.empty(spare, np.uint8)
    except MemoryError:
        raise TooLargeError(f"needs {_in_units(size + spare)}, which the system refused") from None
    return arrays


def require(size: float, on_machine: float = 0) -> None:
    """Raise as ``allocate`` does, unless this process can fill so many bytes.

    ``on_machine`` is what it and others on the same machine are to fill together.
    """
    if size > _WORTH_CHECKING and size > (free := available()):
        raise TooLargeError(f"needs {_in_units(size)}, and {_in_units(free)} is available")
    if on_machine > _WORTH_CHECKING and on_machine > (free := min([math.inf, *_left_in_machine()])):
        raise TooLargeError(
            f"needs {_in_units(on_machine)} on one machine, which has {_in_units(free)} available"
        )


def advising(remedy: str) -> Callable[[F], F]:
    """Make a function raise TooLargeError, with this advice, wherever it runs out of memory."""

    def decorate(function: F) -> F:
        @functools.wraps(function)
        def call(*args: Any, **kwargs: Any) -> Any:
            try:
                return function(*args, **kwargs)
            except MemoryError as error:
                # A subclass of anyone else's is meant for their own handlers.
                if type(error).__module__.partition(".")[0] not in ("builtins", "numpy"):
                    raise
                detail = f" ({error})" if str(error) else ""
                refusal = TooLargeError(f"The memory ran out{detail}. {remedy}")
                vars(refusal).update(vars(error))  # partial_result, and the note about it
                raise refusal from error

        return cast(F, call)

    return decorate


def available() -> float:
    """The bytes that this process could still fill, as far as the system tells."""
    return min([math.inf, *_left_in_machine(), *_left_in_cgroups()])


def _left_in_machine() -> Iterator[int]:
    if sys.platform == "win32":
        # MEMORYSTATUSEX is eight words. The first starts with its length, and the fifth is what
        # the process may still commit.
        status = (ctypes.c_uint64 * 8)(64)
        if ctypes.windll.kernel32.GlobalMemoryStatusEx(status):
            yield status[4]
    else:
        with contextlib.suppress(AttributeError, OSError, ValueError):
            if (pages := os.sysconf("SC_PHYS_PAGES")) > 0:
                yield pages * os.sysconf("SC_PAGE_SIZE")
        if "MemAvailable" in (text := _read("/proc/meminfo")):
            yield 1024 * _total("MemAvailable:|SwapFree:", text)


def _left_in_cgroups() -> Iterator[int]:
    """The room under each limit that Linux sets on this process's groups and their ancestors."""
    for kind, folder in _cgroup_folders():
        _, names, in_use = _CGROUPS[kind]
        for name in names:
            if (limit := _read(folder / name).strip()).isdigit():
                yield max(int(limit) - _total(in_use, _read(folder / "memory.stat")), 0)


def _cgroup_folders() -> set[tuple[str, PurePosixPath]]:
    groups = dict.fromkeys(_CGROUPS, PurePosixPath("/"))
    for controllers, path in re.findall(r"^\d+:([^:]*):(/.*)", _read("/proc/self/cgroup"), re.M):
        if not controllers or "memory" in controllers.split(","):
            groups["cgroup" if controllers else "cgroup2"] = PurePosixPath(path)
    # A container may mount only the part of the tree that lies under some root.
    mounts = [("/", usual, kind, "memory") for kind, (usual, _, _) in _CGROUPS.items()]
    pattern = r"^\S+ \S+ \S+ (\S+) (\S+) .* - (cgroup2?) \S+ (\S+)"
    mounts += re.findall(pattern, _read("/proc/self/mountinfo"), re.M)
    return {
        (kind, mount / group.relative_to(root))
        for root, mount, kind, options in mounts
        if kind == "cgroup2" or "memory" in options.split(",")
        for group in (groups[kind], *groups[kind].parents)
        if group.is_relative_to(root)
    }


def _read(path: str | PurePosixPath) -> str:
    try:
        return Path(path).read_text(errors="surrogateescape")
    except OSError:
        return ""


def _total(names: str, text: str) -> int:
    return sum(map(int, re.findall(rf"^(?:{names})\s+(\d+)", text, re.M)))


def _in_units(size: float) -> str:
    return f"{size / 1e9:,.1f} GB" if size >= 1e9 else f"{size / 1e6:.0f} MB"

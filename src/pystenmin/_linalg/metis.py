"""Nested dissection by METIS, through the optional package pymetis.

Run as a script, this reads a graph from its standard input and writes the ordering to its output.
"""

import importlib.util
import os
import subprocess
import sys
from pathlib import Path

import numpy as np

# METIS holds the GIL, which shuts out Ctrl-C, so a graph whose lists are this long, a second's
# work, goes to a process of its own.
_LONG = 400_000


def is_installed() -> bool:
    try:
        return importlib.util.find_spec("pymetis") is not None
    except ValueError:
        return False


def ordering(starts: np.ndarray, adjacent: np.ndarray) -> np.ndarray | None:
    """The vertices, from 0, in order of elimination; None if METIS fails."""
    is_python = Path(sys.executable or "").name.lower().startswith("python")
    try:
        if adjacent.size < _LONG or not is_python:
            return _call_metis(starts, adjacent)
        return _call_in_process(starts, adjacent)
    except (ImportError, MemoryError, OSError, RuntimeError, subprocess.CalledProcessError):
        return None


def _call_metis(starts: np.ndarray, adjacent: np.ndarray) -> np.ndarray:
    # An older pymetis lacks these names, and is passed over.
    from pymetis import CSRAdjacency, Options, nested_dissection, zero_copy_dtype

    index = zero_copy_dtype()
    graph = CSRAdjacency(starts.astype(index), adjacent.astype(index))
    # Rows with twenty times the mean count are set aside and ordered last.
    order, _ = nested_dissection(graph, options=Options(pfactor=200))
    return np.asarray(order, np.int32)


def _call_in_process(starts: np.ndarray, adjacent: np.ndarray) -> np.ndarray:
    child = subprocess.run(
        [sys.executable, "-c", f"import runpy; runpy.run_path({__file__!r}, run_name='__main__')"],
        input=np.concatenate(([starts.size], starts, adjacent), dtype=np.int32).tobytes(),
        capture_output=True,
        check=True,
        cwd=Path(sys.executable).parent,  # where no file of the user's shadows a module
        env=os.environ | {"PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))},
    )
    # Whatever a start-up file may have printed comes first.
    n = starts.size - 1
    order = np.frombuffer(child.stdout[-4 * n :].rjust(4 * n, b"\xff"), np.int32)
    if not np.array_equal(np.sort(order), np.arange(n)):
        raise RuntimeError("Something else wrote to the output of the process.")
    return order


if __name__ == "__main__":
    message = np.frombuffer(sys.stdin.buffer.read(), np.int32)
    sys.stdout.flush()
    sys.stdout.buffer.write(_call_metis(*np.split(message[1:], message[:1])).tobytes())

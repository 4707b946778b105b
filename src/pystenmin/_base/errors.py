"""The exceptions and warnings. Those for input that cannot be used carry the Fortran MSG value."""

import pickle
import sys
import warnings
from contextlib import suppress
from types import FrameType
from typing import Any

from .._core import constants


class InputError(ValueError):
    """Input that cannot be used. ``code`` is the MSG value that Fortran callers get."""

    code: int = constants.MSG_ARGUMENT

    def __init__(self, message: str, code: int | None = None) -> None:
        super().__init__(message)
        if code is not None:
            self.code = code


class ArgumentError(InputError):
    """An option or a returned value of the wrong type or range."""


class ShapeError(InputError):
    """An array of the wrong shape or length (MSG -1 to -3)."""

    code = constants.MSG_DIMENSION


class PatternError(InputError):
    """A sparsity pattern that cannot be right (MSG -4 to -7)."""

    code = constants.MSG_INDEX


class DerivativeError(InputError):
    """A gradient (MSG -8) or Hessian (MSG -9) that is wrong."""

    code = constants.MSG_GRADIENT


class NotFiniteError(InputError):
    """NaN or infinity where the run has to start from a number (MSG -10)."""

    code = constants.MSG_NOT_FINITE


class TooLargeError(InputError, MemoryError):
    """A problem beyond the memory or the integer range (MSG -11)."""

    code = constants.MSG_MEMORY


class ConvergenceError(RuntimeError):
    """Raised by ``Result.raise_for_status`` for a run that failed. ``result`` is that run."""

    def __init__(self, message: str, result: Any = None) -> None:
        super().__init__(message)
        self.result = result


class OutOfTime(Exception):
    """A deadline passed in the middle of some work. It never reaches the user."""


class OutOfEvaluations(OutOfTime):
    """``max_nfev`` allows no further call. It ends a run as a deadline does."""


def pack_exception(error: BaseException) -> bytes:
    """The exception for another process: its pickle, or nothing if it has none."""
    with suppress(Exception):
        return pickle.dumps(error)
    return b""


def unpack_exception(packed: bytes, origin: str) -> BaseException:
    """That exception with ``origin`` as its cause, or only the cause if it did not survive."""
    cause = RuntimeError(origin)
    try:
        error: BaseException = pickle.loads(packed)
        error.__cause__ = cause
    except Exception:
        return cause
    return error


def warn(message: str, category: type[Warning] = RuntimeWarning) -> None:
    """Warn at the user's own line, however deep in this package or SciPy the cause was found."""
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame and frame.f_globals.get("__name__", "").split(".")[0] in ("pystenmin", "scipy"):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, category, stacklevel=level)

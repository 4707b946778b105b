"""The exceptions and warnings. Those for input that cannot be used carry the Fortran MSG value."""

import pickle
import sys
import warnings
from contextlib import suppress
from types import FrameType
from typing import Any

from .._core import constants


class InputError(ValueError):
    """Input that cannot be used. It is a ValueError, and the base of the more specific classes.

    Attributes
    ----------
    code : int
        The MSG value that a Fortran caller would get, except that a NaN bound is -10 here and -12
        in Fortran.

    Examples
    --------
    >>> from pystenmin import InputError, minimize
    >>> try:
    ...     minimize(lambda x: x @ x, [1.0], method="simplex")
    ... except InputError as error:
    ...     print(error.code)
    -12
    """

    code: int = constants.MSG_ARGUMENT

    def __init__(self, message: str, code: int | None = None) -> None:
        super().__init__(message)
        if code is not None:
            self.code = code


class ArgumentError(InputError):
    """An option or a returned value of the wrong type or range (MSG -12).

    Examples
    --------
    >>> from pystenmin import minimize
    >>> minimize(lambda x: x @ x, [1.0], method="simplex")
    Traceback (most recent call last):
    pystenmin.ArgumentError: ...
    """


class ShapeError(InputError):
    """An array of the wrong shape or length (MSG -1 to -3).

    Examples
    --------
    >>> from pystenmin import minimize
    >>> minimize(lambda x: x @ x, [1.0, 2.0], jac=lambda x: [0.0, 0.0, 0.0])
    Traceback (most recent call last):
    pystenmin.ShapeError: ...
    """

    code = constants.MSG_DIMENSION


class PatternError(InputError):
    """An index out of range, or a corrupt sparse matrix (MSG -4 to -7).

    Examples
    --------
    >>> from pystenmin import minimize
    >>> minimize(lambda x: x @ x, [1.0, 2.0], hess_sparsity=([0, 5], [0, 1]))
    Traceback (most recent call last):
    pystenmin.PatternError: ...
    """

    code = constants.MSG_INDEX


class DerivativeError(InputError):
    """A wrong gradient (MSG -8), or a wrong or unsymmetric Hessian (MSG -9).

    Examples
    --------
    >>> from pystenmin import minimize
    >>> minimize(lambda x: x @ x, [1.0, 2.0], jac=lambda x: x, check_derivatives=True)
    Traceback (most recent call last):
    pystenmin.DerivativeError: ...
    """

    code = constants.MSG_GRADIENT


class NotFiniteError(InputError):
    """NaN or infinity in x0, in f(x0) or given to `LDL`, or a NaN bound (MSG -10).

    Examples
    --------
    >>> from pystenmin import minimize
    >>> minimize(lambda x: x @ x, [1.0, float("nan")])
    Traceback (most recent call last):
    pystenmin.NotFiniteError: ...
    """

    code = constants.MSG_NOT_FINITE


class TooLargeError(InputError, MemoryError):
    """A problem beyond the memory or the integer range (MSG -11). It is a MemoryError too.

    Examples
    --------
    >>> from pystenmin import problems
    >>> problems.broyden_tridiagonal(10**10)
    Traceback (most recent call last):
    pystenmin.TooLargeError: ...
    """

    code = constants.MSG_MEMORY


class ConvergenceError(RuntimeError):
    """A run that failed, from `Result.raise_for_status` or `curve_fit`. It is a RuntimeError.

    Attributes
    ----------
    result : Result
        That run.

    Examples
    --------
    >>> from scipy.optimize import rosen
    >>> from pystenmin import ConvergenceError, minimize
    >>> try:
    ...     minimize(rosen, [-1.2, 1.0], maxiter=2).raise_for_status()
    ... except ConvergenceError as error:
    ...     print(error.result.nit)
    2
    """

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

"""Tensor and Newton methods for large smooth minimization with sparse Hessians."""

from importlib import metadata as _metadata

from . import _stored, problems
from ._autodiff.terms import Squares, Terms
from ._base.errors import (
    ArgumentError,
    ConvergenceError,
    DerivativeError,
    InputError,
    NotFiniteError,
    PatternError,
    ShapeError,
    TooLargeError,
)
from ._base.public import publish as _publish
from ._entry.curve_fit import curve_fit
from ._entry.detect_sparsity import detect_sparsity
from ._entry.least_squares import least_squares
from ._entry.minimize import minimize
from ._entry.scipy_adapter import scipy_method
from ._linalg.ldl import LDL
from ._linalg.mumps import Mumps
from ._results.result import Result
from ._results.status import Status

__version__: str = _metadata.version("pystenmin")

__all__ = [
    "LDL",
    "ArgumentError",
    "ConvergenceError",
    "DerivativeError",
    "InputError",
    "Mumps",
    "NotFiniteError",
    "PatternError",
    "Result",
    "ShapeError",
    "Squares",
    "Status",
    "Terms",
    "TooLargeError",
    "curve_fit",
    "detect_sparsity",
    "least_squares",
    "minimize",
    "problems",
    "scipy_method",
]

_publish(__name__, *map(globals().get, __all__), Result.InverseHessian)
_stored.keep_former_homes()

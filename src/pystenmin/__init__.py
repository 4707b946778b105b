"""Tensor and Newton methods for large smooth minimization with sparse Hessians."""

from . import problems
from ._detect_sparsity import detect_sparsity
from ._errors import (
    ArgumentError,
    ConvergenceError,
    DerivativeError,
    InputError,
    NotFiniteError,
    PatternError,
    ShapeError,
    TooLargeError,
)
from ._ldl import LDL
from ._minimize import minimize
from ._result import Result
from ._scipy import scipy_method
from ._status import Status

__all__ = [
    "LDL",
    "ArgumentError",
    "ConvergenceError",
    "DerivativeError",
    "InputError",
    "NotFiniteError",
    "PatternError",
    "Result",
    "ShapeError",
    "Status",
    "TooLargeError",
    "detect_sparsity",
    "minimize",
    "problems",
    "scipy_method",
]

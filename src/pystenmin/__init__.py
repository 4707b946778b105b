"""Tensor and Newton methods for large smooth minimization with sparse Hessians."""

from . import problems
from ._errors import InputError

__all__ = ["InputError", "problems"]

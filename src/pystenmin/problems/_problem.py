"""What every test problem offers."""

import numbers
from abc import ABC, abstractmethod
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import csr_array

from .._base.errors import ArgumentError, ShapeError, TooLargeError


class Problem(ABC):
    """A function of ``n`` variables with its derivatives and its usual starting point, ``x0``.

    ``fun``, ``jac`` and ``hess`` return float32 if x is float32, and float64 otherwise.
    ``hess_sparsity`` is the Hessian's pattern. ``minimum`` is the least value of ``fun``, or None
    where it is not known. Problems pickle.

    Examples
    --------
    >>> from pystenmin import minimize, problems
    >>> p = problems.broyden_tridiagonal(100)
    >>> result = minimize(p.fun, p.x0, jac=p.jac, hess_sparsity=p.hess_sparsity)
    >>> round(result.fun, 12) == p.minimum
    True
    """

    def __init__(self, name: str, n: int, minimum: float | None) -> None:
        self.name = name
        self.n = n
        self.minimum = minimum

    def __repr__(self) -> str:
        return f"<Problem {self.name}, n={self.n}>"

    @property
    @abstractmethod
    def x0(self) -> np.ndarray:
        """The starting point, as a new array."""

    @abstractmethod
    def fun(self, x: ArrayLike) -> np.floating:
        """The function's value."""

    @abstractmethod
    def jac(self, x: ArrayLike) -> np.ndarray:
        """The gradient."""

    def hess(self, x: ArrayLike) -> csr_array:
        """The Hessian, both triangles, stored on the entries of ``hess_sparsity``.

        All Hessians share read-only index arrays: copy one before changing its structure.
        """
        return self._matrix(self._hessian_values(self._point(x)))

    @property
    def hess_sparsity(self) -> csr_array:
        """Ones wherever the Hessian can be other than zero."""
        return self._matrix(np.ones(self._shared_structure[0].size, dtype=np.int8))

    @abstractmethod
    def _structure(self) -> tuple[np.ndarray, np.ndarray]:
        """The Hessian's sorted CSR ``indices`` and ``indptr``."""

    @abstractmethod
    def _hessian_values(self, x: np.ndarray) -> np.ndarray:
        """The Hessian's CSR ``data``."""

    @cached_property
    def _shared_structure(self) -> tuple[np.ndarray, np.ndarray]:
        indices, indptr = (part.astype(np.int32, copy=False) for part in self._structure())
        indices.flags.writeable = indptr.flags.writeable = False
        return indices, indptr

    def _matrix(self, values: np.ndarray) -> csr_array:
        matrix = csr_array((values, *self._shared_structure), shape=(self.n, self.n))
        matrix.has_canonical_format = True
        return matrix

    def _point(self, x: ArrayLike) -> np.ndarray:
        point = np.asarray(x)
        if point.shape != (self.n,):
            raise ShapeError(f"x has shape {point.shape}, but {self.name} needs ({self.n},)")
        if point.dtype.kind not in "iuf":
            raise ArgumentError(f"x must hold real numbers, not {point.dtype}")
        return point if point.dtype == np.float32 else point.astype(np.float64, copy=False)


def whole_number(name: str, value: int, least: int) -> int:
    if not isinstance(value, numbers.Integral) or value < least:
        raise ArgumentError(f"{name} must be an integer of at least {least}, not {value!r}")
    return int(value)


def check_index_range(n: int, entries_per_row: int) -> None:
    largest = np.iinfo(np.int32).max // entries_per_row
    if n > largest:
        raise TooLargeError(f"{n} variables overflow the Hessian's indices; use at most {largest}")

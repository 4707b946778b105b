"""The inverse of the last Hessian."""

import threading
from typing import Any

import numpy as np
from numpy.linalg import LinAlgError
from scipy.sparse.linalg import LinearOperator

from .._base import memory
from .._base.errors import TooLargeError, warn
from .._functions.variables import Variables
from .._linalg.ldl import LDL
from . import accuracy
from .endpoint import Endpoint, Evidence


class InverseHessian(LinearOperator):
    """The inverse of the Hessian of the free variables, with zeros for those that are held.

    The first use measures a differenced Hessian afresh, and factors it. It raises LinAlgError if
    that is singular to within its error, and warns if the inverse is not good to 1%.
    """

    __qualname__ = "Result.InverseHessian"  # where a pickle finds it

    def __init__(self, hessian: Any, threads: int, layout: tuple | None = None) -> None:
        """``hessian`` is a matrix, the fields of an Evidence, an Endpoint, or why there is none.

        ``layout`` is the type and shape of x, and the flat positions of its free entries.
        """
        dtype, self._x_shape, self._free = layout or (hessian.dtype, hessian.shape[:1], None)
        size = int(np.prod(self._x_shape))
        super().__init__(dtype, (size, size))
        self._source = Evidence(*hessian) if isinstance(hessian, tuple) else hessian
        if layout is None:
            self._source = Evidence(hessian)
        self._threads, self._lock = threads, threading.RLock()
        self._factor: LDL | None = None
        self._complaint: str | None = None

    def __reduce__(self) -> tuple[Any, ...]:
        try:
            source: Any = tuple(self._evidence())
        except Exception as error:  # the rest of a result must not be lost with it
            source = str(error) or type(error).__name__
        layout = self.dtype, self._x_shape, self._free
        return InverseHessian, (source, self._threads, layout)

    def diagonal(self) -> np.ndarray:
        """The variances, for the cost of a few factorizations."""
        factor = self._factored()
        variances = np.zeros(0) if factor is None else factor.selected_inverse().diagonal()
        return self._spread(variances)

    def toarray(self) -> np.ndarray:
        """The whole inverse, as a dense array."""
        n = self.shape[0]
        try:
            memory.allocate(0, 3 * n * n, np.dtype(float))
        except TooLargeError as error:
            raise TooLargeError(f"The dense inverse {error}. Try hess_inv.diagonal().") from None
        inverse = self._matmat(np.eye(n))
        return (inverse + inverse.T) / 2

    todense = toarray

    def _standard_errors(self, shape: tuple[int, ...]) -> np.ndarray:
        self._x_shape = shape if np.prod(shape) == self.shape[0] else self._x_shape
        factor = self._factored()
        if factor is not None and (negative := factor.inertia[1]):
            raise LinAlgError(
                f"The Hessian has {negative} negative eigenvalues, so x is not a minimum and has "
                "no standard errors."
            )
        return np.sqrt(self.diagonal()).reshape(self._x_shape)

    def _was_checked(self) -> bool:
        evidence = self._evidence()
        return evidence.error is not None or bool(evidence.doubt) or not evidence.hessian.shape[0]

    def _matmat(self, b: np.ndarray) -> np.ndarray:
        factor = self._factored()
        b = b if self._free is None else b[self._free]
        return self._spread(b if factor is None else factor.solve(b))

    _matvec = _matmat

    def _adjoint(self) -> "InverseHessian":
        return self

    _transpose = _adjoint

    def _spread(self, rows: np.ndarray) -> np.ndarray:
        if self._free is None:
            return rows.astype(self.dtype, copy=False)
        whole = np.zeros((self.shape[0], *rows.shape[1:]), self.dtype)
        whole[self._free] = rows
        return whole

    def _evidence(self) -> Evidence:
        """The Hessian to invert. Once it is known, the user's functions are let go."""
        with self._lock:
            if isinstance(self._source, Endpoint):
                self._source = self._source.evidence()
            if isinstance(self._source, str):
                raise LinAlgError(f"The Hessian was not stored with this result: {self._source}")
            return self._source

    def _factored(self) -> LDL | None:
        """The factor, or None if no variable is free."""
        with self._lock:
            evidence = self._evidence()
            if self._factor is None and evidence.hessian.shape[0]:
                dtype = evidence.hessian.dtype
                factor = LDL(evidence.hessian, dtype=dtype, threads=self._threads)
                self._complaint, self._factor = self._judge(factor, evidence), factor
        if self._complaint:
            warn(self._complaint)
        return self._factor

    def _judge(self, factor: LDL, evidence: Evidence) -> str | None:
        """Raise if the Hessian is singular, and return a warning if it is inaccurate."""
        error = np.inf if factor.inertia[2] else accuracy.relative_error(factor, evidence)
        if error > accuracy.SINGULAR:
            raise LinAlgError(
                "The Hessian is singular to within its error, so it has no inverse. To second "
                f"order f does not change along a direction in {self._names(evidence)}. Fix or "
                "remove a variable that is redundant, or centre and scale the data."
            )
        if evidence.doubt:
            return (
                f"The accuracy of hess_inv could not be checked, because {evidence.doubt}. "
                "It is the inverse of the Hessian that the run had."
            )
        if error > accuracy.TRUSTED:
            return (
                f"The standard errors from hess_inv may be wrong by {error / 2:.0%}: the Hessian "
                f"is nearly singular, or inaccurate, along a direction in {self._names(evidence)}. "
                "Centre and scale the data, or supply derivatives in double precision."
            )
        return None

    def _names(self, evidence: Evidence) -> str:
        found = accuracy.doubtful_variables(evidence)
        positions = found if self._free is None else self._free[found]
        return Variables(self._x_shape).listing(positions)

"""The inverse of the last Hessian."""

import threading
from contextlib import suppress
from typing import Any

import numpy as np
from numpy.linalg import LinAlgError
from scipy.sparse.linalg import LinearOperator

from .._base import memory
from .._base.errors import NotFiniteError, TooLargeError, warn
from .._functions.variables import Variables
from .._linalg.ldl import LDL
from . import accuracy, columns
from .endpoint import Endpoint
from .evidence import Evidence

_BLOCK_ENTRIES = 2**22  # of the columns that are solved for together

_advising = memory.advising(
    "You could free some memory, or ask result.covariance for a few variables, which needs no "
    "factor."
)


class InverseHessian(LinearOperator):
    """The inverse of the Hessian of the free variables, with zeros for those that are held.

    The first use measures a differenced Hessian afresh, and factors it. It raises LinAlgError if
    that is singular to within its error, and warns if the inverse is not good to 1%.
    """

    __qualname__ = "Result.InverseHessian"  # where a pickle finds it

    def __init__(
        self, hessian: Any, threads: int, layout: tuple | None = None, residuals: int | None = None
    ) -> None:
        """``hessian`` is a matrix, the fields of an Evidence, an Endpoint, or why there is none.

        ``layout`` is the type of x, its shape or that of each name, and the flat positions of its
        entries that are off their bounds. ``residuals`` counts those of a sum of squares.
        """
        dtype, self._x_shape, self._free = layout or (hessian.dtype, hessian.shape[:1], None)
        size = Variables.from_layout(self._x_shape).size
        super().__init__(dtype, (size, size))
        self._source = Evidence(*hessian) if isinstance(hessian, tuple) else hessian
        if layout is None:
            self._source = Evidence(hessian)
        self._threads, self._lock = threads, threading.RLock()
        self._residuals = residuals
        self._factor: LDL | None = None
        self._complaints: list[str] = []
        self._rows = self._free  # the positions in x that the factor stands for

    def __reduce__(self) -> tuple[Any, ...]:
        try:
            source: Any = tuple(self._evidence())
        except Exception as error:  # the rest of a result must not be lost with it
            source = str(error) or type(error).__name__
        layout = self.dtype, self._x_shape, self._free
        return InverseHessian, (source, self._threads, layout, self._residuals)

    @_advising
    def diagonal(self) -> np.ndarray:
        """The variances, for the cost of a few factorizations."""
        self._factored()
        return self._variances()

    @_advising
    def toarray(self) -> np.ndarray:
        """The whole inverse, as a dense array."""
        n = self.shape[0]
        _make_room(n, 3 * n * n)
        inverse = self._matmat(np.eye(n))
        return (inverse + inverse.T) / 2

    todense = toarray

    @_advising
    def _standard_errors(self, layout: tuple | dict) -> np.ndarray:
        """In the shape of x, or flat if that is a dict."""
        if Variables.from_layout(layout).size == self.shape[0]:
            self._x_shape = layout
        self._require_minimum()
        return np.sqrt(self._variances()).reshape(Variables.from_layout(self._x_shape).shape)

    @_advising
    def _covariance(self, positions: np.ndarray) -> np.ndarray:
        """The inverse in the rows and columns at these flat positions, in any order."""
        _make_room(positions.size, 3 * positions.size**2)
        distinct, order = np.unique(positions, return_inverse=True)
        found = self._by_conjugate_gradients(distinct)
        if found is None:
            self._require_minimum()
            found = np.empty((distinct.size,) * 2, self.dtype)
            width = max(1, _BLOCK_ENTRIES // self.shape[0])
            for start in range(0, distinct.size, width):
                part = distinct[start : start + width]
                units = np.zeros((self.shape[0], part.size), self.dtype)
                units[part, np.arange(part.size)] = 1
                found[start : start + width] = self._solve(units)[distinct].T
        return ((found + found.T) / 2)[np.ix_(order, order)].astype(self.dtype, copy=False)

    def _estimated(self) -> int:
        """How many variables were fitted to the data, and are not held."""
        return self.shape[0] if self._rows is None else self._rows.size

    def _by_conjugate_gradients(self, positions: np.ndarray) -> np.ndarray | None:
        """That block, unless there is a factor or it is cheaper to make one."""
        with self._lock:
            free, n = self._free, self._estimated()
            moving = np.full(positions.size, True) if free is None else np.isin(positions, free)
            if self._factor is not None or not moving.any():
                return None
            rows = positions if free is None else np.searchsorted(free, positions[moving])
            found = None
            if isinstance(self._source, Endpoint) and self._source.found.definite:
                with self._source.products() as multiply:
                    found = None if multiply is None else columns.from_products(multiply, n, rows)
            if found is None and not self._evidence().doubt:
                found = columns.from_matrix(self._evidence(), rows)
        if found is None:
            return None
        whole = np.zeros((positions.size,) * 2)
        whole[np.ix_(moving, moving)] = found
        return whole

    def _require_minimum(self) -> None:
        factor = self._factored()
        if factor is not None and (negative := factor.inertia[1]):
            raise LinAlgError(
                f"The Hessian has {negative} negative eigenvalues, so x is not a minimum and has "
                "no standard errors."
            )

    def _was_checked(self) -> bool:
        if isinstance(self._source, Endpoint):
            return True
        evidence = self._evidence()
        return evidence.error is not None or bool(evidence.doubt) or not evidence.hessian.shape[0]

    def _variances(self) -> np.ndarray:
        factor = self._factor
        return self._spread(np.zeros(0) if factor is None else factor.selected_inverse().diagonal())

    def _solve(self, b: np.ndarray) -> np.ndarray:
        b = b if self._rows is None else b[self._rows]
        return self._spread(b if self._factor is None else self._factor.solve(b))

    @_advising
    def _matmat(self, b: np.ndarray) -> np.ndarray:
        self._factored()
        return self._solve(b)

    _matvec = _matmat

    def _adjoint(self) -> "InverseHessian":
        return self

    _transpose = _adjoint

    def _spread(self, rows: np.ndarray) -> np.ndarray:
        if self._rows is None:
            return rows.astype(self.dtype, copy=False)
        whole = np.zeros((self.shape[0], *rows.shape[1:]), self.dtype)
        whole[self._rows] = rows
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
            if self._factor is None and not self._complaints:
                self._factor_with_touching(evidence)
        for complaint in self._complaints:
            warn(complaint)
        return self._factor

    def _factor_with_touching(self, evidence: Evidence) -> None:
        """Variables that only touch a bound are free, unless that leaves H with no inverse."""
        if evidence.touching is None:
            self._take(evidence, self._free)
            return
        rows = np.union1d(self._free, evidence.touching)
        with suppress(LinAlgError, NotFiniteError):
            self._take(evidence, rows)
            if self._factor is not None and not self._factor.inertia[1]:
                return
        self._factor, self._complaints = None, []
        self._take(evidence.restricted(np.searchsorted(rows, self._free)), self._free)
        self._complaints.append(
            f"The run ended with {self._listing(evidence.touching)} on a bound, where the gradient "
            "is zero and the Hessian is not definite. These standard errors are for holding that "
            "bound, and another start may give others."
        )

    def _take(self, evidence: Evidence, rows: np.ndarray | None) -> None:
        self._rows = rows
        if evidence.hessian.shape[0]:
            factor = LDL(evidence.hessian, dtype=evidence.hessian.dtype, threads=self._threads)
            complaint = self._judge(factor, evidence)
            self._factor, self._complaints = factor, [complaint] if complaint else []

    def _judge(self, factor: LDL, evidence: Evidence) -> str | None:
        """Raise if the Hessian is singular, and return a warning if it is inaccurate."""
        error = np.inf if factor.inertia[2] else accuracy.relative_error(factor, evidence)
        if error > accuracy.SINGULAR and evidence.doubt:
            raise LinAlgError(
                f"The Hessian that the run had is singular along a direction in "
                f"{self._names(evidence)}. A variable may be redundant, or the Hessian inaccurate: "
                f"it could not be checked, because {evidence.doubt}."
            )
        if error > accuracy.SINGULAR:
            raise LinAlgError(
                "The Hessian is singular to within its error, so it has no inverse. To second "
                f"order f does not change along a direction in {self._names(evidence)}. Fix or "
                "remove a variable that is redundant, or centre and scale the data."
            )
        if evidence.doubt:
            return (
                "hess_inv is the inverse of the Hessian that the run had. Its accuracy could not "
                f"be checked, because {evidence.doubt}."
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
        return self._listing(found if self._rows is None else self._rows[found])

    def _listing(self, positions: np.ndarray) -> str:
        return Variables.from_layout(self._x_shape).listing(positions)


def _make_room(n: int, numbers: int) -> None:
    try:
        memory.allocate(0, numbers, np.dtype(float))
    except TooLargeError as error:
        raise TooLargeError(
            f"The dense inverse of order {n:,} {error}. Try hess_inv.diagonal(), or "
            "covariance(which) for a few variables."
        ) from None

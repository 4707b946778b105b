"""The gateway to a user's residuals and their Jacobian."""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Any, TypeAlias

import numpy as np
import scipy.sparse

from .._base.arrays import real_array
from .._base.errors import PatternError, ShapeError
from .._base.stopwatch import Stopwatch
from .._matrix.formats import refuse_operator
from .objective import Objective
from .workers import local_args

Matrix: TypeAlias = np.ndarray | scipy.sparse.csr_array | scipy.sparse.csc_array


class ResidualFunction(contextlib.ExitStack):
    """``fun`` from a flat x to a vector. Use it in a ``with`` block, which ends any workers.

    A batch of residuals is treated just as a batch of gradients is, so an Objective does that.
    """

    def __init__(
        self, fun: Callable, args: tuple, shape: tuple[int, ...], workers: Any, deadline: float
    ) -> None:
        super().__init__()
        self._flat, self._args = _Flat(fun, shape, None), args
        self._workers, self._deadline = workers, deadline
        self._batches: Objective | None = None
        self._first_call = Stopwatch()
        self.dtype = np.dtype(np.float64)  # of what fun returns

    @property
    def calls(self) -> int:
        return 0 if self._batches is None else 1 + self._batches.njev

    @property
    def seconds(self) -> float:
        """The time spent in ``fun``, or in waiting for workers."""
        return self._first_call.seconds + (0 if self._batches is None else self._batches.seconds)

    def __call__(self, x: np.ndarray) -> np.ndarray:
        if self._batches is not None:
            return self._batches.gradient(x)
        r = self._first_call.timed(self._flat)(x.copy(), *local_args(self._workers, self._args))
        if r.dtype.kind == "f":
            self.dtype = r.dtype
        flat = replace(self._flat, count=r.size)
        batches = Objective(flat, flat, self._args, r.size, np.float64, self._workers)
        batches.deadline = self._deadline
        self._batches = self.enter_context(batches)
        return r.astype(np.float64)

    def at(self, points: Iterable[np.ndarray]) -> Iterator[np.ndarray]:
        """The residuals at each of ``points``, lazily and in order. The points are given away."""
        assert self._batches is not None
        return self._batches.gradients(points)


@dataclass(frozen=True, eq=False)
class _Flat:
    """A class and not a closure, so that it can be sent to workers."""

    fun: Callable
    shape: tuple[int, ...]
    count: int | None

    def __call__(self, x: np.ndarray, *args: Any) -> np.ndarray:
        r = real_array(self.fun(x.reshape(self.shape), *args), "The result of fun").ravel()
        if self.count is not None and r.size == 1 and not np.isfinite(r).all():
            return r.repeat(self.count)  # one NaN or infinity marks a point outside the domain
        if not r.size:
            raise ShapeError("fun returned no residuals.")
        if self.count not in (None, r.size):
            raise ShapeError(f"fun returned {r.size} residuals, but {self.count} at x0.")
        return r


def read_matrix(matrix: Any, m: int, shape: tuple[int, ...], name: str) -> Matrix:
    """A copy in float64 of a Jacobian, or its pattern, for m residuals and an x of that shape."""
    n = int(np.prod(shape))
    refuse_operator(matrix, name)
    if scipy.sparse.issparse(matrix):
        try:
            matrix = matrix.copy()
            if hasattr(matrix, "check_format"):  # conversions trust the indices
                matrix.check_format(full_check=True)
        except ValueError as error:
            raise PatternError(f"{name} is a corrupt sparse matrix: {error}") from error
        matrix = scipy.sparse.csr_array(matrix)
        matrix.data = real_array(matrix.data, name).astype(np.float64, copy=False)
        matrix.sum_duplicates()
    else:
        matrix = real_array(matrix, name).astype(np.float64)
        as_x = matrix.shape[-len(shape) :] == shape or (matrix.ndim <= 1 and 1 in (m, n))
        if as_x and matrix.size == m * n:
            matrix = matrix.reshape(m, n)
    if matrix.shape != (m, n):
        raise ShapeError(
            f"{name} has shape {matrix.shape}, but needs a row for each of the {m} residuals "
            f"and a column for each of the {n} variables."
        )
    return matrix

"""Validated and counted calls of a user's residuals and their Jacobian."""

from __future__ import annotations

import contextlib
import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
import scipy.sparse

from .._base.arrays import real_array
from .._base.errors import ArgumentError, PatternError, ShapeError
from .._base.stopwatch import Stopwatch
from .._matrix.formats import refuse_operator
from .objective import Objective
from .workers import local_args

Matrix: TypeAlias = np.ndarray | scipy.sparse.csr_array | scipy.sparse.csc_array


class ResidualFunction(contextlib.ExitStack):
    """``fun`` from a flat x to a vector. Use it in a ``with`` block, which ends any workers.

    Residuals that are masked at the first point are left out.
    A batch of residuals is treated just as a batch of gradients is, so an Objective does that.
    """

    def __init__(
        self, fun: Callable, args: tuple, shape: tuple[int, ...], workers: Any, deadline: float
    ) -> None:
        super().__init__()
        self._fun, self._args, self._shape = fun, args, shape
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
        args = local_args(self._workers, self._args)
        returned = self._first_call.timed(self._fun)(x.reshape(self._shape).copy(), *args)
        self._flat = flat = _Flat.like(returned, self._fun, self._shape)
        r = flat.read(returned)
        if r.dtype.kind == "f":
            self.dtype = r.dtype
        batches = Objective(flat, flat, self._args, r.size, np.float64, self._workers)
        batches.deadline = self._deadline
        self._batches = self.enter_context(batches)
        return r.astype(np.float64)

    def at(self, points: Iterable[np.ndarray]) -> Iterator[np.ndarray]:
        """The residuals at each of ``points``, lazily and in order. The points are given away."""
        assert self._batches is not None
        return self._batches.gradients(points)

    def matrix(self, given: Any, name: str) -> Matrix:
        """A Jacobian or its pattern, without the rows of masked residuals."""
        rows = read_matrix(given, math.prod(self._flat.layout), self._shape, name)
        return rows if self._flat.kept is None else rows[self._flat.kept]

    def label(self, residual: int) -> str:
        """Where that one stands in what ``fun`` returns."""
        return self._flat.label(residual if self._flat.kept is None else self._flat.kept[residual])


@dataclass(frozen=True, eq=False)
class _Flat:
    """A class and not a closure, so that it can be sent to workers.

    At the first point ``fun`` returned an array of the shape ``layout``. If some of it was masked,
    ``kept`` has the flat positions of the rest.
    """

    fun: Callable
    shape: tuple[int, ...]
    layout: tuple[int, ...]
    kept: np.ndarray | None

    @classmethod
    def like(cls, returned: Any, fun: Callable, shape: tuple[int, ...]) -> _Flat:
        kept = np.flatnonzero(~returned.mask) if np.ma.is_masked(returned) else None
        if kept is not None and not kept.size:
            raise ShapeError("fun returned no residuals: all of them are masked.")
        return cls(fun, shape, _residual_array(returned).shape, kept)

    def __call__(self, x: np.ndarray, *args: Any) -> np.ndarray:
        return self.read(self.fun(x.reshape(self.shape), *args))

    def read(self, returned: Any) -> np.ndarray:
        """A residual that is newly masked becomes NaN, which is what np.ma.log means by it."""
        r, count = _residual_array(returned).ravel(), math.prod(self.layout)
        if r.size == 1 and not np.isfinite(r).all():
            r = r.repeat(count)  # one NaN or infinity marks a point outside the domain
        if not r.size:
            raise ShapeError("fun returned no residuals.")
        if r.size != count:
            raise ShapeError(f"fun returned {r.size} residuals, but {count} at x0.")
        if self.kept is None:
            return r
        unmasked = np.isfinite(r)
        unmasked[self.kept] = False
        if unmasked.any():
            raise ArgumentError(
                f"Residual {self.label(int(unmasked.argmax()))} is masked at x0, but not at other "
                "points. Mask the data alone, and start where the model is defined."
            )
        return r[self.kept]

    def label(self, position: int) -> str:
        index = np.unravel_index(position, self.layout or (1,))
        return str(index[0]) if len(index) == 1 else f"[{', '.join(map(str, index))}]"


def _residual_array(returned: Any) -> np.ndarray:
    advice = "To fit both parts, return them stacked: numpy.concatenate([r.real, r.imag])."
    return real_array(returned, "The result of fun", if_complex=advice)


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

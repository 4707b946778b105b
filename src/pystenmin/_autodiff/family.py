"""The terms of a sum that share one function, and the checks on them."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from .._base.arrays import real_array
from .._base.errors import ArgumentError, PatternError, ShapeError
from .._functions.losses import Loss
from . import libraries


@dataclass(frozen=True, eq=False)
class Family:
    """Terms that share a function. With a ``loss``, it returns residuals.

    ``library`` is the one whose arrays the data came in, if any.
    """

    function: Callable[..., Any]
    index: np.ndarray
    data: tuple[np.ndarray, ...]
    loss: Loss | None
    library: str | None

    @staticmethod
    def checked(function: Any, index: Any, data: tuple, loss: Loss | None) -> Family:
        if not callable(function):
            raise ArgumentError(f"function must be callable, not {type(function).__name__}.")
        library = next(filter(None, map(libraries.owner, data)), None)
        index = real_array(index, "index")
        if index.size and index.dtype.kind not in "iu":
            raise ArgumentError(f"index must hold integers, not {index.dtype}.")
        if index.ndim == 0 or 0 in index.shape[1:]:
            raise ShapeError(f"index must have the shape (terms, size), not {index.shape}.")
        arrays = tuple(real_array(array, f"data[{k}]") for k, array in enumerate(data))
        for k, array in enumerate(arrays):
            if array.shape[:1] != index.shape[:1]:
                raise ShapeError(
                    f"data[{k}] has shape {array.shape}, but needs a row for each of the "
                    f"{len(index)} terms. What all terms share goes in args."
                )
        return Family(function, index, arrays, loss, library)

    @property
    def name(self) -> str:
        kind = "Terms" if self.loss is None else "Squares"
        return f"{kind}({getattr(self.function, '__name__', 'function')})"

    def select(self, terms: slice) -> Family:
        """The family of only these terms."""
        return replace(self, index=self.index[terms], data=tuple(a[terms] for a in self.data))

    def rows(self, shape: tuple[int, ...]) -> np.ndarray:
        """``index``, checked against an x of this shape."""
        count = shape[0] if shape else 0
        outside = (self.index < 0) | (self.index >= count)
        if outside.any():
            where = tuple(np.argwhere(outside)[0].tolist())
            raise PatternError(
                f"In {self.name}, index{list(where)} is {self.index[where]}, but x has shape "
                f"{shape}, so an index must be from 0 to {count - 1}."
            )
        return self.index.astype(np.intp)

    def variables(self, shape: tuple[int, ...]) -> np.ndarray:
        """Column k holds the positions in the flattened x of what term k receives."""
        width = math.prod(shape[1:])
        first = width * self.rows(shape).reshape(len(self.index), 1, -1).T
        return np.ascontiguousarray(first + np.arange(width)[:, None]).reshape(-1, len(self.index))

    def local_shape(self, shape: tuple[int, ...]) -> tuple[int, ...]:
        """The shape of what a term receives of x."""
        return self.index.shape[1:] + shape[1:]

    def wide_data(self) -> list[np.ndarray]:
        """Copies of the data, in double precision if they are not whole numbers."""
        return [np.array(a, np.float64 if a.dtype.kind == "f" else None) for a in self.data]

    def check_result(self, shape: tuple[int, ...], floating: bool) -> None:
        """Raise unless the function may return this for one term."""
        if not floating or 0 in shape:
            raise ArgumentError(f"In {self.name}, the function must return real numbers.")
        if self.loss is None and math.prod(shape) != 1:
            raise ShapeError(
                f"In {self.name}, the function must return one number, not shape {shape}. "
                "Sum them, or use Squares if they are residuals."
            )

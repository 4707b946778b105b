"""The terms of a sum that share one function, and the checks on them."""

from __future__ import annotations

import functools
import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from .._base.arrays import real_array
from .._base.errors import ArgumentError, PatternError, ShapeError
from .._functions.losses import Loss
from .._functions.names import Names
from . import libraries


@dataclass(frozen=True, eq=False)
class Family:
    """Terms that share a function. With a ``loss``, it returns residuals.

    ``library`` is the one whose arrays the data came in, if any. If the terms are indexed by
    name, ``named`` has the shape of each name's index in one term, and ``index`` has them all side
    by side. Such a family is ``flattened`` before use.
    """

    function: Callable[..., Any]
    index: np.ndarray
    data: tuple[np.ndarray, ...]
    loss: Loss | None
    library: str | None
    named: dict[Any, tuple[int, ...]] | None = None

    @staticmethod
    def checked(function: Any, index: Any, data: tuple, loss: Loss | None) -> Family:
        if not callable(function):
            raise ArgumentError(f"function must be callable, not {type(function).__name__}.")
        library = next(filter(None, map(libraries.owner, data)), None)
        index, named = _side_by_side(index) if isinstance(index, Mapping) else (_index(index), None)
        arrays = tuple(real_array(array, f"data[{k}]") for k, array in enumerate(data))
        for k, array in enumerate(arrays):
            if array.shape[:1] != index.shape[:1]:
                raise ShapeError(
                    f"data[{k}] has shape {array.shape}, but needs a row for each of the "
                    f"{len(index)} terms. What all terms share goes in args."
                )
        return Family(function, index, arrays, loss, library, named)

    @property
    def name(self) -> str:
        kind = "Terms" if self.loss is None else "Squares"
        return f"{kind}({getattr(self.function, '__name__', 'function')})"

    def select(self, terms: slice) -> Family:
        """The family of only these terms."""
        return replace(self, index=self.index[terms], data=tuple(a[terms] for a in self.data))

    def flattened(self, names: Names) -> Family:
        """The same terms, of the flat vector that holds these names."""
        if self.named is None:
            raise ArgumentError(f"x is a dict, so the index of {self.name} must be one too.")
        names.check(self.named, f"The index of {self.name}")
        columns, received = [], {}
        for name, place in Names(self.named).slices.items():
            index = self.index[:, place].reshape(len(self.index), *self.named[name])
            shape = names.shapes[name] or (1,)  # a number is its own one row
            width = math.prod(shape[1:])
            rows = self._within(index, shape, f"index[{name!r}]", str(name))
            entries = names.slices[name].start + width * rows[..., None] + np.arange(width)
            received[name] = (*self.named[name], *shape[1:])
            columns.append(entries.reshape(len(index), math.prod(received[name])))
        local = Names(received)

        @functools.wraps(self.function, updated=())
        def function(entries: Any, *others: Any) -> Any:
            return self.function(local.split(entries), *others)

        index = np.concatenate(columns, axis=1, dtype=np.int32)
        return replace(self, function=function, index=index, named=None)

    def rows(self, shape: tuple[int, ...]) -> np.ndarray:
        """``index``, checked against an x of this shape."""
        if self.named is not None:
            raise ArgumentError(f"The index of {self.name} is a dict, so x must be one too.")
        return self._within(self.index, shape, "index", "x")

    def _within(self, index: np.ndarray, shape: tuple, what: str, variable: str) -> np.ndarray:
        count = shape[0] if shape else 0
        outside = (index < 0) | (index >= count)
        if outside.any():
            where = tuple(np.argwhere(outside)[0].tolist())
            raise PatternError(
                f"In {self.name}, {what}{list(where)} is {index[where]}, but {variable} has shape "
                f"{shape}, so an index must be from 0 to {count - 1}."
            )
        return index.astype(np.intp)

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


def _index(given: Any, what: str = "index") -> np.ndarray:
    index = real_array(given, what)
    if index.size and index.dtype.kind not in "iu":
        raise ArgumentError(f"{what} must hold integers, not {index.dtype}.")
    if index.ndim == 0 or 0 in index.shape[1:]:
        raise ShapeError(f"{what} must have the shape (terms, size), not {index.shape}.")
    return index


def _side_by_side(given: Mapping) -> tuple[np.ndarray, dict[Any, tuple[int, ...]]]:
    """The ``index`` and ``named`` of a Family."""
    indices = {name: _index(index, f"index[{name!r}]") for name, index in given.items()}
    if len({len(index) for index in indices.values()}) != 1:
        rows = ", ".join(f"{len(index)} at {name!r}" for name, index in indices.items())
        raise ShapeError(
            f"index needs a row for each term at every name, but has {rows or 'no name'}."
        )
    columns = [each.reshape(len(each), math.prod(each.shape[1:])) for each in indices.values()]
    index = np.concatenate([each.astype(np.intp) for each in columns], axis=1)
    return index, {name: each.shape[1:] for name, each in indices.items()}

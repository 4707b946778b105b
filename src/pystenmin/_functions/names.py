"""Named variables: a dict of arrays, laid end to end in one flat vector."""

from __future__ import annotations

import bisect
import functools
import itertools
import math
from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from .._base.arrays import real_array
from .._base.errors import ArgumentError, ShapeError


@dataclass(frozen=True, eq=False)
class Names:
    """The shape of each name, in the order of the vector. Within a name the order is C's."""

    shapes: dict[Any, tuple[int, ...]]

    @classmethod
    def of(cls, x: Any) -> Names | None:
        """Those of a dict of any library's arrays, or None for anything else."""
        if not isinstance(x, Mapping):
            return None
        return cls({name: tuple(np.shape(value)) for name, value in x.items()})

    @functools.cached_property
    def slices(self) -> dict[Any, slice]:
        """Where each name lies in the vector."""
        ends = itertools.accumulate(map(math.prod, self.shapes.values()), initial=0)
        return dict(
            zip(self.shapes, itertools.starmap(slice, itertools.pairwise(ends)), strict=True)
        )

    @property
    def size(self) -> int:
        return sum(map(math.prod, self.shapes.values()))

    def split(self, flat: Any) -> dict[Any, Any]:
        """The dict for a vector of NumPy, JAX or PyTorch. A name with no axes gets a scalar."""
        places = self.slices.values()
        if hasattr(flat, "clone"):
            # In PyTorch the gradient of every slice is as long as the vector, but that of a split
            # is made once. The parts of a split cannot be written to until they are cloned.
            parts = [each.clone() for each in flat.split([p.stop - p.start for p in places])]
        else:
            parts = [flat[place] for place in places]
        return {
            name: part.reshape(shape) if shape else part[0]
            for (name, shape), part in zip(self.shapes.items(), parts, strict=True)
        }

    def join(self, given: Any, what: str) -> np.ndarray:
        """The inverse of ``split``, for every name. What is not a dict is taken to be flat."""
        if not isinstance(given, Mapping):
            return given
        self.check(given, what, every=True)
        arrays = [real_array(given[name], f"{what}, at {name!r},") for name in self.shapes]
        for (name, shape), array in zip(self.shapes.items(), arrays, strict=True):
            if array.shape != shape and not array.size == math.prod(shape) == 1:
                raise self._misshapen(name, array, what)
        return np.concatenate([array.ravel() for array in arrays])

    # The names by which an adapter knows these two.
    point = vector = split
    gather = join

    def fill(self, given: Mapping, absent: Any, what: str) -> np.ndarray:
        """The vector for a dict that may leave names out, and whose values broadcast."""
        self.check(given, what)
        parts = []
        for name, shape in self.shapes.items():
            value = given.get(name)
            array = real_array(absent if value is None else value, f"{what}, at {name!r},")
            try:
                parts.append(np.broadcast_to(array, shape).ravel())
            except ValueError:
                raise self._misshapen(name, array, what) from None
        return np.concatenate(parts)

    def positions(self, which: Any, what: str = "which") -> np.ndarray:
        """In the vector, those of one name, or of ``x[name][index]`` for each item of a dict."""
        if not isinstance(which, Mapping | Hashable):
            raise ArgumentError(f"{what} must be a name, or a dict of names and indices.")
        chosen = which if isinstance(which, Mapping) else {which: ...}
        self.check(chosen, what)
        parts = [np.empty(0, int)]
        for name, index in chosen.items():
            place = self.slices[name]
            try:
                parts.append(
                    np.arange(place.start, place.stop).reshape(self.shapes[name])[index].ravel()
                )
            except IndexError as error:
                raise ShapeError(
                    f"{what}, at {name!r}, cannot index that variable: {error}"
                ) from None
        return np.concatenate(parts)

    def label(self, position: int) -> str:
        """How the user would write that variable, such as ``point[17, 2]``."""
        ends = [place.stop for place in self.slices.values()]
        name = list(self.shapes)[bisect.bisect_right(ends, position)]
        index = np.unravel_index(position - self.slices[name].start, self.shapes[name])
        return f"{name}[{', '.join(map(str, index))}]" if index else str(name)

    def check(self, given: Mapping, what: str, every: bool = False) -> None:
        """Raise if ``given`` has a key that is no name, or lacks one where ``every`` is needed."""
        for name in given:
            if name not in self.shapes:
                known = ", ".join(map(repr, self.shapes))
                raise ArgumentError(f"{what} has the key {name!r}, but the variables are {known}.")
        if every and len(given) < len(self.shapes):
            missing = next(name for name in self.shapes if name not in given)
            raise ArgumentError(f"{what} lacks the key {missing!r}.")

    def _misshapen(self, name: Any, array: np.ndarray, what: str) -> ShapeError:
        return ShapeError(
            f"{what}, at {name!r}, has shape {array.shape}, but that variable has shape "
            f"{self.shapes[name]}."
        )


class Packed(NamedTuple):
    """A named x0, as a run takes it. The names serve only for its messages."""

    flat: np.ndarray
    names: Names

    @classmethod
    def of(cls, x0: Mapping) -> Packed:
        arrays = {name: real_array(value, f"x0[{name!r}]") for name, value in x0.items()}
        flat = np.concatenate([np.empty(0), *(array.ravel() for array in arrays.values())])
        return cls(flat, Names({name: array.shape for name, array in arrays.items()}))

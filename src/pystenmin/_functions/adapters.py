"""The user's functions, as functions of the solver's flat vector.

They are classes and not closures, so that they can be sent to workers.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Generic, Protocol, TypeVar

import numpy as np

from .._base.arrays import real_array


class Layout(Protocol):
    """How the flat vector maps to the x that the user's functions see."""

    def point(self, flat: Any, /) -> Any:
        """x as the user has it."""

    def vector(self, flat: Any, /) -> Any:
        """A direction, laid out like x."""

    def gather(self, value: Any, what: str, /) -> np.ndarray:
        """The inverse of ``vector``. An error calls the value ``what``."""


_L = TypeVar("_L", bound=Layout)


@dataclass(frozen=True, eq=False)
class Adapter(Generic[_L]):
    """A function whose result needs no change."""

    function: Callable[..., Any]
    layout: _L

    def __call__(self, flat: Any, *args: Any) -> Any:
        return self.convert(self.function(self.layout.point(flat), *args))

    def convert(self, returned: Any) -> Any:
        return returned


class GradientAdapter(Adapter):
    def convert(self, returned: Any) -> Any:
        return self.layout.gather(returned, "The result of jac")


class PairAdapter(Adapter):
    """For ``jac=True``."""

    def convert(self, returned: Any) -> Any:
        if not isinstance(returned, tuple | list) or len(returned) != 2:
            return returned  # Objective reports this
        f, g = returned
        if not np.isfinite(real_array(f, "The result of fun")).all():
            return f, None
        return f, self.layout.gather(g, "The gradient that fun returned")


class ProductAdapter(Adapter):
    def __call__(self, flat: Any, *args: Any) -> Any:
        return super().__call__(flat, self.layout.vector(args[0]), *args[1:])

    def convert(self, returned: Any) -> Any:
        return self.layout.gather(returned, "The result of hessp")

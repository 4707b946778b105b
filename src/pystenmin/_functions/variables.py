"""The solver's vector of unknowns, and the array that the user's functions see in its place."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from .._base.arrays import real_array
from .._base.errors import ShapeError
from .functions import Functions


@dataclass(frozen=True)
class Variables:
    """The unknowns are the entries of an array of this ``shape``, in C order."""

    shape: tuple[int, ...]

    def point(self, unknowns: np.ndarray) -> np.ndarray:
        """x as the user has it."""
        return unknowns.reshape(self.shape)

    def vector(self, values: np.ndarray) -> np.ndarray:
        """One number for each unknown, such as a step or a gradient, laid out like x."""
        return values.reshape(self.shape)

    def gather(self, value: Any, name: str) -> np.ndarray:
        """The inverse of ``vector``, for an array in the shape of x or a flat one."""
        array = real_array(value, name)
        if array.shape not in (self.shape, (np.prod(self.shape),)):
            raise ShapeError(f"{name} has shape {array.shape}, but x has shape {self.shape}.")
        return array.reshape(-1)

    def label(self, unknown: int) -> str:
        """How the user would write that variable."""
        return f"x[{', '.join(map(str, np.unravel_index(unknown, self.shape)))}]"

    def adapt(self, functions: Functions) -> Functions:
        """The same functions, of the unknowns."""
        if len(self.shape) == 1:
            return functions
        kinds = {
            "fun": _Pair if functions.jac is True else _OfPoint,
            "jac": _Gradient,
            "hess": _OfPoint,
            "hess_approx": _OfPoint,
            "hessp": _Product,
        }
        given = {name: getattr(functions, name) for name in kinds}
        adapted: dict[str, Any] = {k: kinds[k](f, self) for k, f in given.items() if callable(f)}
        return replace(functions, **adapted)


@dataclass(frozen=True)
class _OfPoint:
    """A class and not a closure, so that it can be sent to workers."""

    function: Callable[..., Any]
    variables: Variables

    def __call__(self, unknowns: np.ndarray, *args: Any) -> Any:
        return self.convert(self.function(self.variables.point(unknowns), *args))

    def convert(self, returned: Any) -> Any:
        return returned


class _Gradient(_OfPoint):
    def convert(self, returned: Any) -> Any:
        return self.variables.gather(returned, "The result of jac")


class _Pair(_OfPoint):
    def convert(self, returned: Any) -> Any:
        if not isinstance(returned, tuple | list) or len(returned) != 2:
            return returned  # for the gateway to judge
        f, g = returned
        if not np.isfinite(real_array(f, "The result of fun")).all():
            return f, None
        return f, self.variables.gather(g, "The gradient that fun returned")


class _Product(_OfPoint):
    def __call__(self, unknowns: np.ndarray, *args: Any) -> Any:
        return super().__call__(unknowns, self.variables.vector(args[0]), *args[1:])

    def convert(self, returned: Any) -> Any:
        return self.variables.gather(returned, "The result of hessp")

"""The solver's vector of unknowns, and the array that the user's functions see in its place."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
from scipy.sparse.linalg import LinearOperator

from .._base.arrays import real_array, real_vector
from .._base.errors import ShapeError
from .._matrix.intake import Assembled, MatrixReader
from .._matrix.pattern import Pattern
from .adapters import Adapter, GradientAdapter, PairAdapter, ProductAdapter
from .functions import Functions
from .names import Names
from .operators import check_order

_MOST_NAMED = 8  # variables in one message


@dataclass(frozen=True, eq=False)
class Variables:
    """The unknowns are the entries of an array of this ``shape``, in C order.

    If some are fixed, only those numbered in ``free`` are unknowns, and ``x0`` has the others.
    If the user has named the variables, the array is flat, and messages use those ``names``.
    """

    shape: tuple[int, ...]
    free: np.ndarray | None = None
    x0: np.ndarray | None = None
    names: Names | None = None

    @classmethod
    def from_layout(cls, layout: tuple | dict) -> "Variables":
        if not isinstance(layout, dict):
            return cls(layout)
        return cls((Names(layout).size,), names=Names(layout))

    @property
    def layout(self) -> tuple | dict:
        """The shape of x, or that of each name, in a form for a pickle."""
        return self.shape if self.names is None else self.names.shapes

    @property
    def size(self) -> int:
        """The entries of x, fixed ones too."""
        return math.prod(self.shape)

    def point(self, unknowns: np.ndarray) -> np.ndarray:
        """x as the user has it."""
        if self.x0 is None:
            return unknowns.reshape(self.shape)
        x = self.x0.copy()
        x[self.free] = unknowns
        return x.reshape(self.shape)

    def vector(self, values: np.ndarray) -> np.ndarray:
        """One number for each unknown, laid out like x, with zero for a fixed variable."""
        if self.free is None:
            return values.reshape(self.shape)
        spread = np.zeros(self.size, values.dtype)
        spread[self.free] = values
        return spread.reshape(self.shape)

    def gather(self, value: Any, name: str) -> np.ndarray:
        """The inverse of ``vector``, for an array in the shape of x or a flat one."""
        array = real_array(value, name)
        if len(self.shape) == 1:
            array = real_vector(array, self.size, name)
        elif array.shape not in (self.shape, (self.size,)):
            raise ShapeError(f"{name} has shape {array.shape}, but x has shape {self.shape}.")
        return array.reshape(-1)[slice(None) if self.free is None else self.free]

    def restrict(self, pattern: Pattern) -> tuple[Pattern, np.ndarray | slice]:
        """The entries between unknowns, and where they stand among the values of ``pattern``."""
        if self.free is None:
            return pattern, slice(None)
        number = self.vector(np.arange(1, self.free.size + 1, dtype=np.int32)).ravel() - 1
        rows, cols = (number[index] for index in pattern.indices())
        kept = np.flatnonzero((rows >= 0) & (cols >= 0))
        return Pattern.from_indices(self.free.size, rows[kept], cols[kept]), kept

    def label(self, unknown: int, array: str = "x") -> str:
        """How the user would write that variable, or its entry in another array like x."""
        entry = self._entry(unknown)
        if self.names is not None:
            return self.names.label(entry) + ("" if array == "x" else f" in {array}")
        return f"{array}[{', '.join(map(str, np.unravel_index(entry, self.shape)))}]"

    def matrix_label(self, row: int, column: int, matrix: str) -> str:
        """The same for the entry of a matrix that lies between two unknowns."""
        label = f"{matrix}[{self._entry(row)}, {self._entry(column)}]"
        if self.names is None:
            return label
        return f"{label}, between {self.label(row)} and {self.label(column)},"

    def _entry(self, unknown: int) -> int:
        return int(unknown if self.free is None else self.free[unknown])

    def listing(self, unknowns: np.ndarray) -> str:
        """These variables as the user would write them, in a phrase."""
        labels = [self.label(unknown) for unknown in unknowns[:_MOST_NAMED]]
        if unknowns.size > _MOST_NAMED:
            labels.append(f"{unknowns.size - _MOST_NAMED:,} more")
        return " and ".join(filter(None, [", ".join(labels[:-1]), labels[-1]]))

    def adapt(self, functions: Functions) -> Functions:
        """The same functions, of the unknowns."""
        if len(self.shape) == 1 and self.free is None:
            return functions
        kinds: dict[str, Callable] = {
            "fun": PairAdapter if functions.jac is True else Adapter,
            "jac": GradientAdapter,
            "hess": Adapter if self.free is None else partial(_Matrix, name="hess"),
            "hess_approx": Adapter if self.free is None else partial(_Matrix, name="hess_approx"),
            "hessp": ProductAdapter,
        }
        given = {name: getattr(functions, name) for name in kinds}
        adapted: dict[str, Any] = {k: kinds[k](f, self) for k, f in given.items() if callable(f)}
        return replace(functions, **adapted)


class _Matrix:
    """A function whose matrix is cut down to the unknowns."""

    def __init__(self, function: Callable[..., Any], variables: Variables, name: str) -> None:
        self._function, self._variables, self._name = function, variables, name
        self._reader = MatrixReader(variables.size, np.float64, name)
        self._whole: Pattern | None = None

    def __call__(self, unknowns: np.ndarray, *args: Any) -> Assembled | LinearOperator:
        matrix = self._function(self._variables.point(unknowns), *args)
        if isinstance(matrix, LinearOperator) and self._name == "hess":
            return self._restricted(matrix)
        if not isinstance(matrix, Assembled):
            values = self._reader.read(matrix)
            matrix = Assembled(self._reader.pattern, values)
        if matrix.pattern is not self._whole:
            self._part, self._kept = self._variables.restrict(matrix.pattern)
            self._whole = matrix.pattern
        return Assembled(self._part, matrix.values[self._kept])

    def _restricted(self, operator: LinearOperator) -> LinearOperator:
        variables = self._variables
        check_order(operator, variables.size)
        assert variables.free is not None

        def multiply(vector: np.ndarray) -> np.ndarray:
            return variables.gather(
                operator @ variables.vector(vector).ravel(), "A product of hess"
            )

        return LinearOperator((variables.free.size,) * 2, multiply, dtype=np.float64)

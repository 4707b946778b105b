"""Write out a JAX program on small arrays as scalar operations, for a tape.

Each array of the program becomes an array of the numbers of its entries in a Graph. An operation
that only moves entries about then costs nothing when the tape is run.
"""

from __future__ import annotations

import functools
import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import scipy.special

from .jax_reading import called, is_literal, parts
from .tape import Graph, Operation, Tape, choose, within

# Writing out more entries than this takes longer than XLA takes to compile the program.
_MOST_ENTRIES = 400_000
# Floats add that many integers of up to this size exactly.
_LARGEST_INTEGER = 2**53 // _MOST_ENTRIES

_SAME_NAME = "add sign sqrt cbrt square exp exp2 expm1 log log1p sin cos tan sinh cosh tanh floor"
_ELEMENTWISE: dict[str, Operation] = {
    **{name: getattr(np, name) for name in [*_SAME_NAME.split(), "ceil", "abs"]},
    **{"a" + name: getattr(np, "arc" + name) for name in ("sin", "cos", "tan", "tan2")},
    **{"a" + name: getattr(np, "arc" + name) for name in ("sinh", "cosh", "tanh")},
    **{name: getattr(scipy.special, name) for name in ("erf", "erfc", "digamma")},
    "add_any": np.add,
    "sub": np.subtract,
    "mul": np.multiply,
    "neg": np.negative,
    "max": lambda a, b, out: np.maximum(a, b, out=out),
    "min": lambda a, b, out: np.minimum(a, b, out=out),
    "pow": np.power,
    "rem": np.fmod,
    "logistic": scipy.special.expit,
    "lgamma": scipy.special.gammaln,
    "is_finite": np.isfinite,
    "eq": np.equal,
    "ne": np.not_equal,
    "lt": np.less,
    "le": np.less_equal,
    "gt": np.greater,
    "ge": np.greater_equal,
}
# On integers these work bit by bit, which a float cannot follow.
_LOGICAL: dict[str, Operation] = {
    "and": np.logical_and,
    "or": np.logical_or,
    "not": np.logical_not,
    "xor": np.logical_xor,
}
_REDUCTIONS = {"sum": "add", "prod": "mul", "max": "max", "min": "min", "and": "and", "or": "or"}


class Unsuited(Exception):
    """The program is too large for a tape, or does something that a tape cannot."""


def unroll(traced: Any, shared: Sequence[np.ndarray], keep: np.ndarray | None = None) -> Tape:
    """The tape of a trace, whose leading inputs have the values in ``shared``.

    Those that are floats remain unknowns, and the others are built in. The outputs are the
    entries of all results in turn, or those of them that ``keep`` lists. Without ``keep`` the first
    result is the function's own value, and is NaN wherever JAX's is.
    """
    writer, (jaxpr, _) = _Writer(), parts(traced)
    common = [
        writer.unknowns(each.shape) if each.dtype.kind == "f" else writer.constants(each)
        for each in shared
    ]
    own = [writer.unknowns(variable.aval.shape) for variable in jaxpr.invars[len(shared) :]]
    value = _leading_to(jaxpr.outvars[0], jaxpr.eqns) if keep is None else set()
    outputs = _entries(writer.run(traced, [*common, *own], value))
    floats = [ours for ours, each in zip(common, shared, strict=True) if each.dtype.kind == "f"]
    kept = outputs if keep is None else [outputs[k] for k in keep]
    return Tape(writer.graph, _entries(floats), _entries(own), kept)


def _leading_to(result: Any, steps: Sequence[Any]) -> set[int]:
    """The places of the equations that a result depends on."""
    needed, places = {id(result)}, set()
    for place, equation in reversed(list(enumerate(steps))):
        if not needed.isdisjoint(map(id, equation.outvars)):
            places.add(place)
            needed.update(map(id, equation.invars))
    return places


def _entries(arrays: Sequence[np.ndarray]) -> list[int]:
    return [number for array in arrays for number in array.ravel().tolist()]


class _Writer:
    """A method ``on_<primitive>`` takes its equation and its operands, and returns the result."""

    def __init__(self) -> None:
        self.graph, self._entries = Graph(), 0

    def unknowns(self, shape: tuple[int, ...]) -> np.ndarray:
        self._spend(math.prod(shape))
        return np.array([self.graph.unknown() for _ in range(math.prod(shape))], int).reshape(shape)

    def constants(self, values: Any) -> np.ndarray:
        if np.asarray(values).dtype.kind not in "fiub":
            raise Unsuited
        values = np.asarray(values, np.float64)
        self._spend(values.size)
        numbers = map(self.graph.constant, values.ravel().tolist())
        return np.fromiter(numbers, int).reshape(values.shape)

    def run(self, traced: Any, inputs: Sequence, keeping_nan: set[int] | None = None) -> list:
        jaxpr, data = parts(traced)
        arrays = dict(zip(jaxpr.constvars, map(self.constants, data), strict=True))
        arrays.update(zip(jaxpr.invars, inputs, strict=True))

        def read(atom: Any) -> np.ndarray:
            array = self.constants(atom.val) if is_literal(atom) else arrays[atom]
            return self._guarded(array, atom.aval.dtype) if _kind(atom) in "iu" else array

        for place, equation in enumerate(jaxpr.eqns):
            if keeping_nan is not None:
                self.graph.keeps_nan = place in keeping_nan
            results = self._write(equation, [read(atom) for atom in equation.invars])
            results = results if equation.primitive.multiple_results else [results]
            arrays.update(zip(equation.outvars, map(np.asarray, results), strict=True))
        return [read(atom) for atom in jaxpr.outvars]

    def _guarded(self, array: np.ndarray, dtype: np.dtype) -> np.ndarray:
        """An integer is used only while a float holds it exactly, and its type has not wrapped."""
        limits = np.iinfo(dtype)
        guard = within(max(limits.min, -_LARGEST_INTEGER), min(limits.max, _LARGEST_INTEGER))
        nodes = self.graph.nodes
        numbers = (
            number if nodes[number][:1] == (guard,) else self.graph.apply(guard, number)
            for number in array.ravel().tolist()
        )
        return np.fromiter(numbers, int).reshape(array.shape)

    def _write(self, equation: Any, operands: list[np.ndarray]) -> Any:
        name = equation.primitive.name
        if (inner := called(equation)) is not None:
            return self.run(inner, operands)
        if not equation.outvars or any(_kind(each) not in "fiub" for each in equation.outvars):
            raise Unsuited
        self._spend(equation.outvars[0].aval.size)
        if name.startswith("reduce_") and name[7:] in _REDUCTIONS:
            operation = self._operation(_REDUCTIONS[name[7:]], equation)
            return self._reduce(operation, operands[0], equation.params["axes"])
        if rule := getattr(self, "on_" + name.replace("-", "_"), None):
            return rule(equation, *operands)
        return self._map(self._operation(name, equation), *operands)

    @staticmethod
    def _operation(name: str, equation: Any) -> Operation:
        kind = _kind(equation.outvars[0])
        if name in _LOGICAL and kind == "b":
            return _LOGICAL[name]
        if name == "div" and kind == "f":
            return np.divide
        if name in _ELEMENTWISE:
            return _ELEMENTWISE[name]
        raise Unsuited

    def _spend(self, entries: int) -> None:
        self._entries += entries
        if self._entries > _MOST_ENTRIES:
            raise Unsuited

    def _map(self, operation: Operation, *operands: Any) -> np.ndarray:
        spread = np.broadcast_arrays(*operands)
        apply = functools.partial(self.graph.apply, operation)
        numbers = map(apply, *(each.ravel().tolist() for each in spread))
        return np.fromiter(numbers, int).reshape(spread[0].shape)

    def _reduce(self, operation: Operation, array: np.ndarray, axes: Sequence[int]) -> np.ndarray:
        if not array.size:
            raise Unsuited
        moved = np.moveaxis(array, axes, range(len(axes)))
        layers = moved.reshape(-1, *moved.shape[len(axes) :])
        return functools.reduce(functools.partial(self._map, operation), layers)

    def _integers(self, array: Any) -> np.ndarray:
        """Indices, which must be the same for every term."""
        known = self.graph.known
        if not all(number in known for number in np.ravel(array).tolist()):
            raise Unsuited
        return np.array([known[number] for number in np.ravel(array)], int).reshape(np.shape(array))

    # Arithmetic

    def on_integer_pow(self, equation: Any, base: np.ndarray) -> np.ndarray:
        exponent, power = equation.params["y"], np.full_like(base, self.graph.one)
        for digit in bin(abs(exponent))[2:]:
            power = self._map(np.multiply, power, power)
            if digit == "1":
                power = self._map(np.multiply, power, base)
        return power if exponent >= 0 else self._map(np.divide, self.graph.one, power)

    def on_one_minus_square(self, equation: Any, array: np.ndarray) -> np.ndarray:
        sides = (self._map(each, self.graph.one, array) for each in (np.add, np.subtract))
        return self._map(np.multiply, *sides)

    def on_clamp(self, equation: Any, low: Any, array: Any, high: Any) -> np.ndarray:
        return self._map(_ELEMENTWISE["min"], self._map(_ELEMENTWISE["max"], low, array), high)

    def on_rsqrt(self, equation: Any, array: np.ndarray) -> np.ndarray:
        return self._map(np.divide, self.graph.one, self._map(np.sqrt, array))

    def on_select_n(self, equation: Any, *operands: np.ndarray) -> np.ndarray:
        if len(operands) != 3:
            raise Unsuited
        return self._map(choose, *operands)

    def on_convert_element_type(self, equation: Any, array: np.ndarray) -> np.ndarray:
        source, target = equation.invars[0].aval.dtype, equation.outvars[0].aval.dtype
        if target.kind == "b":
            return self._map(np.not_equal, array, self.graph.zero)
        if target.kind != "f" and source.kind == "f":
            return self._map(np.trunc, array)
        return array

    def on_dot_general(self, equation: Any, left: np.ndarray, right: np.ndarray) -> np.ndarray:
        summed, batch = equation.params["dimension_numbers"]
        # Large products of integers could cancel before any guard saw them.
        if not (left.size and right.size) or _kind(equation.outvars[0]) != "f":
            raise Unsuited
        sides = []
        for k, side in enumerate((left, right)):
            leading = [*summed[k], *batch[k]]
            sizes = [math.prod(side.shape[axis] for axis in axes[k]) for axes in (summed, batch)]
            sides.append(np.moveaxis(side, leading, range(len(leading))).reshape(*sizes, -1))
        self._spend(sides[0].size * sides[1].shape[2])
        products = self._map(np.multiply, sides[0][..., None], sides[1][:, :, None])
        return self._reduce(np.add, products, [0]).reshape(_shape(equation))

    # Moving entries

    def on_iota(self, equation: Any) -> np.ndarray:
        return self.constants(np.indices(_shape(equation))[equation.params["dimension"]])

    def on_reshape(self, equation: Any, array: np.ndarray) -> np.ndarray:
        if equation.params.get("dimensions") is not None:
            array = array.transpose(equation.params["dimensions"])
        return array.reshape(_shape(equation))

    def on_squeeze(self, equation: Any, array: np.ndarray) -> np.ndarray:
        return array.reshape(_shape(equation))

    on_copy = on_stop_gradient = on_squeeze

    def on_device_put(self, equation: Any, *arrays: np.ndarray) -> Sequence[np.ndarray]:
        return arrays

    def on_broadcast_in_dim(self, equation: Any, array: np.ndarray) -> np.ndarray:
        shape, kept = _shape(equation), equation.params["broadcast_dimensions"]
        new = [axis for axis in range(len(shape)) if axis not in kept]
        return np.broadcast_to(np.expand_dims(array, new), shape)

    def on_transpose(self, equation: Any, array: np.ndarray) -> np.ndarray:
        return array.transpose(equation.params["permutation"])

    def on_rev(self, equation: Any, array: np.ndarray) -> np.ndarray:
        return np.flip(array, equation.params["dimensions"])

    def on_concatenate(self, equation: Any, *arrays: np.ndarray) -> np.ndarray:
        return np.concatenate(arrays, equation.params["dimension"])

    def on_stack(self, equation: Any, *arrays: np.ndarray) -> np.ndarray:
        return np.stack(arrays, equation.params["axis"])

    def on_unstack(self, equation: Any, array: np.ndarray) -> list[np.ndarray]:
        return list(np.moveaxis(array, equation.params["axis"], 0))

    def on_split(self, equation: Any, array: np.ndarray) -> list[np.ndarray]:
        return np.split(array, np.cumsum(equation.params["sizes"])[:-1], equation.params["axis"])

    def on_slice(self, equation: Any, array: np.ndarray) -> np.ndarray:
        params = equation.params
        strides = params["strides"] or [1] * array.ndim
        return array[tuple(map(slice, params["start_indices"], params["limit_indices"], strides))]

    def on_pad(self, equation: Any, array: np.ndarray, filler: np.ndarray) -> np.ndarray:
        for axis, (low, _, gap) in enumerate(equation.params["padding_config"]):
            size = _shape(equation)[axis]
            places = low + (gap + 1) * np.arange(array.shape[axis])
            inside = (places >= 0) & (places < size)  # a negative width cuts entries off
            rows = np.moveaxis(array, axis, 0)
            padded = np.full((size, *rows.shape[1:]), filler)
            padded[places[inside]] = rows[inside]
            array = np.moveaxis(padded, 0, axis)
        return array

    def on_tile(self, equation: Any, array: np.ndarray) -> np.ndarray:
        return np.tile(array, equation.params["reps"])

    def on_dynamic_slice(self, equation: Any, array: np.ndarray, *starts: Any) -> np.ndarray:
        return array[self._window(array, starts, _shape(equation))]

    def on_dynamic_update_slice(self, equation: Any, array: Any, new: Any, *starts: Any) -> Any:
        array = array.copy()
        array[self._window(array, starts, new.shape)] = new
        return array

    def _window(self, array: np.ndarray, starts: Any, shape: tuple) -> tuple[slice, ...]:
        first = np.clip(self._integers(starts), 0, np.subtract(array.shape, shape))
        return tuple(map(slice, first, first + shape))

    def on_gather(self, equation: Any, array: np.ndarray, indices: np.ndarray) -> np.ndarray:
        dimensions = equation.params["dimension_numbers"]
        return array.ravel()[self._addresses(array, indices, _shape(equation), dimensions)]

    def on_scatter(self, equation: Any, *operands: np.ndarray) -> np.ndarray:
        return self._scatter(equation, lambda old, new: new, *operands)

    def on_scatter_add(self, equation: Any, *operands: np.ndarray) -> np.ndarray:
        return self._scatter(equation, functools.partial(self.graph.apply, np.add), *operands)

    def _scatter(self, equation: Any, merge: Callable, array: Any, indices: Any, new: Any) -> Any:
        if equation.primitive.name == "scatter" and equation.params["update_jaxpr"] is not None:
            raise Unsuited
        addresses = self._addresses(array, indices, new.shape, equation.params["dimension_numbers"])
        entries = array.ravel().tolist()
        for address, number in zip(addresses.ravel().tolist(), new.ravel().tolist(), strict=True):
            entries[address] = merge(entries[address], number)
        return np.array(entries, int).reshape(array.shape)

    def _addresses(self, array: Any, indices: Any, shape: tuple, dimensions: tuple) -> np.ndarray:
        """The flat position in ``array`` of each entry that is gathered or scattered."""
        window_axes, dropped_axes, indexed_axes, *batching = dimensions
        if any(batching) or not array.ndim:
            raise Unsuited
        grid = np.indices(shape)
        outer = tuple(grid[axis] for axis in range(len(shape)) if axis not in window_axes)
        starts = self._integers(indices)[outer]
        position = np.zeros((array.ndim, *shape), int)
        spanned = [axis for axis in range(array.ndim) if axis not in dropped_axes]
        position[spanned] = grid[list(window_axes)]
        for k, axis in enumerate(indexed_axes):
            position[axis] += starts[..., k]
        try:
            return np.asarray(np.ravel_multi_index(tuple(position), array.shape))
        except ValueError:  # JAX has several ways to treat an index out of range
            raise Unsuited from None


def _shape(equation: Any) -> tuple[int, ...]:
    return equation.outvars[0].aval.shape


def _kind(variable: Any) -> str:
    """As NumPy's, or "?" for a random key or a token."""
    return getattr(getattr(variable.aval, "dtype", None), "kind", "?")

"""Trace a user's JAX function in double precision, whatever precision the user has JAX in."""

from __future__ import annotations

import contextlib
import gc
import warnings
import weakref
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

import jax
import numpy as np

from .._base.errors import InputError, warn
from . import jax_reading as reading
from .jax_programs import Program, enable_x64, standardize
from .jax_rewriting import widen
from .libraries import convert_nested

_T = TypeVar("_T")

# What tracing raises when a function looks at the values in an array.
NEEDS_VALUES = (
    jax.errors.ConcretizationTypeError,
    jax.errors.NonConcreteBooleanIndexError,
    jax.errors.TracerIntegerConversionError,
)
# More Python numbers than this in args are data, and not parameters to be varied.
_MOST_PARAMETERS = 100


class Unreadable(Exception):
    """JAX has traced the function, but we cannot work with the trace. It must run as it is."""


@dataclass
class Trace:
    """JAX's own trace of a function. Its leading inputs are ``values``, taken from args."""

    traced: Any
    values: list
    holds_numbers: bool  # from args, which may be others in the next solve
    x64: bool


def default_is_double() -> bool:
    """Whether JAX is in its 64-bit mode."""
    return jax.dtypes.canonicalize_dtype(np.float64) == np.float64


def trace(function: Callable, inputs: Sequence[Any], args: tuple) -> Program:
    """The program of ``function(*inputs, *args)``, which has the values in args as constants."""

    def program(made: Trace) -> Program:
        if not made.x64:
            warn(
                "fun mixes float64 with float32 where JAX does not allow it, as in the carry of a "
                "loop, so the data that it closes over are rounded to float32. Pass them in args, "
                "or start the carry in x.dtype."
            )
        with enable_x64(True), _reading():
            return standardize(made.traced, made.values, lift=made.holds_numbers)

    return with_trace(function, inputs, args, program)


def with_trace(function: Callable, inputs: Sequence, args: tuple, use: Callable[[Trace], _T]) -> _T:
    """What ``use`` makes of the trace, of whose data it must keep no more than copies.

    JAX converts a NumPy array only once while any cached trace holds the result, whatever the
    precision in force. So a trace of the user's can hand us rounded data, and one of ours can break
    the user's function. Both are cured by emptying JAX's caches.
    """
    held: list[weakref.ref] = []
    try:
        return use(_first_that_traces(function, inputs, args, held))
    finally:
        for remedy in (lambda: gc.collect(1), jax.clear_caches, gc.collect):  # the cheapest first
            if any(each() is not None for each in held):
                remedy()


def _first_that_traces(function: Callable, inputs: Sequence, args: tuple, held: list) -> Trace:
    """Loops and lax refuse a double beside float32. A weak type takes on that of its neighbour.

    Failing that, there is no mixture in 32-bit mode. Either way the program is widened afterwards.
    """
    double = default_is_double()

    def attempt(x64: bool, weak: bool) -> Trace:
        try:
            made = _trace_as(function, inputs, args, x64, weak)
        except Exception:
            if x64 != double:
                _empty_caches()  # there is no trace to show what has been converted
            raise
        if x64 != double:
            held.extend(map(weakref.ref, _converted_data(made)))
        return made

    # No error is kept, since its traceback would keep converted data alive.
    for retry in range(1 if double else 2):
        try:
            made = attempt(x64=True, weak=False)
            if retry or not any(reading.is_narrow(getattr(each(), "dtype", None)) for each in held):
                return made
            del made
        except (TypeError, ValueError) as error:
            if isinstance(error, InputError | jax.errors.JAXTypeError):
                raise
        _empty_caches()
    for x64 in True, False:
        with contextlib.suppress(Exception):
            return attempt(x64, weak=True)
        _empty_caches()
    return attempt(x64=True, weak=False)  # for its error


def _empty_caches() -> None:
    jax.clear_caches()
    gc.collect()


def _converted_data(made: Trace) -> list:
    with _reading():
        data = [*reading.parts(made.traced)[1], *reading.nested_data(made.traced.eqns)]
    return [each for each in data if isinstance(each, np.ndarray) and type(each) is not np.ndarray]


@contextlib.contextmanager
def _reading() -> Iterator[None]:
    try:
        yield
    except (Warning, MemoryError):
        raise
    except Exception as error:
        raise Unreadable from error


def _trace_as(function: Callable, inputs: Sequence, args: tuple, x64: bool, weak: bool) -> Trace:
    with enable_x64(True):
        args = widen_args(args)
    leaves = _numeric_leaves(args)
    numbers = [each for each in leaves if np.ndim(each) == 0]
    scalars = list(filter(_is_real, numbers))
    scalars = scalars if len(scalars) <= _MOST_PARAMETERS else []
    # As inputs they keep their digits, though the function takes them for float32.
    arrays = [each for each in leaves if weak and np.ndim(each) and _is_real(each)]

    def attempt(free: list) -> Trace:
        # A new function each time, or JAX would answer from its cache and miss a changed global.
        def fresh(values: list, *own: Any) -> Any:
            given = {id(each): value for each, value in zip(free, values, strict=True)}
            again = _convert_leaves(args, lambda leaf: given.get(id(leaf), leaf)) if free else args
            return function(*own, *again)

        types = jax.tree.map(_weak, (free, *inputs)) if weak else (free, *inputs)
        holds_numbers = len(numbers) > (len(scalars) if free else 0)
        return Trace(jax.make_jaxpr(fresh)(*types), free, holds_numbers, x64)

    with enable_x64(x64), warnings.catch_warnings():
        # The standard form does not round, so JAX's warning about that does not apply.
        warnings.filterwarnings("ignore", "scatter inputs have incompatible types")
        if scalars or arrays:
            # The function may need their values. Any other fault will come again.
            with contextlib.suppress(Exception):
                return attempt(scalars + arrays)
        return attempt([])


def _weak(value: Any) -> Any:
    dtype = jax.dtypes.canonicalize_dtype(getattr(value, "dtype", np.float64))
    return jax.ShapeDtypeStruct(getattr(value, "shape", ()), dtype, weak_type=dtype.kind == "f")


def _is_real(leaf: Any) -> bool:
    return isinstance(leaf, float) or (not isinstance(leaf, int) and leaf.dtype.kind == "f")


def widen_args(args: tuple) -> tuple:
    """With every array of real numbers in double precision. JAX must be in that mode."""

    def widened(leaf: Any) -> Any:
        if isinstance(leaf, jax.Array) and reading.is_narrow(leaf.dtype):
            return jax.numpy.asarray(widen(leaf))
        if type(leaf) is np.ndarray or isinstance(leaf, np.floating):
            return widen(leaf)[()] if reading.is_narrow(leaf.dtype) else leaf
        return leaf

    return _convert_leaves(args, widened)


def _numeric_leaves(args: tuple) -> list:
    """The numbers in args, and the arrays of them."""
    found = []

    def note(leaf: Any) -> Any:
        array = type(leaf) is np.ndarray or isinstance(leaf, np.number | jax.Array)
        if type(leaf) in (int, float) or (array and getattr(leaf.dtype, "kind", "?") in "fiu"):
            found.append(leaf)
        return leaf

    _convert_leaves(args, note)
    return found


def _convert_leaves(args: tuple, convert: Callable[[Any], Any]) -> tuple:
    def convert_tree(value: Any) -> Any:
        """A module, or whatever else is registered with JAX as a tree."""
        old, tree = jax.tree.flatten(value)
        new = [convert(leaf) for leaf in old]
        changed = any(a is not b for a, b in zip(old, new, strict=True))
        return jax.tree.unflatten(tree, new) if changed else value

    return convert_nested(args, convert_tree)

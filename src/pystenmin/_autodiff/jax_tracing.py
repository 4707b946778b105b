"""Trace a user's JAX function in double precision, whatever precision the user has JAX in."""

from __future__ import annotations

import contextlib
import gc
import warnings
import weakref
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import jax
import numpy as np

from .._base.errors import InputError
from . import jax_programs as programs
from .jax_programs import Program, enable_x64
from .libraries import convert_nested

# What tracing raises when a function looks at the values in an array.
NEEDS_VALUES = (
    jax.errors.ConcretizationTypeError,
    jax.errors.NonConcreteBooleanIndexError,
    jax.errors.TracerIntegerConversionError,
)
# More Python numbers than this in args are data, and not parameters to be varied.
_MOST_PARAMETERS = 100


def default_is_double() -> bool:
    """Whether JAX is in its 64-bit mode."""
    return jax.dtypes.canonicalize_dtype(np.float64) == np.float64


def trace(function: Callable, inputs: Sequence[jax.ShapeDtypeStruct], args: tuple) -> Program:
    """The program of ``function(*inputs, *args)``, which has the values in args as constants."""
    try:
        if default_is_double():
            return _trace_double(function, inputs, args, [])
        return _trace_beside_single(function, inputs, args)
    except (InputError, *NEEDS_VALUES, jax.errors.TracerArrayConversionError):
        raise
    except (TypeError, ValueError) as error:
        # Loops and lax refuse a double beside float32 data. Traced as the user runs it, the
        # function has no such mixture, and its standard form is in double precision even so.
        try:
            with enable_x64(False):
                single = [jax.ShapeDtypeStruct(each.shape, _single(each.dtype)) for each in inputs]
                traced = jax.make_jaxpr(lambda *arrays: function(*arrays, *args))(*single)
        except Exception:
            raise error from None
        with enable_x64(True):
            return programs.standardize(traced, [], lift=bool(_numbers(args)))


def _single(dtype: Any) -> Any:
    return np.float32 if dtype == np.float64 else dtype


def _trace_beside_single(function: Callable, inputs: Sequence, args: tuple) -> Program:
    """JAX converts a NumPy array once, for as long as any cached trace holds the result.

    It does so whatever the precision in force. So a trace of the user's can hand us rounded data,
    and one of ours can break the user's function. Both are cured by emptying JAX's caches.
    """
    held: list[weakref.ref] = []
    try:
        try:
            program = _trace_double(function, inputs, args, held)
            if not any(programs.is_narrow(getattr(each(), "dtype", None)) for each in held):
                return program
            del program
        except TypeError as error:
            if isinstance(error, jax.errors.JAXTypeError):
                raise
        jax.clear_caches()
        gc.collect()
        return _trace_double(function, inputs, args, held)
    except Exception:
        jax.clear_caches()  # there is no trace to show what has been converted
        gc.collect()
        raise
    finally:
        for remedy in (lambda: gc.collect(1), jax.clear_caches, gc.collect):  # the cheapest first
            if any(each() is not None for each in held):
                remedy()


def _trace_double(function: Callable, inputs: Sequence, args: tuple, held: list) -> Program:
    with enable_x64(True), warnings.catch_warnings():
        # The standard form does not round, so JAX's warning about that does not apply.
        warnings.filterwarnings("ignore", "scatter inputs have incompatible types")
        args = widen_args(args)
        numbers = _numbers(args)
        free = [each for each in numbers if np.asarray(each).dtype.kind == "f"]
        traced = None
        if 0 < len(free) <= _MOST_PARAMETERS:
            # The function may need their values. Any other fault will come again.
            with contextlib.suppress(Exception):
                traced = _trace_with(function, inputs, args, free)
        if traced is None:
            free, traced = [], _trace_with(function, inputs, args, [])
        converted = (each for each in programs.constants_in(traced) if isinstance(each, np.ndarray))
        held += [weakref.ref(each) for each in converted if type(each) is not np.ndarray]
        return programs.standardize(traced, free, lift=len(free) < len(numbers))


def _trace_with(function: Callable, inputs: Sequence, args: tuple, free: list) -> Any:
    """The trace, with the floats of args as its leading inputs if they are in ``free``."""

    # A new function each time, or JAX would answer from its cache and miss a changed global.
    def fresh(numbers: list, *arrays: Any) -> Any:
        remaining: Iterator = iter(numbers)

        def replace(leaf: Any) -> Any:
            return next(remaining) if any(leaf is each for each in free) else leaf

        return function(*arrays, *(_convert_leaves(args, replace) if free else args))

    return jax.make_jaxpr(fresh)(free, *inputs)


def widen_args(args: tuple) -> tuple:
    """With every array of real numbers in double precision. JAX must be in that mode."""

    def widen(leaf: Any) -> Any:
        if isinstance(leaf, jax.Array) and programs.is_narrow(leaf.dtype):
            return jax.numpy.asarray(programs.widen(leaf))
        if type(leaf) is np.ndarray or isinstance(leaf, np.floating):
            return programs.widen(leaf)[()] if programs.is_narrow(leaf.dtype) else leaf
        return leaf

    return _convert_leaves(args, widen)


def _numbers(args: tuple) -> list:
    """The single numbers in args, which JAX would write into a trace."""
    found = []

    def note(leaf: Any) -> Any:
        scalar = isinstance(leaf, np.ndarray | np.number | jax.Array) and leaf.ndim == 0
        if type(leaf) in (int, float) or (scalar and getattr(leaf.dtype, "kind", "?") in "fiu"):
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

"""What we read in a JAX trace: its equations, its data, and a key to what it computes.

Before JAX 0.12 a trace wraps a jaxpr and its constants. From then on the jaxpr holds them itself.
Only ``parts`` knows the difference.
"""

from __future__ import annotations

import enum
from collections.abc import Hashable, Iterator, Sequence
from typing import Any

import jax
import numpy as np
from jax.extend import core

JITS = ("jit", "pjit", "closed_call", "core_call")
RULES = ("custom_jvp_call", "custom_vjp_call", "custom_vjp_call_jaxpr")
CHECKPOINTS = ("checkpoint", "remat2")


def parts(traced: Any) -> tuple[Any, Sequence[Any]]:
    """The jaxpr of a trace, and the values of its ``constvars``."""
    jaxpr = traced if isinstance(traced, core.Jaxpr) else traced.jaxpr
    return jaxpr, getattr(traced, "consts", ())


def is_trace(value: Any) -> bool:
    return hasattr(value, "eqns")


def is_literal(atom: Any) -> bool:
    return isinstance(atom, core.Literal)


def traces_in(value: Any) -> Iterator[Any]:
    """The traces in a parameter of an equation, or in a tuple of them."""
    if isinstance(value, tuple):
        for each in value:
            yield from traces_in(each)
    elif is_trace(value):
        yield value


def called(equation: Any) -> Any:
    """The trace that an equation runs if it does nothing else, or None."""
    if equation.primitive.name not in (*JITS, *RULES, *CHECKPOINTS):
        return None
    return next(traces_in(tuple(equation.params.values())))


def equations(steps: Sequence[Any]) -> Iterator[Any]:
    """These equations, and all that are nested in them."""
    for equation in steps:
        yield equation
        for inner in traces_in(tuple(equation.params.values())):
            yield from equations(inner.eqns)


def nested_data(steps: Sequence[Any]) -> list:
    """The arrays held by the traces under these equations, at any depth."""
    nested = traces_in(tuple(tuple(step.params.values()) for step in equations(steps)))
    return [value for each in nested for value in parts(each)[1]]


def wide(dtype: Any) -> Any:
    """The type in double precision, if it is of real or complex numbers."""
    kind = getattr(dtype, "kind", "V")  # NumPy gives that kind to bfloat16 and its like
    if kind == "f" or (kind == "V" and jax.dtypes.issubdtype(dtype, np.floating)):
        return np.dtype(np.float64)
    return np.dtype(np.complex128) if kind == "c" else dtype


def is_narrow(dtype: Any) -> bool:
    """Whether this is a type of real or complex numbers below double precision."""
    return dtype is not None and wide(dtype) != dtype


def narrow_types(steps: Sequence[Any]) -> set:
    """Those of the numbers in or under these equations."""
    atoms = (atom for step in equations(steps) for atom in (*step.invars, *step.outvars))
    return set(filter(is_narrow, {getattr(atom.aval, "dtype", None) for atom in atoms}))


def key(traced: Any) -> Hashable | None:
    """Equal only for traces that do the same arithmetic on the same data. None if in doubt.

    It does not cover rules for derivatives, which show in a trace only once they are applied.
    """
    try:
        # This setting changes random numbers, and acts only when a trace is compiled.
        return _describe_trace(traced), getattr(jax.config, "jax_threefry_partitionable", None)
    except Exception:
        return None


def _describe_trace(traced: Any) -> Hashable:
    jaxpr, data = parts(traced)
    words: list[Hashable] = [
        _describe(np.asarray(value)) for _, value in zip(jaxpr.constvars, data, strict=True)
    ]
    number = {variable: k for k, variable in enumerate((*jaxpr.constvars, *jaxpr.invars))}
    words += [variable.aval for variable in number]

    def name(atom: Any) -> Hashable:
        return (atom.aval, _describe(np.asarray(atom.val))) if is_literal(atom) else number[atom]

    for equation in jaxpr.eqns:
        ruled = equation.primitive.name in RULES
        params = _describe(called(equation) if ruled else equation.params)
        words.append((equation.primitive, params, *map(name, equation.invars)))
        for variable in equation.outvars:
            number[variable] = len(number)
    return *words, *map(name, jaxpr.outvars)


def _describe(item: Any) -> Hashable:
    """Only what is known not to change. A function, for one, may read a global."""
    if item is None or isinstance(item, int | str | np.dtype | enum.Enum):
        return item
    if isinstance(item, tuple | list):
        return tuple(map(_describe, item))
    if isinstance(item, dict):
        return tuple((name, _describe(item[name])) for name in sorted(item))
    is_jaxs = type(item).__module__.startswith(("jax.", "jaxlib."))
    if isinstance(item, float | complex | np.ndarray | np.generic):
        array = np.asarray(item)
        if not array.dtype.hasobject:
            return array.dtype, array.shape, array.tobytes()
    elif is_trace(item):
        return _describe_trace(item)
    elif isinstance(item, frozenset):
        return frozenset(map(_describe, item))
    elif isinstance(item, jax.sharding.Mesh) or (is_jaxs and not callable(item)):
        hash(item)  # a sharding or the like, which JAX's own caches take as a key
        return item
    raise TypeError(f"A {type(item).__name__} cannot be part of a key.")

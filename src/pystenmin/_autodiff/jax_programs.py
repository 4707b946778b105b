"""Traced JAX functions in one standard form, and what has been made from them before.

In that form every real number is a double, the data are inputs, and nested jits are inlined. Two
functions that do the same arithmetic on different data then have the same key, and share their
compiled code, while a function whose globals have changed does not.
"""

from __future__ import annotations

import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

import jax
import jax.experimental
import numpy as np
from jax.extend.core import ClosedJaxpr, Jaxpr, Literal, jaxpr_as_fun

from .._base.errors import warn

_T = TypeVar("_T")

enable_x64 = (jax if hasattr(jax, "enable_x64") else jax.experimental).enable_x64

_REMEMBERED = 64
# XLA's earlier code generator compiles in half the time, and its code is no slower here.
_COMPILER_OPTIONS = {"xla_cpu_use_fusion_emitters": False}

_JITS = ("jit", "pjit", "closed_call", "core_call")
_RULES = ("custom_jvp_call", "custom_vjp_call", "custom_vjp_call_jaxpr")
# These mean something else on wider numbers, or hand them to code that expects the narrow type.
_KEEP_TYPES = ("bitcast", "callback", "ffi", "custom_call", "random", "rng", "export")


@dataclass(frozen=True)
class Program:
    """A function of ``constants`` and then of its own inputs, which returns a list."""

    jaxpr: Jaxpr
    constants: list[np.ndarray]

    def function(self) -> Callable[..., list]:
        """``function(constants, *inputs)``, for JAX to transform. It holds no data."""
        jaxpr = self.jaxpr
        return lambda constants, *inputs: jaxpr_as_fun(ClosedJaxpr(jaxpr, ()))(*constants, *inputs)

    def key(self) -> Hashable:
        """Equal for programs that compute the same from their constants and inputs."""
        return _describe(self.jaxpr)

    def has_rules(self) -> bool:
        """Whether it has derivatives written by hand, which the key does not cover."""
        return any(each.primitive.name in _RULES for each in equations(self.jaxpr.eqns))


def standardize(traced: ClosedJaxpr, values: Sequence[Any], lift: bool) -> Program:
    """The program of a trace whose leading inputs have these values.

    With ``lift``, the numbers written into the trace become constants too.
    """
    closed = _retrace(traced, lift)
    jaxpr = closed.jaxpr
    opened = jaxpr.replace(
        constvars=[], invars=[*jaxpr.constvars, *jaxpr.invars], debug_info=_no_names(jaxpr)
    )
    return Program(opened, [widen(each) for each in (*closed.consts, *values)])


def _no_names(jaxpr: Jaxpr) -> Any:
    return jaxpr.debug_info._replace(arg_names=None)


def widen(value: Any) -> Any:
    """A copy of an array, in double precision if it holds real or complex numbers."""
    if jax.dtypes.issubdtype(getattr(value, "dtype", float), jax.dtypes.extended):
        return value  # a random key
    return np.array(value, _wide(np.asarray(value).dtype))


def is_narrow(dtype: Any) -> bool:
    """Whether this is a type of real or complex numbers below double precision."""
    return dtype is not None and _wide(dtype) != dtype


def _wide(dtype: Any) -> Any:
    if jax.dtypes.issubdtype(dtype, np.floating):
        return np.dtype(np.float64)
    return np.dtype(np.complex128) if jax.dtypes.issubdtype(dtype, np.complexfloating) else dtype


def _retrace(traced: ClosedJaxpr, lift: bool = False) -> ClosedJaxpr:
    inputs = [jax.ShapeDtypeStruct(each.shape, _wide(each.dtype)) for each in traced.in_avals]
    return jax.make_jaxpr(lambda *values: _replay(traced, values, lift))(*inputs)


def _replay(traced: ClosedJaxpr, inputs: Sequence[Any], lift: bool) -> list:
    jaxpr = traced.jaxpr
    values = dict(zip(jaxpr.constvars, map(widen, traced.consts), strict=True))
    values.update(zip(jaxpr.invars, inputs, strict=True))

    def read(atom: Any) -> Any:
        if not isinstance(atom, Literal):
            return values[atom]
        value = widen(np.asarray(atom.val, atom.aval.dtype))
        # JAX writes a scalar into the trace, but makes a constant of a vector.
        return jax.lax.reshape(value[None], value.shape) if lift else value

    for equation in jaxpr.eqns:
        results = _replay_step(equation, [read(atom) for atom in equation.invars], lift)
        values.update(zip(equation.outvars, results, strict=True))
    return [read(atom) for atom in jaxpr.outvars]


def _replay_step(equation: Any, operands: list, lift: bool) -> list:
    name = equation.primitive.name
    if name in _JITS or (name in _RULES and has_narrow([equation])):
        return _replay(called_program(equation), operands, lift)
    if name in _RULES:
        return _bind(equation, equation.params, operands)
    if any(word in name for word in _KEEP_TYPES):
        types = [atom.aval.dtype for atom in equation.invars]
        if any(map(is_narrow, types)):
            warn(f"fun passes numbers below double precision to {name}, which may round x.")
        narrowed = map(_convert, operands, types)
        results = _bind(equation, equation.params, list(narrowed))
        return [_convert(each, _wide(each.dtype)) for each in results]
    return _bind(equation, {k: _widen_param(v) for k, v in equation.params.items()}, operands)


def _convert(value: Any, dtype: Any) -> Any:
    return value if value.dtype == dtype else jax.lax.convert_element_type(value, dtype)


def _widen_param(param: Any) -> Any:
    if isinstance(param, np.dtype):
        return _wide(param)
    if isinstance(param, ClosedJaxpr):
        return _retrace(param)
    if isinstance(param, Jaxpr) and not param.constvars:
        again = _retrace(ClosedJaxpr(param, ()))
        return param if again.consts else again.jaxpr
    if isinstance(param, tuple) and any(_inner(param)):
        return getattr(param, "_make", tuple)(map(_widen_param, param))
    if hasattr(param, "transpose") and any(_inner(getattr(param, "matvec", None))):
        return type(param)(*map(_widen_param, param))
    return param


def _bind(equation: Any, params: dict, operands: list) -> list:
    primitive = equation.primitive
    prepared = primitive.get_bind_params(params)
    functions, params = prepared if isinstance(prepared, tuple) else ((), prepared)  # before 0.10
    with equation.ctx.manager:
        results = primitive.bind(*functions, *operands, **params)
    return results if primitive.multiple_results else [results]


def called_program(equation: Any) -> ClosedJaxpr | None:
    """What an equation runs, if it does nothing but call a program."""
    if equation.primitive.name not in (*_JITS, *_RULES, "checkpoint", "remat2"):
        return None
    called = next(_inner(tuple(equation.params.values())))
    return called if isinstance(called, ClosedJaxpr) else ClosedJaxpr(called, ())


def _inner(param: Any) -> Iterator[Jaxpr | ClosedJaxpr]:
    if isinstance(param, Jaxpr | ClosedJaxpr):
        yield param
    elif isinstance(param, tuple):
        for each in param:
            yield from _inner(each)


def equations(steps: Sequence[Any]) -> Iterator[Any]:
    """These equations, and all that are nested in them."""
    for equation in steps:
        yield equation
        for inner in _inner(tuple(equation.params.values())):
            yield from equations(inner.eqns)


def constants_in(traced: ClosedJaxpr) -> list:
    """The arrays that a trace holds, at any depth."""
    nested = _inner(tuple(tuple(step.params.values()) for step in equations(traced.eqns)))
    return [value for each in (traced, *nested) for value in getattr(each, "consts", ())]


def has_narrow(steps: Sequence[Any]) -> bool:
    """Whether any number in or under these equations is below double precision."""
    steps = list(equations(steps))
    atoms = (atom for step in steps for atom in (*step.invars, *step.outvars))
    return any(is_narrow(getattr(atom.aval, "dtype", None)) for atom in atoms)


def trace_key(traced: ClosedJaxpr) -> Hashable:
    """Equal for traces that do the same arithmetic, and hold the same data."""
    return _describe(traced)


def _describe(item: Any) -> Hashable:
    if isinstance(item, Jaxpr):
        return _describe_jaxpr(item)
    if isinstance(item, ClosedJaxpr):
        return _describe_jaxpr(item.jaxpr), _describe(item.consts)
    if isinstance(item, np.ndarray | np.generic):
        return item.dtype, item.shape, item.tobytes()
    if isinstance(item, tuple | list):
        return tuple(map(_describe, item))
    try:
        hash(item)
    except TypeError:
        return object()  # equal to nothing, so the program is never taken for another
    return item


def _describe_jaxpr(jaxpr: Jaxpr) -> Hashable:
    number = {variable: k for k, variable in enumerate((*jaxpr.constvars, *jaxpr.invars))}
    words: list[Hashable] = [variable.aval for variable in number]

    def name(atom: Any) -> Hashable:
        return _describe(np.asarray(atom.val)) if isinstance(atom, Literal) else number[atom]

    for equation in jaxpr.eqns:
        ruled = equation.primitive.name in _RULES  # whose rules are new objects in every trace
        params = called_program(equation) if ruled else sorted(equation.params.items())
        words.append((equation.primitive, _describe(params), *map(name, equation.invars)))
        for variable in equation.outvars:
            number[variable] = len(number)
    return *words, *map(name, jaxpr.outvars)


_made: OrderedDict[Hashable, Any] = OrderedDict()
_lock = threading.Lock()


def remembered(key: Hashable, make: Callable[[], _T]) -> _T:
    """``make()``, or what it gave for an equal key not long ago."""
    with _lock:
        if key in _made:
            _made.move_to_end(key)
            return _made[key]
    made = make()
    with _lock:
        _made[key] = made
        while len(_made) > _REMEMBERED:
            _made.popitem(last=False)
    return made


def compile_for(function: Callable, *inputs: Any) -> Any:
    """``function``, compiled for inputs like these. It outlives ``jax.clear_caches``."""
    lowered = jax.jit(function).lower(*inputs)
    try:
        return lowered.compile(_COMPILER_OPTIONS)
    except Exception:  # another release of XLA may not know the option
        return lowered.compile()

"""Trace a JAX trace again, with every real number a double and the data of its jits brought out.

This alone binds JAX's primitives by hand. It is used only on a trace that needs it, and what it
makes is checked against the original.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import jax
import numpy as np

from .._base.errors import warn
from . import jax_reading as reading
from .jax_reading import is_narrow, parts, wide

# These mean something else on wider numbers, or hand them to code that expects the narrow type.
_KEEP_TYPES = ("bitcast", "callback", "ffi", "custom_call", "random", "rng", "export")


def rewrite(traced: Any, lift: bool = False) -> Any:
    """With ``lift``, the numbers written into the trace become constants too."""
    avals = (variable.aval for variable in parts(traced)[0].invars)
    inputs = [jax.ShapeDtypeStruct(each.shape, wide(each.dtype)) for each in avals]
    return jax.make_jaxpr(lambda *values: _replay(traced, values, lift))(*inputs)


def loses_rule(equation: Any) -> bool:
    """A rule for a derivative is made for its types, so it cannot stay when they are widened."""
    return equation.primitive.name in reading.RULES and bool(reading.narrow_types([equation]))


def widen(value: Any) -> Any:
    """A copy of an array, in double precision if it holds real or complex numbers."""
    if jax.dtypes.issubdtype(getattr(value, "dtype", float), jax.dtypes.extended):
        return value  # a random key
    return np.array(value, wide(np.asarray(value).dtype))


def _replay(traced: Any, inputs: Sequence[Any], lift: bool) -> list:
    jaxpr, data = parts(traced)
    values = dict(zip(jaxpr.constvars, map(widen, data), strict=True))
    values.update(zip(jaxpr.invars, inputs, strict=True))

    def read(atom: Any) -> Any:
        if not reading.is_literal(atom):
            return values[atom]
        value = widen(np.asarray(atom.val, atom.aval.dtype))
        # JAX writes a scalar into the trace, but makes a constant of a vector.
        return jax.lax.reshape(value[None], value.shape) if lift else value

    for equation in jaxpr.eqns:
        results = _replay_step(equation, [read(atom) for atom in equation.invars], lift)
        values.update(zip(equation.outvars, results, strict=True))
    return [read(atom) for atom in jaxpr.outvars]


def _replay_step(equation: Any, operands: list, lift: bool) -> list:
    name, inner = equation.primitive.name, reading.called(equation)
    if name in reading.JITS or loses_rule(equation):
        return _replay(inner, operands, lift)
    if name in reading.CHECKPOINTS and reading.nested_data([equation]):
        # The primitive cannot hold the data that its jits give up.
        return jax.checkpoint(lambda *each: _replay(inner, each, lift))(*operands)
    if name in reading.RULES:
        return _bind(equation, equation.params, operands)
    if any(word in name for word in _KEEP_TYPES):
        types = [atom.aval.dtype for atom in equation.invars]
        if any(map(is_narrow, types)):
            warn(f"fun passes numbers below double precision to {name}, which may round x.")
        narrowed = map(_convert, operands, types)
        results = _bind(equation, equation.params, list(narrowed))
        return [_convert(each, wide(each.dtype)) for each in results]
    return _bind(equation, {k: _widen_param(v) for k, v in equation.params.items()}, operands)


def _convert(value: Any, dtype: Any) -> Any:
    return value if value.dtype == dtype else jax.lax.convert_element_type(value, dtype)


def _widen_param(param: Any) -> Any:
    if isinstance(param, np.dtype):
        return wide(param)
    if reading.is_trace(param):
        again = rewrite(param)
        return again if type(again) is type(param) else parts(again)[0]
    if isinstance(param, tuple) and any(reading.traces_in(param)):
        return getattr(param, "_make", tuple)(map(_widen_param, param))
    return param


def _bind(equation: Any, params: dict, operands: list) -> list:
    primitive = equation.primitive
    prepared = primitive.get_bind_params(params)
    functions, params = prepared if isinstance(prepared, tuple) else ((), prepared)  # before 0.10
    with equation.ctx.manager:
        results = primitive.bind(*functions, *operands, **params)
    return results if primitive.multiple_results else [results]

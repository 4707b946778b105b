"""Traced JAX functions in one standard form, and what has been made from them before.

In that form every real number is a double, and the data are inputs. Two functions that do the same
arithmetic on different data then have the same key, and share their compiled code, while a function
whose globals have changed does not.
"""

from __future__ import annotations

import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

import jax
import jax.core
import jax.experimental

from . import jax_reading as reading
from .jax_rewriting import loses_rule, rewrite, widen

_T = TypeVar("_T")

enable_x64 = (jax if hasattr(jax, "enable_x64") else jax.experimental).enable_x64

_REMEMBERED = 256  # a program leaves about four entries
# XLA's earlier code generator compiles in half the time, and its code is no slower here.
_TO_RUN_OFTEN = {"xla_cpu_use_fusion_emitters": False}
_TO_RUN_ONCE = {**_TO_RUN_OFTEN, "xla_backend_optimization_level": 0}


@dataclass(frozen=True)
class Program:
    """``function(constants, *inputs)`` returns a list. It holds no data, and JAX can transform it.

    ``key`` is equal for programs that compute the same from those arguments, or it is None.
    """

    function: Callable[..., list]
    constants: list
    key: Hashable | None
    inputs: list  # the shape and type of each
    outputs: list
    primitives: frozenset[str]  # of the function as it was written
    rewritten: bool
    lost_rules: bool  # so that its derivatives are not those of the function

    @property
    def has_rules(self) -> bool:
        """Whether the function has derivatives written by hand, which the key does not cover."""
        return not self.primitives.isdisjoint(reading.RULES)


def standardize(traced: Any, values: Sequence[Any], lift: bool) -> Program:
    """The program of a trace whose leading inputs have these values. JAX must be in 64-bit mode.

    With ``lift``, the numbers written into the trace become constants too.
    """
    steps = list(reading.equations(traced.eqns))
    given = (each.aval for each in reading.parts(traced)[0].invars)
    narrow = reading.narrow_types(traced.eqns) or any(reading.is_narrow(a.dtype) for a in given)
    rewritten = bool(lift or narrow or reading.nested_data(traced.eqns))
    jaxpr, data = opened(rewrite(traced, lift) if rewritten else traced)
    constants = [widen(each) for each in (*data, *values)]
    return Program(
        lambda constants, *inputs: jax.core.eval_jaxpr(jaxpr, [], *constants, *inputs),
        constants,
        reading.key(jaxpr),
        inputs=list(map(_shape_and_type, jaxpr.invars[len(constants) :])),
        outputs=list(map(_shape_and_type, jaxpr.outvars)),
        primitives=frozenset(step.primitive.name for step in steps),
        rewritten=rewritten,
        lost_rules=any(map(loses_rule, steps)),
    )


def opened(traced: Any) -> tuple[Any, Sequence[Any]]:
    """A jaxpr that takes the trace's data as its leading inputs, and those data."""
    jaxpr, data = reading.parts(traced)
    inputs, unnamed = [*jaxpr.constvars, *jaxpr.invars], jaxpr.debug_info._replace(arg_names=None)
    return jaxpr.replace(constvars=[], invars=inputs, debug_info=unnamed), data


def _shape_and_type(atom: Any) -> Any:
    return jax.ShapeDtypeStruct(atom.aval.shape, atom.aval.dtype)


_made: OrderedDict[Hashable, Any] = OrderedDict()
_lock = threading.Lock()


def remembered(key: Hashable | None, purpose: Hashable, make: Callable[[], _T]) -> _T:
    """``make()``, or what it gave not long ago for this purpose and an equal key but None."""
    if key is None:
        return make()
    entry = key, purpose
    with _lock:
        if entry in _made:
            _made.move_to_end(entry)
            return _made[entry]
    made = make()
    with _lock:
        _made[entry] = made
        while len(_made) > _REMEMBERED:
            _made.popitem(last=False)
    return made


def compile_for(function: Callable, *inputs: Any, once: bool = False) -> Any:
    """``function``, compiled for inputs like these. It outlives ``jax.clear_caches``."""
    lowered = jax.jit(function).lower(*inputs)
    try:
        return lowered.compile(_TO_RUN_ONCE if once else _TO_RUN_OFTEN)
    except Exception:  # another release of XLA may not know the options
        return lowered.compile()

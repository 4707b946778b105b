"""JAX's own evaluation of a function: the test of our faster ways, and the way when they fail."""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import jax
import numpy as np

from .._base.errors import warn
from . import jax_reading as reading
from .jax_programs import compile_for, enable_x64, opened
from .jax_tracing import Trace, Unreadable, default_is_double, with_trace

# To see what rounding can do, each number is moved by up to this many of its own roundings.
# A result may then be out by the same multiple of its change.
_ROUNDINGS = 16


@contextlib.contextmanager
def as_written() -> Iterator[None]:
    """For calls of the user's function itself, in double precision."""
    # A trace of the user's jit in our precision would stay in its cache, and break it.
    uncached = contextlib.nullcontext() if default_is_double() else jax.disable_jit()
    with enable_x64(True), uncached:
        yield


def warn_of_rounding(function: Callable, x: np.ndarray) -> None:
    """If ``function``, which runs as it is written, takes x through float32."""
    narrow = None
    with as_written(), contextlib.suppress(Exception):
        narrow = reading.narrow_types(jax.make_jaxpr(jax.linearize(function, x)[1])(x).eqns)
    if narrow:
        warn(
            "fun rounds x to float32 on its way. Pass its float32 arrays in args, or "
            'call jax.config.update("jax_enable_x64", True) before they are made.'
        )


def agrees(function: Callable, inputs: Sequence[np.ndarray], args: tuple, ours: Sequence) -> bool:
    """Whether ``ours`` are the arrays ``function(*inputs, *args)``, to the digits that JAX has."""

    def compare(made: Trace) -> bool:
        with enable_x64(made.x64), np.errstate(all="ignore"):
            jaxpr, data = opened(made.traced)
            values = list(map(_cast, (*data, *made.values, *inputs), jaxpr.invars))
            run = compile_for(lambda each: jax.core.eval_jaxpr(jaxpr, [], *each), values, once=True)
            eps = max(
                float(jax.numpy.finfo(each).eps)
                for each in (np.float64, *reading.narrow_types(jaxpr.eqns))
            )
            theirs = list(map(np.asarray, run(values)))
            if all(map(_close, ours, theirs, [eps] * len(ours), theirs)):
                return True
            # Near a minimum the results may be all cancellation.
            random = np.random.default_rng(0)
            moved = run([_shaken(each, _ROUNDINGS * eps, random) for each in values])
            return all(map(_close, ours, theirs, [eps] * len(ours), map(np.asarray, moved)))

    shapes = [jax.ShapeDtypeStruct(each.shape, each.dtype) for each in inputs]
    try:
        return with_trace(function, shapes, args, compare)
    except Unreadable:
        return False


def _cast(value: Any, variable: Any) -> Any:
    dtype = variable.aval.dtype
    return np.array(value, dtype) if isinstance(dtype, np.dtype) else value


def _shaken(value: Any, share: float, random: np.random.Generator) -> Any:
    if not jax.dtypes.issubdtype(value.dtype, np.floating):
        return value
    return np.array(value * (1 - share * random.uniform(0.25, 1, value.shape)), value.dtype)


def _close(ours: Any, theirs: np.ndarray, eps: float, moved: np.ndarray) -> bool:
    """Where JAX has no finite number, a wider type or a dropped zero may have one."""
    finite = np.isfinite(theirs)
    size = np.max(abs(theirs), where=finite, initial=0)
    noise = np.max(abs(moved - theirs), where=finite & np.isfinite(moved), initial=0)
    allowed = eps**0.5 * float(size) + _ROUNDINGS * float(noise)
    return bool(np.all(abs(ours - theirs) <= allowed, where=finite))

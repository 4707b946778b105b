"""The derivatives of a family of terms, by JAX."""

from __future__ import annotations

import contextlib
import functools
import math
from collections.abc import Callable
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np

from . import jax_programs as programs
from .family import Family
from .jax_programs import enable_x64
from .jax_tracing import NEEDS_VALUES, trace
from .jax_unrolling import Unsuited, unroll
from .libraries import not_batched
from .tape import Player, Tape, even_stretch, stretches

# Entries of the blocks that one call of compiled code makes. Its temporaries then stay in cache.
_ENTRIES_AT_A_TIME = 2**17

# From arrays with a column for each term, to one such array.
Routine = Callable[..., np.ndarray]


def total(family: Family, x: Any, args: tuple) -> Any:
    """The sum at an x of JAX's, in a form that JAX can differentiate."""
    results = jax.vmap(lambda *each: jnp.asarray(family.function(*each, *args)))(
        x[family.rows(x.shape)], *family.wide_data()
    )
    family.check_result(results.shape[1:], jnp.issubdtype(results.dtype, np.floating))
    return results.sum() if family.loss is None else family.loss.cost(results, jnp)


class Kernel:
    """The ``Kernel`` of ``summation``. Each derivative is prepared when it is first asked for."""

    def __init__(self, family: Family, shape: tuple[int, ...], args: tuple) -> None:
        def results(local: Any, *others: Any) -> Any:
            value = jnp.asarray(family.function(local.reshape(shape), *others))
            family.check_result(value.shape, jnp.issubdtype(value.dtype, np.floating))
            return value.ravel()

        self._size, self._terms = math.prod(shape), len(family.index)
        self._data = family.wide_data()
        self._inputs = [
            jax.ShapeDtypeStruct((self._size,), np.float64),
            *(jax.ShapeDtypeStruct(each.shape[1:], each.dtype) for each in self._data),
        ]
        try:
            program = trace(results, self._inputs, args)
            # Rules for derivatives show in the key only once they have been applied.
            self._has_first = program.has_rules()
            if self._has_first:
                program = trace(functools.partial(_linearize, results), self._inputs, args)
        except (*NEEDS_VALUES, jax.errors.TracerArrayConversionError) as error:
            raise not_batched("jax", family.name) from error
        self._key, self._constants = program.key(), program.constants
        self._function, self._count = program.function(), program.jaxpr.outvars[0].aval.size
        self._inputs[1:] = [  # as JAX has taken them
            jax.ShapeDtypeStruct(each.aval.shape, each.aval.dtype)
            for each in program.jaxpr.invars[len(self._constants) + 1 :]
        ]

    def values(self, local: np.ndarray) -> np.ndarray:
        return self._values(local)

    def first(self, local: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        rows = self._first(local)
        return rows[: self._count], rows[self._count :].reshape(self._count, *local.shape)

    def second(self, local: np.ndarray, weights: np.ndarray) -> np.ndarray | None:
        return self._second and self._second(local, weights)

    @functools.cached_property
    def _values(self) -> Routine:
        function = self._function
        return self._prepare("values", lambda *each: function(*each)[:1], self._inputs, None)

    @functools.cached_property
    def _first(self) -> Routine:
        function = self._function

        def first(constants: list, local: Any, *data: Any) -> Any:
            if self._has_first:
                return function(constants, local, *data)
            return _linearize(lambda local: function(constants, local, *data)[0], local)

        return self._prepare("first", first, self._inputs, None)

    @functools.cached_property
    def _second(self) -> Routine | None:
        function = self._function

        def second(mode: Callable, constants: list, local: Any, weights: Any, *data: Any) -> Any:
            def gradient(local: Any) -> Any:
                if self._has_first:
                    return weights @ function(constants, local, *data)[1]
                pull = jax.vjp(lambda local: function(constants, local, *data)[0], local)[1]
                return pull(weights)[0]

            return [mode(gradient)(local)]

        weights = jax.ShapeDtypeStruct((self._count,), np.float64)
        inputs = [self._inputs[0], weights, *self._inputs[1:]]
        lower = np.ravel_multi_index(np.tril_indices(self._size), (self._size, self._size))
        for mode in (jax.jacfwd, jax.jacrev):
            with contextlib.suppress(TypeError, ValueError, NotImplementedError):
                return self._prepare("second", functools.partial(second, mode), inputs, lower)
        return None

    def _prepare(self, name: str, function: Callable, inputs: list, keep: Any) -> Routine:
        """``function`` of one term as a routine for all: a tape if it can be, or else compiled."""
        constants = self._constants

        def write() -> Tape | None:
            with contextlib.suppress(Unsuited):
                return unroll(jax.make_jaxpr(function)(constants, *inputs), constants, keep)
            return None

        with enable_x64(True):
            tape = None
            if all(isinstance(each, np.ndarray) for each in constants):
                built_in = tuple(each.tobytes() for each in constants if each.dtype.kind != "f")
                tape = programs.remembered((self._key, name, built_in), write)
            if tape is None:
                return self._compiled(name, function, inputs, keep)
        shared = [each.ravel() for each in constants if each.dtype.kind == "f"]
        player = Player(tape, np.concatenate([np.empty(0), *shared]), self._terms)
        return lambda *arrays: player(*arrays, self._columns)

    @functools.cached_property
    def _columns(self) -> np.ndarray:
        rows = (each.reshape(self._terms, -1).T for each in self._data)
        return np.ascontiguousarray(np.concatenate([np.empty((0, self._terms)), *rows]))

    def _compiled(self, name: str, function: Callable, inputs: list, keep: Any) -> Routine:
        width = even_stretch(self._terms, max(_ENTRIES_AT_A_TIME // self._size**2, 1))
        batches = [jax.ShapeDtypeStruct((width, *each.shape), each.dtype) for each in inputs]
        constants, parts = jax.device_put(self._constants), stretches(self._terms, width)
        pairs = list(zip(self._data, self._inputs[1:], strict=True))
        data = [jax.device_put([a[part].astype(to.dtype) for a, to in pairs]) for part in parts]

        def joined(*values: Any) -> Any:
            return jnp.concatenate([each.ravel() for each in function(*values)])

        batched = jax.vmap(joined, (None, *[0] * len(inputs)))
        compiled = programs.remembered(
            (self._key, name, width), lambda: programs.compile_for(batched, constants, *batches)
        )

        def routine(*arrays: np.ndarray) -> np.ndarray:
            results = np.empty(0)
            with enable_x64(True):
                for part, its_data in zip(parts, data, strict=True):
                    own = (each[:, part].T.copy() for each in arrays)
                    rows = np.asarray(compiled(constants, *own, *its_data)).T
                    rows = rows if keep is None else rows[keep]
                    if not results.size:
                        results = np.empty((len(rows), self._terms))
                    results[:, part] = rows
            return results

        return routine


def _linearize(function: Callable, local: Any, *others: Any) -> list:
    """The results of a function, and their gradients in its first argument."""
    results, pull = jax.vjp(lambda local: function(local, *others), local)
    if results.size == 1:
        return [results, pull(jnp.ones_like(results))[0][None]]
    return [results, jax.vmap(pull)(np.eye(results.size, dtype=results.dtype))[0]]

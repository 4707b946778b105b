"""The derivatives of a family of terms, by JAX."""

from __future__ import annotations

import contextlib
import functools
import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np

from .family import Family
from .jax_programs import Program, compile_for, enable_x64, remembered
from .jax_reference import agrees, as_written, warn_of_rounding
from .jax_tracing import NEEDS_VALUES, Unreadable, trace, widen_args
from .jax_unrolling import unroll
from .libraries import not_batched
from .tape import OutOfRange, Player, Tape, even_stretch, stretches

# Entries of the blocks that one call of compiled code makes. Its temporaries then stay in cache.
_ENTRIES_AT_A_TIME = 2**17
_TERMS_CHECKED = 64

# The ways to run a function on all terms, from the fastest to the one that takes least on trust.
_TAPE, _COMPILED, _AS_WRITTEN = range(3)

# From arrays with a column for each term, to one such array.
Routine = Callable[..., np.ndarray]


def total(family: Family, x: Any, args: tuple) -> Any:
    """The sum at an x of JAX's, in a form that JAX can differentiate."""
    results = jax.vmap(lambda *each: jnp.asarray(family.function(*each, *args)))(
        x[family.rows(x.shape)], *family.wide_data()
    )
    family.check_result(results.shape[1:], jnp.issubdtype(results.dtype, np.floating))
    return results.sum() if family.loss is None else family.loss.cost(results, jnp)


def _values(term: Callable, local: Any, *others: Any) -> list:
    return [term(local, *others)]


def _first(term: Callable, local: Any, *others: Any) -> list:
    results, pull = jax.vjp(lambda local: term(local, *others), local)
    if results.size == 1:
        return [results, pull(jnp.ones_like(results))[0][None]]
    return [results, jax.vmap(pull)(jnp.eye(results.size, dtype=results.dtype))[0]]


def _second(mode: Callable, term: Callable, local: Any, weights: Any, *others: Any) -> list:
    def gradient(local: Any) -> Any:
        results, pull = jax.vjp(lambda local: term(local, *others), local)
        return pull(weights.astype(results.dtype))[0]

    return [mode(gradient)(local)]


_SECONDS = [functools.partial(_second, mode) for mode in (jax.jacfwd, jax.jacrev)]


class Kernel:
    """The ``Kernel`` of ``summation``. Each derivative is prepared when it is first asked for.

    A *derivative* is one of the functions above. It takes the function of one term, the term's own
    vectors, and whatever else the function takes.
    """

    def __init__(self, family: Family, shape: tuple[int, ...], args: tuple) -> None:
        def term(local: Any, *others: Any) -> Any:
            value = jnp.asarray(family.function(local.reshape(shape), *others))
            family.check_result(value.shape, jnp.issubdtype(value.dtype, np.floating))
            return value.ravel()

        self._term, self._args, self._data = term, args, family.wide_data()
        self._size, self._terms = math.prod(shape), len(family.index)
        self._routines: dict[tuple[Callable, int], Routine] = {}
        self._programs: dict[Callable, Program] = {}
        self._way: int | None = None
        self._seconds = list(_SECONDS)
        try:
            self._plain = self._traced(_values, [self._size])
        except (*NEEDS_VALUES, jax.errors.TracerArrayConversionError) as error:
            raise not_batched("jax", family.name) from error
        except Unreadable:
            self.doubtful, self._way = True, _AS_WRITTEN
        else:
            self.doubtful = self._plain.has_rules or "stop_gradient" in self._plain.primitives

    def values(self, local: np.ndarray) -> np.ndarray:
        return self._run(_values, local)

    def first(self, local: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        return self._split(self._run(_first, local))

    def second(self, local: np.ndarray, weights: np.ndarray) -> np.ndarray | None:
        while self._seconds:
            with contextlib.suppress(TypeError, ValueError, NotImplementedError):
                return self._run(self._seconds[0], local, weights)
            del self._seconds[0]
        return None

    def _split(self, rows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        count = len(rows) // (1 + self._size)
        return rows[:count], rows[count:].reshape(count, self._size, -1)

    def _run(self, derivative: Callable, *vectors: np.ndarray) -> np.ndarray:
        try:
            if self._way is None:
                self._way = self._fastest_faithful_way(vectors[0])
            return self._by(self._way, derivative, *vectors)
        except OutOfRange:
            self._way = self._fastest_faithful_way(vectors[0], _COMPILED)
        except Unreadable:
            self._way = _AS_WRITTEN
        return self._run(derivative, *vectors)

    def _fastest_faithful_way(self, local: np.ndarray, fastest: int = _TAPE) -> int:
        """Each way is compared with JAX's own results once for a program, on some of the terms."""
        some = np.linspace(0, self._terms - 1, min(self._terms, _TERMS_CHECKED)).astype(int)
        inputs = [local.T[some], *(each[some] for each in self._data)]

        def own(*given: Any) -> list:
            arrays, args = given[: len(inputs)], given[len(inputs) :]
            both = jax.vmap(lambda *each: _first(self._term, *each, *args), 0, -1)(*arrays)
            return [both[0], *both]

        def check(way: int) -> bool:
            self.doubtful = True  # its second derivatives are as new
            ours = self._by(way, _values, local), *self._split(self._by(way, _first, local))
            return agrees(own, inputs, self._args, [each[..., some] for each in ours])

        program = self._program(_first, [self._size])
        for way in range(fastest, _AS_WRITTEN):
            purpose = "agrees", way, _built_in(program)
            if remembered(program.key, purpose, functools.partial(check, way)):
                return way
        return _AS_WRITTEN

    def _by(self, way: int, derivative: Callable, *vectors: np.ndarray) -> np.ndarray:
        if (derivative, way) not in self._routines:
            keep = None
            if derivative in _SECONDS:
                keep = np.flatnonzero(np.tri(self._size))
            if way == _AS_WRITTEN:
                routine = self._as_written(derivative, keep)
            else:
                program = self._program(derivative, list(map(len, vectors)))
                taped = self._taped(program, keep) if way == _TAPE else None
                routine = taped or self._compiled(program, keep)
            self._routines[derivative, way] = routine
        return self._routines[derivative, way](*vectors)

    def _program(self, derivative: Callable, sizes: list[int]) -> Program:
        if derivative not in self._programs:
            self._programs[derivative] = self._derived(derivative, sizes)
        return self._programs[derivative]

    def _derived(self, derivative: Callable, sizes: list[int]) -> Program:
        plain = self._plain
        if derivative is _values:
            return plain
        if plain.has_rules:  # which show in a key, and outlast widening, only once they are applied
            return self._traced(derivative, sizes)

        def function(constants: list, *inputs: Any) -> list:
            return derivative(lambda *each: plain.function(constants, *each)[0], *inputs)

        key = plain.key and (plain.key, derivative)
        inputs = [*_vectors(sizes), *plain.inputs[1:]]
        return replace(plain, function=function, key=key, inputs=inputs, outputs=[])

    def _traced(self, derivative: Callable, sizes: list[int]) -> Program:
        rows = [jax.ShapeDtypeStruct(each.shape[1:], each.dtype) for each in self._data]
        function = functools.partial(derivative, self._term)
        program = trace(function, [*_vectors(sizes), *rows], self._args)
        for data, taken in zip(self._data, program.inputs[len(sizes) :], strict=True):
            if data.dtype != taken.dtype and (data.astype(taken.dtype) != data).any():
                raise Unreadable  # integers that the trace's 32 bits cannot hold
        return program

    def _taped(self, program: Program, keep: Any) -> Routine | None:
        constants = program.constants

        def write() -> Tape | None:
            # What cannot be written out, for whatever reason, can still be compiled.
            with enable_x64(True), contextlib.suppress(Exception):
                traced = jax.make_jaxpr(program.function)(constants, *program.inputs)
                return unroll(traced, constants, keep)
            return None

        if not all(isinstance(each, np.ndarray) for each in constants):
            return None
        tape = remembered(program.key, ("tape", _built_in(program)), write)
        if tape is None:
            return None
        shared = [each.ravel() for each in constants if each.dtype.kind == "f"]
        player = Player(tape, np.concatenate([np.empty(0), *shared]), self._terms)
        return lambda *vectors: player(*vectors, self._columns)

    @functools.cached_property
    def _columns(self) -> np.ndarray:
        rows = (each.reshape(self._terms, -1).T for each in self._data)
        return np.ascontiguousarray(np.concatenate([np.empty((0, self._terms)), *rows]))

    def _compiled(self, program: Program, keep: Any) -> Routine:
        width = even_stretch(self._terms, max(_ENTRIES_AT_A_TIME // self._size**2, 1))
        parts = stretches(self._terms, width)
        batches = [jax.ShapeDtypeStruct((width, *a.shape), a.dtype) for a in program.inputs]
        pairs = list(zip(self._data, batches[len(batches) - len(self._data) :], strict=True))
        batched = jax.vmap(
            lambda *each: _joined(program.function(*each)), (None, *[0] * len(batches))
        )
        with enable_x64(True):
            constants = jax.device_put(program.constants)
            data = [jax.device_put([a[part].astype(to.dtype) for a, to in pairs]) for part in parts]
            compiled = remembered(
                program.key, ("batch", width), lambda: compile_for(batched, constants, *batches)
            )

        def routine(*vectors: np.ndarray) -> np.ndarray:
            results = np.empty(0)
            with enable_x64(True):
                for part, its_data in zip(parts, data, strict=True):
                    own = (each[:, part].T.copy() for each in vectors)
                    rows = np.asarray(compiled(constants, *own, *its_data)).T
                    rows = rows if keep is None else rows[keep]
                    if not results.size:
                        results = np.empty((len(rows), self._terms))
                    results[:, part] = rows
            return results

        return routine

    def _as_written(self, derivative: Callable, keep: Any) -> Routine:
        with as_written():
            args = widen_args(self._args)
        batched = jax.vmap(lambda *each: _joined(derivative(self._term, *each, *args)), 0, 1)
        if derivative is _first:
            first = [each[0] for each in self._data]
            warn_of_rounding(lambda local: self._term(local, *first, *args), np.ones(self._size))

        def routine(*vectors: np.ndarray) -> np.ndarray:
            with as_written():
                arrays = map(jnp.asarray, (*(each.T for each in vectors), *self._data))
                rows = np.array(batched(*arrays), np.float64)
            return rows if keep is None else rows[keep]

        return routine


def _vectors(sizes: list[int]) -> list:
    return [jax.ShapeDtypeStruct((size,), np.float64) for size in sizes]


def _joined(arrays: list) -> Any:
    return jnp.concatenate([each.ravel() for each in arrays])


def _built_in(program: Program) -> tuple[bytes, ...]:
    """The constants that a tape takes as known."""
    arrays = (each for each in program.constants if isinstance(each, np.ndarray))
    return tuple(each.tobytes() for each in arrays if each.dtype.kind != "f")

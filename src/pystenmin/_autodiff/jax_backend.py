"""Derivatives by JAX, in double precision for the length of each call."""

from __future__ import annotations

import functools
from collections.abc import Callable
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np

from . import jax_reading as reading
from .jax_programs import Program, compile_for, enable_x64, remembered
from .jax_reference import agrees, as_written, warn_of_rounding
from .jax_tracing import NEEDS_VALUES, Unreadable, trace, widen_args
from .libraries import Linear, not_differentiable

# What JAX raises for a derivative that it does not have, such as forward mode through custom_vjp.
_UNSUPPORTED = (TypeError, ValueError, NotImplementedError, jax.errors.UnexpectedTracerError)


class Backend:
    """The ``Backend`` of ``callables``."""

    def __init__(self, fun: Callable, args: tuple) -> None:
        def scalar(x: Any, *args: Any) -> Any:
            value = jnp.asarray(fun(x, *args))
            if value.size != 1 or not jnp.issubdtype(value.dtype, np.floating):
                cause = f"it returned {value.dtype} of shape {value.shape}"
                raise not_differentiable("jax", cause, "one real number")
            return value.reshape(())

        self._both = _Function(jax.value_and_grad(scalar), args, check_derivative=False)

    def value_and_gradient(self, x: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        value, gradient = self._both(x)
        return value, gradient

    def product(self, x: np.ndarray) -> Linear | None:
        # The Hessian is symmetric, so reverse mode gives the same product as forward mode.
        return self._both.linearize(x, jax.linearize) or self._both.linearize(x, jax.vjp)


class Residuals:
    """The ``Residuals`` of ``callables``."""

    module = jnp

    def __init__(self, fun: Callable, args: tuple) -> None:
        def vector(x: Any, *args: Any) -> list:
            return [self.vector(fun(x, *args))]

        self._function = _Function(vector, args, check_derivative=True)

    @staticmethod
    def vector(returned: Any) -> Any:
        return jnp.asarray(returned).ravel()

    def __call__(self, x: np.ndarray) -> np.ndarray:
        return self._function(x)[0]

    def forward(self, x: np.ndarray) -> Linear | None:
        return self._function.linearize(x, jax.linearize)

    def backward(self, x: np.ndarray) -> Linear | None:
        return self._function.linearize(x, jax.vjp)


class _Function:
    """``function(x, *args)``, a list of arrays.

    It is compiled, unless it branches on x or our program of it does not give JAX's own results.
    Products with a Hessian have a check of their own, and need no ``check_derivative``.
    """

    def __init__(self, function: Callable, args: tuple, check_derivative: bool) -> None:
        self._function, self._args, self._check_derivative = function, args, check_derivative
        self._linearizers: dict[Callable, Callable | None] = {}
        self._compiled: _Compiled | None = None
        self._run: Callable | None = None

    def __call__(self, x: np.ndarray) -> list[np.ndarray]:
        x = np.array(x, np.float64)
        try:
            run = self._run = self._run or self._prepare(x)
            return [np.asarray(each) for each in run(x)]
        except (jax.errors.TracerArrayConversionError, *NEEDS_VALUES) as error:
            raise not_differentiable("jax", "it turns x into NumPy or Python numbers") from error

    def linearize(self, x: np.ndarray, mode: Callable) -> Linear | None:
        """The derivative of the last array at x, or for ``jax.vjp`` its transpose."""
        x = np.array(x, np.float64)
        if self._run is None:
            self(x)
        try:
            if mode not in self._linearizers:
                compiled = self._compiled and self._compiled_linearizer(x, mode)
                self._linearizers[mode] = compiled or functools.partial(self._as_written, mode)
            linearizer = self._linearizers[mode]
            if linearizer is None:
                return None
            linear = linearizer(x)
        except _UNSUPPORTED:
            self._linearizers[mode] = None
            return None
        return lambda vector: np.asarray(linear(np.array(vector, np.float64)))

    def _prepare(self, x: np.ndarray) -> Callable:
        self._compiled = _Compiled.if_faithful(self._function, [x], self._args)
        if self._compiled is not None:
            return self._compiled
        warn_of_rounding(lambda x: self._plain(x)[0], x)
        return as_written()(self._plain)

    def _plain(self, x: Any) -> Any:
        return self._function(jnp.asarray(x), *self._wide_args)

    @functools.cached_property
    def _wide_args(self) -> tuple:
        return widen_args(self._args)

    def _as_written(self, mode: Callable, x: np.ndarray) -> Callable:
        with as_written():
            last, linear = mode(lambda x: self._plain(x)[-1], x)
            # JAX reports a missing derivative only at the first product.
            _apply(linear, jnp.zeros_like(last if mode is jax.vjp else x))
        return as_written()(functools.partial(_apply, linear))

    def _compiled_linearizer(self, x: np.ndarray, mode: Callable) -> Callable | None:
        assert self._compiled is not None
        program = self._compiled.program
        shape = program.outputs[-1].shape if mode is jax.vjp else x.shape
        vector = np.random.default_rng(0).uniform(0.5, 1, shape)

        def product(x: Any, vector: Any, *args: Any) -> list:
            return [_apply(mode(lambda x: self._function(x, *args)[-1], x)[1], vector)]

        if program.lost_rules:  # so they are applied first, and each product starts from x
            whole = _Compiled.if_faithful(product, [x, vector], self._args)
            return whole and (lambda x: lambda vector: whole(x, vector)[0])
        linearizer, key = self._compiled.linearizer(mode, x, vector)

        def check() -> bool:
            return agrees(product, [x, vector], self._args, [np.asarray(linearizer(x)(vector))])

        unchecked = linearizer and program.rewritten and self._check_derivative
        return None if unchecked and not remembered(key, ("agrees", mode), check) else linearizer


class _Compiled:
    """A program and its data, as a function of its inputs."""

    def __init__(self, program: Program) -> None:
        self.program = program
        with enable_x64(True):
            self._constants = jax.device_put(program.constants)
            given = program.function, self._constants, *program.inputs
            self._run = remembered(program.key, "compiled", lambda: compile_for(*given))

    @staticmethod
    def if_faithful(function: Callable, inputs: list[np.ndarray], args: tuple) -> _Compiled | None:
        try:
            program = trace(
                function, [jax.ShapeDtypeStruct(a.shape, a.dtype) for a in inputs], args
            )
            compiled = _Compiled(program)
        except (*NEEDS_VALUES, Unreadable):
            return None

        def check() -> bool:
            return agrees(function, inputs, args, list(map(np.asarray, compiled(*inputs))))

        faithful = not program.rewritten or remembered(program.key, "agrees", check)
        return compiled if faithful else None

    def __call__(self, *inputs: np.ndarray) -> list:
        with enable_x64(True):
            return self._run(self._constants, *inputs)

    def linearizer(self, mode: Callable, x: np.ndarray, vector: np.ndarray) -> tuple[Any, Any]:
        """And its key. What depends on x alone is computed once, not for each product."""
        function, constants, key = self.program.function, self._constants, self.program.key

        def linearized(constants: list, x: Any) -> Callable:
            return mode(lambda x: function(constants, x)[-1], x)[1]

        def make() -> tuple[Callable, Callable] | None:
            first = compile_for(linearized, constants, x)
            linear = first(constants, x)
            second = compile_for(_apply, linear, vector)
            try:
                second(linear, vector)
            except TypeError:  # JAX 0.6 cannot pass on a derivative that is zero throughout
                return None
            return first, second

        with enable_x64(True):
            if self.program.has_rules:  # which show in a key only once they have been applied
                product = jax.make_jaxpr(lambda c, x, v: _apply(linearized(c, x), v))
                key = reading.key(product(constants, x, vector))
            made = remembered(key, mode, make)
        if made is None:
            return None, key
        first, second = made

        def at(x: np.ndarray) -> Callable:
            with enable_x64(True):
                linear = first(constants, x)

            def multiply(vector: np.ndarray) -> Any:
                with enable_x64(True):
                    return second(linear, vector)

            return multiply

        return at, key


def _apply(linear: Callable, vector: Any) -> Any:
    return jax.tree.leaves(linear(vector))[0]

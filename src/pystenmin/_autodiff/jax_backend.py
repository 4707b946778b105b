"""Derivatives by JAX, in double precision for the length of each call."""

from __future__ import annotations

import contextlib
import functools
from collections.abc import Callable, Iterator
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np

from .._base.errors import warn
from . import jax_programs as programs
from .jax_programs import enable_x64
from .jax_tracing import NEEDS_VALUES, default_is_double, trace, widen_args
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

        self._both = _Function(jax.value_and_grad(scalar), args)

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
        self._function = _Function(lambda x, *args: [self.vector(fun(x, *args))], args)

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
    """``function(x, *args)``, a list of arrays. It is compiled, unless it branches on x."""

    def __init__(self, function: Callable, args: tuple) -> None:
        self._function, self._args = function, args
        self._linearizers: dict[Callable, Callable | None] = {}
        self._program: programs.Program | None = None
        self._run: Callable | None = None

    def __call__(self, x: np.ndarray) -> list[np.ndarray]:
        x = np.array(x, np.float64)
        try:
            run = self._run = self._run or self._prepare(x)
            with self._mode():
                return [np.asarray(each) for each in run(x)]
        except (jax.errors.TracerArrayConversionError, *NEEDS_VALUES) as error:
            raise not_differentiable("jax", "it turns x into NumPy or Python numbers") from error

    def linearize(self, x: np.ndarray, mode: Callable) -> Linear | None:
        """The derivative of the last array at x, or for ``jax.vjp`` its transpose."""
        x = np.array(x, np.float64)
        if self._run is None:
            self(x)
        try:
            with self._mode():
                if mode not in self._linearizers:
                    self._linearizers[mode] = self._linearizer(x, mode)
                linearizer = self._linearizers[mode]
                if linearizer is None:
                    return None
                linear = linearizer(x)
        except _UNSUPPORTED:
            self._linearizers[mode] = None
            return None

        def multiply(vector: np.ndarray) -> np.ndarray:
            with self._mode():
                return np.asarray(linear(np.array(vector, np.float64)))

        return multiply

    @contextlib.contextmanager
    def _mode(self) -> Iterator[None]:
        # A trace of the user's jit in our precision would stay in its cache, and break it.
        uncached = self._program is None and not default_is_double()
        with enable_x64(True), jax.disable_jit() if uncached else contextlib.nullcontext():
            yield

    def _prepare(self, x: np.ndarray) -> Callable:
        try:
            program = trace(self._function, [jax.ShapeDtypeStruct(x.shape, x.dtype)], self._args)
        except NEEDS_VALUES:
            return self._prepare_uncompiled(x)
        self._key = program.key()
        with enable_x64(True):
            self._constants = jax.device_put(program.constants)
            make = functools.partial(programs.compile_for, program.function(), self._constants, x)
            compiled = programs.remembered(self._key, make)
        self._program = program
        return functools.partial(compiled, self._constants)

    def _prepare_uncompiled(self, x: np.ndarray) -> Callable:
        with self._mode():
            args = widen_args(self._args)

        def run(x: Any) -> Any:
            return self._function(jnp.asarray(x), *args)

        with self._mode(), contextlib.suppress(*_UNSUPPORTED):
            linear = jax.linearize(lambda x: run(x)[0], x)[1]
            if programs.has_narrow(jax.make_jaxpr(linear)(x).eqns):
                warn(
                    "fun rounds x to float32 on its way. Pass its float32 arrays in args, or "
                    'call jax.config.update("jax_enable_x64", True) before they are made.'
                )
        return run

    def _linearizer(self, x: np.ndarray, mode: Callable) -> Callable[[np.ndarray], Callable]:
        """What depends on x alone is computed once, and each product does only the rest."""

        def apply(linear: Callable, vector: Any) -> Any:
            return jax.tree.leaves(linear(vector))[0]

        if self._program is None:
            run = self._run
            assert run is not None

            def uncompiled(x: np.ndarray) -> Callable:
                last, linear = mode(lambda x: run(x)[-1], x)
                # JAX reports a missing derivative only at the first product.
                apply(linear, jnp.zeros_like(last if mode is jax.vjp else x))
                return functools.partial(apply, linear)

            return uncompiled
        function, constants = self._program.function(), self._constants
        last = self._program.jaxpr.outvars[-1].aval
        vector = jax.ShapeDtypeStruct(last.shape if mode is jax.vjp else x.shape, x.dtype)

        def linearized(constants: list, x: Any) -> Callable:
            return mode(lambda x: function(constants, x)[-1], x)[1]

        def make() -> tuple[Callable, Callable]:
            first = programs.compile_for(linearized, constants, x)
            return first, programs.compile_for(apply, first(constants, x), vector)

        key = self._key
        if self._program.has_rules():  # which show in a key only once they have been applied
            product = jax.make_jaxpr(lambda constants, x, v: apply(linearized(constants, x), v))
            key = programs.trace_key(product(constants, x, vector))
        first, second = programs.remembered((key, mode), make)
        return lambda x: functools.partial(second, first(constants, x))

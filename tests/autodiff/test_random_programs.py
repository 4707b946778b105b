"""Random small programs: every way in which we run one gives JAX's own values and derivatives."""

import numpy as np
import pytest
from common import CAMPAIGN
from numpy.testing import assert_allclose

from pystenmin import Squares
from pystenmin._autodiff.terms import families

jax = pytest.importorskip("jax")
jnp, lax = jax.numpy, jax.lax

from pystenmin._autodiff import jax_backend, jax_terms  # noqa: E402
from pystenmin._autodiff.jax_programs import compile_for, enable_x64  # noqa: E402

TERMS = 4
INTEGERS = [np.int8, np.uint8, np.int32, np.int64]

# Each takes two vectors of three reals, and a vector of constants.
ON_REALS = [
    lambda a, b, c: jnp.tanh(a) * b + c,
    lambda a, b, c: jnp.arcsin(jnp.sin(a) / 2) - b * c,
    lambda a, b, c: jnp.where(a > b, a * c, b**2),
    lambda a, b, c: jnp.cross(a, b) / (1 + a @ a),
    lambda a, b, c: a.at[1].add(b[0] * b[2])[::-1] * c,
    lambda a, b, c: jax.nn.softplus(a - c) * jax.nn.softmax(b),
    lambda a, b, c: a * lax.stop_gradient(b) + c,
    lambda a, b, c: jnp.linalg.norm(a - b + 3) * jnp.maximum(a, c),
]
# Each takes two integers, which may be anywhere in the range of their type.
ON_INTEGERS = [
    lambda i, j: i - j,
    lambda i, j: i * j + i,
    lambda i, j: (i + j).astype(np.int8),
    lambda i, j: jnp.where(i == j + 1, j, -i),
    lambda i, j: abs(i) ** 2 - j * j,
]


def with_rule(function, c):
    """The rule is not the derivative, so it shows if it is dropped."""
    ruled = jax.custom_jvp(function)
    ruled.defjvp(lambda at, along: (ruled(*at), along[0] * c * jnp.cos(ruled(*at)) + along[1]))
    return ruled


WRAPPERS = [
    lambda f, c: jax.jit(f),
    lambda f, c: jax.checkpoint(jax.jit(f)),
    lambda f, c: lambda a, b: lax.cond(a[0] > 0, jax.jit(f), lambda a, b: a * b, a, b),
    lambda f, c: lambda a, b: lax.scan(lambda a, _: (f(a, b), None), a, length=2)[0],
    with_rule,
]


def random_term(seed, version):
    """Versions of a seed differ in their data alone."""
    random, data = np.random.default_rng(seed), np.random.default_rng([seed, version])

    def pick(options):
        return options[random.integers(len(options))]

    def step():
        operation, kind = pick(ON_REALS), pick([np.float64, np.float64, np.float32])
        c = data.uniform(0.5, 1.5, 3).astype(kind)
        wrapper = pick(WRAPPERS) if random.random() < 0.4 else lambda f, c: f
        return wrapper(lambda a, b: operation(a, b, c), c)

    steps, whole, kind = [step() for _ in range(3)], pick(ON_INTEGERS), pick(INTEGERS)
    top = np.iinfo(kind).max if version else 9
    i, j = (top - data.integers(9, size=(2, TERMS))).astype(kind)

    def term(x, y, i, j):
        a, b = x, y * jnp.cos(whole(i, j).astype(x.dtype)) + x[0]
        for each in steps:
            a, b = each(a, b), a
        return a

    return term, (data.normal(size=(TERMS, 3)), i, j)


def jaxs_own(seed, version, local, weights):
    term, data = random_term(seed, version)

    def derivatives(x, w, *rest):
        second = jax.jacfwd(jax.grad(lambda x: w @ term(x, *rest)))(x)
        return term(x, *rest), jax.jacrev(term)(x, *rest), second[np.tril_indices(3)]

    with enable_x64(True):
        arrays = local.T, weights.T, *data
        run = compile_for(jax.vmap(derivatives, 0, -1), *arrays, once=True)
        return list(map(np.asarray, run(*arrays)))


@pytest.mark.parametrize("seed", range(3 * CAMPAIGN))
def test_terms(jax, seed, monkeypatch):
    """With the check switched off, no fault can hide behind the way to fall back."""
    monkeypatch.setattr(jax_terms, "agrees", lambda *_: True)
    monkeypatch.delattr(jax_terms.Kernel, "_as_written")
    for version in 0, 1:
        term, data = random_term(seed, version)
        local, weights = np.random.default_rng(version).normal(size=(2, 3, TERMS))
        (family,) = families(Squares(term, np.zeros((TERMS, 3), int), *data))
        kernel = jax_terms.Kernel(family, (3,), ())
        ours = kernel.values(local), *kernel.first(local), kernel.second(local, weights)
        values, *derivatives = jaxs_own(seed, version, local, weights)
        for found, expected in zip(ours, [values, values, *derivatives], strict=True):
            assert_allclose(found, expected, rtol=1e-9, atol=1e-11)


@pytest.mark.parametrize("seed", range(100, 100 + CAMPAIGN))
def test_residuals(jax, seed, monkeypatch):
    """With the check on, which must not raise a false alarm."""
    monkeypatch.delattr(jax_backend._Function, "_plain")
    for version in 0, 1:
        term, data = random_term(seed, version)
        local, weights = np.random.default_rng(version).normal(size=(2, 3, TERMS))
        residuals = jax_backend.Residuals(term, (data[0][0], data[1][:1], data[2][:1]))
        value, product = residuals(local[:, 0]), residuals.forward(local[:, 0])(weights[:, 0])
        values, jacobians, _ = jaxs_own(seed, version, local, weights)
        assert_allclose(value, values[:, 0], rtol=1e-9, atol=1e-11)
        assert_allclose(product, jacobians[..., 0] @ weights[:, 0], rtol=1e-9, atol=1e-11)

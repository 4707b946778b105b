"""Terms in JAX, run from a tape or compiled, against JAX's own derivatives of one term."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from pystenmin import Squares, Terms, minimize
from pystenmin._autodiff import tape
from pystenmin._autodiff.terms import families

jax = pytest.importorskip("jax")
jnp, lax, special = jax.numpy, jax.lax, pytest.importorskip("jax.scipy.special")

from pystenmin._autodiff import jax_terms  # noqa: E402
from pystenmin._autodiff.jax_programs import enable_x64  # noqa: E402

# JAX 0.12 differentiates det by a factorization, and erf by way of its bits. Neither has a tape.
SIMPLE_RULES = jax.__version_info__ < (0, 11)
TABLE = np.linspace(1, 2, 5)
SMOOTH = """sqrt cbrt square exp exp2 expm1 log log1p sin cos tan sinh cosh tanh arcsin arccos
arctan arcsinh arctanh abs negative reciprocal"""


def arithmetic(p, k):
    a, b = p[0]
    singles = [getattr(jnp, name) for name in SMOOTH.split()]
    singles += [lax.rsqrt, lax.logistic, *([special.erf, special.erfc] if SIMPLE_RULES else [])]
    others = [a**b, a**-3, a**5, jnp.arctan2(a, -b), jnp.arccosh(1 + a), 7 * a % b, jnp.hypot(a, b)]
    return jnp.array([*(each(a * b) for each in singles), *others, jnp.logaddexp(a, b)])


def choices(p, k):
    a, b = p[1]
    both = jnp.where((a > 0.5) & ~(b >= 0.5) | (k == 1), a * b, jnp.floor(4 * a) * b**2)
    whole = (5 * a).astype(int) + 2 * k + k.astype(bool)
    return jnp.array([both, p.max() * p.min(), jnp.clip(a, 0.3, 0.6) ** 2, whole * b, p.prod()])


def volume(rows):
    return jnp.linalg.det(rows) if SIMPLE_RULES else rows[0] @ jnp.cross(rows[1], rows[2])


def moves(p, k):
    padded = jnp.pad(p, ((1, 0), (0, 1)), constant_values=2.0)
    changed = padded.at[np.array([0, 2, 2]), 1].add(p[:3, 0] ** 2).at[1, 1:].set(p[2] * p[0])
    picked = changed[np.array([[3, 0], [1, 1]]), np.array([2, 1])] * p[::-2]
    mixed = jnp.einsum("ij,kj,ik->ki", picked, p[:2], jnp.eye(2) + jnp.roll(p, 1, 0)[1:])
    window = lax.dynamic_update_slice(p, lax.dynamic_slice(p, (2, 0), (1, 2)) ** 2, (0, 0))
    norms = jnp.linalg.norm(jnp.cross(*window.T)) * volume(changed[1:]) * TABLE[:3]
    return jnp.concatenate([mixed.T.ravel(), norms, jnp.diff(jnp.tile(p[0], 2)) ** 2])


def beyond_a_tape(p, k):
    solved = jnp.linalg.solve(p[:2] + 2 * jnp.eye(2), p[2])
    return lax.fori_loop(0, 3, lambda i, v: jnp.sin(v), solved) * jnp.asarray(TABLE)[k]


@pytest.mark.parametrize("function", [arithmetic, choices, moves, beyond_a_tape])
def test_the_derivatives_are_those_of_jax(function, monkeypatch):
    monkeypatch.setattr(tape, "_STRETCH", 4)  # so that the last stretch overlaps
    monkeypatch.setattr(jax_terms, "_ENTRIES_AT_A_TIME", 4 * 36)
    if function is not beyond_a_tape:
        monkeypatch.delattr(jax_terms.Kernel, "_compiled")
    rng, count = np.random.default_rng(0), 11
    local, kinds = rng.uniform(0.1, 0.9, (6, count)), rng.integers(3, size=count)
    (family,) = families(Squares(function, np.zeros((count, 3), int), kinds))
    kernel = jax_terms.Kernel(family, (3, 2), ())
    results, jacobians = kernel.first(local)
    weights = rng.normal(size=results.shape)

    def reference(y, k, w):
        def flat(y):
            return function(y.reshape(3, 2), k)

        return flat(y), jax.jacfwd(flat)(y), jax.hessian(lambda y: w @ flat(y))(y)

    with enable_x64(True):
        batched = jax.jit(jax.vmap(reference, -1, -1)).lower(local, kinds, weights)
        expected = batched.compile({"xla_backend_optimization_level": 0})(local, kinds, weights)
    assert_allclose(results, expected[0], rtol=1e-12, atol=1e-14)
    assert_allclose(jacobians, expected[1], rtol=1e-11, atol=1e-13)
    lower = np.asarray(expected[2])[np.tril_indices(6)]
    assert_allclose(kernel.second(local, weights), lower, rtol=1e-10, atol=1e-11)


@pytest.mark.parametrize(
    "power", [jnp.square, lambda v: lax.map(jnp.square, v)], ids=["tape", "xla"]
)
def test_new_data_of_the_same_shapes_need_nothing_prepared(power, compilations, monkeypatch):
    for seed in (0, 1):
        rng = np.random.default_rng(seed)
        order, targets, weight = rng.permutation(6), rng.normal(size=(6, 1)), 1.0 + seed
        terms = Terms(lambda p, t, w: power(w * p - t).sum(), order[:, None], targets)
        compilations.clear()
        assert_allclose(minimize(terms, np.zeros(6), (weight,)).x[order], targets[:, 0] / weight)
        monkeypatch.setattr(jax_terms, "unroll", None)
    assert not compilations


def test_a_changed_global_or_rule_is_seen():
    for shift in (1.0, 2.0):

        @jax.custom_jvp
        def square(v):
            return v**2

        square.defjvp(lambda v, dv, shift=shift: (v[0] ** 2, 2 * shift * v[0] * dv[0]))
        moved = Terms(lambda p, shift=shift: (p - shift) ** 2, [0])
        assert_allclose(minimize(moved, [0.0]).x, shift)
        kernel = jax_terms.Kernel(families(Terms(square, [0]))[0], (), ())
        assert kernel.first(np.ones((1, 1)))[1].item() == 2 * shift

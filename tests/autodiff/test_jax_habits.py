"""JAX as people have it: in float32, with their own jit, loops and rules for derivatives."""

import functools
import warnings

import numpy as np
import pytest
from numpy.testing import assert_allclose

from pystenmin import minimize

TARGET = np.array([0.1, 0.7, 1 / 3])  # none of which float32 can hold
# One Newton step solves a quadratic to the last digits, where any rounding of x would show.
by_newton = functools.partial(minimize, linear_solver="direct")


@pytest.mark.parametrize("where", ["jit", "loop", "branch"])
def test_a_solve_and_the_users_own_jit_share_numpy_data(jax, jnp, where):
    target = TARGET.copy()
    jitted = jax.jit(lambda x: jnp.sum(target * jnp.exp(x) - x))
    fun = {
        "jit": jitted,
        "loop": lambda x: jax.lax.map(jitted, x[None])[0],
        "branch": lambda x: jitted(x) if x[0] < 50 else jnp.inf,
    }[where]
    for _ in range(2):  # the second solve comes after a call
        assert_allclose(
            minimize(fun, -np.log(TARGET) + 0.01, jac="jax", gtol=1e-13).x,
            -np.log(TARGET),
            rtol=1e-12,
        )
        value = jitted(jnp.zeros(3))
        assert value.dtype == np.float32 and value == pytest.approx(TARGET.sum())


@pytest.mark.parametrize("given_as", ["array", "dictionary", "closure"])
def test_x_is_not_rounded_by_float32_data(jnp, given_as):
    ends = jnp.ones(5)

    def energy(x, data):
        padded = (data["ends"] if given_as == "dictionary" else data).at[1:-1].set(x)
        return jnp.sum((padded.at[1:-1].add(x)[1:-1] - 2 * TARGET) ** 2)

    data = {"ends": ends, "name": "rod"} if given_as == "dictionary" else ends
    fun = (lambda x, _: energy(x, ends)) if given_as == "closure" else energy
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert_allclose(by_newton(fun, np.zeros(3), (data,), jac="jax").x, TARGET, rtol=1e-14)


def test_rounding_that_cannot_be_undone_is_reported(jnp):
    def fun(x):
        return jnp.sum((x.astype(np.float32) - 1) ** 2) if x[0] < 50 else jnp.inf

    with pytest.warns(RuntimeWarning, match="rounds x to float32"):
        minimize(fun, np.zeros(2), jac="jax", maxiter=1)


@pytest.mark.parametrize("closed_over", [False, True])
def test_a_loop_may_carry_float32(jax, jnp, closed_over):
    zero = jnp.zeros(())

    def fun(x, carry=zero):
        return jax.lax.scan(lambda total, v: (total + (3 * v - 1) ** 2, None), carry, x)[0]

    result = by_newton(fun, np.zeros(4), () if closed_over else (zero,), jac="jax")
    assert_allclose(result.x, 1 / 3, rtol=1e-14)


@pytest.mark.parametrize("kind", [float, int, lambda k: np.full(4, float(k))])
def test_a_second_solve_compiles_nothing(jnp, compilations, kind):
    for k in (2, 3):
        compilations.clear()
        result = minimize(
            lambda x, a: jnp.sum(jnp.exp(x) - a * x), np.ones(4), (kind(k),), jac="jax"
        )
        assert_allclose(result.x, np.log(k), rtol=1e-6)
    assert not compilations


def test_nor_if_the_argument_is_used_in_a_loop(jax, compilations):
    def fun(x, a):
        return jax.lax.map(lambda v: (v - a) ** 2, x).sum()

    for a in (2.0, 3.0):
        compilations.clear()
        assert_allclose(minimize(fun, np.ones(4), (a,), jac="jax").x, a)
    assert not compilations


def test_a_second_solve_sees_what_has_changed(jnp):
    shift, table = 0.0, np.zeros(3)

    def fun(x):
        return jnp.sum((x - shift - table) ** 2)

    for shift in (1.0, 2.0):
        table += TARGET
        assert_allclose(minimize(fun, np.zeros(3), jac="jax").x, shift + table)


def test_args_keep_their_python_meaning(jnp):
    def fun(x, rate, count, options):
        first, second = options.values()
        return (
            jnp.sum((x[:count] - np.log(rate) - 10**-count) ** 2) + (x[count] - first / second) ** 2
        )

    result = minimize(fun, np.zeros(3), (np.e, 2, {"z": 1.0, "a": 4.0}), jac="jax")
    assert_allclose(result.x, [1.01, 1.01, 0.25])


def test_x_may_choose_from_a_list(jnp):
    result = minimize(
        lambda x: [1.0, 2.0][(x[0] > 0).astype(int)] * jnp.sum((x - 1) ** 2), [2, 2], jac="jax"
    )
    assert_allclose(result.x, 1)
    assert_allclose(result.hess.diagonal(), 4)


def test_custom_vjp_gets_its_exact_curvature(jax, jnp):
    @jax.custom_vjp
    def square(x):
        return x**2

    square.defvjp(lambda x: (square(x), x), lambda x, g: (2 * x * g,))
    result = minimize(lambda x: jnp.sum((square(x) - 1) ** 2), np.full(3, 1.2), jac="jax")
    assert result.success
    assert_allclose(result.hess.diagonal(), 12 * result.x**2 - 4, rtol=1e-13)


def test_a_backward_pass_in_numpy_is_differenced(jax):
    def outside(function, x):
        return jax.pure_callback(function, jax.ShapeDtypeStruct(x.shape, x.dtype), x)

    @jax.custom_vjp
    def cosh(x):
        return outside(np.cosh, x)

    cosh.defvjp(lambda x: (cosh(x), x), lambda x, g: (g * outside(np.sinh, x),))
    result = minimize(lambda x: cosh(x - 1).sum() + x @ x, np.zeros(2), jac="jax")
    assert result.success
    assert_allclose(result.hess.diagonal(), np.cosh(result.x - 1) + 2, rtol=1e-8)


def test_a_fit_through_odeint(jnp):
    from jax.experimental.ode import odeint

    times = np.linspace(0, 4, 12)

    def fun(p):
        return jnp.sum(
            (odeint(lambda u, t, k: -k * u, p[0], times, p[1]) - 2 * np.exp(-0.7 * times)) ** 2
        )

    assert_allclose(minimize(fun, [1.0, 1.0], jac="jax").x, [2, 0.7], rtol=1e-5)


def test_standard_errors_are_checked_where_products_fall_back_on_differences(jax, jnp):
    def fun(p):  # JAX sees no curvature in this
        total = p[0] + 3 * p[1]
        held = jax.lax.stop_gradient(total)
        return jnp.cosh(held - 1) + jnp.sinh(held - 1) * (total - held)

    for start in range(2, 7):
        with pytest.raises(np.linalg.LinAlgError, match=r"singular.*x\[0\] and x\[1\]"):
            minimize(fun, [start, -0.7], jac="jax").standard_errors()


@pytest.mark.parametrize("kind", ["jvp", "vjp"])
def test_a_changed_rule_is_not_taken_for_the_last_one(jax, jnp, kind):
    from pystenmin._autodiff.jax_backend import Residuals

    for slope in (2.0, 3.0):
        if kind == "jvp":
            fun = jax.custom_jvp(lambda x: jnp.sin(x))
            fun.defjvps(lambda tangent, value, x, slope=slope: slope * tangent)
        else:
            fun = jax.custom_vjp(lambda x: jnp.sin(x))
            fun.defvjp(lambda x: (jnp.sin(x), None), lambda _, pull, slope=slope: (slope * pull,))
        residuals = Residuals(fun, ())
        linearize = residuals.forward if kind == "jvp" else residuals.backward
        assert_allclose(linearize(np.ones(3))(np.ones(3)), slope)


def test_an_unchanged_rule_is_compiled_once(jax, compilations):
    def solve():
        minimize(lambda x: (jax.nn.softplus(x) - TARGET * x).sum(), np.ones(3), jac="jax")

    solve()
    compilations.clear()
    solve()
    assert not compilations

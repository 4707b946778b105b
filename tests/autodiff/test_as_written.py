"""The function that is minimized is the one that was written, whatever is done to make it fast."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from pystenmin import Squares, Terms, least_squares, minimize

pytestmark = pytest.mark.filterwarnings("error")
DATA = np.array([[1.0, 2, 3], [7, 8, 9]])


@pytest.mark.parametrize("inside", ["cond", "checkpoint"])
def test_each_solve_uses_the_data_of_its_own_nested_jit(jax, jnp, inside):
    def objective(data):
        misfit = jax.jit(lambda x: jnp.sum((x - data) ** 2))
        if inside == "checkpoint":
            return jax.checkpoint(misfit)
        return lambda x: jax.lax.cond(x[0] > -100, misfit, lambda x: x @ x, x)

    for data in DATA:
        assert_allclose(minimize(objective(data), np.zeros(3), jac="jax").x, data)


def test_a_program_that_holds_a_python_function_has_no_key(jax):
    from pystenmin._autodiff.jax_reading import key

    def outside(x):
        return jax.pure_callback(np.sin, jax.ShapeDtypeStruct(x.shape, x.dtype), x)

    assert key(jax.make_jaxpr(outside)(1.0)) is None
    assert key(jax.make_jaxpr(jax.nn.softplus)(1.0)) is not None


def test_programs_without_a_key_share_nothing(jnp, monkeypatch):
    monkeypatch.setattr("pystenmin._autodiff.jax_reading.key", lambda _: None)
    for a in 1.0, 2.0:
        assert_allclose(minimize(lambda x, a=a: jnp.sum((x - a) ** 2), [0.0], jac="jax").x, a)
        assert_allclose(minimize(Terms(lambda x, a=a: (x - a) ** 2, [0]), [0.0], jac="jax").x, a)


def test_time_stamps_are_subtracted_exactly(jax):
    start = np.datetime64("2024-01-01", "ns").astype(np.int64) + 1_000_003 * np.arange(50)
    flights = Squares(lambda v, a, b: v * (b - a) - 30, np.zeros(50, int), start, start + 100)
    assert_allclose(minimize(flights, [1.0], jac="jax").x, 0.3)


def test_a_product_with_zero_keeps_the_edge_of_the_domain(jnp):
    terms = Terms(lambda x: x**2 + 0 * jnp.log(x), [0])
    assert terms([2.0]) == 4 and np.isnan(terms([-2.0]))


def summed_in_a_float32_loop(x, target):
    import jax

    start = jax.numpy.zeros((), np.float32)
    return jax.lax.scan(lambda total, r: (total + r**2, None), start, x - target)[0]


def test_a_loop_that_carries_float32_rounds_no_other_number(jax):
    fun, date = summed_in_a_float32_loop, 2460000.6
    result = minimize(lambda x, a: fun(x, a) + fun(x, date), [0.0], (np.array([date]),), jac="jax")
    assert_allclose(result.x, date, rtol=1e-14)
    counts = Terms(fun, [[0]], np.array([5_000_000_001]))
    assert_allclose(minimize(counts, [0.0], jac="jax").x, 5_000_000_001, rtol=1e-14)


def test_data_that_such_a_loop_has_to_round_are_reported(jax):
    with pytest.warns(RuntimeWarning, match="closes over are rounded to float32"):
        result = minimize(lambda x: summed_in_a_float32_loop(x, DATA[0] / 3), DATA[1], jac="jax")
    assert_allclose(result.x, DATA[0] / 3, rtol=1e-7)


@pytest.mark.parametrize("form", ["Squares", "least_squares"])
def test_a_rule_that_holds_float32_is_used(jax, jnp, form):
    c = jnp.array([1.0, 2.0])

    @jax.custom_jvp
    def root(t):
        """Of y³ + c y = t. It is found by bisection, so only the rule knows its slope."""

        def halve(_, state):
            y, step = state
            return y - jnp.sign(y**3 + c * y - t) * step, step / 2

        return jax.lax.fori_loop(0, 60, halve, (0 * t, 8 + 0 * t))[0]

    root.defjvp(lambda t, dt: (root(*t), dt[0] / (3 * root(*t) ** 2 + c)))
    if form == "Squares":
        result = minimize(Squares(lambda t: root(t) - 1, [[0, 1]]), [5.0, 5.0], jac="jax")
    else:
        result = least_squares(lambda t: root(t) - 1, [5.0, 5.0], jac="jax")
    assert result.success
    assert_allclose(result.x, [2, 3], atol=1e-7)


@pytest.mark.parametrize("kind", [Terms, Squares])
def test_a_detached_value_does_not_change_the_standard_errors(library, kind):
    """The best offset is profiled out, so the gradient is exact, and the curvature is not."""
    name, xp = library
    held = xp.Tensor.detach if name == "torch" else pytest.importorskip("jax").lax.stop_gradient

    def term(x, slopes, y):
        r = x * slopes - y
        r = r - held(r.mean())
        return r if kind is Squares else r @ r / 2

    y = np.array([[1.0, 2.0], [2.0, 2.5], [0.0, 1.5]])
    result = minimize(kind(term, np.zeros(3, int), np.tile([1, 1.2], (3, 1)), y), [0.0], jac=name)
    assert result.success
    assert_allclose(result.x, 5, rtol=1e-5)
    assert_allclose(result.standard_errors(), 0.06**-0.5, rtol=1e-5)


def hill(p, dose):
    u = (dose / p[2]) ** p[3]
    return p[0] + p[1] * u / (1 + u)


@pytest.mark.parametrize("form", ["least_squares", "minimize", "Squares", "Terms"])
def test_a_power_of_zero_has_its_slope_differenced(library, form):
    unit = 1e-9  # doses in moles
    (name, xp), dose = library, unit * np.r_[0, np.geomspace(0.01, 100, 15)]
    best, x0, index = np.array([1, 4, 2 * unit, 0.8]), [0, 3, unit, 1], np.tile(range(4), (16, 1))
    y = hill(best, dose)

    def residuals(p):
        return hill(p, xp.asarray(dose)) - xp.asarray(y)

    solve, fun = {
        "least_squares": (least_squares, residuals),
        "minimize": (minimize, lambda p: (residuals(p) ** 2).sum() / 2),
        "Squares": (minimize, Squares(lambda p, d, y: hill(p, d) - y, index, dose, y)),
        "Terms": (minimize, Terms(lambda p, d, y: (hill(p, d) - y) ** 2 / 2, index, dose, y)),
    }[form]
    result = solve(fun, x0, jac=name)
    assert result.success
    assert_allclose(result.x, best, rtol=1e-6)
    rows = np.array(
        [hill(best + step, dose) - hill(best - step, dose) for step in np.diag(best) * 1e-6]
    )
    expected = best * np.sqrt(np.diag(np.linalg.inv(rows @ rows.T))) * 2e-6
    assert_allclose(result.standard_errors(), expected, rtol=1e-3)
    if form == "minimize":  # whose differences need steps in the variable's own units
        dose[0] = 1e-30  # as good as zero, but the library finds its slope
        steps = solve(fun, x0, jac=name).nit
        assert result.nit < 1.5 * steps


@pytest.mark.parametrize("as_terms", [False, True])
def test_the_logarithm_of_a_weight_on_its_bound(library, as_terms):
    """A mixture, whose second component has no data."""
    (name, xp), sample = library, np.random.default_rng(0).normal(size=(50, 1))
    densities = np.exp(-((sample - [0, 4]) ** 2) / 2)

    def term(weights, densities):
        return weights.sum() - xp.log(xp.exp(xp.log(weights) + xp.log(densities)).sum(-1))

    fun = Terms(term, np.tile([0, 1], (50, 1)), densities)
    plain = lambda weights: term(weights, xp.asarray(densities)).sum()  # noqa: E731
    result = minimize(fun if as_terms else plain, [0, 1], jac=name, bounds=[(0, None)] * 2)
    assert result.success
    assert_allclose(result.x, [1, 0], atol=1e-7)
    assert result.jac[1] == pytest.approx(50 - sum(densities[:, 1] / densities[:, 0]), rel=1e-4)


def test_many_missing_slopes_are_announced(jnp):
    def fun(x):
        return jnp.sum(jnp.where(x < 0, jnp.sqrt(-x), (x - 2) ** 2))

    with pytest.raises(RuntimeWarning, match="101 entries of the automatic gradient are NaN"):
        minimize(fun, np.ones(101), jac="jax")
    assert_allclose(minimize(fun, np.ones(2), jac="jax").x, 2)


class TestAnUnknownJax:
    """Each of our ways to be fast is broken in turn, as a later release of JAX might break it."""

    @pytest.fixture(autouse=True)
    def nothing_remembered(self, jax, monkeypatch):
        from pystenmin._autodiff import jax_programs

        monkeypatch.setattr(jax_programs, "_made", type(jax_programs._made)())

    @staticmethod
    def solves(jnp, form):
        target = jnp.array([0.25, 0.5])  # float32, so the trace is rewritten

        def residuals(x):
            return jnp.sin(x) - target

        if form == "least_squares":
            result = least_squares(residuals, [0.1, 0.1], jac="jax")
        else:
            result = minimize(Squares(residuals, [[0, 1]]), [0.1, 0.1], jac="jax")
        assert result.success
        assert_allclose(result.x, np.arcsin([0.25, 0.5]), rtol=1e-7)

    def test_a_tape_that_is_wrong(self, jnp, monkeypatch):
        from pystenmin._autodiff import jax_unrolling

        monkeypatch.setitem(jax_unrolling._ELEMENTWISE, "sin", np.tan)
        self.solves(jnp, "Squares")

    @pytest.mark.parametrize("form", ["least_squares", "Squares"])
    @pytest.mark.parametrize("fault", ["wrong", "raises"])
    def test_a_rewriting_that_fails(self, jnp, monkeypatch, fault, form):
        from pystenmin._autodiff import jax_rewriting

        def spoilt(equation, params, operands, bind=jax_rewriting._bind):
            if fault == "raises":
                raise AttributeError("get_bind_params")
            results = bind(equation, params, operands)
            return [2 * results[0]] if equation.primitive.name == "sin" else results

        monkeypatch.setattr(jax_rewriting, "_bind", spoilt)
        self.solves(jnp, form)

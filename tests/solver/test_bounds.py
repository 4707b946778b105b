"""Bounds, against the optimality conditions, and with a watch on every call."""

import itertools

import numpy as np
import pytest
from common import CAMPAIGN
from scipy import optimize, sparse, special
from scipy.optimize import Bounds, rosen, rosen_der, rosen_hess

from pystenmin import ArgumentError, NotFiniteError, ShapeError, minimize, scipy_method

KINDS = {
    "hess": ("jac", "hess"),
    "hessp": ("jac", "hessp"),
    "jac": ("jac",),
    "f alone": (),
    "stand-in": ("jac", "hess_approx"),
}


def watched(lower, upper, **functions):
    def guard(function):
        def call(x, *more):
            assert ((lower <= x) & (x <= upper)).all(), "called outside the bounds"
            return function(x, *more)

        return call

    return {name: guard(function) for name, function in functions.items()}


def random_box(seed):
    """A quartic, convex or not, with bounds of every sort. Some have a zero multiplier at 0."""
    rng = np.random.default_rng(seed)
    n = rng.integers(1, 10)
    a = rng.standard_normal((n, n)) * (rng.random((n, n)) < 0.5)
    a = a @ a.T if seed % 3 == 0 else a + a.T
    c = rng.standard_normal(n) * (rng.random(n) < rng.choice([0, 0.5, 1]))
    lower = rng.choice([-np.inf, -1, -0.1, 0, 0, 0.3], n)
    upper = np.maximum(lower, -0.5) + rng.choice([0, 1e-3, 0.5, 2, np.inf, np.inf], n)
    functions = {
        "fun": lambda x: np.sum(x**4) / 4 + x @ a @ x / 2 + c @ x,
        "jac": lambda x: x**3 + a @ x + c,
        "hess": lambda x: np.diag(3 * x**2) + a,
        "hessp": lambda x, v: 3 * x**2 * v + a @ v,
        "hess_approx": lambda x: np.diag(3 * x**2 + abs(a).sum(axis=0) + 0.1),
    }
    return functions, rng.standard_normal(n) * rng.choice([0, 1, 10]), lower, upper


@pytest.mark.parametrize("linear_solver", ["direct", "iterative"])
@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("seed", range(24 * CAMPAIGN))
def test_a_random_box_ends_at_a_second_order_point(seed, kind, linear_solver):
    functions, x0, lower, upper = random_box(seed)
    given = watched(lower, upper, **{name: functions[name] for name in ("fun", *KINDS[kind])})
    result = minimize(
        x0=x0,
        bounds=Bounds(lower, upper),
        linear_solver=linear_solver,
        check_derivatives=seed % 4 == 0,
        x_scale=1 + seed % 2,
        **given,
    )
    x, g = result.x, functions["jac"](result.x)
    assert result.success, result.message
    assert abs(np.clip(x - g, lower, upper) - x).max() < 1e-6
    np.testing.assert_array_equal(result.active_mask, np.select([x == lower, x == upper], [-1, 1]))
    free = result.active_mask == 0
    assert abs(g[free]).max(initial=0) < 1e-6
    hessian = functions["hess"](x)
    assert np.linalg.eigvalsh(hessian[np.ix_(free, free)]).min(initial=0) > -1e-5
    # No single variable that leaves its bound for free finds negative curvature.
    loose = ~free & (lower < upper) & (abs(g) < 1e-12)
    assert hessian.diagonal()[loose].min(initial=0) > -1e-5


@pytest.mark.parametrize("seed, kind", [(152, "hess"), (245, "f alone")])
def test_a_model_that_falls_far_uphill_is_not_followed(seed, kind):
    test_a_random_box_ends_at_a_second_order_point(seed, kind, "iterative")


@pytest.mark.parametrize("linear_solver", ["direct", "iterative"])
@pytest.mark.parametrize(
    "a, least",
    [
        ([[0, -1], [-1, 0]], -0.5),  # only along the diagonal
        ([[0, 1], [1, 0]], 0),  # indefinite, but only outside the quadrant
        ([[0, 1, 0], [1, 0, 0], [0, 0, -0.1]], -0.0025),  # hidden behind that
    ],
)
@pytest.mark.parametrize("push", [0, 1e-14], ids=["zero", "rounding"])
def test_a_zero_multiplier_hides_no_way_down(a, least, push, linear_solver):
    a = np.array(a, float)
    result = minimize(
        lambda x: np.sum(x**4) / 4 + x @ a @ x / 2 + push * x.sum(),
        np.zeros(len(a)),
        jac=lambda x: x**3 + a @ x + push,
        hess=lambda x: np.diag(3 * x**2) + a,
        bounds=Bounds(0, np.inf),
        linear_solver=linear_solver,
    )
    assert result.success
    assert result.fun == pytest.approx(least, abs=1e-12)


def membrane(k):
    line = sparse.diags_array([-1.0, 2.0, -1.0], offsets=[-1, 0, 1], shape=(k, k))
    laplacian, h = sparse.kronsum(line, line, "csr"), 1 / (k + 1)
    s, t = np.meshgrid(*[h * np.arange(1, k + 1)] * 2)
    floor = (0.3 * np.sin(3 * np.pi * s) * np.sin(3 * np.pi * t) - 0.1).ravel()
    return (
        laplacian,
        floor,
        lambda u: (u @ (laplacian @ u) / 2 + h * h * u.sum(), laplacian @ u + h * h),
    )


@pytest.mark.parametrize("k", [30, 90])
def test_the_work_on_an_obstacle_does_not_grow_with_the_mesh(k, monkeypatch):
    from pystenmin._linalg.factor import Factor

    factor, calls = Factor.factor, itertools.count()
    monkeypatch.setattr(Factor, "factor", lambda *given: (next(calls), factor(*given))[1])
    laplacian, floor, both = membrane(k)
    result = minimize(both, floor, jac=True, hess=lambda u: laplacian, bounds=Bounds(floor, np.inf))
    assert (result.success, result.curvature) == (True, "definite")
    assert result.nit <= 3
    assert next(calls) <= 24
    touching = result.active_mask == -1
    np.testing.assert_array_equal(result.x[touching], floor[touching])
    assert result.jac[touching].min() > 0
    assert abs(result.jac[~touching]).max() < 1e-13


@pytest.mark.parametrize("n", [300, 10_000])
def test_a_string_finds_its_obstacle_at_once(n):
    """The string leaves the parabola along the tangents through its two ends."""
    t = np.arange(1, n + 1) / (n + 1)
    a = sparse.diags_array([-1.0, 2, -1], offsets=[-1, 0, 1], shape=(n, n)).tocsr() * (n + 1)
    floor, touch, inwards = 0.1 - (t - 0.5) ** 2, 0.15**0.5, np.minimum(t, 1 - t)
    given = {"jac": a.dot, "hess": lambda x: a, "bounds": Bounds(floor, np.inf)}
    result = minimize(lambda x: x @ (a @ x) / 2, np.zeros(n), **given)
    assert result.success
    assert result.nit <= 3
    exact = np.where(inwards < touch, (1 - 2 * touch) * inwards, floor)
    np.testing.assert_allclose(result.x, exact, atol=1 / n**2)


def test_narrow_boxes_do_not_hold_the_shift_up():
    """A chain of double wells, in which three boxes in ten are shrunk around the hump."""
    n, iterations = 1000, np.zeros(2, int)
    a = sparse.diags_array([-1.0, 1, -1], offsets=[-1, 0, 1], shape=(n, n)).tocsr()
    for seed, narrow in itertools.product(range(4), (0, 1)):
        rng = np.random.default_rng(seed)
        width = np.where(rng.random(n) < 0.3 * narrow, 10 ** rng.uniform(-12, -3, n), 1)
        lower, upper = rng.uniform(0.2, 2, (2, n)) * width * [[-1], [1]]
        result = minimize(
            lambda x: x @ (a @ x) / 2 + np.sum(x**4) / 4,
            rng.uniform(lower, upper),
            jac=lambda x: a @ x + x**3,
            hess=lambda x: a + sparse.diags_array(3 * x**2),
            bounds=Bounds(lower, upper),
        )
        assert result.success, result.message
        iterations[narrow] += result.nit
    assert iterations[1] <= 2 * iterations[0]


@pytest.mark.parametrize("seed", range(4))
def test_an_ill_conditioned_nonnegative_fit_takes_few_iterations(seed):
    rng, t = np.random.default_rng(seed), np.arange(40)
    blur = np.vstack([np.exp(-(((t[:, None] - t) / 4) ** 2)), 3e-5 * np.eye(40)])
    data = blur @ (rng.random(40) * (rng.random(40) < 0.4)) + 0.01 * rng.normal(size=80)
    result = minimize(
        lambda x: np.sum((blur @ x - data) ** 2) / 2,
        np.full(40, 0.5),
        jac=lambda x: blur.T @ (blur @ x - data),
        hess=lambda x: blur.T @ blur,
        bounds=Bounds(0, np.inf),
    )
    assert result.success
    assert result.nit <= 4
    np.testing.assert_allclose(result.x, optimize.nnls(blur, data)[0], atol=1e-6)


def test_conjugate_gradients_do_not_blow_up_on_a_singular_hessian():
    """A Poisson likelihood is linear in each rate whose count is zero."""
    counts, sizes = np.random.default_rng(0).poisson(2, 400), []

    def hessp(x, v):
        sizes.append(abs(v).max())
        return counts / x**2 * v

    result = minimize(
        lambda x: np.sum(x - counts * np.log(x)),
        np.full(400, 2.0),
        jac=lambda x: 1 - counts / x,
        hessp=hessp,
        bounds=Bounds(1e-10, np.inf),
        linear_solver="iterative",
    )
    assert result.success
    np.testing.assert_allclose(result.x, counts, atol=1e-5)
    assert max(sizes) < 1e9


@pytest.mark.parametrize("x0", [-3.0, 0.0, 1e-12, 50.0])
@pytest.mark.parametrize(
    "term, slope, answer",
    [
        (lambda x: x - 1e-3 * np.log(x), lambda x: 1 - 1e-3 / x, 1e-3),
        (lambda x: special.xlogy(x, x) + 4 * x, lambda x: np.log(x) + 5, np.exp(-5)),
    ],
    ids=["f is infinite", "g is infinite"],
)
def test_a_function_that_is_infinite_on_its_bound(term, slope, answer, x0):
    given = watched(0, np.inf, fun=lambda x: term(x).sum(), jac=slope)
    with np.errstate(all="ignore"):
        result = minimize(x0=[x0, 1], bounds=[(0, None)] * 2, **given)
    assert result.success
    np.testing.assert_allclose(result.x, answer, rtol=1e-7)


def powers(n, power, slope, side):
    """A chain, with t**power + slope * t in every other variable, for t = side * x >= 0."""
    edge = np.arange(n) % 2 == 0
    a = sparse.diags_array([-0.2, 2.0, -0.2], offsets=[-1, 0, 1], shape=(n, n)).tocsr()

    def term(x, order):
        t = np.where(edge, abs(x), 1)
        factor = np.prod(power - np.arange(order)) * side**order
        return edge * (factor * t ** (power - order) + slope * [t, side, 0][order])

    functions = {
        "fun": lambda x: term(x, 0).sum() + x @ (a @ x) / 2 - side * x[~edge].sum(),
        "jac": lambda x: term(x, 1) + a @ x - side * ~edge,
        "hess": lambda x: a + sparse.diags_array(term(x, 2)),
        "hessp": lambda x, v: a @ v + term(x, 2) * v,
        "hess_approx": lambda x: a + sparse.diags_array(abs(term(x, 2))),
    }
    near, far = np.where(edge, 0, -side * np.inf), np.full(n, side * np.inf)
    return functions, edge, Bounds(*(near, far)[::side])


@pytest.mark.parametrize("linear_solver", ["direct", "iterative"])
@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("n, side", [(1, 1), (12, -1)])
@pytest.mark.parametrize("power, slope", [(0.5, 0), (1.5, 1)], ids=["g", "H"])
def test_an_infinite_derivative_holds_its_variable(power, slope, n, side, kind, linear_solver):
    functions, edge, bounds = powers(n, power, slope, side)
    given = watched(bounds.lb, bounds.ub, **{key: functions[key] for key in ("fun", *KINDS[kind])})
    with np.errstate(all="ignore"):
        x0 = side * np.linspace(1, 2, n)
        result = minimize(x0=x0, bounds=bounds, linear_solver=linear_solver, **given)
        assert result.success, result.message
        assert result.nit <= 6
        assert result.fun <= result.history["fun"].min() + 1e-15
        assert not result.x[edge].any()
        np.testing.assert_allclose(result.x[~edge], side / 2, rtol=1e-7)
        np.testing.assert_allclose(result.standard_errors()[~edge], 0.5**0.5, rtol=1e-4)
        if "jac" in given:
            np.testing.assert_array_equal(result.jac, functions["jac"](result.x))
        if "hess" in given:
            assert np.isinf(result.hess.diagonal()[edge]).all()


@pytest.mark.parametrize("kind", ["hess", "hessp"])
def test_an_infinite_curvature_holds_no_variable_that_the_slope_lets_go(kind):
    functions, _, bounds = powers(1, 1.5, -1, 1)
    given = {key: functions[key] for key in ("fun", *KINDS[kind])}
    with np.errstate(all="ignore"):
        result = minimize(x0=[0.0], bounds=bounds, **given)
    assert result.success
    np.testing.assert_allclose(result.x, max(np.roots([2, 1.5, -1])) ** 2, rtol=1e-9)


def test_a_variable_is_let_go_when_its_slope_is_no_longer_infinite():
    """The root counts only while y < 1, and the minimum is at (1, 3)."""

    def both(z):
        x, y = z
        weight = max(1 - y, 0)
        root = np.sqrt(x) if weight else 0
        slope = 5 * weight**3 / root if weight else 0
        f = 10 * weight**3 * root + (x - 1) ** 2 + (y - 3) ** 4
        return f, [slope + 2 * (x - 1), 4 * (y - 3) ** 3 - 30 * weight**2 * root]

    visited, bounds = [], [(0, None), (None, None)]
    with np.errstate(all="ignore"):
        result = minimize(both, [0.1, -9], jac=True, bounds=bounds, callback=visited.append)
    assert any(x == 0 and y < 1 for x, y in visited)
    assert result.success
    np.testing.assert_allclose(result.x, [1, 3], atol=1e-3)


@pytest.mark.parametrize("jac", [rosen_der, None])
def test_infinite_bounds_change_no_bit(jac):
    x0 = np.linspace(-1, 1, 9)
    plain, bounded = (minimize(rosen, x0, jac=jac, bounds=b) for b in (None, [(None, None)] * 9))
    np.testing.assert_array_equal(bounded.history["fun"], plain.history["fun"])
    np.testing.assert_array_equal(bounded.x, plain.x)


def test_fixed_variables_cost_nothing_and_come_back_to_the_bit():
    x0 = np.linspace(0.5, 1.5, 40)
    lower, upper = x0.copy(), x0.copy()
    lower[10:13], upper[10:13] = -np.inf, np.inf

    def part(y):
        return rosen(np.r_[x0[:10], y, x0[13:]])

    result, small = minimize(rosen, x0, bounds=Bounds(lower, upper)), minimize(part, x0[10:13])
    assert result.nfev == small.nfev
    np.testing.assert_array_equal(result.x, np.r_[x0[:10], small.x, x0[13:]])
    np.testing.assert_array_equal(result.hess.toarray()[10:13, 10:13], small.hess.toarray())
    exact = minimize(rosen, x0, jac=rosen_der, hess=rosen_hess, bounds=Bounds(lower, upper))
    np.testing.assert_array_equal(exact.jac, rosen_der(exact.x))


def test_standard_errors_are_those_of_the_free_variables():
    a = np.array([[2.0, 1, 0], [1, -3, 1], [0, 1, 4]])
    bounds = [(None, None), (1, 2), (None, None)]
    result = minimize(lambda x: x @ a @ x / 2, [0, 1.5, 0], jac=lambda x: a @ x, bounds=bounds)
    assert (result.curvature, result.active_mask.tolist()) == ("definite", [0, 1, 0])
    np.testing.assert_allclose(result.standard_errors(), [0.5**0.5, 0, 0.5], rtol=1e-6)


def test_with_every_variable_fixed_the_result_is_x0():
    x0 = np.array([[0.1, 0.7], [1 / 3, 2.0]])
    result = minimize(lambda x: rosen(x.ravel()), x0, bounds=Bounds(x0, x0))
    assert (result.success, result.nit, result.fun) == (True, 0, rosen(x0.ravel()))
    np.testing.assert_array_equal(result.x, x0)
    assert not result.standard_errors().any()


def test_single_precision_stays_within_bounds_that_it_cannot_represent():
    given = watched(0.1, 0.7, fun=lambda x: np.sum((x - [0, 1]) ** 2))
    result = minimize(x0=[0.5, 0.5], bounds=Bounds(0.1, 0.7), dtype=np.float32, **given)
    assert (result.success, result.active_mask.tolist()) == (True, [-1, 1])
    assert 0.1 <= float(result.x[0]) < float(result.x[1]) <= 0.7


def test_a_step_onto_a_bound_is_taken_however_short():
    given = {"jac": lambda x: x + 1, "hess": lambda x: np.eye(1), "bounds": [(0, None)]}
    result = minimize(lambda x: x[0] + x[0] ** 2 / 2, [1e-9], xtol=1e-6, verify=False, **given)
    assert (result.success, result.x[0], result.active_mask[0]) == (True, 0, -1)


def test_scipy_passes_its_bounds():
    options = {"jac": rosen_der, "bounds": [(None, 0.5), (0, None), (0.2, 0.2)], "tol": 1e-12}
    ours, theirs = (
        optimize.minimize(rosen, np.zeros(3), method=m, **options)
        for m in (scipy_method, "L-BFGS-B")
    )
    np.testing.assert_allclose(ours.x, theirs.x, atol=1e-6)


@pytest.mark.parametrize(
    "bounds, error, text",
    [
        ([(0, 1), (3, 2), (0, 1)], ArgumentError, r"x\[1\] are 3.0 and 2.0"),
        (Bounds([0, 0, np.nan], 1), NotFiniteError, r"x\[2\] are nan and 1"),
        ([(0, 1), (np.inf, None), (0, 1)], ArgumentError, r"x\[1\] are inf and inf"),
        ([(0, 1), (0, 1)], ShapeError, r"shape \(2,\), but x has shape \(3,\)"),
        ([(0, 1), (0, 1, 2), (0, 1)], ShapeError, r"bounds\[1\] is not a pair"),
        (5, ShapeError, "bounds is not a pair"),
        ([(0, "one")] * 3, ArgumentError, "upper bound must hold real numbers"),
    ],
)
def test_bad_bounds_are_named(bounds, error, text):
    with pytest.raises(error, match=text):
        minimize(rosen, np.zeros(3), bounds=bounds)


def test_the_reports_strategy_refuses_finite_bounds():
    with pytest.raises(ArgumentError, match="has no bounds"):
        minimize(rosen, np.zeros(3), bounds=Bounds(0, 2), strategy="paper")
    assert minimize(rosen, np.ones(3), bounds=Bounds(-np.inf, np.inf), strategy="paper").success


def test_a_bad_x_scale_is_named_by_its_place_in_x():
    bounds = [(0, 0), (None, None), (None, None)]
    with pytest.raises(ValueError, match=r"x_scale\[2\] is -1"):
        minimize(rosen, np.zeros(3), bounds=bounds, x_scale=[1, 1, -1])


@pytest.mark.parametrize(
    "name",
    [
        *("method", "linear_solver", "gtol", "maxiter", "max_time", "x_scale", "ndigit"),
        *("hess_sparsity", "check_derivatives", "callback", "verbose", "workers", "threads"),
    ],
)
def test_options_are_checked_though_every_variable_is_fixed(name):
    with pytest.raises(ValueError, match=name):
        minimize(rosen, np.zeros(2), bounds=[(1, 1)] * 2, **{name: "nonsense"})


def test_good_options_are_taken_when_every_variable_is_fixed():
    options = {"x_scale": [1, 2], "hess_sparsity": np.eye(2), "workers": 2, "callback": print}
    assert minimize(rosen, np.zeros(2), bounds=[(1, 1)] * 2, **options).success

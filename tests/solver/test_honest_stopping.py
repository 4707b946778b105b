"""With default options, the robust strategy succeeds at minima and nowhere else."""

import numpy as np
import pytest
from scipy import optimize, sparse, special

from pystenmin import Status, minimize, problems

BOTH_HESSIANS = pytest.mark.parametrize("exact", [True, False], ids=["exact", "differenced"])


def separable(term, slope, bend, x0, exact=True, **options):
    """Minimize the sum of term(x[i])."""
    x0 = np.asarray(x0, float)
    if exact:
        options["hess"] = lambda x: sparse.diags_array(bend(x) + 0 * x)
    with np.errstate(all="ignore"):
        return minimize(lambda x: np.sum(term(x)), x0, jac=lambda x: slope(x) + 0 * x, **options)


def transformed(problem, times=1.0, plus=0.0, exact=True, x0=None, **options):
    if exact:
        options["hess"] = lambda x: times * problem.hess(x)
    return minimize(
        lambda x: times * problem.fun(x) + plus,
        problem.x0 if x0 is None else x0,
        jac=lambda x: times * problem.jac(x),
        **options,
    )


@BOTH_HESSIANS
@pytest.mark.parametrize(
    "change", [{"plus": 1e9}, {"times": 1e-9}, {"times": 1e9}, {"times": 1e160}], ids=str
)
@pytest.mark.parametrize("family", ["broyden_tridiagonal", "rosenbrock", "wood", "design"])
def test_the_scale_and_offset_of_f_do_not_move_the_minimizer(family, change, exact):
    if family == "design":
        problem = problems.optimal_design(20)
    else:
        problem = problems.least_squares(family, 100)
    plain = transformed(problem, exact=exact)
    changed = transformed(problem, exact=exact, **change)
    assert plain.success
    assert changed.success
    np.testing.assert_allclose(changed.x, plain.x, rtol=0, atol=1e-7)


def test_a_start_that_passes_the_reports_test_is_no_success():
    # The offset gives the ratio of g to f that Broyden has with ten million variables.
    problem = problems.broyden_tridiagonal(1000)
    assert np.abs(problem.jac(problem.x0)).max() / (problem.fun(problem.x0) + 1e7) < 1e-5
    assert not transformed(problem, plus=1e7, maxiter=0).success
    assert problem.fun(transformed(problem, plus=1e7).x) < 1e-14


def test_a_small_gradient_on_a_fine_mesh_is_no_success():
    problem = problems.optimal_design(320)
    flat = np.zeros(problem.n)
    assert np.abs(problem.jac(flat)).max() < 1e-5
    result = transformed(problem, x0=flat, maxiter=1)
    assert (result.status, result.success, result.nit) == (Status.ITERATIONS, False, 1)


@pytest.mark.parametrize("size", [1e-12, 1e-6, 1e6, 1e12])
def test_a_minimizer_far_from_the_size_one(size):
    result = separable(
        lambda x: np.cosh(x / size - 1),
        lambda x: np.sinh(x / size - 1) / size,
        lambda x: np.cosh(x / size - 1) / size**2,
        np.zeros(3),
    )
    assert result.success
    np.testing.assert_allclose(result.x, size, rtol=1e-5)


@BOTH_HESSIANS
@pytest.mark.parametrize("options", [{}, {"gtol": 1e-6}], ids=str)
def test_it_leaves_a_maximum_in_all_variables_at_once(options, exact):
    wells = (lambda x: (x**2 - 1) ** 2, lambda x: 4 * x * (x**2 - 1), lambda x: 12 * x**2 - 4)
    result = separable(*wells, np.zeros(2000), exact, **options)
    assert result.success
    assert result.curvature == "definite"
    assert result.history["kind"][1] == "curvature"
    assert result.nit < 30
    np.testing.assert_allclose(np.abs(result.x), 1, rtol=1e-6)


@pytest.mark.parametrize("x0", [(0, 0), (1, 1)], ids=["on it", "on its stable line"])
@pytest.mark.parametrize("derivatives", [2, 1, 0])
def test_it_leaves_a_saddle(x0, derivatives):
    """x y + (x⁴ + y⁴)/4 has its minima at ±(1, −1)."""
    options = {"jac": lambda x: x[::-1] + x**3, "hess": lambda x: np.diag(3 * x**2) + 1 - np.eye(2)}
    options = dict(list(options.items())[:derivatives])
    result = minimize(lambda x: x[0] * x[1] + np.sum(x**4) / 4, x0, **options)
    assert result.success
    assert result.fun == pytest.approx(-0.5, abs=1e-12)


def test_it_leaves_a_saddle_with_one_weak_direction_among_many():
    weights = np.append(np.linspace(1, 100, 5000), -1e-3)
    saddle = (lambda x: weights * x**2 + x**4, lambda x: 2 * weights * x + 4 * x**3)
    result = separable(*saddle, lambda x: 2 * weights + 12 * x**2, np.zeros(weights.size))
    assert result.success
    assert abs(result.x[-1]) == pytest.approx(np.sqrt(5e-4), rel=1e-6)


@pytest.mark.parametrize("dtype, stiff", [(np.float64, 1e16), (np.float32, 1e7)])
def test_it_leaves_a_saddle_that_is_shallow_beside_the_rest_of_the_hessian(dtype, stiff):
    weights = np.array([stiff, -1])
    saddle = (lambda x: weights * x**2 + x**4, lambda x: 2 * weights * x + 4 * x**3)
    result = separable(*saddle, lambda x: 2 * weights + 12 * x**2, [0, 0], dtype=dtype)
    assert result.success
    assert result.fun == pytest.approx(-0.25)


@BOTH_HESSIANS
@pytest.mark.parametrize("power, sign", [(3, 1), (4, -1)])
def test_a_flat_point_that_is_no_minimum_is_left(power, sign, exact):
    result = separable(
        lambda x: sign * x**power + x**6,
        lambda x: sign * power * x ** (power - 1) + 6 * x**5,
        lambda x: sign * power * (power - 1) * x ** (power - 2) + 30 * x**4,
        [0.0],
        exact,
    )
    assert result.success
    assert abs(result.x[0]) == pytest.approx((power / 6) ** (1 / (6 - power)))


@pytest.mark.parametrize("plus", [0, 1e9])
def test_a_monkey_saddle_is_left_with_a_differenced_hessian(plus):
    result = minimize(
        lambda x: x[0] ** 3 - 3 * x[0] * x[1] ** 2 + (x @ x) ** 2 + plus,
        np.zeros(2),
        jac=lambda x: np.array([3 * x[0] ** 2 - 3 * x[1] ** 2, -6 * x[0] * x[1]]) + 4 * (x @ x) * x,
    )
    assert result.success
    assert np.linalg.norm(result.x) == pytest.approx(0.75)


@pytest.mark.parametrize("seed", range(6))
def test_the_error_of_differences_does_not_make_a_hessian_definite(seed):
    shares = special.softmax(np.random.default_rng(seed).standard_normal(20))
    result = minimize(
        lambda x: special.logsumexp(x) - shares @ x,
        np.zeros(20),
        jac=lambda x: special.softmax(x) - shares,
    )
    assert (result.success, result.curvature) == (True, "singular")


@pytest.mark.parametrize("strategy", ["robust", "paper"])
def test_the_result_classifies_the_final_hessian(strategy):
    def curvature(*diagonal):
        d = np.array(diagonal, float)
        quadratic = (lambda x: d * x**2, lambda x: 2 * d * x, lambda x: 2 * d)
        return separable(*quadratic, np.ones(2), strategy=strategy, maxiter=1).curvature

    assert curvature(1, 1e-20) == "definite"
    assert curvature(1, 0) == "singular"
    assert curvature(1, -1) == "indefinite"


@BOTH_HESSIANS
@pytest.mark.parametrize("method", ["tensor", "newton"])
@pytest.mark.parametrize("centre", [0, 1])
@pytest.mark.parametrize("power", [4, 6])
def test_singular_minima_are_successes(power, centre, method, exact):
    result = separable(
        lambda x: (x - centre) ** power,
        lambda x: power * (x - centre) ** (power - 1),
        lambda x: power * (power - 1) * (x - centre) ** (power - 2),
        np.linspace(-2, 3, 51),
        exact,
        method=method,
    )
    assert result.success
    assert result.nit < 100
    np.testing.assert_allclose(result.x, centre, rtol=0, atol=1e-6)
    if exact:
        assert result.curvature == "singular"


@BOTH_HESSIANS
@pytest.mark.parametrize("deficiency", [1, 2])
@pytest.mark.parametrize("family", ["broyden_tridiagonal", "arrowhead", "reaction_diffusion"])
def test_singular_least_squares_are_successes(family, deficiency, exact):
    problem = problems.least_squares(family, 100, deficiency=deficiency, where="scattered")
    result = transformed(problem, exact=exact)
    assert result.success
    assert result.fun < 1e-15


def chain_energy(load):
    """A free chain of springs, whose Hessian has the constants for its null space."""
    n = load.size
    stretch = sparse.diags_array([-1.0, 1.0], offsets=[0, 1], shape=(n - 1, n))
    hessian = sparse.csr_array(stretch.T @ sparse.diags_array(np.linspace(1, 2, n - 1)) @ stretch)
    return minimize(
        lambda x: x @ (hessian @ x) / 2 - load @ x,
        np.zeros(n),
        jac=lambda x: hessian @ x - load,
        hess=lambda x: hessian,
    )


def test_a_line_of_minimizers():
    load = np.sin(np.arange(200.0))
    result = chain_energy(load - load.mean())
    assert result.success
    assert result.curvature == "singular"
    assert np.abs(result.jac).max() < 1e-9


def test_a_minimum_within_rounding_error_is_a_success():
    problem = problems.optimal_design(10)
    result = transformed(problem, gtol=1e-300)
    assert (result.status, result.success) == (Status.ROUNDING, True)
    assert np.abs(result.jac).max() < 1e-14
    again = transformed(problem, x0=result.x)
    assert again.success
    np.testing.assert_allclose(again.x, result.x, rtol=0, atol=1e-13)


def test_a_gtol_out_of_reach_costs_gradients_and_few_hessians():
    problem = problems.optimal_design(10)
    plain, strict = transformed(problem), transformed(problem, gtol=1e-300)
    assert strict.njev > plain.njev + 50
    assert strict.nhev <= plain.nhev + 5
    np.testing.assert_allclose(strict.hess.toarray(), problem.hess(strict.x).toarray(), rtol=1e-15)


def test_a_gtol_below_the_error_of_differences_ends_in_rounding():
    result = minimize(optimize.rosen, np.zeros(10), gtol=1e-18, maxiter=400)
    assert (result.status, result.success) == (Status.ROUNDING, True)
    np.testing.assert_allclose(result.x, 1, atol=1e-7)


def test_cancellation_inside_f_is_taken_for_rounding_error():
    problem = problems.broyden_tridiagonal(50)
    result = minimize(
        lambda x: (problem.fun(x) + 1e6) - 1e6, problem.x0, jac=problem.jac, hess=problem.hess
    )
    assert result.success
    assert problem.fun(result.x) < 1e-9


UNBOUNDED = {
    "linear": (lambda x: x, lambda x: 1, lambda x: 0),
    "shallow": (lambda x: 1e-9 * x, lambda x: 1e-9, lambda x: 0),
    "-exp": (lambda x: -np.exp(x), lambda x: -np.exp(x), lambda x: -np.exp(x)),
    "concave": (lambda x: -(x**2), lambda x: -2 * x, lambda x: -2),
    "cubic": (lambda x: x**3, lambda x: 3 * x**2, lambda x: 6 * x),
    "-log": (lambda x: -np.log(x), lambda x: -1 / x, lambda x: 1 / x**2),
}


@BOTH_HESSIANS
@pytest.mark.parametrize("dtype", [np.float64, np.float32])
@pytest.mark.parametrize("name", UNBOUNDED)
def test_a_function_unbounded_below_says_so(name, dtype, exact):
    result = separable(*UNBOUNDED[name], [1.0, 2.0, 0.5], exact, dtype=dtype)
    assert (result.status, result.success) == (Status.UNBOUNDED, False)
    assert np.isfinite(result.x).all()
    assert np.isfinite(result.fun)


def test_a_faint_slope_beside_a_stiff_variable_is_unbounded():
    a, b = np.array([1e6, 0]), np.array([0, 1e-6])
    result = separable(lambda x: a * x**2 + b * x, lambda x: 2 * a * x + b, lambda x: 2 * a, [1, 0])
    assert result.status == Status.UNBOUNDED
    assert result.nit < 100


@pytest.mark.parametrize("load", [np.ones(200), np.array([0.0, -1.0])], ids=["long", "short"])
def test_a_slope_along_a_null_space_is_unbounded(load):
    assert chain_energy(load).status == Status.UNBOUNDED


@BOTH_HESSIANS
@pytest.mark.parametrize("strategy", ["robust", "paper"])
def test_a_constant_gives_no_nan(strategy, exact):
    flat = (lambda x: 0 * x + 3, lambda x: 0, lambda x: 0)
    result = separable(*flat, [1.0, 2.0], exact, strategy=strategy)
    assert (result.success, result.curvature, result.fun) == (True, "singular", 6)
    np.testing.assert_array_equal(result.x, [1, 2])


@BOTH_HESSIANS
@pytest.mark.parametrize("strategy", ["robust", "paper"])
def test_derivatives_are_asked_for_only_inside_the_domain(strategy, exact):
    outside = []

    def term(x):
        outside.append((x <= 0).any())
        return x - np.log(x)

    def inside(function):
        def guarded(x):
            assert (x > 0).all()
            return function(x)

        return guarded

    slope, bend = inside(lambda x: 1 - 1 / x), inside(lambda x: 1 / x**2)
    result = separable(term, slope, bend, np.full(10, 5.0), exact, strategy=strategy)
    assert any(outside)
    assert result.success
    np.testing.assert_allclose(result.x, 1, rtol=1e-5)


@pytest.mark.parametrize("strategy", ["robust", "paper"])
def test_a_gradient_that_is_not_finite_shortens_the_step(strategy):
    """From 2 the Newton step on √(1 + x²) overshoots into x < −0.1, where there is no gradient."""
    refused = []

    def slope(x):
        refused.append(x[0] < -0.1)
        return np.nan if refused[-1] else x / np.hypot(1, x)

    hyperbola = (lambda x: np.hypot(1, x), slope, lambda x: np.hypot(1, x) ** -3)
    result = separable(*hyperbola, [0.9], strategy=strategy)
    assert any(refused)
    assert result.success
    assert abs(result.x[0]) < 1e-5


@pytest.mark.parametrize("strategy", ["robust", "paper"])
@pytest.mark.parametrize("broken", ["jac", "hess"])
def test_derivatives_that_stay_not_finite_give_that_status(broken, strategy):
    problem = problems.broyden_tridiagonal(5)
    options = {"jac": problem.jac, "hess": problem.hess}
    sound = options[broken]
    options[broken] = lambda x: sound(x) * (1 if np.array_equal(x, problem.x0) else np.nan)
    result = minimize(problem.fun, problem.x0, strategy=strategy, **options)
    assert (result.status, result.success) == (Status.NOT_FINITE, False)
    assert result.fun == problem.fun(result.x)
    assert np.isfinite(result.jac).all()


@BOTH_HESSIANS
@pytest.mark.parametrize("plus", [0, 1e9])
@pytest.mark.parametrize("wrong", [slice(None), slice(3, 4)], ids=["all", "one"])
def test_a_gradient_with_a_wrong_sign_fails_and_points_to_the_check(wrong, plus, exact):
    problem = problems.broyden_tridiagonal(10)
    signs = np.ones(10)
    signs[wrong] = -1
    result = minimize(
        lambda x: problem.fun(x) + plus,
        problem.x0,
        jac=lambda x: signs * problem.jac(x),
        hess=problem.hess if exact else None,
    )
    assert not result.success
    assert "check_derivatives" in result.message


def test_a_tiny_stiff_variable_does_not_hide_the_others():
    """A fit of a − b exp(−c t) from a start where b has to shrink by ten orders of magnitude."""
    t = np.linspace(180, 275, 20)
    data = 2.6 - 5.6e-9 * np.exp(0.058 * t)

    def parts(x):
        growth = np.exp(-x[2] * t)
        return x[0] - x[1] * growth - data, np.array([t**0, -growth, x[1] * t * growth]), growth

    def hess(x):
        residual, slopes, growth = parts(x)
        mixed, last = residual @ (t * growth), -x[1] * residual @ (t * t * growth)
        return slopes @ slopes.T + [[0, 0, 0], [0, 0, mixed], [0, mixed, last]]

    with np.errstate(over="ignore", invalid="ignore"):
        result = minimize(
            lambda x: np.sum(parts(x)[0] ** 2) / 2,
            [20, 1e-3, -0.1],
            jac=lambda x: parts(x)[1] @ parts(x)[0],
            hess=hess,
        )
    assert result.success
    assert result.fun < 1e-12


def test_a_gradient_that_lacks_a_term_is_no_success():
    result = separable(lambda x: x**2 + x, lambda x: 2 * x, lambda x: 2, np.ones(5))
    assert (result.status, result.success) == (Status.MISMATCH, False)


def test_a_minimum_on_the_edge_of_the_domain_does_not_blame_the_gradient():
    result = separable(lambda x: np.where(x >= 1, x**2, np.inf), lambda x: 2 * x, lambda x: 2, [3])
    assert (result.status, result.success) == (Status.LINE_SEARCH, False)


@pytest.mark.parametrize("dtype, accuracy", [(np.float64, 1e-7), (np.float32, 1e-3)])
def test_a_minimizer_close_to_a_barrier(dtype, accuracy):
    barrier = (lambda x: x - 1e-6 * np.log(x), lambda x: 1 - 1e-6 / x, lambda x: 1e-6 / x**2)
    result = separable(*barrier, [1.0], dtype=dtype)
    assert result.success
    assert result.x[0] == pytest.approx(1e-6, rel=accuracy)


def test_a_jump_in_f_is_not_taken_for_rounding_error():
    cliff = (lambda x: x**2 + 50 * (x < 1), lambda x: 2 * x, lambda x: 2)
    result = separable(*cliff, [3.0])
    assert not result.success
    assert result.x[0] == pytest.approx(1)


def stop_at_third(intermediate_result):
    if intermediate_result.nit == 3:
        raise StopIteration


@pytest.mark.parametrize("strategy", ["robust", "paper"])
@pytest.mark.parametrize(
    "options",
    [{}, {"maxiter": 0}, {"maxiter": 4}, {"callback": stop_at_third}, {"xtol": 0.1}, {"sign": -1}],
    ids=lambda options: "".join(options),
)
def test_the_result_is_one_point_and_the_best_accepted(options, strategy):
    problem = problems.least_squares("wood", 8)
    options = dict(options)
    sign = options.pop("sign", 1)
    result = minimize(
        problem.fun,
        problem.x0,
        jac=lambda x: sign * problem.jac(x),
        hess=problem.hess,
        x_scale=np.linspace(0.3, 3, 8),
        strategy=strategy,
        **options,
    )
    assert result.fun == problem.fun(result.x) == result.history["fun"].min()
    np.testing.assert_array_equal(result.jac, sign * problem.jac(result.x))
    np.testing.assert_allclose(result.hess.toarray(), problem.hess(result.x).toarray(), rtol=1e-14)


def test_max_step_bounds_every_step():
    result = transformed(problems.least_squares("rosenbrock", 10), max_step=0.2)
    assert result.success
    assert result.history["step"].max() <= 0.2 * (1 + 1e-12)

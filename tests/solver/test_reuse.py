"""L-BFGS steps from the last factor, and when the next Hessian is taken."""

import numpy as np
import pytest
from scipy import ndimage, optimize, sparse, special

from pystenmin import minimize, problems


def with_hessian(problem, **options):
    return minimize(problem.fun, problem.x0, jac=problem.jac, hess=problem.hess, **options)


def test_a_step_is_that_of_the_bfgs_update_of_the_last_hessian():
    problem = problems.broyden_tridiagonal(30)
    points = [problem.x0]
    history = with_hessian(problem, callback=points.append).history
    assert list(history["kind"][1:3]) == ["newton", "lbfgs"]
    assert list(history["reason"][1:3]) == ["cheap", "reused"]
    assert history["nhev"][2] == 1

    h, g = problem.hess(points[0]).toarray(), problem.jac(points[1])
    s, y = points[1] - points[0], g - problem.jac(points[0])
    updated = h - np.outer(h @ s, h @ s) / (s @ h @ s) + np.outer(y, y) / (s @ y)
    np.testing.assert_allclose(points[2] - points[1], -np.linalg.solve(updated, g), atol=1e-12)


def test_reuse_saves_hessians_and_direct_does_without_it():
    counts = {"auto": 0, "direct": 0}
    for family in problems.FAMILIES:
        for solver in counts:
            result = with_hessian(problems.least_squares(family, 120), linear_solver=solver)
            assert result.success
            assert ("lbfgs" in result.history["kind"]) == (solver == "auto")
            counts[solver] += result.nhev
    assert counts["auto"] < 0.75 * counts["direct"]


def test_steps_that_do_not_help_are_soon_given_up():
    """On the design problem, they gain little beside Newton's."""
    problem = problems.optimal_design(100)
    auto, direct = (with_hessian(problem, linear_solver=s) for s in ("auto", "direct"))
    assert auto.success
    assert auto.nhev <= direct.nhev + 2
    assert auto.nit < 3 * direct.nit


def test_a_limit_that_suits_newtons_method_leaves_room_for_it():
    problem = problems.least_squares("rosenbrock", 40)
    needed = with_hessian(problem, linear_solver="direct").nit
    result = with_hessian(problem, maxiter=int(1.25 * needed))
    assert result.success
    assert 0 < np.sum(result.history["kind"] == "lbfgs") <= needed / 8


def test_a_small_problem_does_not_difference_a_hessian_at_every_iterate():
    def both(x):
        return optimize.rosen(x), optimize.rosen_der(x)

    x0 = np.full(30, 0.5)
    peer = optimize.minimize(both, x0, jac=True, method="L-BFGS-B", options={"ftol": 0})
    ours = minimize(both, x0, jac=True, gtol=1e-5)
    assert ours.success
    assert ours.history["nfev"][-1] < 2 * peer.nfev


def test_nonnegative_deblurring_keeps_up_with_lbfgsb():
    random, sky = np.random.default_rng(1), np.zeros(400)
    sky[random.integers(0, 400, 25)] = random.uniform(200, 2000, 25)
    counts = random.poisson(ndimage.gaussian_filter(sky, 1.5, mode="wrap") + 1)

    def fun(x):
        mean = ndimage.gaussian_filter(x, 1.5, mode="wrap") + 1
        g = ndimage.gaussian_filter(1 - counts / mean, 1.5, mode="wrap")
        return np.sum(mean - special.xlogy(counts, mean)), g

    x0, given = np.full(400, counts.mean()), {"jac": True, "bounds": optimize.Bounds(0, np.inf)}
    peer = optimize.minimize(fun, x0, method="L-BFGS-B", **given)
    ours = minimize(fun, x0, **given)
    assert ours.success
    assert ours.fun <= peer.fun
    assert np.all(ours.history["kind"][1:20] == "lbfgs")
    assert ours.history["fun"][ours.history["nfev"] <= 2 * peer.nfev][-1] < peer.fun + 0.01


@pytest.mark.parametrize("linear_solver", ["auto", "direct"])
def test_steps_at_the_level_of_rounding_error_take_no_hessian(linear_solver):
    problem = problems.optimal_design(12)
    history = with_hessian(problem, gtol=0, xtol=0, linear_solver=linear_solver).history
    at_rounding = history[history["max_gradient"] < 1e-15]
    assert at_rounding.size > 20
    assert np.ptp(at_rounding["nhev"]) < at_rounding.size / 10


@pytest.mark.parametrize("start", np.linspace(1, 2, 6))
def test_a_gradient_is_pursued_after_f_has_cancelled_to_zero(start):
    def fun(x):
        return np.sum((x[:-1] ** 2 + x[-1] ** 2) ** 2 - 4 * x[:-1] + 3)

    def jac(x):
        squares = 4 * (x[:-1] ** 2 + x[-1] ** 2)
        return np.append(squares * x[:-1] - 4, squares.sum() * x[-1])

    n = 5000
    last = sparse.coo_array((np.ones(n), (np.full(n, n - 1), np.arange(n))))
    result = minimize(
        fun, np.full(n, start), jac=jac, hess_sparsity=sparse.eye_array(n) + last, gtol=1e-9
    )
    assert abs(result.jac).max() <= 1e-9


def test_a_long_narrow_band_is_factored_afresh():
    assert "lbfgs" not in with_hessian(problems.broyden_tridiagonal(60_000)).history["kind"]


def test_the_verdict_reads_a_dense_hessian_off_one_gradient_a_column():
    n, random = 150, np.random.default_rng(0)
    a = np.eye(n) + random.normal(size=(n, n)) / (4 * n**0.5)
    result = minimize(
        lambda x: (np.sum(np.cosh(a @ x)), a.T @ np.sinh(a @ x)), np.ones(n), jac=True
    )
    assert (result.success, result.curvature) == (True, "definite")
    assert result.nfev - result.history["nfev"][-1] < 1.5 * n
    np.testing.assert_allclose(result.hess.toarray(), a.T @ a, atol=1e-6)

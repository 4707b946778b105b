"""Each of these fails if one clause of the claim or the verdict is taken away."""

import numpy as np
import pytest

from pystenmin import Status, minimize, problems


@pytest.mark.parametrize("x0", [1.0, 1.2, 2.0])
def test_while_steps_shrink_fast_one_more_is_taken(x0):
    derivatives = {"jac": lambda x: np.exp(x) - 3, "hess": lambda x: np.diag(np.exp(x))}
    newton = {"method": "newton", "linear_solver": "direct"}
    result = minimize(lambda x: np.sum(np.exp(x) - 3 * x), [x0], **derivatives, **newton)
    assert result.x[0] == pytest.approx(np.log(3), abs=1e-13)


def test_a_stall_at_a_jump_that_a_large_constant_hides_is_no_success():
    derivatives = {"jac": lambda x: 2 * x, "hess": lambda x: [[2.0]]}
    result = minimize(lambda x: 1e12 + x @ x + 50 * (x[0] < 1), [1.001], **derivatives)
    assert (result.status, result.success) == (Status.LINE_SEARCH, False)


@pytest.mark.parametrize("plus", [0, 1])
@pytest.mark.parametrize("seed", range(4))
def test_f_overrules_a_differenced_hessian_that_is_indefinite_by_its_error(seed, plus):
    A = np.random.default_rng(seed).normal(size=(2, 4))
    result = minimize(
        lambda x: plus + np.sum((A @ x - 1) ** 4),
        np.zeros(4),
        jac=lambda x: 4 * A.T @ (A @ x - 1) ** 3,
    )
    assert (result.success, result.curvature) == (True, "singular")


@pytest.mark.parametrize("plus, start", [(0, 0.0), (1, 0.9)])
def test_a_hessian_that_is_far_too_large_is_not_believed(plus, start):
    derivatives = {"jac": lambda x: 2 * (x - 1), "hess": lambda x: np.diag([2, 1e18])}
    result = minimize(lambda x: plus + np.sum((x - 1) ** 2), [0, start], **derivatives)
    assert result.success
    np.testing.assert_allclose(result.x, 1, atol=1e-4)


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
@pytest.mark.parametrize("seed", [0, 7])
def test_a_shift_does_not_freeze_variables_in_small_units(seed):
    """Two peaks on a decay. With the units left as they are these take about 40 iterations."""
    t, x0 = np.linspace(1, 250, 60), np.array([97, 0.009, 100, 65, 20, 70, 178, 16.5])
    unit = 10 ** np.random.default_rng(seed).uniform(-8, 8, 8)

    def curve(p):
        peaks = (p[k] * np.exp(-(((t - p[k + 1]) / p[k + 2]) ** 2)) for k in (2, 5))
        return p[0] * np.exp(-p[1] * t) + sum(peaks)

    data = curve(x0 * [1, 1.2, 1, 1.2, 1.15, 1, 0.9, 1.1])
    fit = minimize(lambda y: np.sum((curve(x0 + unit * y) - data) ** 2), np.zeros(8), maxiter=32)
    assert fit.success and fit.fun < 1e-12


@pytest.mark.parametrize("large", [1e6, 1e10])
def test_a_search_lost_in_cancellation_is_tried_again(large):
    p = problems.broyden_tridiagonal(10)
    options = {"jac": p.jac, "hess": p.hess, "gtol": 1e-12}
    result = minimize(lambda x: p.fun(x) + large * x[0] - large * x[0], p.x0, **options)
    assert result.status == Status.GRADIENT


def test_a_slope_that_rounding_swallows_far_down_a_null_space_is_no_success():
    H = np.outer([0.3, -0.7, 1.1], [0.3, -0.7, 1.1]) + np.diag([0, 0, 1.0])
    derivatives = {"jac": lambda x: H @ x + [1e-3, 0, 0], "hess": lambda x: H}
    assert not minimize(lambda x: x @ H @ x / 2 + 1e-3 * x[0], np.zeros(3), **derivatives).success


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
@pytest.mark.parametrize("far", [1e4, 3e4, 1e5])
def test_a_valley_that_x_is_too_coarse_to_follow_is_no_success(far):
    t, x0 = np.linspace(50, 125, 16), np.array([2, 4e5, 2.5e4])

    def fun(y):
        p = y - far * x0
        return np.sum((p[0] * np.exp(p[1] / (t + p[2])) - 0.005 * np.exp(6200 / (t + 345))) ** 2)

    result = minimize(fun, x0 + far * x0, maxiter=150)
    assert not result.success or result.fun < 1e-3


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
def test_a_minimum_of_zero_at_the_origin_where_f_is_all_cancellation():
    x0 = np.full(50, 0.99)
    result = minimize(lambda x: np.sum(-x - np.log(1 - x)), x0, jac=lambda x: 1 / (1 - x) - 1)
    assert result.success
    np.testing.assert_allclose(result.x, 0, atol=1e-12)

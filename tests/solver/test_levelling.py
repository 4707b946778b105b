"""Functions with no minimum to find, and runs that crawl: the message says what was seen."""

import re

import numpy as np
import pytest
from common import CAMPAIGN, assert_share
from scipy.optimize import rosen, rosen_der, rosen_hess
from scipy.special import expit

from pystenmin import Status, minimize

pytestmark = pytest.mark.filterwarnings("ignore:overflow", "ignore:invalid value")
GIVEN = pytest.mark.parametrize("given", [1, 2], ids=["gradient", "hessian"])


def solve(functions, x0, given, **options):
    derivatives = dict(zip(["jac", "hess"][:given], functions[1:], strict=False))
    return minimize(functions[0], x0, **derivatives, **options)


def logistic(X, y):
    return (
        lambda b: np.sum(np.logaddexp(0, X @ b) - y * (X @ b)),
        lambda b: X.T @ (expit(X @ b) - y),
        lambda b: X.T * (expit(X @ b) * expit(-X @ b)) @ X,
    )


def poisson(X, y):
    return (
        lambda b: np.sum(np.exp(X @ b) - y * (X @ b)),
        lambda b: X.T @ (np.exp(X @ b) - y),
        lambda b: X.T * np.exp(X @ b) @ X,
    )


def running(result):
    assert (result.status, result.success) == (Status.UNBOUNDED, False)
    assert "levels off as" in result.message
    return [int(index) for index in re.findall(r"x\[(\d+)\]", result.message)]


@pytest.mark.parametrize("given", [0, 1, 2], ids=["f", "gradient", "hessian"])
def test_separated_data(given):
    """f and g cancel to nothing on the way out."""
    named = {}
    for seed in range(100 * CAMPAIGN):
        x = np.random.default_rng(seed).normal(size=60)
        result = solve(logistic(np.c_[np.ones(60), x], x > 0.2), [0, 0], given)
        assert not result.success
        named[seed] = result.status == Status.UNBOUNDED and running(result) == [0, 1]
    assert_share(named, 1 if given == 2 else 0.97)


@GIVEN
@pytest.mark.parametrize("options", [{}, {"gtol": 1e-6}], ids=str)
@pytest.mark.parametrize("seed", range(4 * CAMPAIGN))
def test_a_group_with_no_events_is_named_alone(seed, options, given):
    random = np.random.default_rng(seed)
    z, group = random.normal(size=(80, 2)), random.random(80) < 0.2
    X = np.c_[np.ones(80), z, group] * 10 ** random.uniform(-1, 1, 4)
    counts = random.poisson(np.exp(z[:, 0] / 3)) * ~group
    model = poisson(X, counts) if seed % 2 else logistic(X, counts > 0)
    assert running(solve(model, np.zeros(4), given, **options)) == [3]


@pytest.mark.parametrize("seed", range(4 * CAMPAIGN))
def test_a_baseline_with_no_events_takes_the_intercept_with_it(seed):
    random = np.random.default_rng(seed)
    z, group = random.normal(size=80), random.random(80) < 0.8
    counts = random.poisson(np.exp(z / 3)) * group
    assert running(solve(poisson(np.c_[np.ones(80), z, group], counts), np.zeros(3), 2)) == [0, 2]


@GIVEN
@pytest.mark.parametrize("plus", [0, 5])
def test_a_tail_beside_a_variable_that_settles(plus, given):
    functions = (
        lambda x: plus + (x[0] - 3) ** 2 + np.exp(-x[1]),
        lambda x: [2 * (x[0] - 3), -np.exp(-x[1])],
        lambda x: np.diag([2, np.exp(-x[1])]),
    )
    result = solve(functions, [0, 1], given)
    assert running(result) == [1]
    assert result.nit < 40


def test_a_bound_gives_a_tail_a_minimum():
    tail = (lambda x: np.exp(-x[0]), lambda x: -np.exp(-x), lambda x: np.diag(np.exp(-x)))
    assert solve(tail, [0], 2, bounds=[(None, 100)]).success
    assert running(solve(tail, [0], 2, bounds=[(-100, None)])) == [0]


@GIVEN
def test_a_weak_penalty_gives_separated_data_a_minimum(given):
    x = np.random.default_rng(0).normal(size=60)
    f, g, h = logistic(np.c_[np.ones(60), x], x > 0.2)
    ridge = (
        lambda b: f(b) + 1e-9 * b @ b,
        lambda b: g(b) + 2e-9 * b,
        lambda b: h(b) + 2e-9 * np.eye(2),
    )
    result = solve(ridge, [0, 0], given)
    assert result.success
    assert np.abs(result.jac).max() < 1e-10


@pytest.mark.parametrize("power", [2, 3, 4])
def test_a_hinge_that_reaches_zero_is_a_minimum(power):
    """f is level from there to infinity too, but it gets there."""
    results = {seed: fit_hinge(seed, power) for seed in range(100 * CAMPAIGN)}
    assert max(result.fun for result in results.values()) < 1e-13
    solved = {seed: result.success and result.fun < 1e-20 for seed, result in results.items()}
    assert_share(solved, 0.97)


def fit_hinge(seed, power):
    random = np.random.default_rng(seed)
    z = random.normal(size=(60, 3))
    A = np.c_[np.ones(60), z] * np.sign(z @ [1, -2, 0.5] - 0.2)[:, None]

    def short(b):
        return np.maximum(1 - A @ b, 0)

    functions = (
        lambda b: np.sum(short(b) ** power),
        lambda b: -power * A.T @ short(b) ** (power - 1),
        lambda b: power * (power - 1) * A.T * (short(b) ** (power - 2) * (short(b) > 0)) @ A,
    )
    return solve(functions, np.zeros(4), 2)


def test_a_fall_without_end_names_its_variable():
    result = minimize(lambda x: x[0] ** 2 - x[1], [1, 1], jac=lambda x: [2 * x[0], -1])
    assert result.status == Status.UNBOUNDED
    assert result.message.endswith("It falls as x[1] runs off.")


def test_a_start_on_a_penalty_plateau_is_said_to_be_constant():
    result = minimize(lambda p: 1e25 if p.sum() >= 1 else ((p - 0.3) ** 2).sum(), [0.25, 0.87])
    assert "f is constant around x0" in result.message or result.fun < 1e-10
    assert "constant around x0" in minimize(lambda p: 1e25, [0.25, 0.87]).message


def test_a_flat_minimum_is_not_called_constant():
    quartic = (lambda x: x[0] ** 4, lambda x: 4 * x**3, lambda x: np.diag(12 * x**2))
    assert solve(quartic, [0], 2).message.startswith("Converged")


def test_a_crawl_says_what_its_history_shows():
    too_stiff = (rosen, rosen_der, lambda x: rosen_hess(x) + 1e6 * np.eye(2))
    result = solve(too_stiff, [-1.05, 1], 2, maxiter=200, max_step=1e-3)
    fall = result.history["fun"][-101] - result.fun
    assert f"In the last 100 iterations f fell by {fall:.2g}" in result.message
    assert "crawling" in result.message and "check_derivatives" in result.message


def test_a_run_cut_short_in_good_progress_is_not_called_a_crawl():
    result = solve((rosen, rosen_der, rosen_hess), np.full(100, -1.0), 2, maxiter=40)
    assert "good progress" in result.message

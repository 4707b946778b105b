"""Success means a minimum, by whatever route the run arrived."""

import numpy as np
import pytest
from scipy import linalg, sparse

from pystenmin import Status, least_squares, minimize

SOLVERS = pytest.mark.parametrize("linear_solver", ["auto", "iterative"])


def tied(fun, n):
    """The same minimum with a dense Hessian, so that no factor is to be had for a while."""
    faint = np.cos(np.arange(n)) / n

    def both(x):
        f, g = fun(x)
        return f + 1e-9 * (faint @ x) ** 2, g + 2e-9 * (faint @ x) * faint

    return both


def ginzburg_landau(n, load):
    def energy(u):
        d = np.diff(u, prepend=0, append=0) * (n + 1)
        f = d @ d / 2 + np.sum(u**4 / 4 - load * u**2 / 2)
        return f / n, (u**3 - load * u - np.diff(d) * (n + 1)) / n

    return energy


@SOLVERS
@pytest.mark.parametrize("options", [{}, {"gtol": 1e-4}, {"xtol": 1e-4}], ids=str)
@pytest.mark.parametrize("dense", [False, True])
def test_a_start_on_a_weak_saddle_is_left(dense, options, linear_solver):
    n, load = 400, 1.5 * np.pi**2  # one unstable mode, 1e-5 of the stiffest
    energy = tied(ginzburg_landau(n, load), n) if dense else ginzburg_landau(n, load)
    result = minimize(energy, np.zeros(n), jac=True, linear_solver=linear_solver, **options)
    assert (result.success, result.curvature) == (True, "definite")
    diagonal = 2 * (n + 1) ** 2 + 3 * result.x**2 - load
    assert linalg.eigvalsh_tridiagonal(diagonal, np.full(n - 1, -((n + 1.0) ** 2)))[0] > 5


@pytest.mark.parametrize("seed", range(5))
def test_gtol_does_not_excuse_the_side_of_a_hump(seed):
    weight = np.logspace(0, -8, 20)

    def wells(x):
        return weight @ (x**2 - 1) ** 2 / 4, weight * x * (x**2 - 1)

    result = minimize(wells, np.random.default_rng(seed).uniform(-1, 1, 20), jac=True, gtol=1e-6)
    assert result.success
    assert (3 * result.x**2 > 1).all()


@pytest.mark.parametrize("size", np.logspace(5, 6, 6))
def test_an_f_that_is_heading_for_zero_gets_there(size):
    def fun(x):
        r = np.array([x[0] - size, x[1] - 2 / size, x[0] * x[1] - 2])
        return r @ r, 2 * (r[:2] + r[2] * x[::-1])

    result = minimize(fun, [1, 1], jac=True)
    assert result.success
    assert result.fun < 1e-22 * size**2


def test_a_saddle_that_f_is_too_coarse_to_show_is_left_by_the_slopes():
    wells = lambda x: (1e18 + np.sum((x**2 - 1) ** 2), 4 * x * (x**2 - 1))  # noqa: E731
    result = minimize(wells, np.zeros(3), jac=True)
    assert result.success
    np.testing.assert_allclose(abs(result.x), 1, atol=1e-6)


@SOLVERS
def test_soft_variables_that_f_cannot_see_are_moved(linear_solver):
    weight = np.where(np.arange(1000) % 100, 1, 1e-10)

    def fun(x):
        return 1 + np.sum(weight * (x - 1) ** 2) / 2, weight * (x - 1)

    options = {"dtype": np.float32, "linear_solver": linear_solver}
    result = minimize(fun, np.zeros(1000), jac=True, **options)
    assert result.success
    np.testing.assert_allclose(result.x, 1, atol=1e-2)


@SOLVERS
@pytest.mark.parametrize("n", [200, 1000])
def test_one_variable_in_a_tiny_unit_is_solved(n, linear_solver):
    unit, weight = np.r_[1e-9, np.ones(n - 1)], np.logspace(0, 2, n)

    def fun(y):
        return weight @ (unit * y - 1) ** 2, 2 * unit * weight * (unit * y - 1)

    result = minimize(fun, np.zeros(n), jac=True, linear_solver=linear_solver)
    assert result.success and result.fun < 1e-12


def test_xtol_is_judged_on_the_true_newton_step():
    random, n = np.random.default_rng(0), 250
    X = random.normal(size=(2 * n, n))
    X[:, 1] = X[:, 0] + 1e-3 * random.normal(size=2 * n)
    y = X @ random.normal(size=n) + 1e-4 * random.normal(size=2 * n)

    def fun(b):
        return np.sum((X @ b - y) ** 2) / 2, X.T @ (X @ b - y)

    result = minimize(fun, np.zeros(n), jac=True, xtol=1e-4)
    assert result.success
    np.testing.assert_allclose(result.x, linalg.lstsq(X, y)[0], atol=1e-3)


def test_forgotten_entries_of_the_gradient_are_a_mismatch():
    y = np.array([1.0, 2, 3, 4])
    result = minimize(
        lambda x: np.sum((x - y) ** 2), np.zeros(4), jac=lambda x: 2 * (x - y) * [1, 1, 0, 0]
    )
    assert (result.status, result.success) == (Status.MISMATCH, False)


def test_a_forgotten_entry_is_seen_where_f_only_rises():
    """The slope that it misses lies along a valley, which no one line finds."""
    result = minimize(
        lambda x: (x[0] - x[1]) ** 2 + 1e-10 * (x[1] - 1) ** 2,
        [1.0, 0.0],
        jac=lambda x: [2 * (x[0] - x[1]), 0],
    )
    assert (result.status, result.success) == (Status.MISMATCH, False)


def test_a_callers_own_forward_differences_are_good_enough():
    def fun(x):
        return np.sum((x - [1, 2]) ** 2 + (x - [1, 2]) ** 4)

    def jac(x):
        return np.array([fun(x + step) - fun(x) for step in 1e-6 * np.eye(2)]) / 1e-6

    result = minimize(fun, np.zeros(2), jac=jac)
    assert result.success
    np.testing.assert_allclose(result.x, [1, 2], atol=1e-5)


@pytest.mark.parametrize("seed", range(8))
def test_dropout_left_on_is_called_noise(seed):
    random = np.random.default_rng(seed)
    X = random.normal(size=(100, 10))
    y = X @ random.normal(size=10)

    def loss(w):
        A = X * (random.random(X.shape) > 0.2) / 0.8
        return np.mean((A @ w - y) ** 2), A.T @ (A @ w - y) / 50

    result = minimize(loss, np.zeros(10), jac=True)
    assert (result.status, result.success) == (Status.UNDECIDED, False)
    assert "too noisy" in result.message


def test_a_coarse_f_with_a_clean_gradient_is_solved():
    best = np.linspace(1, 2, 5)

    def fun(x):
        return np.round(np.cosh(x - best).sum(), 2), np.sinh(x - best)

    result = minimize(fun, np.zeros(5), jac=True)
    assert result.success
    np.testing.assert_allclose(result.x, best, atol=1e-6)


@pytest.mark.parametrize("n", [3, 5000])
def test_the_foot_of_fourth_powers_is_singular(n):
    best = np.arange(1, n + 1) / n

    def fun(x):
        return np.sum((x - best) ** 4), 4 * (x - best) ** 3

    result = minimize(fun, np.full(n, 2.0), jac=True)
    assert (result.success, result.curvature) == (True, "singular")


def test_a_gradient_with_noise_does_not_make_a_regression_singular():
    def curvature(seed):
        random = np.random.default_rng(seed)
        X = np.c_[np.ones(500), random.normal(size=(500, 3))]
        y = random.poisson(np.exp(X @ [0.5, 0.3, -0.2, 0.1]))

        def fun(b):
            return np.mean(np.exp(X @ b) - y * (X @ b))

        def jac(b):
            return np.array([fun(b + h) - fun(b - h) for h in 1e-6 * np.eye(4)]) / 2e-6

        fit = minimize(fun, np.zeros(4), jac=jac, hess=lambda b: X.T * np.exp(X @ b) @ X / 500)
        return fit.success, fit.curvature

    assert {curvature(seed) for seed in range(20)} == {(True, "definite")}


@pytest.mark.parametrize("entry", [minimize, least_squares])
def test_a_straight_line_fit_is_definite(entry):
    def curvature(seed):
        random = np.random.default_rng(seed)
        t = np.linspace(0, 10, 30)
        y = 1 + 2 * t + random.normal(size=30)
        if entry is minimize:
            return minimize(lambda p: np.sum((p[0] + p[1] * t - y) ** 2), [0, 0]).curvature
        return least_squares(lambda p: p[0] + p[1] * t - y, [0, 0]).curvature

    assert {curvature(seed) for seed in range(40)} == {"definite"}


@pytest.mark.parametrize("start", [0.0, -3.0, -10.0, -20.0])
def test_a_tail_names_only_the_variable_that_runs(start):
    """A zero-inflated Poisson fit to data with too few zeros, from the Poisson estimate."""
    y = np.random.default_rng(0).binomial(10, 0.2, 500)

    def fun(p):
        counts = np.where(y == 0, np.logaddexp(p[0], -np.exp(p[1])), y * p[1] - np.exp(p[1]))
        return np.logaddexp(0, p[0]) - np.mean(counts)

    def jac(p):
        inflated = (y == 0) / (1 + np.exp(-np.exp(p[1]) - p[0]))
        rate = np.mean((1 - inflated) * (np.exp(p[1]) - y))
        return np.array([1 / (1 + np.exp(-p[0])) - inflated.mean(), rate])

    result = minimize(fun, [start, np.log(y.mean())], jac=jac)
    assert result.status == Status.UNBOUNDED
    assert "as x[0] runs" in result.message


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
def test_a_plateau_where_the_derivatives_have_underflowed_is_no_minimum():
    """The first step is thrown far out on the tail, by a Hessian that is too small there."""
    result = minimize(
        lambda x: 1 + np.exp(-x[0]) + x[1] ** 2,
        [0.0, 1.0],
        jac=lambda x: [-np.exp(-x[0]), 2 * x[1]],
        hess=lambda x: np.diag([np.exp(-x[0]) / 900, 2]),
    )
    assert result.status == Status.UNBOUNDED


def test_an_unverified_run_stops_at_the_test():
    n, seen = 300, []
    laplacian = sparse.diags_array([-1.0, 3, -1], offsets=[-1, 0, 1], shape=(n, n))

    def fun(x):
        g = laplacian @ x + x**3 - 1
        seen.append(abs(g).max())
        return x @ (laplacian @ x) / 2 + np.sum(x**4) / 4 - x.sum(), g

    result = minimize(fun, np.zeros(n), jac=True, gtol=1e-3, verify=False)
    assert (result.success, result.curvature) == (True, "unknown")
    assert len(seen) - (1 + np.argmax(np.array(seen) <= 1e-3)) <= 2
    assert minimize(fun, np.zeros(n), jac=True, gtol=1e-3).curvature == "definite"


def test_a_hessian_that_cannot_be_held_is_proved_definite_by_products():
    n = 20_000
    weight = np.linspace(1, 30, n)

    def fun(x):
        gap = x.sum() / n - 1
        return weight @ (x - 1) ** 2 + gap**2, 2 * weight * (x - 1) + 2 * gap / n

    result = minimize(fun, np.zeros(n), jac=True)
    assert (result.success, result.curvature) == (True, "definite")
    assert result.njev < 200
    np.testing.assert_allclose(result.x, 1, atol=1e-6)


def test_gtol_is_met_beside_a_ring_of_minima():
    """Just inside the ring, f curves down along it. That is no hump."""
    result = minimize(
        lambda x: 1 + (x @ x - 1) ** 2,
        (1 - 1e-4) * np.array([0.6, 0.8]),
        jac=lambda x: 4 * (x @ x - 1) * x,
        hess=lambda x: 4 * (x @ x - 1) * np.eye(2) + 8 * np.outer(x, x),
        gtol=1e-3,
    )
    assert (result.success, result.nit) == (True, 0)


@pytest.mark.parametrize("linear_solver", ["direct", "iterative"])
@pytest.mark.parametrize("plus", [0, 1])
def test_a_variable_with_no_curvature_does_not_hide_a_saddle(plus, linear_solver):
    a = np.array([[0, 0, 0], [0, 1, 2], [0, 2, 1]])
    result = minimize(
        lambda x: plus + np.sum(x**4) / 4 + x @ a @ x / 2,
        np.zeros(3),
        jac=lambda x: x**3 + a @ x,
        hess=lambda x: np.diag(3 * x**2) + a,
        linear_solver=linear_solver,
    )
    assert result.success
    assert result.fun == pytest.approx(plus - 0.5)

"""Steps that come from the function: derivatives and solves are right in any units and origin."""

from unittest import mock

import numpy as np
import pytest
from common import CAMPAIGN, assert_share
from scipy.optimize import least_squares, rosen

from pystenmin import Status, minimize, problems
from pystenmin._derivatives import differences
from pystenmin._matrix.pattern import Pattern

EPS = np.finfo(float).eps
pytestmark = pytest.mark.filterwarnings("ignore::RuntimeWarning")


@pytest.mark.parametrize("from_values", [False, True])
@pytest.mark.parametrize("frame", ["own", "units", "far"])
def test_the_hessian_is_right_in_any_frame_and_with_any_lanes(frame, from_values):
    problem, rng = problems.broyden_tridiagonal(30), np.random.default_rng(0)
    x0, pattern = rng.uniform(-1, 0, 30), Pattern.from_matrix(problem.hess_sparsity)
    unit = 10 ** rng.uniform(-8, 8, 30) if frame == "units" else np.ones(30)
    origin = {"own": 0, "units": x0, "far": -1e6}[frame]
    y = (x0 - origin) / unit
    x0 = origin + unit * y
    f, g = problem.fun(x0), unit * problem.jac(x0)

    def hessian():
        steps = differences.Steps(np.ones(30), EPS, from_values)
        if from_values:
            return steps.hessian_from_values(
                lambda ys: (problem.fun(origin + unit * y) for y in ys), pattern, y, f
            )
        return steps.hessian_from_gradients(
            lambda ys: (unit * problem.jac(origin + unit * y) for y in ys), pattern, y, f, g
        )

    found, (rows, cols) = hessian(), pattern.indices()
    exact = problem.hess(x0).toarray()[rows, cols]
    error = abs(found / unit[rows] / unit[cols] - exact).max() / abs(exact).max()
    assert error < (1e-3 if from_values else 1e-5)
    with mock.patch.object(differences, "_MOST_LANES", 1):
        np.testing.assert_array_equal(hessian(), found)


def test_a_narrow_peak_at_a_date():
    u = np.linspace(-0.5, 0.5, 120)
    y = 1300 / (1 + (u / 0.05) ** 2) + np.random.default_rng(0).normal(0, 8, 120)

    def residual(p, t):
        return (p[2] / (1 + ((t - p[1]) / p[0]) ** 2) - y) / 8

    best = least_squares(residual, [0.04, 0.025, 1100], args=(u,), x_scale="jac")
    result = minimize(lambda p: np.sum(residual(p, 59000 + u) ** 2) / 2, [0.04, 59000.025, 1100])
    assert result.success and result.nfev < 300
    np.testing.assert_allclose(result.x - [0, 59000, 0], best.x, rtol=1e-5, atol=1e-7)


@pytest.mark.parametrize("n", [1000, 10_000])
def test_nodes_of_a_fine_mesh_as_variables(n):
    def stress(stretch):
        return stretch + (np.log(stretch) - 1) / stretch - 0.1

    def bar(x):
        s = np.diff(x, prepend=0.0) * n
        energy = s**2 / 2 - np.log(s) + np.log(s) ** 2 / 2 - 0.1 * s
        return energy.mean(), -np.diff(stress(s), append=0.0)

    result = minimize(bar, np.arange(1, n + 1) / n, jac=True, linear_solver="direct")
    assert (result.success, result.curvature) == (True, "definite") and result.nit < 10
    assert abs(stress(np.diff(result.x, prepend=0.0) * n)).max() < 1e-7
    assert result.hess.nnz == 3 * n - 2


@pytest.mark.parametrize("seed", range(3))
def test_a_trend_on_the_calendar_year(seed):
    rng = np.random.default_rng(seed)
    year = rng.integers(1990, 2020, 300)
    design, y = np.c_[np.ones(300), year], rng.poisson(np.exp(1 + 0.04 * (year - year.mean())))
    result = minimize(lambda b: np.sum(np.exp(design @ b) - y * (design @ b)), [0, 0])
    assert (result.success, result.curvature) == (True, "definite")
    mean = np.exp(design @ result.x)
    score = design.T @ (mean - y)
    assert score @ np.linalg.solve(design.T * mean @ design, score) < 1e-8


@pytest.mark.parametrize("x0", [[-1.2, 1], [1.2, 0.8, 0.7, 1.8, 1.1]])
def test_rosenbrock_computed_in_float32(x0):
    result = minimize(lambda x: rosen(x.astype(np.float32)), x0)
    assert result.success and abs(result.x - 1).max() < 5e-3


@pytest.mark.parametrize("start", [0.99, 0.9999])
def test_jac_is_not_called_where_f_is_infinite(start):
    def jac(x):
        assert (x < 1).all()
        return 1 / (1 - x) - 1

    result = minimize(
        lambda x: np.sum(-x - np.log(1 - x)) if (x < 1).all() else np.inf,
        np.full(50, start),
        jac=jac,
    )
    assert result.success and abs(result.x).max() < 1e-6


def test_steps_follow_a_scale_that_goes_to_zero():
    """Huber's regression on data that fit exactly. The infimum is 0, as log(scale) goes to −∞."""
    design = np.c_[np.ones(3), [4, 9, 21.0]]

    def huber(p, y):
        scale = np.exp(p[2])
        e = (y - design @ p[:2]) / scale
        c = np.clip(e, -1.35, 1.35)
        f = scale * np.sum(1 + c * (2 * e - c)) + 1e-4 * p[1] ** 2
        return f, np.r_[-2 * design.T @ c + [0, 2e-4 * p[1]], scale * np.sum(1 - c * c)]

    levels = [2, 5, 7.3, 8.5, 12, *np.random.default_rng(0).uniform(1, 12, 25 * CAMPAIGN).tolist()]
    runs = {y: minimize(huber, np.zeros(3), (y,), jac=True, maxiter=1000) for y in levels}
    assert Status.MISMATCH not in {run.status for run in runs.values()}
    assert np.median([run.nfev for run in runs.values()]) < 2400
    ended = {y: run.fun < 1e-10 and run.status != Status.ITERATIONS for y, run in runs.items()}
    assert_share(ended, 0.8)


@pytest.mark.parametrize("solver", ["auto", "direct"])
def test_optimal_design_in_single_precision(solver):
    solved = {}
    for side in (100, 103, 107, 110):
        p = problems.optimal_design(side)
        least = minimize(p.fun, p.x0, jac=p.jac, hess=p.hess).fun
        result = minimize(p.fun, p.x0.astype("f4"), jac=p.jac, dtype="f4", linear_solver=solver)
        assert result.fun == pytest.approx(least, rel=1e-4 if result.success else 1e-3)
        solved[side] = result.success and np.sum(result.history["solver"] != "lbfgs") < 100
    assert_share(solved, 0.75)


def test_a_differenced_hessian_that_needs_a_large_shift_bears_no_claim(monkeypatch):
    """Steps across kinks can spoil an entry so. The smooth error is then too faint for any test."""

    def fun(x):
        stretch = np.diff(x, prepend=0, append=0)
        return 50 + stretch @ stretch / 2, -np.diff(stretch)

    def spoilt(*arguments, hessian=differences.Steps.hessian_from_gradients):
        values = hessian(*arguments)
        values[0] = -2
        return values

    monkeypatch.setattr(differences.Steps, "hessian_from_gradients", spoilt)
    x0 = np.sin(np.linspace(0, np.pi, 400)) + (-1) ** np.arange(400)
    result = minimize(fun, x0, jac=True, dtype="f4", linear_solver="direct")
    assert abs(result.x).max() > 0.5
    assert not result.success


@pytest.mark.parametrize(
    "family, n, deficiency, starts",
    [("broyden_tridiagonal", 20, 2, 40), ("wood", 300, 1, 12), ("wood", 2000, 1, 5)],
)
def test_singular_minima_with_no_residual_are_successes_from_the_gradient_alone(
    family, n, deficiency, starts
):
    """The gradient there is all rounding error, and the differenced Hessian is indefinite."""
    p = problems.least_squares(family, n, deficiency=deficiency)
    scales = np.linspace(1, 1.5, starts * CAMPAIGN).tolist()
    runs = {scale: minimize(p.fun, scale * p.x0, jac=p.jac) for scale in scales}
    solved = {scale: run.success and run.fun < 1e-15 for scale, run in runs.items()}
    assert_share(solved, 0.8)


@pytest.mark.parametrize("span", [8, 11])
def test_poisson_regressions_from_f_alone_in_any_units(span):
    """The first steps of such a variable overflow, or make a smooth f look like noise."""
    for seed in range(40):
        rng = np.random.default_rng(seed)
        design = rng.normal(size=(100, 3))
        y = rng.poisson(np.exp(design @ rng.normal(0, 0.4, 3)))
        unit = 10 ** np.r_[rng.uniform(span - 1, span), rng.uniform(-span, span, 2)]

        def fun(b, design=design, y=y):
            return np.sum(np.exp(design @ b) - y * (design @ b))

        best = np.zeros(3)
        for _ in range(20):
            mean = np.exp(design @ best)
            best += np.linalg.solve(design.T * mean @ design, design.T @ (y - mean))
        result = minimize(lambda p, fun=fun, unit=unit: fun(unit * p), np.zeros(3))
        assert result.success, seed
        np.testing.assert_allclose(unit * result.x, best, atol=1e-6, err_msg=str(seed))


def test_noise_that_hides_a_curvature_lengthens_the_step():
    random, x = np.random.default_rng(0), np.ones(1)

    def gradients(points):
        return (1e-6 * (point - 1) + 1e-9 * random.normal() for point in points)

    def curvature():
        steps = differences.Steps(np.ones(1), EPS, from_values=False)
        pattern = Pattern.from_matrix(np.eye(1))
        return steps.hessian_from_gradients(gradients, pattern, x, 1.0, *gradients([x]))[0]

    # The noise over the first step is 0.1.
    assert_share({trial: abs(curvature()) < 1e-3 for trial in range(100)}, 0.75)

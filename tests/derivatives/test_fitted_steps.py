"""Steps that come from the function: derivatives and solves are right in any units and origin."""

from unittest import mock

import numpy as np
import pytest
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
    design = np.c_[np.ones(3), [4, 9, 21.0]]

    def huber(p, y):
        scale = np.exp(p[2])
        e = (y - design @ p[:2]) / scale
        c = np.clip(e, -1.35, 1.35)
        f = scale * np.sum(1 + c * (2 * e - c)) + 1e-4 * p[1] ** 2
        return f, np.r_[-2 * design.T @ c + [0, 2e-4 * p[1]], scale * np.sum(1 - c * c)]

    results = [minimize(huber, np.zeros(3), (y,), jac=True) for y in (2.0, 5.0, 7.3, 8.5, 12.0)]
    assert max(result.fun for result in results) < 1e-10  # the infimum is 0
    assert Status.MISMATCH not in {result.status for result in results}
    # Once the scale is a few ulps of y, rounding decides whether a run stops or creeps on.
    assert np.median([result.nfev for result in results]) < 2400


@pytest.mark.parametrize(("side", "solver"), [(100, "auto"), (100, "direct"), (110, "auto")])
def test_optimal_design_in_single_precision(side, solver):
    p = problems.optimal_design(side)
    least = minimize(p.fun, p.x0, jac=p.jac, hess=p.hess).fun
    result = minimize(p.fun, p.x0.astype("f4"), jac=p.jac, dtype="f4", linear_solver=solver)
    assert result.success and np.sum(result.history["solver"] != "lbfgs") < 100
    assert result.fun == pytest.approx(least, rel=1e-4)


def spoil_first_entry(monkeypatch, value, when):
    """Put ``value`` into each differenced Hessian that is taken where ``when(f, g)`` holds."""
    hessian = differences.Steps.hessian_from_gradients

    def spoilt(steps, gradients, pattern, x, f, g):
        values = hessian(steps, gradients, pattern, x, f, g)
        if when(f, g):
            values[0] = value
        return values

    monkeypatch.setattr(differences.Steps, "hessian_from_gradients", spoilt)


def test_a_differenced_hessian_that_needs_a_large_shift_bears_no_claim(monkeypatch):
    """Steps across kinks can spoil an entry so. The smooth error is then too faint for any test."""

    def fun(x):
        stretch = np.diff(x, prepend=0, append=0)
        return 50 + stretch @ stretch / 2, -np.diff(stretch)

    spoil_first_entry(monkeypatch, -2, lambda f, g: True)
    x0 = np.sin(np.linspace(0, np.pi, 400)) + (-1) ** np.arange(400)
    result = minimize(fun, x0, jac=True, dtype="f4", linear_solver="direct")
    assert abs(result.x).max() > 0.5
    assert not result.success


def test_a_gradient_that_is_all_rounding_error_stands_under_any_shift(monkeypatch):
    spoil_first_entry(monkeypatch, -1, lambda f, g: abs(g).max() < 2e-15)
    result = minimize(lambda x: 1 + np.sum((x - 1) ** 2), np.zeros(4), jac=lambda x: 2 * (x - 1))
    assert (result.success, result.curvature) == (True, "singular")


def test_a_zero_of_f_stands_under_any_shift(monkeypatch):
    """At a singular minimum with no residual, differences alone can need such a shift."""
    spoil_first_entry(monkeypatch, -1, lambda f, g: f < 1e-27)
    powers = np.array([2, 2, 4])
    result = minimize(
        lambda x: np.sum((x - 1) ** powers),
        np.zeros(3),
        jac=lambda x: powers * (x - 1) ** (powers - 1),
        method="newton",
    )
    assert (result.success, result.curvature) == (True, "singular")

"""strategy="paper" against the report's figures, and its stopping conditions."""

import numpy as np
import pytest
from scipy import sparse

from pystenmin import Status, minimize, problems

TRACES = {
    "tensor": [10011, 785.2150475, 9.35404008e-3, 1.05746162e-5, 1.884576e-14],
    "newton": [10011, 785.2150475, 16.09681594, 1.30420747e-2, 2.35616027e-8],
}


def paper(problem, **options):
    options = {"jac": problem.jac, "hess": problem.hess, "gtol": 1e-5} | options
    return minimize(options.pop("fun", problem.fun), problem.x0, strategy="paper", **options)


@pytest.mark.parametrize("method", TRACES)
def test_broyden_follows_the_reference_trace(method):
    result = paper(problems.broyden_tridiagonal(10_000), method=method)
    np.testing.assert_allclose(result.history["fun"][:5], TRACES[method], rtol=1e-6)
    assert result.success


def test_broyden_has_the_reports_counts_and_final_figures():
    result = paper(problems.broyden_tridiagonal(10_000))
    # The report does not count the Hessian that is returned.
    assert (result.nit, result.nfev, result.njev, result.nhev) == (4, 5, 5, 4 + 1)
    assert result.fun == pytest.approx(0.1884575867777e-13, rel=1e-6, abs=0)
    scaled_gradient = np.max(np.abs(result.jac) * np.maximum(np.abs(result.x), 1))
    assert scaled_gradient == pytest.approx(0.1113397081739e-05, rel=1e-6, abs=0)


@pytest.mark.parametrize("size, minimum", [(50, -0.0113594743382), (100, -0.0113772454342)])
def test_design_with_a_differenced_hessian(size, minimum):
    problem = problems.optimal_design(size)
    result = paper(problem, hess=None, hess_sparsity=problem.hess_sparsity)
    assert result.success
    assert result.nit <= 30
    assert result.fun == pytest.approx(minimum, abs=1e-8)


def test_broyden_in_single_precision():
    result = paper(problems.broyden_tridiagonal(10_000), dtype=np.float32, gtol=1e-3)
    assert result.success
    assert result.x.dtype == np.float32
    assert result.fun < 1e-7


@pytest.mark.parametrize("strategy", ["paper", "robust"])
def test_broyden_from_f_alone(strategy):
    problem = problems.broyden_tridiagonal(100)
    result = minimize(problem.fun, problem.x0, strategy=strategy)
    assert result.success
    assert result.fun < 1e-10


@pytest.mark.parametrize("strategy", ["paper", "robust"])
def test_scaling_equals_solving_the_rescaled_problem(strategy):
    problem = problems.least_squares("wood", 8)
    scale = 2.0 ** np.array([-9, 3, 0, 7, -2, 1, 12, -5])
    plain = minimize(problem.fun, problem.x0, jac=problem.jac, hess=problem.hess, strategy=strategy)
    scaled = minimize(
        lambda y: problem.fun(y / scale),
        problem.x0 * scale,
        jac=lambda y: problem.jac(y / scale) / scale,
        hess=lambda y: problem.hess(y / scale).toarray() / np.outer(scale, scale),
        x_scale=scale,
        strategy=strategy,
    )
    np.testing.assert_allclose(scaled.history["fun"], plain.history["fun"], rtol=1e-6, atol=1e-20)
    np.testing.assert_allclose(
        scaled.hess.toarray() * np.outer(scale, scale), problem.hess(plain.x).toarray(), atol=1e-9
    )


def test_the_tensor_step_pays_at_a_singular_minimum():
    problem = problems.least_squares("broyden_tridiagonal", 500, deficiency=1)
    tensor, newton = paper(problem), paper(problem, method="newton")
    assert tensor.success
    assert newton.success
    assert tensor.njev <= 0.6 * newton.njev


def test_each_stopping_condition():
    broyden = problems.broyden_tridiagonal(20)
    assert paper(broyden).status == Status.GRADIENT
    assert paper(broyden, gtol=0, xtol=1e-2).status == Status.STEP
    assert paper(broyden, jac=lambda x: -broyden.jac(x)).status == Status.LINE_SEARCH
    assert paper(broyden, maxiter=2).status == Status.ITERATIONS
    crawl = paper(broyden, max_step=0.01)
    assert (crawl.status, crawl.nit, crawl.success) == (Status.MAX_STEPS, 5, False)
    np.testing.assert_allclose(crawl.history["step"][1:], 0.01)


def test_a_test_that_passes_only_because_f_is_large_is_no_success():
    broyden = problems.broyden_tridiagonal(100)
    result = paper(broyden, fun=lambda x: broyden.fun(x) + 1e9)
    assert result.status == Status.GRADIENT
    assert not result.success


def test_a_great_fall_does_not_excuse_a_large_gradient():
    result = minimize(
        lambda x: 1e9 + np.cosh(x - 1).sum(),
        [30.0, 42.0],
        jac=lambda x: np.sinh(x - 1),
        hess=lambda x: np.diag(np.cosh(x - 1)),
        strategy="paper",
    )
    assert (result.status, result.success) == (Status.GRADIENT, False)


def test_a_faint_slope_is_no_success():
    result = minimize(
        lambda x: 1e-7 * x.sum(),
        np.zeros(3),
        jac=lambda x: np.full(3, 1e-7),
        hess=lambda x: np.zeros((3, 3)),
        strategy="paper",
    )
    assert (result.status, result.success) == (Status.GRADIENT, False)


def test_a_saddle_is_no_success():
    signs = np.array([1.0, -1.0])
    result = minimize(
        lambda x: signs @ x**2,
        [1.0, 0.0],
        jac=lambda x: 2 * signs * x,
        hess=lambda x: sparse.diags_array(2 * signs),
        strategy="paper",
    )
    assert (result.status, result.success) == (Status.GRADIENT, False)
    assert result.curvature == "indefinite"

"""TENSS on the report's own examples, and what a loose GRADTL may claim."""

import io

import numpy as np
import pytest
from legacy_driver import Driver, broyden, call_python

from pystenmin import minimize, problems


def design(side, dtype, gradtl):
    """How far above the minimum the appendix's driver ends, and whether it claims a solution."""
    p, report = problems.optimal_design(side), io.StringIO()
    best = minimize(p.fun, p.x0, jac=p.jac, hess=p.hess).fun
    driver = Driver(p.fun, p.jac, None, p.x0, p.hess_sparsity, dtype)
    call_python(driver.set(hsnflg=0, ilim=40, gradtl=gradtl, msg=1, ipr=report))
    excess = (p.fun(driver.xpls.astype(float)) - best) / abs(best)
    return excess, "PROBABLY SOLUTION" in report.getvalue()


@pytest.mark.parametrize("side", [24, 26, 28, 50])
def test_the_appendix_converges_with_its_own_options(side):
    excess, claimed = design(side, np.float32, 1e-3)
    assert excess < 0.005 and claimed


@pytest.mark.parametrize("dtype", [np.float32, np.float64])
def test_no_solution_is_claimed_one_percent_above_the_minimum(dtype):
    runs = [design(side, dtype, gradtl) for side in (32, 40, 48) for gradtl in (3e-3, 5e-3, 1e-2)]
    claims = [claimed for excess, claimed in runs if excess > 0.01]
    assert claims and not any(claims)


def check(tensd, n, factor):
    """MSG after the check of Broyden's gradient, whose eighth entry is off by this factor."""
    driver = broyden(n, np.float32, grdflg=1, hsnflg=0, ilim=1)
    jac = driver.jac
    driver.jac = lambda x: jac(x) * np.where(np.arange(n) == 7, factor, 1)
    return tensd(driver).msg


@pytest.mark.parametrize(("n", "factor"), [(50, 1.012), (50, 0.988), (1000, 1.015), (10_000, 1.03)])
def test_the_check_finds_what_the_differences_can_show(tensd, n, factor):
    assert check(tensd, n, factor) == -8


@pytest.mark.parametrize(("n", "factor"), [(50, 1.008), (50, 1), (1000, 1.008), (10_000, 1.008)])
def test_the_check_passes_a_gradient_within_one_percent(tensd, n, factor):
    assert check(tensd, n, factor) == 0


@pytest.mark.parametrize("seed", range(8))
def test_the_check_allows_for_a_sum_that_rounds_at_every_term(seed):
    x0 = np.random.default_rng(seed).normal(size=200)
    driver = Driver(
        lambda x: np.cumsum(100 + 5 * np.cos(20 * x))[-1], lambda x: -100 * np.sin(20 * x),
        None, x0, np.eye(x0.size), np.float32, grdflg=1, hsnflg=0, ilim=1,
    )  # fmt: skip
    assert call_python(driver).msg == 0


@pytest.mark.parametrize(
    ("term", "slope"),
    [
        (abs, lambda x: np.where(x < 0, -1, 1)),
        (lambda x: 30 * np.maximum(x, 0) ** 2, lambda x: 60 * np.maximum(x, 0)),
        (lambda x: np.tanh(30 * x), lambda x: 30 * (1 - np.tanh(30 * x) ** 2)),
    ],
    ids=["kink", "jump in curvature", "steep"],
)
def test_a_right_gradient_passes_beside_a_large_constant(term, slope):
    x0 = np.r_[np.zeros(5), np.random.default_rng(0).normal(0, 0.05, 5)]
    for constant in np.geomspace(1, 1e5, 20, dtype=np.float32):
        driver = Driver(
            lambda x, constant=constant: constant + term(x).sum(), slope,
            None, x0, np.eye(x0.size), np.float32, grdflg=1, hsnflg=0, ilim=1,
        )  # fmt: skip
        assert call_python(driver).msg == 0, constant

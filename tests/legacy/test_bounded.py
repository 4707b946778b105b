"""STM_BOUNDED."""

import numpy as np
import pytest
from legacy_driver import Driver, broyden, call_python, separable
from numpy.testing import assert_allclose, assert_array_equal
from scipy.optimize import Bounds

from pystenmin import minimize

N = 12
ROBUST = {"gradtl": -1.0, "steptl": -1.0, "ilim": 0}
FLAGS = [(2, 2), (1, 1), (2, 0), (0, 1), (0, 0)]


@pytest.fixture(params=["fortran", "python"])
def entry(request, fortran):
    return fortran if request.param == "fortran" else call_python


@pytest.fixture
def bounded(entry):
    """Solves, serves any products, and sees that every call keeps the bounds."""

    def solve(driver, lower, upper):
        lower, upper = (np.broadcast_to(b, driver.n).astype(driver.dtype) for b in (lower, upper))
        outside = []

        def watched(function):
            def call(x):
                if not ((lower <= x) & (x <= upper)).all():
                    outside.append(x.copy())
                return function(x)

            return call

        driver.fun, driver.jac, driver.hessian = map(
            watched, (driver.fun, driver.jac, driver.hessian)
        )
        x0 = driver.x0.copy()
        driver.set(**ROBUST)
        while entry(driver, "stm_bounded", lower, upper).inform == 2 and driver.msg >= 0:
            driver.htv[:] = driver.matrix() @ driver.htv
            driver.wrk[:] = np.nan
        assert not outside
        assert_array_equal(driver.x0, x0)
        return driver

    return solve


def complaint(driver, capfd):
    """Fortran prints the cause of a refusal, and Python raises it."""
    return capfd.readouterr().out + str(getattr(driver, "error", ""))


def string(seed, dtype=np.float64, **options):
    """A convex function of neighbours, with a box that holds some variables and fixes others."""
    rng = np.random.default_rng(seed)
    steps, load = np.diff(np.eye(N), axis=0), 3 * rng.normal(size=N)
    a = steps.T @ steps
    lower, upper = -rng.uniform(0.1, 1, N), rng.uniform(0.1, 1, N)
    lower[rng.random(N) < 0.2], upper[rng.random(N) < 0.2] = -np.inf, np.inf
    fixed = rng.permutation(N)[:3]
    lower[fixed] = upper[fixed] = rng.normal(size=3)
    driver = Driver(
        lambda x: x @ a @ x / 2 + np.cosh(x).sum() - load @ x,
        lambda x: a @ x + np.sinh(x) - load,
        lambda x: a + np.diag(np.cosh(x)),
        rng.normal(size=N),
        a,
        dtype,
        **options,
    )
    return driver, lower.astype(dtype), upper.astype(dtype)


@pytest.mark.parametrize(("grdflg", "hsnflg"), FLAGS)
@pytest.mark.parametrize("seed", range(4))
def test_a_box_gives_the_solution_of_minimize(bounded, grdflg, hsnflg, seed):
    driver, lower, upper = string(seed, grdflg=grdflg, hsnflg=hsnflg, inform=seed % 2)
    bounds = Bounds(lower, upper)
    result = minimize(driver.fun, driver.x0, jac=driver.jac, hess=driver.hessian, bounds=bounds)
    bounded(driver, lower, upper)
    assert driver.termcd in (1, 2, 6)
    x, fixed = driver.xpls, lower == upper
    assert_allclose(x, result.x, atol=1e-5)
    assert_array_equal((x == lower) | (x == upper), (result.x == lower) | (result.x == upper))
    assert_allclose(np.clip(x - driver.jac(x), lower, upper), x, atol=1e-5)
    assert driver.fpls == driver.fun(x)
    assert_allclose(driver.gpls, driver.jac(x) * (bool(grdflg) | ~fixed), atol=1e-4)
    known = bool(hsnflg) | np.outer(~fixed, ~fixed)
    assert_allclose(driver.matrix(), driver.hessian(x) * known, atol=1e-2)


@pytest.mark.parametrize("hsnflg", [0, 1])
def test_an_infinite_slope_holds_its_variable(bounded, hsnflg):
    a, first = np.array([[2, -0.2, 0], [-0.2, 2, -1], [0, -1, 2]]), np.eye(3)[0]
    driver = Driver(
        lambda x: np.sqrt(x[0]) + x @ a @ x / 2 - x[1:].sum(),
        lambda x: a @ x + [0.5 / np.sqrt(x[0]), -1, -1],
        lambda x: a + np.diag([-0.25 / x[0] ** 1.5, 0, 0]),
        1 + first,
        a,
        grdflg=1,
        hsnflg=hsnflg,
    )
    with np.errstate(divide="ignore"):
        bounded(driver, [0, -9, -9], 9)
    assert driver.termcd in (1, 2, 6)
    assert_allclose(driver.xpls, [0, 1, 1], atol=1e-7)
    assert driver.gpls[0] == np.inf


def test_a_box_in_single_precision(bounded):
    driver = bounded(*string(0, np.float32))
    assert driver.termcd in (1, 2, 6)
    assert_allclose(driver.xpls, bounded(*string(0)).xpls, atol=1e-2)


@pytest.mark.parametrize(("grdflg", "hsnflg"), FLAGS)
@pytest.mark.parametrize("none", [np.inf, np.finfo(float).max])
def test_no_bound_gives_the_bits_of_the_robust_entry(bounded, fortran, grdflg, hsnflg, none):
    free = fortran(broyden(grdflg=grdflg, hsnflg=hsnflg, **ROBUST), "stm_robust")
    driver = bounded(broyden(grdflg=grdflg, hsnflg=hsnflg), -none, none)
    for name in ("points", "xpls", "gpls", "hess", "termcd"):
        assert_array_equal(getattr(driver, name), getattr(free, name))


@pytest.mark.parametrize("flag", [0, 2])
def test_fixed_variables_cost_nothing(bounded, flag):
    def solve(n):
        functions = (lambda x: np.cosh(x) - 1), np.sinh, np.cosh
        driver = separable(*functions, np.r_[1.0, 2, np.zeros(n - 2)], grdflg=flag, hsnflg=flag)
        width = np.r_[np.inf, np.inf, np.zeros(n - 2)]
        return bounded(driver, -width, width)

    few, many = solve(3), solve(7)
    assert_array_equal(np.array(many.points)[:, :3], few.points)
    assert_allclose(many.xpls, 0, atol=1e-5)


def test_with_every_variable_fixed_the_start_comes_back(bounded):
    driver = broyden()
    bounded(driver, driver.x0, driver.x0)
    assert (driver.termcd, driver.fpls) == (1, driver.fun(driver.x0))
    assert_array_equal(driver.xpls, driver.x0)
    assert_array_equal(driver.gpls, driver.jac(driver.x0))


def test_a_function_that_is_infinite_on_its_bound(bounded):
    functions = (lambda x: x - np.log(x)), (lambda x: 1 - 1 / x), (lambda x: x**-2)
    with np.errstate(divide="ignore"):
        driver = bounded(separable(*functions, [-1.0, 0.0, 9.0]), 0, np.inf)
    assert_allclose(driver.xpls, 1, atol=1e-5)


@pytest.mark.parametrize(("low", "high"), [(1, 0), (np.nan, 0), (0, np.nan), (np.inf, np.inf)])
def test_bounds_that_nothing_meets_are_named(bounded, low, high, capfd):
    lower, upper = np.full(N, -2.0), np.full(N, 2.0)
    lower[4], upper[4] = low, high
    driver = bounded(broyden(msg=1), lower, upper)
    assert (driver.msg, driver.termcd, driver.points) == (-12, 0, [])
    assert "LOWER(5) =" in complaint(driver, capfd)


def test_faults_are_found_among_the_free_variables(bounded, capfd):
    driver, lower, upper = string(0, hsnflg=0, msg=1)
    driver.irn[-1] = N + 1
    assert bounded(driver, lower, upper).msg == -5
    assert f"IRN({driver.nz}) = 13" in complaint(driver, capfd)
    for flag, name, code in (("grdflg", "jac", -8), ("hsnflg", "hessian", -9)):
        driver, lower, upper = string(0, **{flag: 1})
        right = getattr(driver, name)
        setattr(driver, name, lambda x, right=right: 2 * right(x))
        assert bounded(driver, lower, upper).msg == code

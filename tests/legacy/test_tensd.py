"""What TENSD promises, through the Fortran library and through pystenmin.legacy alike."""

import ctypes

import numpy as np
import pytest
from legacy_driver import Driver, broyden, call_python, separable
from numpy.testing import assert_allclose, assert_array_equal
from scipy import sparse

from pystenmin import minimize, problems
from pystenmin._core import _double
from pystenmin._matrix.pattern import Pattern

EPS = np.finfo(float).eps
TYPX = np.array([1e-3, 7.0, 0.3, 250.0] * 3)
FLAGS = [(grdflg, hsnflg) for grdflg in range(3) for hsnflg in range(3)]


def quartic(**options):
    return separable(lambda x: x**4, lambda x: 4 * x**3, lambda x: 12 * x**2, [1.0, 2.0], **options)


def wrong_sign(**options):
    return separable(np.square, lambda x: -2 * x, lambda x: 2 + 0 * x, [1.0, 2.0], **options)


def assert_one_point(driver, hessian_tolerance=1e-14):
    assert driver.fpls == driver.fun(driver.xpls)
    assert_array_equal(driver.gpls, driver.jac(driver.xpls))
    exact = sparse.csr_array(driver.hessian(driver.xpls)).toarray()
    assert_allclose(driver.matrix(), exact, atol=hessian_tolerance * abs(exact).max())


@pytest.mark.parametrize("dtype", [np.float64, np.float32])
@pytest.mark.parametrize(("grdflg", "hsnflg"), FLAGS)
def test_every_source_of_derivatives_solves(tensd, dtype, grdflg, hsnflg):
    driver = tensd(broyden(6, dtype, grdflg=grdflg, hsnflg=hsnflg))
    assert (driver.msg, driver.termcd) == (0, 1)
    assert driver.fpls < driver.gradtl**2
    assert_array_equal(driver.x0, -1)


def test_method_0_is_newton(tensd):
    driver = tensd(quartic(method=0, ilim=3))
    assert_allclose(driver.xpls, driver.x0 * (2 / 3) ** 3)


@pytest.mark.parametrize("hsnflg", [0, 2])
@pytest.mark.parametrize(
    ("termcd", "make", "options"),
    [
        (1, broyden, {"typx": TYPX}),
        (1, quartic, {"x0": 1e-3}),
        (2, quartic, {"gradtl": 0, "steptl": 1e-2, "method": 0}),
        (3, wrong_sign, {}),
        (4, broyden, {"ilim": 2, "typx": TYPX}),
        (5, quartic, {"stepmx": 1e-2}),
    ],
)
def test_each_termcd_leaves_results_at_one_point(tensd, termcd, make, options, hsnflg):
    driver = tensd(make(hsnflg=hsnflg, **options))
    assert (driver.msg, driver.termcd) == (0, termcd)
    if make is wrong_sign and hsnflg == 0:
        driver.hessian = lambda x: -2 * np.eye(2)  # what that gradient implies
    assert_one_point(driver, 1e-14 if hsnflg else 1e-4)


def spoil(name, index, value):
    def change(driver):
        getattr(driver, name)[index] = value

    return change


def spoil_ush(name, index, value, from_call=1):
    def change(driver):
        calls, ush = [], driver.ush

        def spoilt(*arguments):
            nz = ush(*arguments)
            calls.append(nz)
            if len(calls) < from_call:
                return nz
            if name == "nz":
                return value
            getattr(driver, name)[index] = value
            return nz

        driver.ush = spoilt

    return change


def scale_gradient(factor):
    def change(driver):
        jac = driver.jac
        driver.jac = lambda x: jac(x) * np.where(np.arange(x.size) == 4, factor, 1)

    return change


REFUSALS = [
    (-1, {"n": 0}, None, "N = 0"),
    (-2, {"lirn": 0}, None, "LIRN = 0"),
    (-2, {"licn": -1}, None, "LICN = -1"),
    (-2, {"lirn": 32, "hsnflg": 0}, None, "at least NZ = 33"),
    (-2, {}, spoil_ush("nz", 0, 34), "at least NZ = 34"),
    (-3, {"lwrk": 83}, None, "7*N = 84"),
    (-3, {"liwrk": 211}, None, "= 212"),
    (-3, {"lirn": 2**31 - 1}, None, "= 4294967440"),
    (-4, {"nz": 0, "hsnflg": 0}, None, "NZ = 0"),
    (-4, {}, spoil_ush("nz", 0, -3), "NZ = -3"),
    (-5, {"hsnflg": 0}, spoil("irn", 4, 13), "IRN(5) = 13"),
    (-5, {"hsnflg": 0}, spoil("icn", 0, 0), "ICN(1) = 0"),
    (-5, {}, spoil_ush("icn", 7, -1, from_call=3), "ICN(8) = -1"),
    (-6, {"hsnflg": 0}, spoil("irn", 0, 12), "(1, 1)"),
    (-7, {}, spoil_ush("irn", 1, 1), "Entry 2"),
    (-7, {}, spoil_ush("irn", 1, 1, from_call=2), "Entry 2"),
    (-8, {"grdflg": 1}, scale_gradient(1.05), "G(5)"),
    (-9, {"hsnflg": 1}, spoil_ush("hess", 1, 3.0), "H(2, 1)"),
    (-9, {"hsnflg": 1, "grdflg": 0}, spoil_ush("hess", 1, 3.0), "H(2, 1)"),
    (-10, {}, spoil("x0", 2, np.nan), "X0(3)"),
    (-10, {"fun": lambda x: np.inf}, None, "FCN"),
    (-10, {}, scale_gradient(np.nan), "iteration 0"),
    (-10, {}, spoil_ush("hess", 0, np.nan, from_call=2), "iteration 1"),
    (-12, {}, spoil("typx", 1, np.inf), "TYPX(2)"),
    (-12, {"gradtl": np.nan}, None, "GRADTL"),
    (-12, {"inform": 2}, None, "INFORM = 2"),
]


@pytest.mark.parametrize(("msg", "options", "change", "words"), REFUSALS)
def test_each_msg(tensd, msg, options, change, words):
    driver = broyden(**options)
    if change:
        change(driver)
    tensd(driver)
    assert (driver.msg, driver.termcd) == (msg, 0)
    if hasattr(driver, "error"):
        assert words in str(driver.error)


def test_an_error_below_a_hundredth_passes_the_check(tensd):
    driver = broyden(grdflg=1, ilim=1)
    scale_gradient(1.005)(driver)
    assert tensd(driver).termcd == 4


def test_the_checks_pass_zero_components_under_a_large_f(tensd):
    driver = separable(
        lambda x: 1e9 + x**4, lambda x: 4 * x**3, lambda x: 12 * x**2, [0.0, 1e-3, 2.0]
    )
    assert tensd(driver.set(grdflg=1, hsnflg=1)).msg == 0


@pytest.mark.parametrize(
    ("name", "illegal", "corrected"),
    [
        ("fscale", -3.0, 3),
        ("fscale", 0.0, 1),
        ("gradtl", -1.0, EPS ** (1 / 3)),
        ("steptl", -1.0, EPS ** (2 / 3)),
        ("ilim", 0, 150),
        ("stepmx", -1.0, 1000 * 12**0.5),
        ("method", 2, 1),
        ("grdflg", 3, 0),
        ("hsnflg", -1, 0),
        ("ndigit", 0, 15),
        ("inform", 7, 0),
        ("msg", -5, 1),
        ("typx", [-2, 0, 1] * 4, [2, 1, 1] * 4),
    ],
)
def test_silent_corrections(tensd, name, illegal, corrected):
    driver = tensd(broyden(ipr=-1, **{name: illegal}))
    assert driver.termcd == 1
    assert_allclose(driver.points, tensd(broyden(ipr=-1, **{name: corrected})).points, atol=1e-9)
    # Fortran leaves alone what may be a constant.
    kept = tensd is not call_python and name not in ("inform", "msg", "typx")
    assert_allclose(getattr(driver, name), illegal if kept else corrected)


def test_ndigit_sets_the_difference_step(tensd):
    driver = tensd(quartic(grdflg=0, ndigit=6, ilim=1))
    assert_allclose(abs(driver.points[1] - driver.x0), [1e-3, 0])


def test_repeats_are_passed_over_when_differencing(tensd):
    plain, driver = tensd(broyden(hsnflg=0)), broyden(hsnflg=0)
    rows, cols = np.r_[plain.irn, plain.icn], np.r_[plain.icn, plain.irn]
    driver.irn, driver.icn, driver.hess = rows.copy(), cols.copy(), np.ones(66)
    driver.allocate("iwrk", 278, np.int32)
    tensd(driver.set(nz=66, lirn=66, licn=66, liwrk=278))
    assert_array_equal(driver.xpls, plain.xpls)
    assert_array_equal(driver.matrix(), plain.matrix())
    assert (driver.nz, list(driver.irn), list(driver.icn)) == (66, list(rows), list(cols))


def test_ush_may_shuffle_and_mix_triangles_at_every_call(tensd):
    plain, driver = tensd(broyden()), broyden(nz=-99, irn=-99, icn=-99, hsnflg=1)
    rng, ush = np.random.default_rng(0), driver.ush

    def shuffled(n, x, nz, licn, hess, irn, icn):
        nz = ush(n, x, nz, licn, hess, irn, icn)
        order, flip = rng.permutation(nz), rng.random(nz) < 0.5
        hess[:] = hess[order]
        irn[:], icn[:] = np.where(flip, icn, irn)[order], np.where(flip, irn, icn)[order]
        return nz

    tensd(driver.set(ush=shuffled))
    assert_array_equal(driver.xpls, plain.xpls)
    assert_one_point(driver)


def test_ush_may_leave_out_the_entries_that_are_zero(tensd):
    def hessian(x):
        outer = np.outer(x, x)
        return 4 * (x @ x) * np.eye(3) + 8 * outer + np.diag([2.0, 2, 0])

    def make():
        return Driver(
            lambda x: (x @ x) ** 2 + x[:2] @ x[:2] - x.sum(),
            lambda x: 4 * (x @ x) * x + [2, 2, 0] * x - 1,
            hessian,
            np.zeros(3),
            np.ones((3, 3)),
        )

    counts, driver = [], make()

    def nonzeros(n, x, nz, licn, hess, irn, icn):
        rows, cols = np.tril(hessian(x)).nonzero()
        counts.append(nz := len(rows))
        hess[:nz], irn[:nz], icn[:nz] = hessian(x)[rows, cols], rows + 1, cols + 1
        return nz

    tensd(driver.set(ush=nonzeros))
    assert (driver.termcd, counts[0], counts[-1]) == (1, 2, 6)
    assert_allclose(driver.xpls, tensd(make()).xpls, atol=1e-5)


def with_products(tensd, driver, product):
    """Run with INFORM = 1, pausing at each return."""
    tensd(driver.set(inform=1))
    while driver.inform == 2:
        assert (driver.termcd, driver.msg) == (0, 0)
        yield
        driver.htv[:] = product(driver)
        driver.wrk[:] = np.nan
        tensd(driver)


@pytest.mark.parametrize("hsnflg", [0, 2])
def test_inform_gives_the_same_iterates_with_two_solves_interleaved(tensd, hsnflg):
    def make():
        return broyden(hsnflg=hsnflg), broyden(hsnflg=hsnflg, typx=TYPX, x0=-10)

    def from_hess(driver):
        # Summed in the solver's own order: differences would magnify any other rounding.
        pattern, product = Pattern.from_matrix(driver.hessian(driver.x0)), np.empty(driver.n)
        values = driver.matrix()[pattern.indices()]
        _double.stm_symmetric_product(
            driver.n, pattern.colptr, pattern.rowind, values, driver.htv, product
        )
        return product

    def from_formula(driver):
        return driver.hessian(driver.xpls) @ driver.htv

    drivers = make()
    runs = [
        with_products(tensd, drivers[0], from_hess),
        with_products(tensd, drivers[1], from_formula if hsnflg else from_hess),
    ]
    turns = sum(1 for _ in zip(*runs, strict=False))
    for run in runs:
        list(run)
    assert turns >= 3
    for driver, alone in zip(drivers, map(tensd, make()), strict=True):
        assert (driver.inform, driver.termcd) == (1, 1)
        assert_allclose(driver.points, alone.points, rtol=1e-10)


def test_the_callers_product_is_used(tensd):
    driver = broyden()
    list(with_products(tensd, driver, lambda driver: 1.01 * driver.matrix() @ driver.htv))
    assert not np.allclose(driver.points[2], tensd(broyden()).points[2])


def test_a_reentry_that_does_not_fit_is_refused(tensd):
    finished = broyden()
    list(with_products(tensd, finished, lambda driver: driver.matrix() @ driver.htv))
    assert tensd(finished.set(inform=2)).msg == -12
    assert tensd(tensd(broyden(inform=1)).set(n=11)).msg == -12


def test_release_ends_a_waiting_run(library, fortran):
    driver = fortran(broyden(inform=1))
    for _ in range(2):
        library(driver.dtype).stm_release_(ctypes.c_void_p(driver.iwrk.ctypes.data))
    assert (fortran(driver).msg, driver.inform) == (-12, 1)


@pytest.mark.parametrize(("grdflg", "hsnflg"), [(2, 2), (2, 0), (0, 0)])
@pytest.mark.parametrize("stepmx", [0.0, 400.0])
def test_typx_is_the_same_as_rescaling(tensd, grdflg, hsnflg, stepmx):
    # Powers of two scale without rounding, so that differences agree too.
    typx = 2.0 ** np.array([-10, 3, 0, 8, -2, 1])
    options = {"grdflg": grdflg, "hsnflg": hsnflg, "stepmx": stepmx}
    p, scaling = problems.broyden_tridiagonal(6), np.diag(typx)
    rescaled = Driver(
        lambda y: p.fun(typx * y),
        lambda y: typx * p.jac(typx * y),
        lambda y: scaling @ p.hess(typx * y) @ scaling,
        p.x0 / typx,
        p.hess_sparsity,
        **options,
    )
    scaled = tensd(broyden(6, typx=typx, **options))
    assert (tensd(rescaled).termcd, rescaled.stepmx) == (scaled.termcd, scaled.stepmx)
    assert_allclose(scaled.points, typx * np.array(rescaled.points), rtol=1e-12)


def test_a_nan_at_a_trial_point_shortens_the_step(tensd):
    driver = separable(lambda x: x - np.log(x), lambda x: 1 - 1 / x, lambda x: x**-2, [5.0] * 3)
    with np.errstate(invalid="ignore"):
        tensd(driver)
    assert driver.termcd == 1
    assert_allclose(driver.xpls, 1, rtol=1e-5)


def test_x0_may_be_xpls(tensd):
    driver = broyden()
    driver.xpls = driver.x0
    assert_array_equal(tensd(driver).xpls, tensd(broyden()).xpls)


def test_a_solve_inside_an_objective(tensd):
    driver = broyden()
    fun, inner = driver.fun, []
    driver.fun = lambda x: inner.append(tensd(quartic()).termcd) or fun(x)
    assert_array_equal(tensd(driver).xpls, tensd(broyden()).xpls)
    assert set(inner) == {1}


def test_the_robust_entry_leaves_a_saddle_that_tensd_stops_at(fortran):
    def well():
        return separable(
            lambda x: (x**2 - 1) ** 2, lambda x: 4 * x**3 - 4 * x, lambda x: 12 * x**2 - 4, [0, 1.0]
        ).set(gradtl=-1.0, steptl=-1.0)

    assert fortran(well()).fpls == 1
    driver = fortran(well(), "stm_robust")
    assert driver.termcd in (1, 2, 6) and driver.gradtl == -1
    assert_allclose(abs(driver.xpls), 1, rtol=1e-6)
    assert_one_point(driver)


def test_the_robust_entry_bounds_the_gradient_itself(fortran):
    def offset():
        driver = broyden(gradtl=1e-4)
        fun = driver.fun
        return driver.set(fun=lambda x: fun(x) + 1e6)

    assert abs(fortran(offset()).gpls).max() > 1e-4
    assert abs(fortran(offset(), "stm_robust").gpls).max() <= 1e-4


def test_the_robust_entry_has_further_termcd_values(fortran):
    linear = separable(lambda x: x, np.ones_like, np.zeros_like, [1.0, 2.0])
    not_finite = quartic(jac=lambda x: x * np.nan)
    for termcd, driver in [(7, linear), (8, not_finite), (9, wrong_sign())]:
        fortran(driver.set(gradtl=-1.0, steptl=-1.0), "stm_robust")
        assert (driver.msg, driver.termcd) == (0, termcd)


def test_the_robust_entry_solves_optimal_design_in_single_precision(fortran):
    """Where a run stalls on a kink its differenced Hessian is blurred, and it is undecided."""
    codes = []
    for side in 20, 30, 40, 50, 60, 70, 100:
        p = problems.optimal_design(side)
        driver = Driver(p.fun, p.jac, None, p.x0, p.hess_sparsity, np.float32, hsnflg=0)
        fortran(driver.set(gradtl=-1.0, steptl=-1.0, ilim=0), "stm_robust")
        codes.append(driver.termcd)
        best = minimize(p.fun, p.x0, jac=p.jac, hess=p.hess).fun
        assert driver.fpls == pytest.approx(best, rel=1e-4)
    assert set(codes) <= {1, 2, 6, 14} and codes.count(14) <= 2

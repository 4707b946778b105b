"""No input makes either interface crash, hang, write outside its arrays or invent a result."""

import contextlib

import numpy as np
import pytest
from common import CAMPAIGN
from hypothesis import given, settings
from hypothesis import strategies as st
from legacy_driver import ARGUMENTS, Driver, broyden

from pystenmin import InputError, legacy

campaign = settings(
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=80 * CAMPAIGN,
)
precisions = st.sampled_from([np.float64, np.float32])
flags = st.integers(0, 2)
odd_reals = st.sampled_from([0.0, -1.0, 1e-320, 1e-40, 1e-30, 1e30, 1e300, np.inf, -np.inf, np.nan])
odd_integers = st.sampled_from([-(2**31), -1, 0, 1, 2, 3, 40, 2**31 - 1])


@st.composite
def quartics(draw):
    """x'Ax/2 + b'x + Σx⁴/4 on a random pattern. It has a minimum, whatever A is."""
    n, rng = draw(st.integers(1, 7)), np.random.default_rng(draw(st.integers(0, 2**32)))
    half = np.tril(rng.normal(size=(n, n)) * (rng.random((n, n)) < rng.random()))
    a, b = half + half.T, rng.normal(size=n)
    return Driver(
        lambda x: x @ a @ x / 2 + b @ x + np.sum(x**4) / 4,
        lambda x: a @ x + b + x**3,
        lambda x: a + np.diag(3 * x**2),
        rng.normal(size=n),
        abs(a) + np.eye(n),
        draw(precisions),
        grdflg=draw(flags),
        hsnflg=draw(flags),
        method=draw(st.integers(0, 1)),
        inform=draw(st.integers(0, 1)),
    )


def finish(tensd, driver):
    with np.errstate(all="ignore"):
        while tensd(driver).inform == 2 and driver.msg >= 0:
            driver.htv[:] = driver.matrix() @ driver.htv
        assert (driver.termcd in range(1, 6)) != (driver.msg in range(-12, 0))
        if driver.termcd:
            assert np.isfinite([driver.fpls, *driver.xpls, *driver.gpls]).all()
    return driver


@campaign
@given(driver=quartics())
def test_a_sound_problem_is_solved_in_the_least_workspace(tensd, driver):
    finish(tensd, driver)
    assert driver.termcd in (1, 2, 3)
    assert driver.fpls == driver.dtype.type(driver.fun(driver.xpls))
    tolerance = 10 * driver.gradtl * max(abs(driver.fpls), 1)
    assert abs(driver.jac(driver.xpls)).max() <= tolerance


@campaign
@given(driver=quartics())
def test_the_robust_entry_ends_at_a_minimum(fortran, driver):
    driver.set(gradtl=-1.0, steptl=-1.0, ilim=0)
    while fortran(driver, "stm_robust").inform == 2:
        driver.htv[:] = driver.matrix() @ driver.htv
    assert driver.termcd in (1, 2, 6)
    x, tolerance = driver.xpls.astype(float), 100 * np.finfo(driver.dtype).eps ** (1 / 3)
    assert abs(driver.jac(x)).max() <= tolerance
    assert np.linalg.eigvalsh(driver.hessian(x))[0] >= -tolerance
    if driver.hsnflg:
        np.testing.assert_allclose(driver.matrix(), driver.hessian(x), atol=1e-5)


@campaign
@given(driver=quartics(), data=st.data())
def test_any_indices(tensd, driver, data):
    index = st.integers(1, driver.n) | st.sampled_from([0, -1, driver.n + 1, -(2**31), 2**31 - 1])
    k, i, j = data.draw(st.tuples(st.integers(0, driver.nz - 1), index, index))
    driver.irn[k], driver.icn[k] = i, j
    rows, cols, ush = driver.irn.copy(), driver.icn.copy(), driver.ush

    def spoilt(n, x, nz, licn, hess, irn, icn):
        nz = ush(n, x, nz, licn, hess, irn, icn)
        irn[:], icn[:] = rows, cols
        return nz

    finish(tensd, driver.set(ush=spoilt, ilim=5))
    entries = {(max(pair), min(pair)) for pair in zip(rows, cols, strict=True)}
    if not 1 <= min(i, j) <= max(i, j) <= driver.n:
        assert driver.msg == -5
    elif driver.hsnflg:
        assert (driver.msg == -7) == (len(entries) < len(rows))
    else:
        assert (driver.msg == -6) == (sum(row == col for row, col in entries) < driver.n)


@campaign
@given(
    driver=quartics(),
    reals=st.dictionaries(
        st.sampled_from(["x0", "typx", "fscale", "gradtl", "steptl", "stepmx"]),
        odd_reals,
        max_size=3,
    ),
    integers=st.dictionaries(
        st.sampled_from(["method", "grdflg", "hsnflg", "ndigit", "msg"]), odd_integers, max_size=2
    ),
)
def test_any_options(tensd, driver, reals, integers):
    with np.errstate(all="ignore"):
        driver.set(ipr=-1, ilim=10, **reals, **integers)
    finish(tensd, driver)


@campaign
@given(
    driver=quartics(),
    name=st.sampled_from(["fun", "jac", "hessian"]),
    factor=odd_reals,
    spoilt=st.sets(st.integers(0, 30), max_size=8),
)
def test_routines_that_sometimes_return_anything(tensd, driver, name, factor, spoilt):
    routine, calls = getattr(driver, name), []

    def unreliable(x):
        calls.append(None)
        return routine(x) * (factor if len(calls) - 1 in spoilt else 1)

    finish(tensd, driver.set(ilim=10, **{name: unreliable}))


@campaign
@given(
    lies=st.dictionaries(
        st.sampled_from(["n", "nz", "lirn", "licn", "lwrk", "liwrk"]),
        odd_integers | st.integers(0, 300) | st.just(2**64),
        min_size=1,
    ),
    hsnflg=flags,
)
def test_lengths_that_lie_about_their_arrays(lies, hsnflg):
    driver = broyden(hsnflg=hsnflg, ilim=2)
    honest = {name: getattr(driver, name) for name in lies}
    # A shorter N makes it another problem, which the routines are not written for.
    driver.set(**lies, fun=lambda x: x @ x, jac=lambda x: 2 * x, hessian=lambda x: np.eye(12))
    too_long = any(lies[name] > honest[name] for name in lies if name != "nz" or not hsnflg)
    with pytest.raises(InputError) if too_long else contextlib.suppress(InputError):
        legacy.tensd(*driver.arguments())
    driver.check_guards()


@campaign
@given(
    name=st.sampled_from(ARGUMENTS),
    value=st.sampled_from(
        [None, "text", -1, 0.5, 1j, 10**400, [], [[1], [1, 2]], {}, np.zeros(0), np.zeros((3, 4))]
    ),
    inform=flags,
)
def test_an_argument_of_any_type(name, value, inform):
    driver = broyden(inform=inform, ilim=2)
    setattr(driver, name, value)
    with contextlib.suppress(InputError):
        legacy.tensd(*driver.arguments())
    driver.check_guards()

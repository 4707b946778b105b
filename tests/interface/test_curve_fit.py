"""curve_fit beside SciPy's, and beside linear algebra."""

import numpy as np
import pytest
import scipy.optimize
from numpy.testing import assert_allclose

from pystenmin import InputError, Status, curve_fit

pytestmark = pytest.mark.filterwarnings("error")

T = np.linspace(0, 4, 40)
NOISE = np.random.default_rng(1).normal(0, 0.05, 40)
Y = 2.5 * np.exp(-1.3 * T) + 0.5 + NOISE
SIGMA = 0.03 + 0.02 * T
COVARIANCE = np.outer(SIGMA, SIGMA) * 0.6 ** abs(np.subtract.outer(range(40), range(40)))
GAPS = np.arange(40) % 9 == 4
HOLED = np.where(GAPS, np.nan, Y)


def decay(t, a, rate, floor):
    return a * np.exp(-rate * t) + floor


def slopes(t, a, rate, floor):
    return np.c_[np.exp(-rate * t), -a * t * np.exp(-rate * t), np.ones_like(t)]


CALLS = {
    "plain": {},
    "lists": dict(xdata=T.tolist(), ydata=Y.tolist(), p0=(2, 1, 0)),
    "one sigma": dict(sigma=0.1, absolute_sigma=True),
    "sigmas": dict(sigma=SIGMA, jac=slopes),
    "absolute sigmas": dict(sigma=SIGMA, absolute_sigma=True),
    "covariance": dict(sigma=COVARIANCE),
    "covariance and jac": dict(sigma=COVARIANCE, jac=slopes, absolute_sigma=True),
    "bounds": dict(bounds=(0, [3, 1, np.inf])),
    "Bounds": dict(bounds=scipy.optimize.Bounds([2, -np.inf, 0], [np.inf, 2, 1]), method="dogbox"),
    "loss": dict(method="trf", loss="soft_l1", f_scale=0.1),
    "omit": dict(ydata=HOLED, sigma=COVARIANCE, nan_policy="omit"),
    "omit in x": dict(xdata=np.where(GAPS, np.nan, T), sigma=SIGMA, nan_policy="omit"),
    "leastsq's options": dict(maxfev=5000, epsfcn=1e-12, factor=10, diag=[1, 2, 3], ftol=1e-12),
    "col_deriv": dict(jac=lambda *given: slopes(*given).T, col_deriv=True),
    "two predictors": dict(f=lambda x, a, b: a * x[0] + np.sin(b) * x[1], xdata=(T, 9 / (1 + T))),
    "an object": dict(f=lambda x, *p: decay(x["t"], *p), xdata={"t": T}, p0=[1, 1, 1]),
    "a constant": dict(f=lambda t, level: level, p0=3),
}


@pytest.mark.parametrize("call", CALLS)
def test_parameters_and_covariance_are_scipys(call):
    if call.startswith("omit") and np.lib.NumpyVersion(scipy.__version__) < "1.15.0":
        pytest.skip("this SciPy cannot omit points that have a sigma")
    given = dict(f=decay, xdata=T, ydata=Y) | CALLS[call]
    (popt, pcov), (expected, covariance) = curve_fit(**given), scipy.optimize.curve_fit(**given)
    errors = np.sqrt(covariance.diagonal())
    assert_allclose((popt - expected) / errors, 0, atol=1e-3)
    assert_allclose((pcov - covariance) / np.outer(errors, errors), 0, atol=1e-3)


@pytest.mark.parametrize("name", ["jax", "torch"])
@pytest.mark.parametrize("sigma", [None, SIGMA, COVARIANCE], ids=["none", "vector", "matrix"])
def test_a_library_differentiates_the_model(name, sigma):
    xp = pytest.importorskip({"jax": "jax.numpy", "torch": "torch"}[name])
    popt, pcov = curve_fit(lambda t, a, k, c: a * xp.exp(-k * t) + c, T, Y, None, sigma, jac=name)
    expected, covariance = scipy.optimize.curve_fit(decay, T, Y, None, sigma, jac=slopes)
    assert_allclose(popt, expected, rtol=1e-5)
    assert_allclose(pcov, covariance, rtol=1e-3)


@pytest.mark.parametrize("unit", [1e-9, 1, 1e9])
def test_the_covariance_of_a_line_in_any_units(unit):
    design = np.c_[T * unit, np.ones(40)]
    _, pcov = curve_fit(lambda t, a, b: a * t + b, T * unit, Y, [1 / unit, 1], 0.1, True)
    assert_allclose(pcov, 0.01 * np.linalg.inv(design.T @ design), rtol=1e-5)


def test_masked_samples_are_left_out():
    expected, covariance = scipy.optimize.curve_fit(decay, T[~GAPS], Y[~GAPS], sigma=SIGMA[~GAPS])
    for x, y in (T, np.ma.masked_invalid(HOLED)), (np.ma.array(T + 9 * GAPS, mask=GAPS), Y):
        popt, pcov = curve_fit(decay, x, y, sigma=SIGMA)
        assert_allclose(popt, expected, rtol=1e-5)
        assert_allclose(pcov, covariance, rtol=1e-3)


def test_a_gap_in_a_column_of_pandas_is_omitted():
    column = pytest.importorskip("pandas").Series(np.where(GAPS, np.nan, T))
    popt, _ = curve_fit(decay, column, Y, nan_policy="omit")
    assert_allclose(popt, scipy.optimize.curve_fit(decay, T[~GAPS], Y[~GAPS])[0], rtol=1e-5)


def test_a_fixed_parameter_has_no_variance_and_takes_no_degree_of_freedom():
    popt, pcov = curve_fit(decay, T, Y, bounds=([0, 0, 0.5], [9, 9, 0.5]))
    expected, covariance = scipy.optimize.curve_fit(lambda t, a, k: decay(t, a, k, 0.5), T, Y)
    assert_allclose(popt, [*expected, 0.5], rtol=1e-5)
    assert_allclose(pcov, np.pad(covariance, (0, 1)), rtol=1e-3)


def test_full_output():
    popt, _, info, message, flag = curve_fit(decay, T, Y, sigma=SIGMA, full_output=True)
    assert_allclose(info["fvec"], (decay(T, *popt) - Y) / SIGMA, atol=1e-12)
    assert info["nfev"] > 3 and "Converged" in message and flag == 1


@pytest.mark.parametrize(
    ("f", "m", "reason"),
    [
        (lambda t, a, b, c: (a + c) * t + b, 40, r"do not determine p\[0\] and p\[2\]"),
        (lambda t, a, unused: a * t, 40, r"do not determine p\[1\]"),
        (lambda t, a, b: a * t + b, 2, "no more samples than parameters"),
    ],
)
def test_a_covariance_that_cannot_be_had_is_infinite(f, m, reason):
    with pytest.warns(scipy.optimize.OptimizeWarning, match=reason):
        _, pcov = curve_fit(f, T[:m], Y[:m])
    assert np.isposinf(pcov).all()


def test_a_fit_that_fails_raises():
    with pytest.raises(RuntimeError, match="Optimal parameters not found") as caught:
        curve_fit(decay, T, Y, maxfev=2)
    assert caught.value.result.status is Status.EVALUATIONS


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (dict(ydata=HOLED), r"ydata\[4\] is nan"),
        (dict(ydata=HOLED, nan_policy="raise"), r"ydata\[4\] is nan"),
        (dict(ydata=HOLED, check_finite=False), "Residual 4 is nan"),
        (dict(xdata=np.where(GAPS, np.inf, T)), r"xdata\[4\] is inf"),
        (dict(ydata=HOLED, xdata=T[:9], nan_policy="omit"), "shape of xdata"),
        (dict(nan_policy="propagate"), "nan_policy must be"),
        (dict(ydata=[]), "no samples"),
        (dict(ydata=Y * 1j), "stack"),
        (dict(xdata=T[:, None]), r"f returned shape \(40, 1\)"),
        (dict(sigma=SIGMA[1:]), r"sigma has shape \(39,\)"),
        (dict(sigma=T), "sigma is 0.0 for sample 0"),
        (dict(sigma=-COVARIANCE), "positive definite"),
        (dict(f=lambda t, *p: t), "p0 is needed"),
        (dict(args=(1,)), "no args"),
    ],
)
def test_bad_input_is_named(change, words):
    with pytest.raises(InputError, match=words):
        curve_fit(**dict(f=decay, xdata=T, ydata=Y) | change)

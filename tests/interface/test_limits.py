"""max_nfev, ftol and verify."""

import chain
import numpy as np
import pytest
from chain import SOURCES, X0, bits

from pystenmin import ArgumentError, Status, least_squares, minimize


@pytest.mark.parametrize("source", SOURCES)
def test_max_nfev_is_never_exceeded_and_the_best_point_is_kept(source):
    whole = minimize(x0=X0, **chain.anew(source))
    assert bits(minimize(x0=X0, max_nfev=whole.nfev, **chain.anew(source))) == bits(whole)
    for most in {1, 2, whole.nfev // 3, whole.nfev // 2}:
        arguments, calls = chain.anew(source), []
        fun = arguments.pop("fun")
        result = minimize(
            lambda x, f=fun, c=calls: c.append(0) or f(x), X0, max_nfev=most, **arguments
        )
        assert (result.status, result.success) == (Status.EVALUATIONS, False)
        assert result.nfev == len(calls) == most
        assert result.fun == chain.fun(result.x) <= chain.fun(X0)
        assert "max_nfev" in result.message


def test_max_nfev_holds_with_workers_and_with_fixed_variables():
    assert minimize(chain.fun, X0, workers=map, max_nfev=30).nfev <= 30
    bounds = [(1, 1), (None, None)]
    result = minimize(
        lambda x: (np.cosh(x).sum(), np.sinh(x)), [1, 5], jac=True, bounds=bounds, max_nfev=3
    )
    assert result.nfev == 3


@pytest.mark.parametrize("solve", [minimize, least_squares])
@pytest.mark.parametrize(
    ("options", "words"),
    [
        (dict(max_nfev=0), "max_nfev must be at least 1"),
        (dict(max_nfev=2.5), "max_nfev must be a whole number"),
        (dict(ftol=-1), "ftol must be a number"),
        (dict(ftol=1e-6, strategy="paper"), "no ftol"),
        (dict(verify="no"), "verify must be True or False"),
    ],
)
def test_bad_limits_are_refused_before_any_call(solve, options, words):
    with pytest.raises(ArgumentError, match=words):
        solve(lambda x: 1 / 0, [1.0], **options)


def test_ftol_ends_a_slow_descent_early():
    given = dict(fun=lambda x: 1 + x[0] ** 4, x0=[1.0], jac=lambda x: 4 * x**3, method="newton")
    given |= dict(hess=lambda x: [12 * x**2], max_step=0.2)
    early, late = minimize(**given, ftol=1e-3), minimize(**given)
    assert (early.status, early.success) == (Status.FALL, True)
    assert early.nit < late.nit and early.fun - 1 < 1e-3


@pytest.mark.parametrize("solve", [minimize, least_squares])
def test_an_unverified_success_says_so(solve):
    checked, unchecked = (
        solve(lambda x: (x[0] - 3) ** 2 - 1, [3.5], verify=v) for v in (True, False)
    )
    assert checked.success and "verify=False" not in checked.message
    assert unchecked.success and "verify=False" in unchecked.message
    assert (checked.curvature, unchecked.curvature) == ("definite", "unknown")

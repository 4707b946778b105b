"""A result keeps its Hessian after the functions are gone, or says that it could not."""

import copy
import pickle
import tempfile
import tracemalloc

import numpy as np
import pytest
from numpy.linalg import LinAlgError

from pystenmin import ArgumentError, minimize, problems

pytestmark = pytest.mark.filterwarnings("error")
WEIGHTS = np.linspace(1, 3, 1000)


def logged_solve(n, jac=True, **options):
    """A result whose function can no longer be called, since its log file is closed."""

    def fun(x):
        print(x[0], file=log)
        f = WEIGHTS[:n] @ np.cosh(x - 1)
        return (f, WEIGHTS[:n] * np.sinh(x - 1)) if jac else f

    with tempfile.TemporaryFile("w") as log:
        return minimize(fun, np.zeros(n), jac=jac, **options)


@pytest.mark.parametrize(("n", "jac"), [(5, False), (5, True), (1000, True)])
@pytest.mark.parametrize(
    "keep", [lambda r: r, copy.deepcopy, lambda r: pickle.loads(pickle.dumps(r))]
)
def test_after_the_objectives_file_is_closed(n, jac, keep):
    result = keep(logged_solve(n, jac))
    np.testing.assert_allclose(result.hess.diagonal(), WEIGHTS[:n], rtol=1e-3)
    np.testing.assert_allclose(result.hess_inv @ WEIGHTS[:n], 1, rtol=1e-3)
    np.testing.assert_allclose(result.standard_errors(), WEIGHTS[:n] ** -0.5, rtol=1e-3)


def test_each_result_of_a_sweep_has_its_own_hessian():
    def fun(x):
        return k * np.cosh(x - 1).sum(), k * np.sinh(x - 1)

    results = {}
    for k in 1.0, 2.0, 3.0:
        results[k] = minimize(fun, np.zeros(1000), jac=True)
    for value, result in results.items():
        assert result.hess[0, 0] == pytest.approx(value)
        np.testing.assert_allclose(result.standard_errors(), value**-0.5, rtol=1e-6)


def test_a_gradient_that_fails_only_in_the_measurement():
    def jac(x):
        if broken:
            raise OSError("the server is gone")
        return np.sinh(x - 1)

    broken = False
    result = minimize(lambda x: np.cosh(x - 1).sum(), np.zeros(3), jac=jac)
    broken = True
    np.testing.assert_allclose(result.standard_errors(), 1, rtol=1e-6)


def test_a_stored_hessian_that_f_contradicted_warns():
    """The gradient is a fifth too steep, so it has the right zero and the wrong slope."""
    scale = [1.0]
    result = minimize(lambda x: scale[0] * (1 + x @ x / 2), np.ones(2), jac=lambda x: 1.2 * x)
    scale[0] = 2
    with pytest.warns(RuntimeWarning, match=r"changed since the solve.* error of 17%"):
        result.standard_errors()


@pytest.mark.parametrize(
    "wrong", [{"jac": lambda x: 1.2 * x}, {"jac": lambda x: x, "hess": lambda x: 1.2 * np.eye(2)}]
)
def test_derivatives_that_agree_with_themselves_but_not_with_f_warn(wrong):
    result = minimize(lambda x: 1 + x @ x / 2, np.ones(2), **wrong)
    with pytest.warns(RuntimeWarning, match="curvature of f is 17% off"):
        result.standard_errors()


def test_a_stored_hessian_that_no_verdict_has_seen_warns():
    result = logged_solve(5, strategy="paper")
    with pytest.warns(RuntimeWarning, match="could not be checked.* raises ValueError .*closed"):
        np.testing.assert_allclose(result.standard_errors(), WEIGHTS[:5] ** -0.5, rtol=1e-3)


def test_without_a_verdict_the_hessian_waits_for_its_first_use():
    calls = []

    def fun(x):
        calls.append(x)
        return WEIGHTS @ np.cosh(x - 1), WEIGHTS * np.sinh(x - 1)

    result = minimize(fun, np.zeros(1000), jac=True, verify=False)
    assert len(calls) == result.nfev == result.history["nfev"][-1]
    np.testing.assert_allclose(result.standard_errors(), WEIGHTS**-0.5, rtol=1e-6)
    np.testing.assert_allclose(result.hess.diagonal(), WEIGHTS, rtol=1e-6)


def test_a_hessian_that_was_left_and_can_no_longer_be_had_is_never_a_silent_none():
    result = logged_solve(1000, verify=False)
    for use in lambda: result.hess, lambda: dict(result), result.standard_errors:
        with pytest.raises(ArgumentError, match=r"left until its first use.* closed file"):
            use()
    for keep in pickle.dumps, copy.deepcopy, type(result).copy, type(result).items:
        with pytest.warns(RuntimeWarning, match=r"None for hess.* closed file"):
            keep(result)
    with pytest.warns(RuntimeWarning):
        twin = pickle.loads(pickle.dumps(result))
    np.testing.assert_array_equal(twin.x, result.x)
    with pytest.raises(LinAlgError, match="closed file"):
        twin.standard_errors()


def test_the_result_is_built_in_the_memory_that_the_run_gives_back():
    problem, held = problems.broyden_tridiagonal(60_000), []

    def fun(x):
        value = problem.fun(x)
        tracemalloc.reset_peak()
        held.append(tracemalloc.get_traced_memory()[0])
        return value

    tracemalloc.start()
    try:
        result = minimize(fun, problem.x0, jac=problem.jac, hess=problem.hess)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert result.success
    assert peak - held[-1] < result.hess.data.nbytes

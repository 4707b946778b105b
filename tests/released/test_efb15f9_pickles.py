"""What users stored with a release opens, whole and working. What they store now survives a move.

The two files were written by commit efb15f9; the second by protocol 2, with what the first lacks.
"""

import pickle

import numpy as np
import pytest
from stored import load, our_modules

import pystenmin
from pystenmin import LDL, ConvergenceError, NotFiniteError, Result, Status, legacy, problems


@pytest.fixture(params=["as stored", "stored again"])
def stored(request):
    objects = load("efb15f9.pickle") | load("efb15f9-others.pickle")
    return objects if request.param == "as stored" else pickle.loads(pickle.dumps(objects))


@pytest.mark.parametrize("key, accuracy", [("result", 1e-10), ("single", 1e-3)])
def test_a_result(stored, key, accuracy):
    result, problem = stored[key], problems.broyden_tridiagonal(12)
    assert type(result) is Result
    assert result.raise_for_status().status is Status(result.status)
    assert "Converged" in repr(result)
    assert result.history["fun"][-1] == result.fun == problem.fun(result.x)
    hessian = problem.hess(result.x).toarray()
    np.testing.assert_allclose(result.hess.toarray(), hessian, atol=100 * accuracy)
    np.testing.assert_allclose(result.hess_inv @ hessian, np.eye(12), atol=accuracy)


def test_a_factor_and_an_inverse(stored):
    hessian = stored["result"].hess.toarray()
    assert type(stored["factor"]) is LDL
    assert stored["factor"].inertia == (12, 0, 0)
    np.testing.assert_allclose(stored["factor"].solve(hessian), np.eye(12), atol=1e-12)
    np.testing.assert_allclose(stored["ordered"].solve(hessian), np.eye(12), atol=1e-5)
    assert stored["ordered"].solve(hessian).dtype == np.float32
    np.testing.assert_allclose(stored["hess_inv"] @ hessian, np.eye(12), atol=1e-12)


def test_errors(stored):
    assert type(stored["failed"]) is ConvergenceError
    assert (stored["failed"].result.nit, stored["failed"].result.status) == (1, Status.ITERATIONS)
    assert (type(stored["refused"]), stored["refused"].code) == (NotFiniteError, -10)
    for name, error in stored["errors"].items():
        assert (type(error), str(error), error.code) == (getattr(pystenmin, name), name, -7)
    assert stored["interrupted"].partial_result.status is Status.INTERRUPTED


@pytest.mark.parametrize("key", ["broyden", "design", "least_squares"])
def test_a_problem(stored, key):
    problem = stored[key]
    assert isinstance(problem, problems.Problem)
    derivatives = {"jac": problem.jac, "hess": problem.hess, "check_derivatives": True}
    assert pystenmin.minimize(problem.fun, problem.x0, **derivatives).success


def test_functions_and_scalars(stored):
    assert stored["functions"] == [pystenmin.minimize, pystenmin.scipy_method, legacy.dugr]
    assert stored["scalars"].ilim == 150


def test_new_pickles_name_only_public_modules(stored):
    assert our_modules(stored) == {"pystenmin", "pystenmin.problems", "pystenmin.legacy"}


def test_a_result_gains_the_newer_methods():
    stored = load("efb15f9.pickle")
    exact = np.linalg.inv(stored["result"].hess.toarray())
    np.testing.assert_allclose(stored["result"].standard_errors() ** 2, exact.diagonal())
    np.testing.assert_allclose(stored["result"].hess_inv.toarray(), exact, atol=1e-14)
    with pytest.warns(RuntimeWarning, match="no measure of its error"):
        np.testing.assert_allclose(stored["single"].standard_errors() ** 2, exact.diagonal(), 1e-2)

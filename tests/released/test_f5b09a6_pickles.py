"""What users stored with commit f5b09a6, which wrote the file, opens whole and working."""

import pickle

import numpy as np
import pytest
from stored import load, our_modules

from pystenmin import LDL, Result, Status, problems

RESULTS = "result", "unfactored", "bounded", "shaped", "fit"
FIELDS = """x fun jac hess hess_inv success status message curvature nit nfev njev nhev history time
    function_time solver_time active_mask"""


@pytest.fixture(params=["as stored", "stored again"])
def stored(request):
    objects = load("f5b09a6.pickle")
    return objects if request.param == "as stored" else pickle.loads(pickle.dumps(objects))


@pytest.mark.parametrize("key", RESULTS)
def test_a_result_keeps_its_fields_and_its_standard_errors(stored, key):
    result = stored[key]
    assert type(result) is Result
    assert set(FIELDS.split()) <= set(result)
    assert result.raise_for_status().status is Status(result.status)
    assert "Converged" in repr(result)
    assert len(result.history) == result.nit + 1
    errors = result.standard_errors()
    assert errors.shape == result.x.shape
    np.testing.assert_allclose(errors, stored["standard_errors"][key], rtol=1e-10)


@pytest.mark.parametrize("key, n", [("result", 12), ("unfactored", 300), ("bounded", 12)])
def test_the_hessian_and_its_inverse_on_the_free_variables(stored, key, n):
    result, problem = stored[key], problems.broyden_tridiagonal(n)
    assert result.history["fun"][-1] == result.fun == pytest.approx(problem.fun(result.x))
    hessian, free = problem.hess(result.x).toarray(), result.active_mask == 0
    assert free.all() == (key != "bounded")
    np.testing.assert_allclose(result.hess.toarray(), hessian, atol=1e-4)
    inverse = np.zeros((n, n))
    inverse[np.ix_(free, free)] = np.linalg.inv(hessian[np.ix_(free, free)])
    np.testing.assert_allclose(result.hess_inv @ np.eye(n), inverse, atol=1e-7)


def test_a_shape_and_a_fit(stored):
    shaped, fit = stored["shaped"], stored["fit"]
    assert shaped.x.shape == shaped.jac.shape == shaped.active_mask.shape == (2, 3)
    assert fit.cost == pytest.approx(fit.fun @ fit.fun / 2)
    np.testing.assert_allclose(fit.grad, fit.jac.T @ fit.fun, atol=1e-12)
    assert fit.optimality == abs(fit.grad).max()


def test_a_factor(stored):
    factor, hessian = stored["factor"], stored["result"].hess.toarray()
    assert (type(factor), factor.inertia) == (LDL, (12, 0, 0))
    np.testing.assert_allclose(factor.solve(hessian), np.eye(12), atol=1e-12)


def test_new_pickles_name_only_public_modules(stored):
    assert our_modules(stored) == {"pystenmin"}


def test_a_sum_of_terms():
    """Squares(sub, [[0], [1]], [[1], [5]], loss="huber", f_scale=2) + Terms(mul, [[1]], [3])."""
    pytest.importorskip("jax")
    cost = load("f5b09a6-terms.pickle")
    for each in cost, pickle.loads(pickle.dumps(cost)):
        assert each([0.0, 1.0]) == 0.5 + 6 + 3

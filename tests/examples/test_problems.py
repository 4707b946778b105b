"""The test problems against differences, dense linear algebra and the report's figures."""

import pickle

import numpy as np
import pytest
import scipy.optimize
from numpy.testing import assert_allclose

from pystenmin import InputError, problems

PLACES = ["first", "middle", "last", "scattered"]
SMALL = [
    *(problems.broyden_tridiagonal(n) for n in (1, 2, 3, 4, 5, 12)),
    *(problems.optimal_design(*grid) for grid in ((1, 1), (1, 4), (4, 1), (2, 2), (7, 5))),
    *(problems.least_squares(name, 12, deficiency=k) for name in problems.FAMILIES for k in (0, 2)),
    *(problems.least_squares(name, 1) for name in ("broyden_banded", "dixon_price")),
]


def near_start(problem):
    return problem.x0 + 0.01 * np.random.default_rng(0).standard_normal(problem.n)


def slope(function, x, direction, step=1e-6):
    return (function(x + step * direction) - function(x - step * direction)) / (2 * step)


@pytest.mark.parametrize("problem", SMALL, ids=repr)
def test_derivatives_match_differences(problem):
    x, axes = near_start(problem), np.eye(problem.n)
    gradient, hessian = problem.jac(x), problem.hess(x).toarray()
    assert_allclose(
        [slope(problem.fun, x, e) for e in axes], gradient, atol=1e-7 * abs(gradient).max()
    )
    assert_allclose(
        [slope(problem.jac, x, e) for e in axes], hessian, atol=1e-7 * abs(hessian).max()
    )
    assert not hessian[problem.hess_sparsity.toarray() == 0].any()


@pytest.mark.parametrize("problem", SMALL, ids=repr)
def test_single_precision_in_gives_single_precision_out(problem):
    x = near_start(problem).astype(np.float32)
    copy = pickle.loads(pickle.dumps(problem))
    for single, double in zip(
        (copy.fun(x), copy.jac(x), copy.hess(x).data),
        (problem.fun(x.tolist()), problem.jac(x.tolist()), problem.hess(x.tolist()).data),
        strict=True,
    ):
        assert (single.dtype, double.dtype) == (np.float32, np.float64)
        assert_allclose(single, double, atol=1e-4 * abs(double).max())


def test_broyden_in_blocks_equals_the_general_form():
    n = 24_001
    fast, general = (
        problems.broyden_tridiagonal(n),
        problems.least_squares("broyden_tridiagonal", n),
    )
    x = near_start(fast)
    assert_allclose(fast.fun(x), general.fun(x), rtol=1e-12)
    assert_allclose(fast.jac(x), general.jac(x), atol=1e-12)
    assert abs(fast.hess(x) - general.hess(x)).max() < 1e-12


def test_design_in_strips_has_consistent_derivatives():
    problem = problems.optimal_design(400, 70)
    x, direction = problem.x0 * 0.777, np.random.default_rng(1).random(problem.n)
    assert_allclose(slope(problem.fun, x, direction, 1e-8), problem.jac(x) @ direction, rtol=1e-6)
    assert_allclose(slope(problem.jac, x, direction, 1e-10), problem.hess(x) @ direction, atol=1e-4)


@pytest.mark.parametrize(
    ("problem", "stepmx", "f", "scaled_gradient"),
    [
        (problems.broyden_tridiagonal(), 1e5, 10011, 38),
        (problems.optimal_design(), 6521.118878154, 0.04823420295546, 0.01931183217332),
        (problems.optimal_design(50), 3295.193424014, 0.04808237011427, 0.03729334871203),
    ],
)
def test_starting_figures_are_the_reports(problem, stepmx, f, scaled_gradient):
    x = problem.x0
    found = 1000 * np.linalg.norm(x), problem.fun(x), abs(problem.jac(x)).max()
    assert_allclose(found, (stepmx, f, scaled_gradient), rtol=1e-12)


def test_design_minimum_is_what_another_solver_finds():
    problem = problems.optimal_design(50)
    options = {"gtol": 1e-9, "ftol": 0}
    found = scipy.optimize.minimize(
        problem.fun, problem.x0, jac=problem.jac, method="L-BFGS-B", options=options
    )
    assert found.fun == pytest.approx(problem.minimum, abs=1e-11)


def test_gradient_norm_of_a_plane():
    problem = problems.optimal_design(4, 6)
    x, y = np.meshgrid(np.arange(1, 5) / 5, np.arange(1, 7) / 7)
    norm = problem.gradient_norm((3 * x + 4 * y).ravel())
    assert norm.shape == (7, 5)
    assert_allclose(norm[1:-1, 1:-1], 5)


@pytest.mark.parametrize("family", problems.FAMILIES)
@pytest.mark.parametrize(("k", "where"), [(0, "first"), (1, "last"), *((2, p) for p in PLACES)])
def test_rank_at_the_root(family, k, where):
    problem = problems.least_squares(family, 16, deficiency=k, where=where)
    hessian = problem.hess(problem.solution).toarray()
    assert problem.fun(problem.solution) < 1e-24
    assert np.linalg.matrix_rank(hessian, tol=1e-11 * np.linalg.norm(hessian, 2)) == 16 - k
    assert_allclose(hessian[:, problem.null_coordinates], 0, atol=1e-10)


def test_null_coordinates_lie_where_asked():
    made = [problems.least_squares("cube", 12, deficiency=2, where=where) for where in PLACES]
    assert [list(p.null_coordinates) for p in made] == [[0, 1], [5, 6], [10, 11], [4, 10]]


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: problems.broyden_tridiagonal(0), "n must be"),
        (lambda: problems.broyden_tridiagonal(1e4), "n must be an integer"),
        (lambda: problems.broyden_tridiagonal(2**30), "overflow"),
        (lambda: problems.broyden_tridiagonal(3).fun([1, 2]), r"shape \(2,\)"),
        (lambda: problems.broyden_tridiagonal(1).jac([1j]), "real"),
        (lambda: problems.optimal_design(3, -1), "ny must be"),
        (lambda: problems.optimal_design(3, multiplier=0), "multiplier"),
        (lambda: problems.least_squares("woods"), "family"),
        (lambda: problems.least_squares("wood", 6), "multiple of 4"),
        (lambda: problems.least_squares("wood", 4, deficiency=5), "deficiency"),
        (lambda: problems.least_squares("wood", where="top"), "where"),
    ],
)
def test_bad_input_is_named(call, cause):
    with pytest.raises(InputError, match=cause):
        call()

"""The forms in which SciPy takes bounds and a Hessian, and the argument fixed."""

import itertools

import chain
import numpy as np
import pytest
from chain import SOURCES, X0, N, assert_solved, bits
from numpy.testing import assert_allclose, assert_array_equal
from scipy import optimize
from scipy.sparse.linalg import aslinearoperator

from pystenmin import DerivativeError, InputError, least_squares, minimize, scipy_method

FORMS = {
    "zip": lambda: zip([0, None], [0.5, 2], strict=True),
    "a generator": lambda: ((0, end) for end in (0.5, None)),
    "a dict's values": lambda: {"a": (0, 0.5), "b": (0, 2)}.values(),
    "arrays of one": lambda: [(np.zeros(1), np.full(1, end)) for end in (0.5, 2)],
    "arrays and None": lambda: [(None, np.full(1, 0.5)), (np.zeros(1), 2)],
    "arrays, then numbers": lambda: [(np.zeros(1), np.full(1, 0.5)), (0, 2)],
    "rows": lambda: list(np.array([[0, 0.5], [0, 2]])),
    "one pair for all": lambda: [(0, 0.5)],
    "feasible Bounds": lambda: optimize.Bounds(0, [0.5, 2], keep_feasible=True),
}


@pytest.mark.parametrize("form", FORMS)
def test_bounds_in_any_form_of_scipys(form):
    for method in "L-BFGS-B", scipy_method:
        result = optimize.minimize(optimize.rosen, [0.1, 0.1], bounds=FORMS[form](), method=method)
        assert_allclose(result.x, [0.5, 0.25], atol=1e-5)


def test_a_fit_reads_an_iterator_of_pairs_once():
    assert_array_equal(
        least_squares(lambda x: x - 3, [0.1, 0.1], bounds=FORMS["zip"]()).x, [0.5, 2]
    )


@pytest.mark.parametrize("solve", [minimize, least_squares])
@pytest.mark.parametrize(
    "constraint",
    [optimize.LinearConstraint(np.ones((1, N)), 0, 0.5), optimize.NonlinearConstraint(sum, 0, 0.5)],
)
def test_a_constraint_is_not_read_as_a_box(solve, constraint):
    with pytest.raises(InputError, match=f"bounds is a {type(constraint).__name__}"):
        solve(chain.fun, X0, bounds=constraint)


HELD = np.arange(N) % 3 == 0


@pytest.mark.parametrize("source", SOURCES)
def test_fixed_is_equal_bounds(source):
    x0, upper = X0 + 0.3, np.where(HELD, 0.3, 1.1)
    result = minimize(x0=x0, fixed=HELD, bounds=optimize.Bounds(0, 1.1), **chain.anew(source))
    pinned = minimize(x0=x0, bounds=optimize.Bounds(0.3 * HELD, upper), **chain.anew(source))
    assert bits(result) == bits(pinned)
    assert (result.x[HELD] == 0.3).all()


def test_fixed_broadcasts_and_serves_the_reports_strategy():
    x0 = np.ones((2, 3))
    result = minimize(
        lambda x: ((x - 2) ** 2).sum(), x0, fixed=[True, False, True], strategy="paper"
    )
    assert_allclose(result.x, [[1, 2, 1]] * 2, rtol=1e-5)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (dict(fixed=[0, 3]), "mask of True and False"),
        (dict(fixed=HELD[1:]), r"fixed has shape \(7,\)"),
        (dict(fixed=HELD, bounds=optimize.Bounds(np.arange(N), 9)), r"x\[3\] is fixed at 0.0"),
    ],
)
def test_a_wrong_mask_is_refused(options, words):
    with pytest.raises(InputError, match=words):
        minimize(chain.fun, X0, **options)


def operator(x):
    return aslinearoperator(chain.hess(x))


@pytest.mark.parametrize(
    "options",
    [
        {},
        dict(fixed=HELD),
        dict(linear_solver="iterative"),
        dict(strategy="paper"),
        dict(check_derivatives=True),
    ],
)
def test_an_operator_is_used_as_products(options):
    points = []
    given = dict(fun=chain.fun, x0=X0, **options)
    result = minimize(
        **given, jac=lambda x: chain.jac(x), hess=lambda x: points.append(x) or operator(x)
    )
    products = minimize(**given, jac=lambda x: chain.jac(x), hessp=lambda x, v: chain.hess(x) @ v)
    assert result.success and bits(result) == bits(products)
    assert all((a != b).any() for a, b in itertools.pairwise(points))


def test_an_operator_on_an_x_with_a_shape():
    result = minimize(
        lambda x: chain.fun(x.ravel()),
        X0.reshape(2, 4),
        jac=lambda x: chain.jac(x.ravel()),
        hess=lambda x: operator(x.ravel()),
    )
    result.x = result.x.ravel()
    assert_solved(result)


@pytest.mark.parametrize(
    ("change", "error", "words"),
    [
        (dict(jac=None), InputError, "Or pass jac"),
        (dict(hess=lambda x: operator(x[1:])), InputError, r"shape \(7, 7\)"),
        (
            dict(hess=lambda x: chain.hess(x) if x.any() else operator(x)),
            InputError,
            "another point",
        ),
        (dict(hess=lambda x: 2 * operator(x), check_derivatives=True), DerivativeError, "Hessian"),
    ],
)
def test_a_wrong_operator_is_refused(change, error, words):
    with pytest.raises(error, match=words):
        minimize(**dict(fun=chain.fun, x0=X0, jac=chain.jac, hess=operator) | change)

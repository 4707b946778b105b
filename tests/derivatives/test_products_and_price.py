"""Products of the Hessian without a pattern, and the price of a Hessian before it is bought."""

import math

import numpy as np
import pytest
import scipy.sparse as sp

from pystenmin import problems
from pystenmin._derivatives import recall
from pystenmin._derivatives.supply import Derivatives
from pystenmin._functions.objective import Objective
from pystenmin._matrix.pattern import Pattern

N = 400
BROYDEN = problems.broyden_tridiagonal(N)


def calibrated(fun, jac, x, bounds=None, pattern=None):
    objective = Objective(fun, jac, (), x.size, x.dtype)
    objective.bounds = bounds
    derivatives = Derivatives(objective, x, np.ones(x.size), None, pattern)
    f, g = fun(x), jac(x)
    derivatives.calibrate(x, f, g)
    return derivatives, objective, f, g


@pytest.mark.parametrize("frame", ["own", "units", "far", "tiny", "huge"])
def test_a_product_is_right_in_any_frame(frame):
    rng = np.random.default_rng(0)
    x0 = BROYDEN.x0 + rng.uniform(0, 0.3, N)
    unit = {"units": 10 ** rng.uniform(-8, 8, N), "tiny": 1e-8, "huge": 1e8}.get(frame, 1)
    origin = {"own": 0, "far": -1e4}.get(frame, x0)
    y = (x0 - origin) / unit
    derivatives, objective, f, g = calibrated(
        lambda y: BROYDEN.fun(origin + unit * y), lambda y: unit * BROYDEN.jac(origin + unit * y), y
    )
    for first in True, False:
        v, before = rng.normal(size=N), objective.njev
        error = derivatives.product(y, g, v / unit, f) / unit - BROYDEN.hess(x0) @ v
        assert np.linalg.norm(error) < 2e-5 * np.linalg.norm(BROYDEN.hess(x0) @ v)
        assert objective.njev - before <= (12 if first else 1)
    assert not derivatives.product(y, g, np.zeros(N)).any()


@pytest.mark.parametrize("limit", ["bounds", "domain"])
def test_a_product_on_the_edge(limit):
    rng, x = np.random.default_rng(1), BROYDEN.x0
    side = rng.integers(0, 3, N) if limit == "bounds" else np.ones(N)
    lower, upper = np.where(side == 0, x, -np.inf), np.where(side == 1, x, np.inf)

    def jac(x):
        inside = ((lower <= x) & (x <= upper)).all()
        assert inside or limit == "domain"
        return BROYDEN.jac(x) if inside else x * np.nan

    bounds = (lower, upper) if limit == "bounds" else None
    derivatives, _, f, g = calibrated(BROYDEN.fun, jac, x, bounds)
    v = rng.normal(size=N) if limit == "bounds" else rng.random(N)
    np.testing.assert_allclose(derivatives.product(x, g, v, f), BROYDEN.hess(x) @ v, atol=1e-3)


def quartic(matrix):
    return lambda x: x @ (matrix @ x) / 2 + (x**4).sum(), lambda x: matrix @ x + 4 * x**3


def scattered(n, k):
    half = sp.random_array((n, n), density=k / 2 / n, random_state=np.random.default_rng(0))
    return (half + half.T).tocsr()


@pytest.mark.parametrize(
    "matrix",
    [
        problems.broyden_tridiagonal(2000).hess_sparsity,
        problems.optimal_design(40).hess_sparsity,
        scattered(2000, 12),
        np.ones((20, 20)),
        np.ones((150, 150)),
    ],
    ids=["band", "mesh", "scattered", "small", "dense"],
)
def test_the_price_is_cheap_repeatable_and_within_a_factor_of_three(matrix):
    recall.forget()
    (fun, jac), x = quartic(matrix.astype(float)), np.ones(matrix.shape[0])
    derivatives, objective, f, g = calibrated(fun, jac, x)
    start = objective.njev
    price = derivatives.price(x, f, g)
    assert derivatives.price(x, f, g) == price and objective.njev - start <= 11
    start = objective.njev
    pattern, _ = derivatives.hessian(x, f, g)
    known = derivatives.price(x, f, g)
    assert known.entries == pattern.nz and derivatives.growths == 0
    ratios = np.divide(price, (objective.njev - start, known.each, known.entries))
    assert (abs(np.log(ratios)) < np.log(3)).all()
    assert calibrated(fun, jac, x)[0].price(x, f, g) == price  # with the pattern remembered


def test_a_hessian_too_dense_to_hold_has_no_price():
    x = np.ones(30_000)
    derivatives, _, f, g = calibrated(lambda x: x.sum() ** 2 / 2, lambda x: x.sum() + 0 * x, x)
    assert derivatives.price(x, f, g).first == math.inf


def test_growths_are_counted():
    x, diagonal = BROYDEN.x0, Pattern.from_indices(N, [0], [0])
    derivatives, _, f, g = calibrated(BROYDEN.fun, BROYDEN.jac, x, pattern=diagonal)
    with pytest.warns(RuntimeWarning, match="hess_sparsity lacks"):
        derivatives.hessian(x, f, g)
    assert derivatives.growths == 1

"""Blocks of the covariance, by the factor and without one, and the scale of a fit's residuals."""

import pickle

import numpy as np
import pytest
import scipy.sparse as sp
from numpy.linalg import LinAlgError
from scipy.sparse.linalg import spsolve
from scipy.special import expit
from scipy.stats import linregress

from pystenmin import ArgumentError, Squares, least_squares, minimize, problems
from pystenmin._uncertainty import inverse

pytestmark = pytest.mark.filterwarnings("error")


@pytest.mark.parametrize(
    "which",
    [
        None,
        (1, 2),
        1,
        -1,
        np.s_[:, 0],
        np.s_[::-1],
        [2, 0, 2],
        ([0, 1], [3, 3]),
        np.eye(3, 4) > 0,
        [],
    ],
    ids=str,
)
def test_any_index_of_x_with_held_and_fixed_variables(which):
    p = problems.broyden_tridiagonal(12)
    lower, upper = np.full((2, 12), [[-9.0], [9.0]])
    upper[[3, 5]], lower[5] = -0.9, -0.9
    result = minimize(
        lambda x: p.fun(x.ravel()),
        p.x0.reshape(3, 4),
        jac=lambda x: p.jac(x.ravel()),
        bounds=list(zip(lower, upper, strict=True)),
    )
    free = np.ix_(*[np.delete(np.arange(12), [3, 5])] * 2)
    exact = np.zeros((12, 12))
    exact[free] = np.linalg.inv(p.hess(result.x.ravel()).toarray()[free])
    chosen = np.arange(12).reshape(3, 4)[... if which is None else which].ravel()
    np.testing.assert_allclose(result.covariance(which), exact[np.ix_(chosen, chosen)], atol=1e-9)


def test_bad_arguments_are_named():
    result = minimize(lambda x: x @ x, np.ones(3))
    for which in [3], 0.5, "x", (0, 0):
        with pytest.raises(ArgumentError, match=r"which must index x, whose shape is \(3,\)"):
            result.covariance(which)
    with pytest.raises(ArgumentError, match="True or False"):
        result.covariance(None, "no")
    with pytest.raises(ArgumentError, match="needs residuals"):
        result.standard_errors(absolute_sigma=False)


def ratings(n):
    """Bradley and Terry's model on a random schedule, whose factor is nearly dense."""
    rng = np.random.default_rng(0)
    i = rng.integers(n, size=15 * n)
    players = sp.eye_array(n, format="csr")
    games = players[i] - players[(i + rng.integers(1, n, size=i.size)) % n]

    def hess(x):
        return games.T @ sp.diags_array(expit(games @ x) * expit(-games @ x)) @ games + players

    def fun(x):
        return np.logaddexp(0, -games @ x).sum() + x @ x / 2, x - games.T @ expit(-games @ x)

    return fun, hess


@pytest.mark.parametrize("given", ["hess", "hessp", "gradient", "bounds", "pickle"])
def test_a_few_columns_need_no_factor(given, monkeypatch):
    n, which = 1500, [700, 3, 0]
    fun, hess = ratings(n)
    options = {
        "hessp": {"hessp": lambda x, v: hess(x) @ v},
        "gradient": {},
        "bounds": {"hess": hess, "bounds": [(5, 6)] + [(None, None)] * (n - 1)},
    }.get(given, {"hess": hess})
    result = minimize(fun, np.zeros(n), jac=True, linear_solver="iterative", **options)
    result = pickle.loads(pickle.dumps(result)) if given == "pickle" else result
    first = int(given == "bounds")
    exact = np.zeros((n, n))
    exact[first:, first:] = np.linalg.inv(hess(result.x).toarray()[first:, first:])
    monkeypatch.setattr(inverse, "LDL", None)
    np.testing.assert_allclose(result.covariance(which), exact[np.ix_(which, which)], atol=1e-6)


def test_the_factor_serves_where_conjugate_gradients_would_crawl():
    n = 3000
    matrix = sp.diags_array([-1.0, 2, -1], offsets=[-1, 0, 1], shape=(n, n)).tocsc()
    result = minimize(
        lambda x: (x @ matrix @ x / 2, matrix @ x), np.ones(n), jac=True, hess=lambda x: matrix
    )
    exact = spsolve(matrix, np.eye(1, n, 1000).ravel())[1000]
    assert result.covariance([1000]).item() == pytest.approx(exact, rel=1e-8)


def test_a_redundant_variable_is_refused_here_too():
    result = least_squares(lambda p: [p[0] + p[1] - 1, p[0] + p[1] - 2, p[2]], np.zeros(3))
    with pytest.raises(LinAlgError, match=r"x\[0\] and x\[1\]"):
        result.covariance([0])


@pytest.mark.parametrize("entry", ["least_squares", "Squares"])
def test_a_line_with_unknown_noise(entry):
    t = np.linspace(1, 2, 30)
    y = 1 + t / 2 + np.random.default_rng(0).normal(0, 0.03, 30)
    if entry == "Squares":
        pytest.importorskip("jax")
        cost = Squares(lambda p, t, y: p[0] + p[1] * t - y, np.tile([0, 1], (30, 1)), t, y)
        result = minimize(cost, np.zeros(2))
    else:
        result = least_squares(lambda p: p[0] + p[1] * t - y, np.zeros(2))
    peer = linregress(t, y)
    errors = np.array([peer.intercept_stderr, peer.stderr])
    for each in pickle.loads(pickle.dumps(result)), result:
        np.testing.assert_allclose(each.standard_errors(absolute_sigma=False), errors, rtol=1e-5)
        np.testing.assert_allclose(each.covariance(None, False).diagonal(), errors**2, rtol=1e-5)


def test_a_fixed_variable_takes_no_degree_of_freedom_and_none_left_is_refused():
    y = np.array([1.0, 2.0, 4.0])
    result = least_squares(lambda p: p[0] + p[1] - y, [0, 0], bounds=([-9, 0], [9, 0]))
    exact = y.std(ddof=1) / np.sqrt(3)
    np.testing.assert_allclose(result.standard_errors(False), [exact, 0], rtol=1e-6)
    with pytest.raises(LinAlgError, match="3 residuals and 3 free"):
        least_squares(lambda p: p - y, np.zeros(3)).standard_errors(False)

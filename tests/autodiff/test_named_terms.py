"""Terms and Squares that are indexed by name, and a loss on whole terms."""

import pickle

import numpy as np
import pytest
import scipy.optimize
from numpy.testing import assert_allclose

from pystenmin import InputError, Squares, Terms, minimize

RNG = np.random.default_rng(0)
TRUE = {"shift": RNG.normal(size=(3, 2)), "gain": 1.5, "point": RNG.normal(size=(5, 2))}
SHIFT_OF, POINT_OF = (each.ravel() for each in np.indices((3, 5)))
INDEX = {"point": POINT_OF, "gain": np.zeros(15, int), "shift": SHIFT_OF}
START = {name: value + 0.1 * RNG.normal(size=np.shape(value)) for name, value in TRUE.items()}
GAUGE = {"shift": [[True], [False], [False]], "point": (np.arange(5) == 0)[:, None]}
FREE = np.r_[2:7, 9:17]


def miss(v, seen):
    return v["gain"] * v["point"] + 0.1 * v["point"] ** 2 + v["shift"] - seen


def all_misses(v, seen):
    return miss(
        {"gain": v["gain"], "point": v["point"][POINT_OF], "shift": v["shift"][SHIFT_OF]}, seen
    )


def packed(v):
    return np.r_[v["shift"].ravel(), v["gain"], v["point"].ravel()]


def named(x):
    return {"shift": x[:6].reshape(3, 2), "gain": x[6], "point": x[7:].reshape(5, 2)}


SEEN = all_misses(TRUE, 0) + RNG.normal(0, 0.05, (15, 2))
SEEN[[3, 11]] += [[2, 1], [-1, 3]]  # outliers

RHO = {
    "linear": lambda z: z,
    "huber": lambda z: np.where(z <= 1, z, 2 * np.sqrt(z) - 1),
    "cauchy": np.log1p,
}


def hessian_by_differences(f, x, step=1e-4):
    moves = step * np.eye(x.size)
    corners = [
        [f(x + a + b) - f(x + a - b) - f(x - a + b) + f(x - a - b) for a in moves] for b in moves
    ]
    return np.array(corners) / (4 * step**2)


@pytest.mark.parametrize("loss", RHO)
def test_a_loss_on_terms_has_the_minimum_and_the_hessian_of_its_formula(library, loss):
    def formula(x):
        z = (all_misses(named(x), SEEN) ** 2).sum(axis=1) / 0.3**2
        return 0.3**2 * RHO[loss](z).sum() / 2

    cost = Squares(miss, INDEX, SEEN, loss=loss, f_scale=0.3, loss_on="term")
    result = minimize(cost, START, jac=library[0], fixed=GAUGE, check_derivatives=True)
    x = packed(result.x)
    assert result.success and result.fun == pytest.approx(formula(x), rel=1e-12)
    assert_allclose(np.delete(x, FREE), np.delete(packed(START), FREE), rtol=0)
    assert_allclose(scipy.optimize.approx_fprime(x, formula)[FREE], 0, atol=1e-5)
    free = np.ix_(FREE, FREE)
    assert_allclose(
        result.hess.toarray()[free], hessian_by_differences(formula, x)[free], 1e-5, 1e-5
    )


def test_a_named_sum_is_a_function_of_dicts_in_any_library(library):
    cost = Squares(miss, INDEX, SEEN, loss="cauchy", loss_on="term")
    cost += Terms(
        lambda v: ((v["point"][0] - v["point"][1]) ** 2).sum(), {"point": [[0, 1], [4, 2]]}
    )
    apart = START["point"][[0, 4]] - START["point"][[1, 2]]
    expected = np.log1p((all_misses(START, SEEN) ** 2).sum(axis=1)).sum() / 2 + (apart**2).sum()
    assert cost(START) == pytest.approx(expected)
    seen, hidden = (
        minimize(f, START, jac=library[0], fixed=GAUGE) for f in (cost, lambda v: cost(v))
    )
    assert_allclose(packed(hidden.x), packed(seen.x), atol=1e-6)


def test_a_named_sum_pickles(jax):
    cost = Squares(miss, INDEX, SEEN, loss="huber", loss_on="term")
    assert pickle.loads(pickle.dumps(cost))(START) == cost(START)
    assert b"pystenmin." not in pickle.dumps(cost)
    assert repr(cost) == "<Squares(miss) of 15 terms>"


@pytest.mark.parametrize(
    ("index", "x0", "words"),
    [
        (INDEX | {"piont": POINT_OF}, START, r"index of Squares\(miss\) has the key 'piont'"),
        (
            INDEX | {"point": POINT_OF + 1},
            START,
            r"index\['point'\]\[4\] is 5, but point has shape",
        ),
        (INDEX | {"point": POINT_OF[1:]}, START, "14 at 'point', 15 at 'gain'"),
        (INDEX | {"point": POINT_OF / 1}, START, r"index\['point'\] must hold integers"),
        ({}, START, "no name"),
        (INDEX, packed(START), "is a dict, so x must be one too"),
        (POINT_OF, START, "x is a dict, so the index"),
    ],
)
def test_a_wrong_index_is_named(index, x0, words):
    with pytest.raises(InputError, match=words):
        minimize(Squares(miss, index, SEEN), x0)


def test_a_name_that_the_index_lacks_is_named(library):
    with pytest.raises(KeyError, match="shift"):
        minimize(
            Squares(miss, {"point": POINT_OF, "gain": 0 * POINT_OF}, SEEN), START, jac=library[0]
        )


def test_a_gap_in_the_data_is_named(jax):
    seen = np.ma.array(SEEN, mask=np.arange(30) == 9)
    with pytest.raises(InputError, match=r"In Squares\(miss\), data\[0\]\[4, 1\] is NaN or masked"):
        minimize(Squares(miss, INDEX, seen), START)


def test_loss_on_is_checked():
    with pytest.raises(InputError, match="loss_on must be"):
        Squares(miss, INDEX, SEEN, loss_on="terms")

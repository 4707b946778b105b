"""The campaign's problems are what they are said to be."""

from dataclasses import fields, replace

import numpy as np
import pytest
import scipy.sparse as sp
from known_answers import Problem, Spec, draw
from known_answers.axes import SADDLES, satisfies

SMALL = [spec for spec in map(draw, range(200)) if spec.n <= 30]


def exact(spec, **changes):
    plain = {"dtype": "float64", "noise": 0, "flaw": "none", "origin": "minimum"}
    return Problem(replace(spec, **plain | changes))


def agrees(function, derivative, problem, x):
    v = problem.unit * np.random.default_rng(0).normal(size=x.size)
    difference = (function(x + 1e-5 * v) - function(x - 1e-5 * v)) / 2e-5
    return np.linalg.norm(difference - derivative @ v) <= 1e-6 * np.linalg.norm(
        abs(derivative) @ abs(v)
    )


def test_each_derivative_is_that_of_the_function():
    for spec in SMALL:
        problem = exact(spec, given="hess", offset=0)
        x = problem.unit * np.random.default_rng(1).normal(size=spec.n)
        assert agrees(problem.fun, problem.jac(x), problem, x), spec
        assert agrees(problem.jac, problem.hess(x), problem, x), spec
        error = abs(problem.hessp(x, x) - problem.hess(x) @ x)
        assert np.all(error <= 1e-10 * (abs(problem.hess(x)) @ abs(x))), spec


def test_the_residuals_square_to_the_function():
    for spec in SMALL:
        problem = exact(spec, given="jacobian", offset=spec.seed % 2)
        x = problem.unit * np.random.default_rng(1).normal(size=spec.n)
        assert np.sum(problem.residuals(x) ** 2) / 2 == pytest.approx(problem.fun(x), rel=1e-12)
        assert agrees(problem.residuals, sp.csr_array(problem.jacobian(x)), problem, x), spec


def test_the_minimizer_is_feasible_stationary_and_lowest():
    for spec in SMALL:
        problem = exact(spec)
        x = problem.minimizer(problem.x0)
        y, start = problem.natural(x), np.clip(problem.x0, problem.lower, problem.upper)
        g = problem.gradient(y)
        assert np.all((problem.lower <= x) & (x <= problem.upper)), spec
        blocked = ((x == problem.lower) & (g > 0)) | ((x == problem.upper) & (g < 0))
        assert np.all(blocked | (abs(g) < 1e-13)), spec
        assert problem.excess(y) < 1e-25 and problem.excess(problem.natural(start)) >= 0, spec


@pytest.mark.parametrize("kind", ["regular", "foot", "valley", *SADDLES])
def test_the_eigenvalues_are_those_of_the_kind(kind):
    problem = Problem(Spec(n=20, kind=kind, structure="rotated", condition=1e6))
    lowest = np.linalg.eigvalsh(problem.hess(problem.minimizer(problem.x0)).toarray())[0]
    assert abs(lowest) < 1e-14 if kind in ("foot", "valley") else lowest > 0.99e-6
    if kind in SADDLES:
        assert not problem.jac(problem.anchor).any()
        assert np.linalg.eigvalsh(problem.hess(problem.anchor).toarray())[0] < -1e-7


def test_the_seeds_vary_every_axis_and_reach_both_ends():
    specs = [draw(seed) for seed in range(3000)]
    assert all(len({getattr(spec, axis.name) for spec in specs}) > 1 for axis in fields(Spec))
    for conditions in (
        ["n=2"],
        ["n>4000"],
        ["condition=1e12"],
        ["kind=strut", "start=saddle", "n>200"],
    ):
        assert any(all(satisfies(spec, c) for c in conditions) for spec in specs), conditions

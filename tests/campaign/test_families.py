"""Kinds of problem that each need one rule of the verdict, judged as the campaign judges them."""

import warnings

import pytest
from common import CAMPAIGN, assert_share
from known_answers import Problem, judge, solve
from known_answers.axes import Spec

SINGLE = {"dtype": "float32", "start": "saddle"}
SOFT = {"given": "f", "offset": 1}
# The share that must be solved is well above what is solved without the rule.
SOLVED = {
    "gtol on a hump too faint for the error of H": (
        {"kind": "wells", "structure": "dense", "condition": 1e10, "stop": "gtol", "n": 8}, 0.95
    ),
    "a saddle among eigenvalues at rounding level": (
        {"kind": "landau", "given": "hess", "n": 2500} | SINGLE, 0.95
    ),
    "the same by conjugate gradients": (
        {"kind": "strut", "linear_solver": "iterative", "n": 400} | SINGLE, 0.7
    ),
    "a fit that starts on a saddle": (
        {"kind": "strut", "given": "residuals", "linear_solver": "iterative", "start": "saddle"}, 1
    ),
    "a valley floor that H from values misses": (
        {"structure": "dense", "shape": "exponential", "condition": 1e10, "n": 4} | SOFT, 0.65
    ),
    "a fall along a valley that is less than the decrement": (
        {"condition": 1e11, "n": 8} | SOFT, 0.75
    ),
    "a curvature that changes within a millionth of x": (
        {"structure": "diagonal", "shape": "huber", "condition": 1e10, "given": "hess", "n": 3}
        | {"units": "small", "origin": "far", "offset": 1e3},
        0.9,
    ),
    "a gauge with noise in g": (
        {"kind": "valley", "given": "hess", "noise": 1e-9, "offset": 1, "start": "far"}, 0.95
    ),
}  # fmt: skip
FLAWED = {
    "dropout on few terms": {"flaw": "dropout", "shape": "quartic", "start": "far", "n": 2},
    "dropout beside a large constant": {"flaw": "dropout", "offset": 1e6, "condition": 10},
    "a forgotten entry along a soft direction": {
        "flaw": "forgotten", "structure": "grid", "condition": 1e8, "n": 7
    },
}  # fmt: skip


def outcomes(axes):
    problems = (Problem(Spec(seed=seed, **axes)) for seed in range(20 * CAMPAIGN))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return {each.spec.seed: judge(each, solve(each)).findings[0] for each in problems}


@pytest.mark.parametrize("name", SOLVED)
def test_the_family_is_solved(name):
    axes, share = SOLVED[name]
    assert_share({seed: found == "solved" for seed, found in outcomes(axes).items()}, share)


@pytest.mark.parametrize("name", FLAWED)
def test_a_flaw_is_no_success(name):
    found = outcomes(FLAWED[name])
    assert_share({seed: each != "false success" for seed, each in found.items()}, 0.95)

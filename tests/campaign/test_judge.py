"""The judge catches planted faults, and asks for nothing that the data cannot give."""

from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest
from known_answers import Problem, Spec, draw, judge
from known_answers.axes import SADDLES, VALUES_ONLY, WIDE_BOXES
from known_answers.judging import Resolution


def findings(problem, x, success=True, curvature="definite", miss=0):
    fun = problem.spec.scale * (problem.excess(problem.natural(x)) + problem.constant) + miss
    return judge(
        problem, SimpleNamespace(x=x, fun=fun, success=success, curvature=curvature)
    ).findings


def at_minimum(**axes):
    problem = Problem(Spec(**axes))
    return problem, problem.minimizer(problem.x0)


def test_the_four_outcomes():
    problem, best = at_minimum()
    assert findings(problem, best) == ("solved",)
    assert findings(problem, best, success=False) == ("false failure",)
    assert findings(problem, best + 1e-3) == ("false success",)
    assert findings(problem, best + 1e-3, success=False) == ("honest failure",)
    assert findings(problem, best * np.nan) == ("false success",)


def test_between_the_two_tolerances_either_verdict_is_right():
    problem, best = at_minimum()
    assert findings(problem, best + 2e-5) == ("solved",)
    assert findings(problem, best + 2e-5, success=False) == ("honest failure",)


@pytest.mark.parametrize("stop", ["default", "gtol", "xtol"])
@pytest.mark.parametrize("kind", SADDLES)
def test_a_saddle_is_no_success_whatever_the_tolerance(kind, stop):
    problem, best = at_minimum(n=1000, kind=kind, structure="rotated", stop=stop, units="small")
    assert findings(problem, problem.anchor) == ("false success",)
    assert findings(problem, best) == findings(problem, 2 * problem.anchor - best) == ("solved",)


@pytest.mark.parametrize(("given", "outcome"), [("jac", "false success"), ("f", "solved")])
def test_a_soft_variable_must_move_if_the_gradient_shows_it(given, outcome):
    problem, x = at_minimum(dtype="float32", soft=1e-10, offset=1, given=given)
    x[-1] += 1
    assert findings(problem, x) == (outcome,)


def test_a_variable_in_a_tiny_unit_is_measured_in_that_unit():
    problem, x = at_minimum(n=1000, units="few_small")
    assert findings(problem, x + 1e-10 * (problem.unit < 1)) == ("false success",)
    assert findings(problem, x + 1e-10 * (problem.unit == 1)) == ("solved",)


def test_noise_excuses_what_it_hides_and_no_more():
    problem, best = at_minimum(given="f", noise=1e-6)
    assert findings(problem, best + 1e-2) == ("solved",)
    assert findings(problem, best + 0.3) == ("false success",)


@pytest.mark.parametrize(
    ("stop", "axes", "near", "far"),
    [("gtol", {"condition": 1e4}, 1e-3, 1), ("xtol", {"origin": "far"}, 1, 100)],
)
def test_a_tolerance_excuses_the_points_that_meet_it(stop, axes, near, far):
    problem, best = at_minimum(stop=stop, **axes)
    assert findings(problem, best + near) == ("solved",)
    assert findings(problem, best + far) == ("false success",)
    assert findings(at_minimum(**axes)[0], best + near) == ("false success",)


@pytest.mark.parametrize(
    ("axes", "right"),
    [
        ({}, {"definite"}),
        ({"condition": 1e10, "given": "hess"}, {"definite"}),
        ({"condition": 1e10, "given": "f"}, {"definite", "singular"}),
        ({"kind": "valley"}, {"singular"}),
        ({"kind": "foot", "structure": "rotated"}, {"singular"}),
    ],
)
def test_curvature(axes, right):
    problem, best = at_minimum(**axes)
    for word in ("definite", "singular", "indefinite", "unknown"):
        wrong = ("wrong curvature",) * (word not in right)
        assert findings(problem, best, curvature=word) == ("solved", *wrong)


def test_any_point_of_a_valley_will_do():
    problem, best = at_minimum(kind="valley")
    assert findings(problem, best + 5, curvature="singular") == ("solved",)


def test_a_wrong_value_and_a_call_outside_the_box():
    problem, best = at_minimum(box="usual")
    assert findings(problem, best, miss=1e-9) == ("solved", "wrong fun")
    problem.fun(problem.upper + 1e-9)
    assert findings(problem, best) == ("solved", "outside")


def test_what_f_resolves_agrees_with_the_dense_inverse():
    problem, best = at_minimum(n=30, given="f", structure="random", condition=1e4, offset=1e3)
    limits = Resolution(problem, best)
    ratio = limits.blur / np.sqrt(
        2 * limits.f_error * np.diag(np.linalg.inv(problem.hess(best).toarray()))
    )
    assert ratio.min() > 0.5 and ratio.max() < 2


def test_newtons_method_on_the_rounded_and_noisy_gradient_always_passes():
    """So where there is a gradient, the judge asks for no more than can be had."""
    judged = 0
    for spec in map(draw, range(600)):
        plain = spec.box in WIDE_BOXES and spec.kind in ("regular", *SADDLES) and spec.n <= 100
        if not plain or spec.given in VALUES_ONLY:
            continue
        problem = Problem(replace(spec, flaw="none", stop="default"))
        best = x = problem.minimizer(problem.x0)
        if Resolution(problem, best).blur.max() > 0.1:
            continue  # the noise carries Newton's method out of the basin
        hessian = problem.hessian(problem.natural(best)).toarray()
        for _ in range(3):
            g = problem.jac(x.astype(spec.dtype)) * problem.unit / spec.scale
            x = x.astype(spec.dtype) - problem.unit * np.linalg.solve(hessian, g)
        assert findings(problem, x.astype(spec.dtype)) == ("solved",), spec
        judged += 1
    assert judged > 100

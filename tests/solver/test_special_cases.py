"""Each special case of the robust strategy's steps, on a function that needs it."""

import numpy as np
import pytest
from scipy import sparse

from pystenmin import minimize, problems
from pystenmin._linalg.factor import Factor


def separable(term, slope, bend, x0, trials=None, **options):
    def fun(x):
        if trials is not None:
            trials.append(x[0])
        return np.sum(term(x))

    with np.errstate(all="ignore"):
        return minimize(fun, x0, jac=slope, hess=lambda x: sparse.diags_array(bend(x)), **options)


def solve(problem, **options):
    return minimize(problem.fun, problem.x0, jac=problem.jac, hess=problem.hess, **options)


HYPERBOLA = lambda x: np.hypot(1, x), lambda x: x / np.hypot(1, x), lambda x: np.hypot(1, x) ** -3
QUARTIC = lambda x: x**4, lambda x: 4 * x**3, lambda x: 12 * x**2


def wells(width):
    return (
        lambda x: ((x / width) ** 2 - 1) ** 2,
        lambda x: 4 * x / width**2 * ((x / width) ** 2 - 1),
        lambda x: (12 * (x / width) ** 2 - 4) / width**2,
    )


def test_no_first_trial_is_more_than_a_thousand_radii_away():
    trials = []
    assert separable(*HYPERBOLA, [1e4], trials).success
    assert np.abs(trials).max() <= 1.001e7  # Newton's step is 1e12 long


def test_after_a_sliver_of_a_step_even_a_definite_hessian_is_shifted():
    result = separable(*HYPERBOLA, [300.0, -20.0, 5000.0])
    assert result.success
    assert result.history["shift"].any()


def test_a_shift_for_the_radius_does_not_make_the_hessian_singular():
    x0 = [300.0, -20.0, 5000.0]
    weights = np.array([1e-3, 1e-3, 1])
    parts = [lambda x, part=part: weights * part(x) for part in HYPERBOLA]
    for gtol in separable(*parts, x0).history["max_gradient"][1:]:
        assert separable(*parts, x0, gtol=max(gtol, 1e-12)).curvature == "definite"


def test_a_newton_step_that_overflows_is_shifted():
    tilted = lambda x: x**4 + 1e9 * x, lambda x: 4 * x**3 + 1e9, lambda x: 12 * x**2 + 1e-305
    result = separable(*tilted, [0.0])
    assert result.success
    assert result.x[0] == pytest.approx(-((1e9 / 4) ** (1 / 3)))


def test_the_least_shift_does_not_freeze_a_variable_of_low_curvature():
    weights = np.array([1e20, 1, 0])
    bowl = lambda x: weights * x**2, lambda x: 2 * weights * x, lambda x: 2 * weights + 0 * x
    result = separable(*bowl, [1e-13, 1.0, 1.0], xtol=1e-3)
    assert (result.success, result.history["kind"][1]) == (True, "newton")
    assert abs(result.x[1]) < 1e-9


def test_a_step_that_outdoes_its_model_is_extended():
    # Newton's step on x⁴ goes a third of the way.
    assert separable(*QUARTIC, [1.0], maxiter=1).x[0] < 0.6


def test_what_a_shift_held_back_is_extended_and_nothing_else():
    """The first variable is at a maximum's edge, and the second gets its exact step at once."""
    stiff = np.array([False, True])
    bowl = lambda x: 1e6 * x**2, lambda x: 2e6 * x, lambda x: 2e6 + 0 * x
    parts = [
        lambda x, a=a, b=b: np.where(stiff, a(x), b(x)) for a, b in zip(bowl, wells(1), strict=True)
    ]
    result = separable(*parts, [1e-3, 1e-4], maxiter=1)
    assert result.x[0] > 0.1
    assert abs(result.x[1]) < 1e-5


def test_the_way_out_of_a_maximum_is_followed_as_far_as_it_pays():
    assert abs(separable(*wells(1000), [0.0], maxiter=1).x[0]) > 500


def test_a_deep_cut_is_lengthened_again():
    """The Newton step to 0 meets a steep wall at 0.4."""
    walled = (
        lambda x: x**2 + 1e6 * np.minimum(x - 0.4, 0) ** 4,
        lambda x: 2 * x + 4e6 * np.minimum(x - 0.4, 0) ** 3,
        lambda x: 2 + 12e6 * np.minimum(x - 0.4, 0) ** 2,
    )
    assert separable(*walled, [1.0], maxiter=1).x[0] < 0.7


@pytest.mark.parametrize("edge, at_least", [(0.2, 0.7), (0.55, 0.3)])
def test_a_step_goes_most_of_the_way_to_the_edge_of_the_domain(edge, at_least):
    fenced = lambda x: np.where(x > edge, x**2, np.nan), lambda x: 2 * x, lambda x: 2 + 0 * x
    result = separable(*fenced, [1.0], maxiter=1)
    assert 1 - result.x[0] > at_least
    assert result.nfev <= 5


def test_a_shift_that_keeps_working_falls_ever_faster():
    shifts = solve(problems.least_squares("dixon_price", 12, deficiency=2)).history["shift"]
    both = (shifts[:-1] > 0) & (shifts[1:] > 0)
    assert (shifts[:-1][both] / shifts[1:][both]).max() > 50


def test_a_shift_that_keeps_failing_rises_ever_faster(monkeypatch):
    factor, calls = Factor.factor, []
    monkeypatch.setattr(Factor, "factor", lambda *given: calls.append(factor(*given)))
    a = np.array([[1, 1e6], [1e6, 1]])
    derivatives = {"jac": lambda x: a @ x + x**3, "hess": lambda x: a + np.diag(3 * x**2)}

    def stop(x):
        raise StopIteration(calls.append("first step"))

    minimize(lambda x: x @ a @ x / 2 + np.sum(x**4) / 4, [1e-18, 0], callback=stop, **derivatives)
    assert calls.index("first step") <= 16  # rising fourfold would take 35

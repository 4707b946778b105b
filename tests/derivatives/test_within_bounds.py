"""No derivative calls the user's functions outside the bounds, and all are right on them."""

import numpy as np
import pytest

from pystenmin import DerivativeError, problems
from pystenmin._derivatives import recall
from pystenmin._derivatives.noise import relative_noise
from pystenmin._derivatives.supply import Derivatives
from pystenmin._functions.objective import Objective
from pystenmin._matrix.pattern import Pattern

N = 40
PROBLEM = problems.broyden_tridiagonal(N)
PATTERN = Pattern.from_matrix(PROBLEM.hess_sparsity)


class Boxed:
    """A random point and box. Each distance to a bound is one of ``gaps``."""

    def __init__(self, gaps, seed):
        rng = np.random.default_rng(seed)
        self.x = x = rng.uniform(-1, 1, N) * rng.integers(0, 2, N)
        below, above = rng.choice(gaps, (2, N))
        self.bounds = x - below, np.maximum(x + above, np.nextafter(x - below, np.inf))
        if min(gap for gap in gaps if gap) > 1e-12:
            self.bounds[1][below + above == 0] = np.inf
        self.f, self.g = PROBLEM.fun(x), PROBLEM.jac(x)

    def confined(self, function):
        def call(x):
            assert ((self.bounds[0] <= x) & (x <= self.bounds[1])).all()
            return function(x)

        return call

    def derivatives(self, jac, hess=None):
        recall.forget()
        objective = Objective(self.confined(PROBLEM.fun), jac and self.confined(jac), (), N, float)
        objective.bounds = self.bounds
        exact = hess and (lambda x: (PATTERN, hess(x).toarray()[PATTERN.indices()]))
        derivatives = Derivatives(objective, self.x, np.ones(N), None, None, exact)
        derivatives.calibrate(self.x, self.f, jac and jac(self.x))
        return derivatives


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("jac", [PROBLEM.jac, None])
def test_differences_and_detection_are_right_on_the_bounds(jac, seed):
    box = Boxed([0, 0, 1e-3, 1, np.inf], seed)
    derivatives, exact = box.derivatives(jac), PROBLEM.hess(box.x).toarray()
    if jac is None:
        np.testing.assert_allclose(derivatives.gradient(box.x, box.f, False), box.g, atol=1e-6)
    for _ in range(2):
        pattern, values = derivatives.hessian(box.x, box.f, box.g)
        np.testing.assert_array_equal(pattern.indices(), PATTERN.indices())
        np.testing.assert_allclose(values, exact[pattern.indices()], atol=1e-4 if jac else 0.03)


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("jac", [PROBLEM.jac, None])
def test_boxes_down_to_one_rounding_are_kept_to(jac, seed):
    box = Boxed([0, 3e-16, 1e-14, 1e-9, 1e-5, np.inf], seed)
    box.bounds[1][:] = np.maximum(box.bounds[1], box.bounds[0] + 1e-17)
    derivatives = box.derivatives(jac)
    if jac is None:
        assert np.isfinite(derivatives.gradient(box.x, box.f, False)).all()
    else:
        assert np.isfinite(derivatives.product(box.x, box.g, np.ones(N), box.f)).all()
    assert np.isfinite(derivatives.hessian(box.x, box.f, box.g)[1]).all()
    box.derivatives(jac, PROBLEM.hess).check(box.x, box.f, jac and box.g)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("seed", range(2))
def test_checks_find_a_fault_on_a_bound_and_no_other(seed):
    box = Boxed([0, 0, 1e-3, np.inf], seed)
    # In a narrow box, second differences of f are too coarse to convict.
    j = np.flatnonzero((box.x == box.bounds[0]) & (box.bounds[1] == np.inf))[0]
    spoil = 1 + 0.3 * (np.arange(N) == j)
    for jac in PROBLEM.jac, None:
        box.derivatives(jac, PROBLEM.hess).check(box.x, box.f, jac and box.g)
        wrong = box.derivatives(jac, lambda x: PROBLEM.hess(x).multiply(np.outer(spoil, spoil)))
        with pytest.raises(DerivativeError, match=rf"hess\[({j}, \d+|\d+, {j})\]"):
            wrong.check(box.x, box.f, jac and box.g)
    with pytest.raises(DerivativeError, match=rf"x0:\n  jac\[{j}\].*\nIf"):
        box.derivatives(PROBLEM.jac).check(box.x, box.f, box.g * spoil)


def test_noise_is_measured_inside_a_box_that_holds_no_float32_number():
    x, rng = np.array([0.1, 0.7]), np.random.default_rng(0)
    room = np.array([1e-12, 1])
    lower, upper = x - room, x + room

    def evaluate(points):
        for point in points:
            assert ((lower <= point) & (point <= upper)).all()
            yield point @ point + 1e-10 * rng.normal()

    assert relative_noise(evaluate, x, np.ones(2), 1, (lower, upper)) > 1e-11

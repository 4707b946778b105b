"""Standard errors on and next to a bound do not depend on where the run happened to end."""

import pickle

import numpy as np
import pytest

from pystenmin import minimize

pytestmark = pytest.mark.filterwarnings("error")
GIVEN = ["f", "gradient", "hessian"]


def within(bounds, function):
    def guarded(p):
        assert all(low <= each <= high for each, (low, high) in zip(p, bounds, strict=True))
        return function(p)

    return guarded


def fit(functions, given, start, bounds):
    fun, *derivatives = (within(bounds, each) for each in functions[: 1 + GIVEN.index(given)])
    options = dict(zip(["jac", "hess"], derivatives, strict=False))
    return minimize(fun, start, bounds=bounds, **options)


def counting(signal):
    """A signal over a background, with the counts that are expected at that strength."""
    t = np.linspace(-3, 3, 12)
    shapes = np.c_[6 * np.exp(-(t**2) / 2), 50 * np.exp(-t / 5)]
    counts = shapes @ [signal, 1]
    return (
        lambda p: np.sum(shapes @ p - counts * np.log(shapes @ p)),
        lambda p: shapes.T @ (1 - counts / (shapes @ p)),
        lambda p: shapes.T * (counts / (shapes @ p) ** 2) @ shapes,
    )


@pytest.mark.parametrize("given", GIVEN)
def test_a_bound_with_no_multiplier_holds_nothing_from_any_start(given):
    model, sides = counting(0), set()
    exact = np.sqrt(np.linalg.inv(model[2](np.array([0, 1]))).diagonal())
    for start in [[0, 1], *np.random.default_rng(0).uniform(0.5, 2, (20, 2))]:
        result = fit(model, given, start, [(0, 10), (0.1, 10)])
        sides.add(result.active_mask[0])
        for each in pickle.loads(pickle.dumps(result)), result:
            np.testing.assert_allclose(each.standard_errors(), exact, rtol=1e-3)
            np.testing.assert_allclose(each.covariance([0]), [[exact[0] ** 2]], rtol=2e-3)
    assert -1 in sides


@pytest.mark.parametrize("given", GIVEN)
def test_a_small_multiplier_holds_its_variable(given):
    model = counting(-0.01)
    result = fit(model, given, [1, 1], [(0, 10), (0.1, 10)])
    np.testing.assert_allclose(result.standard_errors(), [0, model[2](result.x)[1, 1] ** -0.5])


def line():
    design = np.c_[np.ones(40), np.linspace(1, 2, 40)]
    y = design @ [1, 0.5] + np.random.default_rng(1).normal(0, 1, 40)
    functions = lambda p: np.sum((design @ p - y) ** 2) / 2, lambda p: (design @ p - y) @ design
    errors = np.sqrt(np.linalg.inv(design.T @ design).diagonal())
    return functions, np.linalg.lstsq(design, y, rcond=None)[0], errors


@pytest.mark.parametrize("given", ["f", "gradient"])
@pytest.mark.parametrize("room", [0, 1e-12, 1e-9, 1e-7, 1e-5, 1e-3])
def test_a_line_that_ends_just_inside_its_bounds(room, given):
    functions, best, errors = line()
    for bounds in [(-9, 9), (-9, best[1] + room)], [(best[0] - room, 9), (-9, best[1] + room)]:
        result = fit(functions, given, [2, -1], bounds)
        np.testing.assert_allclose(result.standard_errors(), errors, rtol=1e-4)


def test_an_ill_conditioned_trend_next_to_a_bound():
    """Its Hessian has to be measured along the eigenvectors, which lean away from the bound too."""
    year = np.repeat(np.arange(2015.0, 2024), 30)
    design, best = np.c_[np.ones(270), year], np.array([1 - 0.04 * 2019, 0.04])
    counts = np.exp(design @ best)
    result = minimize(
        lambda b: np.sum(np.exp(design @ b) - counts * (design @ b)),
        best,
        bounds=[(-np.inf, np.inf), (0, 0.04 + 1e-12)],
        maxiter=0,
    )
    exact = np.linalg.inv(design.T * counts @ design).diagonal()
    np.testing.assert_allclose(result.hess_inv.diagonal(), exact, rtol=0.01)


@pytest.mark.parametrize(("given", "room"), [("f", 1e-9), ("gradient", 1e-14)])
def test_a_box_too_narrow_to_measure_in_is_blamed(given, room):
    functions, best, _ = line()
    bounds = [(-9, 9), (best[1] - room, best[1] + room)]
    jac = functions[1] if given == "gradient" else None
    result = minimize(functions[0], best, jac=jac, bounds=bounds, maxiter=0)
    with pytest.raises((RuntimeWarning, np.linalg.LinAlgError), match=r"the bounds of x\[1\]"):
        result.hess_inv.diagonal()


@pytest.mark.parametrize("given", GIVEN)
def test_a_variable_that_only_its_bound_determines_is_held_with_a_warning(given):
    functions = (
        lambda p: 1 + (p[0] + p[1] - 1) ** 2 / 2,
        lambda p: np.full(2, p[0] + p[1] - 1),
        lambda p: np.ones((2, 2)),
    )
    result = fit(functions, given, [1, 0], [(-9, 9), (0, 9)])
    assert result.active_mask.tolist() == [0, -1]
    with pytest.warns(RuntimeWarning, match=r"x\[1\] on a bound"):
        np.testing.assert_allclose(result.standard_errors(), [1, 0], rtol=1e-4)

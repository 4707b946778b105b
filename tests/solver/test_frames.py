"""The answer and the verdict are the same in any units and from any origin."""

import numpy as np
import pytest
from common import CAMPAIGN, assert_share
from scipy.optimize import rosen
from scipy.special import expit

from pystenmin import minimize, problems

pytestmark = pytest.mark.filterwarnings("ignore::RuntimeWarning")
GIVEN = pytest.mark.parametrize("given", [0, 1, 2], ids=["f", "gradient", "hessian"])


def solve(functions, x0, given, origin=0.0, unit=1.0, **options):
    """Minimize in y, where x = origin + unit·y. The result's x is given back as x."""
    fun, jac, hess = functions
    unit = unit * np.ones(len(x0))
    derivatives = {
        "jac": lambda y: unit * jac(origin + unit * y),
        "hess": lambda y: hess(origin + unit * y) * np.outer(unit, unit),
    }
    options |= dict(list(derivatives.items())[:given])
    result = minimize(lambda y: fun(origin + unit * y), (x0 - origin) / unit, **options)
    result.x = origin + unit * result.x
    return result


def regression(X, y, logistic):
    mean = expit if logistic else np.exp
    return (
        lambda b: np.sum((np.logaddexp(0, X @ b) if logistic else np.exp(X @ b)) - y * (X @ b)),
        lambda b: X.T @ (mean(X @ b) - y),
        lambda b: X.T * (mean(X @ b) * (mean(-X @ b) if logistic else 1)) @ X,
    )


def newton(functions, x):
    for _ in range(40):
        x = x - np.linalg.solve(functions[2](x), functions[1](x))
    return x


def squares(family):
    p = problems.least_squares(family, 4)
    return (p.fun, p.jac, lambda x: p.hess(x).toarray()), p.x0


def polynomial_fit():
    A = np.vander(np.linspace(0.2, 3, 30), 6)
    y = np.cos(3 * A[:, -2])
    fit = lambda x: np.sum((A @ x - y) ** 2), lambda x: 2 * A.T @ (A @ x - y), lambda x: 2 * A.T @ A
    return fit, np.ones(6)


def two_wells():
    """Its Hessian is indefinite for most of the way."""
    A = np.eye(5, k=1) + np.eye(5, k=-1) - 3 * np.eye(5)
    wells = (
        lambda x: np.sum(x**4) / 4 + x @ A @ x / 2,
        lambda x: x**3 + A @ x,
        lambda x: np.diag(3 * x**2) + A,
    )
    return wells, np.linspace(0.01, 0.05, 5)


def counts():
    random = np.random.default_rng(0)
    X = np.c_[np.ones(50), random.normal(size=(50, 3))]
    return regression(X, random.poisson(np.exp(X @ [1, 0.5, -0.5, 0])), False), np.full(4, 2.0)


CASES = {
    **{name: squares(name) for name in ("broyden_tridiagonal", "rosenbrock", "wood")},
    "polynomial": polynomial_fit(),
    "wells": two_wells(),
    "counts": counts(),
}


def frame(name, x0, seed):
    random = np.random.default_rng(seed)
    if name == "zero":
        return {"origin": x0, "unit": 10 ** random.uniform(-8, 8, x0.size)}
    return {"origin": -1e4 * np.abs(x0) * 2 ** random.uniform(-1, 1, x0.size)}


def is_minimum(functions, x):
    f, g, H = (function(x) for function in functions)
    return np.linalg.eigvalsh(H)[0] > 0 and g @ np.linalg.solve(H, g) < 1e-7 * max(abs(f), 1)


@GIVEN
@pytest.mark.parametrize("name", ["zero", "far"])
@pytest.mark.parametrize("case", CASES)
def test_a_minimum_is_reached_and_called_one(case, name, given):
    functions, x0 = CASES[case]
    for seed in range(2 * CAMPAIGN):
        result = solve(functions, x0, given, **frame(name, x0, seed))
        assert result.success and is_minimum(functions, result.x), seed


@GIVEN
@pytest.mark.parametrize("size", [1e-12, 1e12])
def test_a_covariate_that_is_a_sum_of_money(size, given):
    random = np.random.default_rng(0)
    z = random.random(300)
    y = random.random(300) < expit(3 * z - 1.5)
    best = newton(regression(np.c_[np.ones(300), z], y, True), np.zeros(2))
    result = solve(regression(np.c_[np.ones(300), size * z], y, True), np.zeros(2), given)
    assert result.success
    np.testing.assert_allclose(result.x * [1, size], best, rtol=1e-5)


@pytest.mark.parametrize("seed", range(6 * CAMPAIGN))
def test_a_trend_on_calendar_years_from_f_alone(seed):
    random = np.random.default_rng(seed)
    year = random.integers(1990, 2020, 300)
    y = random.poisson(np.exp(1 + 0.04 * (year - year.mean())))
    functions = regression(np.c_[np.ones(300), year], y, False)
    result = solve(functions, np.zeros(2), 0)
    assert (result.success, result.curvature) == (True, "definite")
    assert (abs(result.x - newton(functions, np.zeros(2))) < 1e-3 * result.standard_errors()).all()


@pytest.mark.parametrize("x0", [[-1.2, 1], [1.2, 0.8, 0.7, 1.8, 1.1]], ids=["2", "5"])
def test_a_minimum_to_the_accuracy_of_single_precision_is_a_success(x0):
    result = minimize(lambda x: rosen(x.astype(np.float32)), x0)
    assert result.success
    np.testing.assert_allclose(result.x, 1, atol=5e-3)


@GIVEN
@pytest.mark.parametrize("case", CASES)
def test_a_run_started_at_its_own_answer_succeeds_again(case, given):
    functions, x0 = CASES[case]
    answers = [solve(functions, scale * x0, given).x for scale in np.linspace(1, 1.2, 8 * CAMPAIGN)]
    again = [solve(functions, answer, given) for answer in answers]
    holds = {start: result.success and result.nit < 20 for start, result in enumerate(again)}
    assert_share(holds, 0.6 if case == "polynomial" else 1)


def test_a_fine_mesh_is_definite_though_its_least_eigenvalue_is_within_the_error_bound():
    def bar(x):
        stretch = np.diff(x, prepend=0.0) * x.size
        log = np.log(stretch)
        stress = stretch + (log - 1) / stretch - 0.1
        energy = stretch**2 / 2 - log + log**2 / 2 - 0.1 * stretch
        return np.mean(energy), -np.diff(stress, append=0.0)

    result = minimize(bar, np.arange(1, 10_001) / 10_000, jac=True)
    assert (result.success, result.curvature) == (True, "definite")

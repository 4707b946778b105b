"""Standard errors are right to 1%, or say that they cannot be."""

import copy
import math
import pickle
import pickletools

import numpy as np
import pytest
from common import CAMPAIGN
from numpy.linalg import LinAlgError
from scipy.special import expit

from pystenmin import ArgumentError, TooLargeError, minimize, problems
from pystenmin._core.constants import V_START
from pystenmin._run import host, outcome

pytestmark = pytest.mark.filterwarnings("error")
GIVEN = ["f", "gradient", "hessian"]


class Regression:
    """A Poisson or logistic model, whose exact covariance comes from a QR factorization."""

    def __init__(self, X, y, logistic=False):
        self.X, self.y, self.logistic = X, y, logistic

    def mean(self, b):
        return expit(self.X @ b) if self.logistic else np.exp(np.minimum(self.X @ b, 300))

    def weights(self, b):
        return self.mean(b) * (self.mean(-b) if self.logistic else 1)

    def fun(self, b):
        eta = self.X @ b
        return np.sum((np.logaddexp(0, eta) if self.logistic else self.mean(b)) - self.y * eta)

    def jac(self, b):
        return self.X.T @ (self.mean(b) - self.y)

    def hess(self, b):
        return self.X.T * self.weights(b) @ self.X

    def fit(self, given, x0=None, **options):
        derivatives = dict([("jac", self.jac), ("hess", self.hess)][: GIVEN.index(given)])
        x0 = np.zeros(self.X.shape[1]) if x0 is None else x0
        return minimize(self.fun, x0, **derivatives, **options)

    def errors(self, b):
        root = np.linalg.qr(self.X * np.sqrt(self.weights(b))[:, None], "r")
        return np.linalg.norm(np.linalg.inv(root), axis=1)


def trend(first=2015, span=9, seed=0):
    random = np.random.default_rng(seed)
    time = random.integers(first, first + span, 300)
    counts = random.poisson(np.exp(1 + 0.36 * (time - time.mean()) / span))
    return Regression(np.c_[np.ones(300), time], counts)


def with_every_dummy(seed=1):
    random = np.random.default_rng(seed)
    level, x = random.integers(0, 4, 300), random.normal(size=300)
    y = random.random(300) < expit(x + level / 3 - 0.5)
    return Regression(np.c_[np.ones(300), np.eye(4)[level], x], y, logistic=True)


def errors_at(model, b, given, **options):
    """The standard errors at b itself, whatever the run makes of that point."""
    return np.sqrt(model.fit(given, b, maxiter=0, **options).hess_inv.diagonal())


@pytest.mark.parametrize("given", GIVEN)
def test_a_trend_on_calendar_years(given):
    model = trend()
    result = model.fit(given)
    np.testing.assert_allclose(np.sqrt(result.hess_inv.diagonal()), model.errors(result.x), 1e-4)


@pytest.mark.parametrize("given", GIVEN)
def test_a_trend_on_timestamps(given):
    """The Hessian's condition number, after scaling, is 10¹²."""
    model, slope = trend(1_700_000_000, 10_000), 0.36e-4
    b = np.array([1 - slope * model.X[:, 1].mean(), slope])
    np.testing.assert_allclose(errors_at(model, b, given), model.errors(b), rtol=0.01)


@pytest.mark.parametrize("given", ["f", "gradient"])
@pytest.mark.parametrize("seed", range(8 * CAMPAIGN))
def test_covariates_in_any_units_and_from_any_origin(seed, given):
    random = np.random.default_rng(seed)
    k, logistic = random.integers(1, 6), bool(seed % 2)
    z, effects = random.normal(size=(200, k)), random.normal(size=k) / 2
    unit, origin = 10 ** random.uniform(-8, 8, k), 10 ** random.uniform(-1, 4, k)
    y = random.random(200) < expit(z @ effects) if logistic else random.poisson(np.exp(z @ effects))
    model = Regression(np.c_[np.ones(200), (z + origin) * unit], y, logistic)
    b = np.r_[-effects @ origin, effects / unit]
    errors = errors_at(model, b, given, hess_sparsity=np.ones((k + 1, k + 1)), x_scale=abs(b))
    np.testing.assert_allclose(errors, model.errors(b), rtol=0.01)


@pytest.mark.parametrize("given", GIVEN)
@pytest.mark.parametrize("seed", range(1, 1 + 3 * CAMPAIGN))
def test_a_redundant_variable_is_named(seed, given):
    result = with_every_dummy(seed).fit(given)
    named = r"singular.* in x\[0\], x\[1\], x\[2\], x\[3\] and x\[4\]\. "
    for use in result.standard_errors, result.hess_inv.toarray, lambda: result.hess_inv @ result.x:
        with pytest.raises(LinAlgError, match=named):
            use()


FLAT = {
    "a quartic": (
        lambda x: (x[0] - 1) ** 2 + (x[1] - 2) ** 4,
        lambda x: [2 * (x[0] - 1), 4 * (x[1] - 2) ** 3],
        lambda x: np.diag([2, 12 * (x[1] - 2) ** 2]),
        r"in x\[1\]\. ",
    ),
    "a curved valley": (
        lambda x: (x[0] * x[1] - 2) ** 2,
        lambda x: 2 * (x[0] * x[1] - 2) * x[::-1],
        lambda x: 2 * np.outer(x[::-1], x[::-1]) + 2 * (x[0] * x[1] - 2) * np.eye(2)[::-1],
        r"in x\[0\] and x\[1\]\. ",
    ),
    "an unused variable": (
        lambda x: np.cosh(x[1]),
        lambda x: [0, np.sinh(x[1])],
        lambda x: np.diag([0, np.cosh(x[1])]),
        r"in x\[0\]\. ",
    ),
}


@pytest.mark.parametrize("given", GIVEN)
@pytest.mark.parametrize("case", FLAT)
def test_curvature_that_vanishes_at_the_minimizer(case, given):
    fun, jac, hess, named = FLAT[case]
    derivatives = dict([("jac", jac), ("hess", hess)][: GIVEN.index(given)])
    with pytest.raises(LinAlgError, match=named):
        minimize(fun, [0.3, 0.7], **derivatives).standard_errors()


@pytest.mark.parametrize("digits", range(3, 10))
def test_a_noisy_f_gives_errors_that_are_right_or_says_so(digits):
    model = trend(0, 9)
    b = model.fit("hessian").x
    exact = model.errors(b)
    result = minimize(lambda b: float(f"{model.fun(b):.{digits}g}"), b, ndigit=digits, maxiter=0)
    try:
        np.testing.assert_allclose(np.sqrt(result.hess_inv.diagonal()), exact, rtol=0.01)
    except (RuntimeWarning, LinAlgError):
        assert digits < 7


def test_an_inverse_that_single_precision_cannot_give_warns():
    H = np.array([[1, 1 - 4e-6], [1 - 4e-6, 1]], np.float32)
    options = dict(jac=lambda x: H @ x, hess=lambda x: H, dtype=np.float32)
    result = minimize(lambda x: x @ H @ x / 2, [0, 0], **options)
    with pytest.warns(RuntimeWarning, match=r"may be wrong by \d+%.* x\[0\] and x\[1\]"):
        result.standard_errors()


@pytest.mark.parametrize("given, n", [("f", 80), ("gradient", 400), ("hessian", 400)])
def test_a_sparse_problem_in_the_shape_of_x(given, n):
    p = problems.broyden_tridiagonal(n)
    flat = [("jac", lambda x: p.jac(x.ravel())), ("hess", lambda x: p.hess(x.ravel()))]
    derivatives = dict(flat[: GIVEN.index(given)], hess_sparsity=p.hess_sparsity)
    result = minimize(lambda x: p.fun(x.ravel()), p.x0.reshape(-1, 4), **derivatives)
    exact = np.linalg.inv(p.hess(result.x.ravel()).toarray())
    errors = np.sqrt(exact.diagonal()).reshape(-1, 4)
    np.testing.assert_allclose(result.standard_errors(), errors, rtol=1e-8)
    np.testing.assert_allclose(result.hess_inv.toarray(), exact, atol=1e-9)
    np.testing.assert_array_equal(result.hess_inv.todense(), result.hess_inv.toarray())


def test_a_function_that_raises_outside_its_domain():
    result = minimize(lambda x: 1e6 + x[0] - math.log(x[0]), [1.2])
    assert result.standard_errors() == pytest.approx([1], rel=1e-3)


def test_a_point_that_is_no_solution():
    model = trend(0)
    with pytest.warns(RuntimeWarning, match="not a solution"):
        model.fit("gradient", maxiter=1).standard_errors()
    with pytest.raises(LinAlgError, match="no Hessian"):
        model.fit("gradient", max_time=0).standard_errors()
    saddle = minimize(lambda x: x[0] ** 2 - x[1] ** 2, [1, 1], maxiter=0)
    np.testing.assert_allclose(saddle.hess_inv.diagonal(), [0.5, -0.5])
    with pytest.raises(LinAlgError, match="1 negative"):
        saddle.standard_errors()


def modules_named(stored):
    operations = pickletools.genops(stored)
    names = {text.split()[0] for code, text, _ in operations if code.name == "GLOBAL"}
    return {name for name in names if name.split(".")[0] not in ("numpy", "scipy")}


def test_a_pickle_has_the_accurate_hessian_and_not_the_functions():
    model = trend()
    result = minimize(lambda b: model.fun(b), [0, 0], jac=lambda b: model.jac(b))
    stored = pickle.dumps(result, protocol=2)
    assert modules_named(stored) <= {"pystenmin", "_codecs", "copy_reg", "__builtin__"}
    np.testing.assert_allclose(pickle.loads(stored).standard_errors(), model.errors(result.x), 1e-4)
    with pytest.raises(LinAlgError, match=r"x\[4\]"):
        copy.deepcopy(with_every_dummy().fit("gradient")).standard_errors()


def test_changed_data_is_noticed_even_where_f_is_zero():
    weights = np.array([1.0, 4.0])
    result = minimize(lambda x, w: w @ x**2 / 2, [1, 1], (weights,), jac=lambda x, w: w * x)
    weights *= 9
    result.x[:] = 5
    np.testing.assert_allclose(result.standard_errors(), [1, 0.5], rtol=1e-6)


@pytest.fixture
def at_the_end(monkeypatch):
    """Lets a test change the Run between the last iteration and the making of its result."""

    def install(change):
        iterate = host.Host.iterate
        monkeypatch.setattr(host.Host, "iterate", lambda self: (iterate(self), change(self._run)))

    return install


@pytest.mark.parametrize("given", GIVEN)
def test_a_hessian_left_until_its_first_use(at_the_end, given):
    at_the_end(lambda run: setattr(run, "hessian", None))
    model = trend(0)
    readers = [
        lambda r: r.hess,
        lambda r: r.get("hess"),
        lambda r: r.pop("hess"),
        lambda r: dict(r)["hess"],
        lambda r: dict(r.items())["hess"],
        lambda r: r.copy()["hess"],
        lambda r: copy.copy(r)["hess"],
        lambda r: pickle.loads(pickle.dumps(r)).hess,
    ]
    for read in readers:
        result = model.fit(given)
        np.testing.assert_allclose(read(result).toarray(), model.hess(result.x), rtol=1e-3)
    result, stale = model.fit(given), model.fit(given)
    np.testing.assert_allclose(result.standard_errors(), model.errors(result.x))
    model.y = model.y + 1
    with pytest.raises(ArgumentError, match="changed since the solve"):
        stale["hess"]


def test_a_hessian_too_large_to_hold(at_the_end):
    def refuse(*point):
        raise TooLargeError("It needs 800 GB.")

    def change(run: outcome.Run):
        run.hessian, run.derivatives.hessian = None, refuse

    at_the_end(change)
    result = trend(0).fit("gradient")
    with pytest.warns(RuntimeWarning, match="None for hess. It needs 800 GB"):
        twin = pickle.loads(pickle.dumps(result))
    assert repr(twin) == repr(result) and twin.hess is None
    with pytest.raises(LinAlgError, match="800 GB"):
        twin.standard_errors()
    for use in lambda: result.hess, result.standard_errors:
        with pytest.raises(TooLargeError):
            use()


@pytest.mark.parametrize("given", GIVEN)
def test_active_variables_are_held_and_no_probe_leaves_the_bounds(at_the_end, given):
    seen, model = [], with_every_dummy()

    def change(run):
        x = run.solver.x
        run.active = np.array([0, -1, 0, 0, 0, 0], np.int8)
        run.objective.bounds = x - [1, 0, 1, 1, 1, 1e-3], x + 1
        run.solver.vectors[V_START], run.history[0] = x, run.history[-1]
        seen[:] = [run.objective.bounds]

    def inside(function):
        def guarded(b):
            assert not seen or ((seen[0][0] <= b) & (b <= seen[0][1])).all()
            return function(b)

        return guarded

    at_the_end(change)
    free = [0, 2, 3, 4, 5]
    model.fun, model.jac = inside(model.fun), inside(model.jac)
    result = model.fit(given)
    exact = np.zeros((6, 6))
    exact[np.ix_(free, free)] = np.linalg.inv(model.hess(result.x)[np.ix_(free, free)])
    with pytest.warns(RuntimeWarning, match=r"x\[1\] on a bound"):  # which alone determines it
        inverse, errors = result.hess_inv.toarray(), result.standard_errors()
    np.testing.assert_allclose(inverse, exact, atol=1e-5)
    np.testing.assert_allclose(errors, np.sqrt(exact.diagonal()), rtol=1e-4)

"""The step for sums of squares: where it leads, and what that costs."""

import numpy as np
import pytest
import scipy.optimize
import scipy.sparse.linalg
from numpy.testing import assert_allclose
from scipy.spatial.transform import Rotation

from pystenmin import Status, least_squares

TIMES = np.linspace(0, 10, 100)
PEAK_BOX = [0, 0, 1e-3, 0], [np.inf, 10, 10, np.inf]


def exact_jacobian(fun):
    return lambda x: 1e40 * np.array([fun(p).imag for p in x + 1e-40j * np.eye(x.size)]).T


def misfit(model, truth, noise, seed):
    y = model(np.array(truth, float))
    y = y + np.random.default_rng(seed).normal(0, noise, y.size)
    return lambda p: model(p) - y


def peak(p):
    return p[0] * np.exp(-0.5 * ((TIMES - p[1]) / p[2]) ** 2) + p[3]


def calls_of(solve, fun, x0, **options):
    calls = []
    return solve(lambda x: calls.append(0) or fun(x), x0, **options), len(calls)


@pytest.fixture(autouse=True)
def _trials_may_overflow():
    with np.errstate(all="ignore"):
        yield


def test_a_logistic_curve_is_not_thrown_onto_a_plateau():
    t = np.arange(1.0, 16)
    for seed in range(20):
        fun = misfit(lambda p: p[0] / (1 + np.exp(p[1] - p[2] * t)), [700, 5, 0.75], 20, seed)
        least = scipy.optimize.least_squares(fun, [700, 5, 0.75]).cost
        fit = least_squares(fun, [1, 1, 1])
        assert fit.success and fit.cost < 1.000001 * least, seed


@pytest.mark.parametrize("seed", range(5))
def test_a_peak_does_not_collapse_on_its_bound(seed):
    fun = misfit(peak, [5, 3.8, 0.36, 1], 0.1, seed)
    fit = least_squares(fun, [15, 3.9, 0.55, 0.9], bounds=PEAK_BOX)
    assert fit.success
    assert_allclose(fit.x, [5, 3.8, 0.36, 1], rtol=0.05)


def test_a_rate_that_is_barely_seen_does_not_run_away():
    """Osborne's first function, from the start that NIST gives it as MGH17."""
    t = np.arange(0.0, 330, 10)

    def model(p):
        return p[0] + p[1] * np.exp(-p[3] * t) + p[2] * np.exp(-p[4] * t)

    truth = [0.3754, 1.9358, -1.4647, 0.01287, 0.02212]
    for seed in range(5):
        fun = misfit(model, truth, 1e-3, seed)
        fit = least_squares(fun, [50, 150, -100, 1, 2], jac=exact_jacobian(fun))
        assert fit.cost <= fun(truth) @ fun(truth) / 2, seed


def test_gigaohms_and_picofarads():
    omega, truth = 2 * np.pi * np.geomspace(1, 1e5, 40), np.array([2e9, 3e-12])
    fun = misfit(lambda p: (p[0] / (1 + 1j * omega * p[0] * p[1])).view(float), truth, 0, 0)
    fit = least_squares(fun, [1e9, 1e-11], bounds=(0, np.inf))
    assert fit.success
    assert_allclose(fit.x, truth, rtol=1e-7)


@pytest.mark.parametrize("seed", range(4))
def test_the_steps_are_the_same_in_any_units(seed):
    fun, start = misfit(peak, [5, 4, 1, 1], 0.1, seed), np.array([3, 4.8, 1.6, 0.6])
    units, weight = 10 ** np.random.default_rng(seed).uniform(-9, 9, 4), 1e3 ** (seed - 2)

    def scaled(y):
        return weight * fun(y / units)

    plain = least_squares(fun, start, jac=exact_jacobian(fun), maxiter=4)
    other = least_squares(scaled, start * units, jac=exact_jacobian(scaled), maxiter=4)
    assert_allclose(other.history["fun"], weight**2 * plain.history["fun"], rtol=1e-6)


def test_bends_follow_a_narrow_valley_in_far_fewer_jacobians():
    def valley(x):
        return np.array([300 * (x[1] - x[0] ** 2), 1 - x[0], 300 * (x[2] - np.sin(x[1]))])

    bent, straight = (
        least_squares(valley, [-1.2, 1, 1], jac=exact_jacobian(valley), method=method)
        for method in ("tensor", "newton")
    )
    assert bent.success and straight.success
    assert_allclose([bent.x, straight.x], [[1, 1, np.sin(1)]] * 2, rtol=1e-6)
    assert "bent" in bent.history["kind"] and "bent" not in straight.history["kind"]
    assert 2 * bent.nit < straight.nit


def test_a_double_root_is_reached_by_doubling():
    def powell(x):
        return np.array([x[0] + 10 * x[1], x[2] - x[3], (x[1] - 2 * x[2]) ** 2, (x[0] - x[3]) ** 2])

    fit = least_squares(powell, [3, -1, 0, 1], jac=exact_jacobian(powell))
    assert fit.success and fit.history["fun"][:7].min() < 1e-16  # halving would leave 1e-6


@pytest.mark.parametrize("large", [False, True])
def test_only_large_residuals_bring_in_the_hessian(large):
    """Brown and Dennis's function, and the same with data that it can fit."""
    t = np.arange(1, 21) / 5

    def model(x):
        return (x[0] + t * x[1] - np.exp(t)) ** 2 + (x[2] + x[3] * np.sin(t) - np.cos(t)) ** 2

    fun = model if large else misfit(model, [20, 4, -4, -2], 0, 0)
    fit = least_squares(fun, [25, 5, -5, -1], jac=exact_jacobian(fun))
    assert fit.success and fit.nit < 80  # MINPACK takes 369 Jacobians
    assert fit.cost == pytest.approx(85822.2016 / 2 * large, abs=1e-4)
    assert (fit.history["blend"][:-2] == 1).any() == large


def test_no_step_is_longer_than_max_step():
    fun = misfit(peak, [5, 4, 1, 1], 0.1, 0)
    fit = least_squares(fun, [3, 4.8, 1.6, 0.6], max_step=0.2)
    assert fit.success and 0.19 < fit.history["step"].max() <= 0.2 * (1 + 1e-12)


def test_a_free_gauge_does_not_make_the_run_linger():
    camera, point = np.divmod(np.arange(5 * 60), 60)

    def pixels(v):
        poses, points = v[:30].reshape(-1, 6)[camera], v[30:].reshape(-1, 3)[point]
        seen = Rotation.from_rotvec(poses[:, :3]).apply(points) + poses[:, 3:]
        return (500 * seen[:, :2] / seen[:, 2:]).ravel()

    for seed in range(3):
        rng = np.random.default_rng(seed)
        poses = np.c_[rng.normal(0, 0.3, (5, 3)), rng.normal(0, 1, (5, 2)), np.full(5, 8.0)]
        truth = np.r_[poses.ravel(), rng.normal(size=180)]
        fit = least_squares(misfit(pixels, truth, 0.5, seed), truth + rng.normal(0, 0.05, 210))
        arrived = np.argmax(fit.history["fun"] <= fit.cost * (1 + 1e-9))
        assert fit.success and fit.curvature == "singular" and fit.nit <= arrived + 4, seed


def test_a_kink_is_not_blamed_on_a_gradient():
    def broken_line(p):
        return p[0] + p[1] * t + p[2] * np.maximum(t - p[3], 0)

    t = np.linspace(0, 10, 60)
    for seed in range(10):
        fun = misfit(broken_line, [1, 0.5, 1.5, 6], 0.3, seed)
        fit = least_squares(fun, [0, 1, 1, 5])
        assert fit.status != Status.MISMATCH
        assert fit.cost < 1.001 * scipy.optimize.least_squares(fun, fit.x).cost


def test_nonnegative_deblurring_takes_a_few_iterations():
    t = np.arange(60.0)
    blur = np.exp(-0.5 * ((t[:, None] - t) / 4) ** 2)
    y = blur[:, [10, 22, 27, 45]] @ [1, 2, 1.5, 3] + np.random.default_rng(0).normal(0, 0.01, 60)
    least = scipy.optimize.nnls(blur, y, maxiter=10_000)[1] ** 2 / 2
    options = {"jac": lambda x: blur, "bounds": (0, np.inf), "maxiter": 50}
    fit = least_squares(lambda x: blur @ x - y, np.ones(60), **options)
    assert fit.success and fit.cost < least * (1 + 1e-6)


def test_a_linear_fit_takes_few_calls():
    rng = np.random.default_rng(0)
    design, y = rng.normal(size=(200, 16)), rng.normal(size=200)
    problem = lambda x: design @ x - y, np.ones(16)
    fit, ours = calls_of(least_squares, *problem)
    _, theirs = calls_of(scipy.optimize.least_squares, *problem, jac="3-point")
    assert fit.success and fit.nfev == ours
    assert ours <= 3 * theirs
    assert_allclose(fit.x, np.linalg.lstsq(design, y)[0], atol=1e-7)


def test_bounded_curves_take_at_most_twice_the_calls_of_scipy():
    def decay(p):
        return p[0] * np.exp(-p[1] * TIMES) + p[2] * np.exp(-p[3] * TIMES)

    rng, totals = np.random.default_rng(0), np.zeros(2)
    for seed in range(20):
        truth = rng.uniform([2, 1.5, 2, 0.1], [8, 3, 5, 0.4])
        problem = misfit(decay, truth, 0.1, seed), truth * 2 ** rng.uniform(-1, 1, 4)
        (ours, theirs), calls = zip(
            *(
                calls_of(solve, *problem, bounds=(0, np.inf))
                for solve in (least_squares, scipy.optimize.least_squares)
            ),
            strict=True,
        )
        assert ours.success and ours.cost <= theirs.cost * (1 + 1e-9)
        totals += calls
    assert totals[0] <= 2 * totals[1]


def test_a_definite_hessian_is_not_called_singular():
    def fun(x):
        u = np.pad(x.reshape(10, 10), 1)
        return (u[:-2, 1:-1] + u[2:, 1:-1] + u[1:-1, :-2] + u[1:-1, 2:]).ravel() - 4 * x + x**3

    fit = least_squares(fun, np.ones(100))
    assert fit.success and fit.curvature == "definite"


def test_a_sparse_jacobian_gives_a_sparse_hessian_and_standard_errors():
    def fun(x):
        return (3 - x) * x + 1 - np.r_[0, x[:-1]] - 2 * np.r_[x[1:], 0]

    def jac(x):
        return scipy.sparse.diags_array([-1.0, 3 - 2 * x, -2.0], offsets=[-1, 0, 1], shape=(n, n))

    n = 20_000
    fit = least_squares(fun, -np.ones(n), jac=jac)
    assert fit.success and fit.hess.nnz <= 5 * n
    row = scipy.sparse.linalg.spsolve(jac(fit.x).T.tocsc(), 1.0 * (np.arange(n) == 77))
    assert fit.standard_errors()[77] == pytest.approx(np.linalg.norm(row), rel=1e-3)


@pytest.mark.parametrize("given", ["nothing", "dense", "sparse"])
@pytest.mark.parametrize("n", [5, 40])
def test_the_hessian_has_the_curvature_of_large_residuals(n, given):
    def fun(x):
        return np.r_[x[:-2] * x[1:-1] * np.exp(x[2:] / 3) - 5, 2 * x - np.cos(np.arange(n))]

    dense = exact_jacobian(fun)
    jac = {"dense": dense, "sparse": lambda x: scipy.sparse.csr_array(dense(x))}.get(given)
    fit = least_squares(fun, np.ones(n), jac=jac)
    moves = 1e-5 * np.eye(n)
    ahead, behind = (np.array([dense(x).T @ fun(x) for x in fit.x + s * moves]) for s in (1, -1))
    expected = (ahead - behind) / 2e-5
    assert fit.success and abs(expected - dense(fit.x).T @ dense(fit.x)).max() > 1
    assert_allclose(fit.hess.toarray(), expected, atol=1e-3)


def test_a_saddle_where_a_sparse_jacobian_stores_nothing_is_left():
    def fun(x):
        return np.r_[x[::2] * x[1::2] - 1, x[::2] ** 2 - x[1::2] ** 2]

    fit = least_squares(
        fun, np.zeros(30), jac=lambda x: scipy.sparse.csr_array(exact_jacobian(fun)(x))
    )
    assert fit.success
    assert_allclose(abs(fit.x), 1, rtol=1e-6)


def test_freeing_the_matrices_between_iterations_changes_no_bit(monkeypatch):
    def fun(x):
        return np.r_[x[1:] * x[:-1] - 5, np.exp(x) + 1]

    def jac(x):
        return scipy.sparse.csr_array(exact_jacobian(fun)(x))

    kept = least_squares(fun, np.linspace(1, 3, 30), jac=jac)
    monkeypatch.setattr("pystenmin._run.matrices._WORTH_FREEING", 1)
    freed = least_squares(fun, np.linspace(1, 3, 30), jac=jac)
    assert kept.success and kept.nhev > 1
    assert (freed.x == kept.x).all() and (freed.hess != kept.hess).nnz == 0


def test_curvature_does_not_set_off_a_search_for_missing_entries(monkeypatch):
    """Steps in the linear factors grow long, and their product then bends the test of a pattern."""

    def fun(x):
        return np.r_[1e6 + x[::2] * x[1::2] - 1e6, x + 1e6 - 1e6 - 1e-3]

    pattern = scipy.sparse.csr_array(exact_jacobian(fun)(np.ones(40)))
    monkeypatch.delattr("pystenmin._derivatives.jacobian_sparsity.detect")
    fit = least_squares(fun, np.full(40, 0.01), jac_sparsity=pattern)
    assert_allclose(fit.x, 1e-3, rtol=0.01)


def test_a_redundant_parameter_does_not_spoil_a_fit():
    for seed in range(12):
        fun = misfit(lambda p: (p[0] + p[2]) * np.exp(-p[1] * TIMES), [1, 0.7, 1], 0.05, seed)
        fit = least_squares(fun, [1.5, 1, 1])
        assert fit.success and fit.curvature == "singular", seed
        assert_allclose([fit.x[0] + fit.x[2], fit.x[1]], [2, 0.7], rtol=0.1)


@pytest.mark.parametrize("given", [False, True])
def test_exact_data_are_fitted_to_rounding(given):
    """Lanczos's three exponentials, from NIST's first start."""
    t = np.arange(24) / 20
    fun = misfit(
        lambda p: np.exp(-np.outer(t, p[1::2])) @ p[::2], [0.0951, 1, 0.8607, 3, 1.5576, 5], 0, 0
    )
    fit = least_squares(
        fun, [1.2, 0.3, 5.6, 5.5, 6.5, 7.6], jac=exact_jacobian(fun) if given else None
    )
    assert fit.success and abs(fit.fun).max() < 1e-14

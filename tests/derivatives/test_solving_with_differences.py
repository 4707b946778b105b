"""Whole solves that rest on differences, detection, mending and the measured noise."""

import gc
import warnings
import weakref

import numpy as np
import pytest
import scipy.sparse as sp
from scipy.optimize import least_squares, rosen, rosen_der

from pystenmin import DerivativeError, TooLargeError, minimize, problems
from pystenmin._derivatives import noise, recall

EPS, EPS32 = np.finfo(np.float64).eps, np.finfo(np.float32).eps


@pytest.fixture(autouse=True)
def fresh_and_strict():
    recall.forget()
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        yield


def has_the_hessian(result, problem, tolerance=1e-5):
    exact = problem.hess(result.x)
    return abs(result.hess - exact).max() < tolerance * abs(exact).max()


@pytest.mark.parametrize("n", [1, 5, 20, 5000])
def test_a_gradient_is_enough(n):
    p = problems.broyden_tridiagonal(n)
    result = minimize(p.fun, p.x0, jac=p.jac)
    assert result.success and result.fun < 1e-12
    assert has_the_hessian(result, p)
    assert result.njev < 40 + 7 * (result.nit + 1)


@pytest.mark.parametrize("offset", [0, 1e6])
def test_f_alone_is_enough_for_a_small_problem(offset):
    p = problems.broyden_tridiagonal(100)
    result = minimize(lambda x: p.fun(x) + offset, p.x0)
    assert result.success and p.fun(result.x) < 1e-8
    assert result.hess.nnz == p.hess_sparsity.nnz


def test_f_alone_is_told_its_cost_beforehand():
    p, calls = problems.broyden_tridiagonal(30_000), []

    def fun(x):
        calls.append(1)
        return p.fun(x)

    with pytest.raises(TooLargeError, match=r"90,000 evaluations.*jac.*hess_sparsity"):
        minimize(fun, p.x0)
    with pytest.raises(RuntimeWarning, match="149,997 evaluations"):
        minimize(fun, p.x0, hess_sparsity=p.hess_sparsity)
    assert len(calls) <= 2


@pytest.mark.parametrize("given", [True, False])
@pytest.mark.parametrize("strategy", ["paper", "robust"])
def test_optimal_design_is_solved_without_looping_on_its_kinks(given, strategy):
    p = problems.optimal_design(50)
    options = {"gtol": 1e-5} if strategy == "paper" else {"linear_solver": "direct"}
    sparsity = p.hess_sparsity if given else None
    result = minimize(p.fun, p.x0, jac=p.jac, hess_sparsity=sparsity, strategy=strategy, **options)
    assert result.fun == pytest.approx(-0.0113594743382, abs=1e-8)
    assert result.nit <= 30
    assert result.njev < 9 * (result.nit + 1) + (30 if given else 120)


@pytest.mark.parametrize("jac", [True, False])
@pytest.mark.parametrize("lacking", ["a diagonal", "one entry"])
def test_a_given_pattern_that_is_too_small_is_mended_and_reported(jac, lacking):
    p = problems.broyden_tridiagonal(60)
    pattern = sp.lil_array(sp.tril(p.hess_sparsity))
    if lacking == "a diagonal":
        pattern = sp.triu(pattern, -1)
    else:
        pattern[32, 30] = 0
    with pytest.warns(RuntimeWarning, match=r"hess_sparsity lacks .* \((2, 0|32, 30)\)") as caught:
        result = minimize(p.fun, p.x0, jac=p.jac if jac else None, hess_sparsity=pattern)
    assert len(caught) == 1
    assert result.success and has_the_hessian(result, p, 1e-3)


def test_entries_that_appear_far_from_x0_are_added():
    n = 400
    i, j = np.random.default_rng(0).permutation(n).reshape(2, -1)

    def fun(x):
        contact = (x[i] + x[j] - 10).clip(0)
        g = 4 * (x - 9) ** 3 + (x - 9)
        g[i] += 300 * contact**2
        g[j] += 300 * contact**2
        return ((x - 9) ** 4 + (x - 9) ** 2 / 2).sum() + 100 * (contact**3).sum(), g

    result = minimize(fun, np.linspace(-3, 0, n), jac=True)
    assert result.success and result.nit < 25
    assert result.hess.nnz == 2 * n


def test_a_given_pattern_stays_when_the_true_one_is_too_dense():
    n = 30_000

    def coupled(x):
        return np.cosh(x).sum() + x.sum() ** 2 / n, np.sinh(x) + 2 * x.mean()

    with pytest.warns(RuntimeWarning, match="part of the Hessian"):
        result = minimize(coupled, np.ones(n), jac=True, hess_sparsity=sp.eye_array(n), maxiter=3)
    assert result.nit > 0 and result.hess.nnz == n


def test_a_repeated_solve_reuses_the_pattern_and_gives_the_same_bits():
    p = problems.optimal_design(12)
    first, second = (minimize(p.fun, p.x0, jac=p.jac) for _ in range(2))
    assert second.njev < first.njev - 15
    np.testing.assert_array_equal(first.x, second.x)


def test_a_remembered_pattern_is_verified_and_does_not_keep_its_function_alive():
    def fun(x, k):
        gap = x - np.roll(x, k)
        return np.cosh(x - 1).sum() + gap @ gap / 2, np.sinh(x - 1) + gap - np.roll(gap, -k)

    for k in 1, 7, 3:
        result = minimize(fun, np.linspace(0, 1, 100), args=(k,), jac=True)
        assert result.success and result.hess.nnz == 300
        assert result.hess[k, 0] == pytest.approx(-1)
    reference = weakref.ref(fun)
    del fun, result
    gc.collect()
    assert reference() is None


@pytest.mark.parametrize(
    ("before", "now"), [("dense", ""), ("", "dense"), ("far", ""), ("", "far"), ("hub", "far")]
)
def test_an_earlier_solve_on_another_pattern_changes_no_bit_and_little_work(before, now):
    def fun(x, extra):
        d = np.diff(x, prepend=0.0, append=0.0)
        f = 300 * np.sum(d**4 + d**2) + np.sum(np.exp(x) - 2 * x)
        g = np.exp(x) - 2 - 300 * np.diff(4 * d**3 + 2 * d)
        if extra:
            r = ties[extra] @ x
            f, g = f + r @ r / 2, g + ties[extra].T @ r
        return f, g

    eye = np.eye(200)
    ties = {"dense": np.full((1, 200), 0.1), "far": eye[[20]] - eye[[150]], "hub": eye - eye[7]}
    options = {"x0": np.zeros(200), "jac": True, "linear_solver": "direct"}
    first = minimize(fun, args=(now,), **options)
    recall.forget()
    minimize(fun, args=(before,), **options)
    again = minimize(fun, args=(now,), **options)
    assert again.hess.nnz == first.hess.nnz and again.njev <= first.njev + 40
    np.testing.assert_array_equal(first.x, again.x)


@pytest.mark.parametrize("jac", [True, False])
def test_a_tiny_rate_constant_needs_no_x_scale(jac):
    t, true = np.linspace(0, 1e7, 20), np.array([3.0, 2e-7])

    def fun(x):
        decay = np.exp(-x[1] * t)
        r = x[0] * decay - true[0] * np.exp(-true[1] * t)
        return (r @ r, 2 * np.array([r @ decay, -x[0] * r @ (t * decay)])) if jac else r @ r

    result = minimize(fun, [2.0, 1e-7], jac=jac)
    assert result.success and np.sum(result.history["kind"][1:] != "lbfgs") < 20
    np.testing.assert_allclose(result.x, true, rtol=1e-5)
    slopes = np.exp(-true[1] * t) * [t**0, -true[0] * t]
    np.testing.assert_allclose(result.hess.toarray(), 2 * slopes @ slopes.T, rtol=1e-3)


@pytest.mark.parametrize("start", [(1.0, 0.01), (1e4, 0.0)])
def test_a_small_scale_that_shows_only_late_is_found_from_f_alone(start):
    t = np.linspace(0, 5000, 50)
    data = 2e4 * np.exp(-1e-3 * t) + np.random.default_rng(0).normal(size=50)

    def residual(p):
        with np.errstate(over="ignore"):
            return np.minimum(p[0] * np.exp(-p[1] * t), 1e100).clip(-1e100) - data

    best = least_squares(residual, [2e4, 1e-3], method="lm", x_scale=[2e4, 1e-3], ftol=1e-14)
    result = minimize(lambda p: np.sum(residual(p) ** 2), start)
    assert result.success
    np.testing.assert_allclose(result.x, best.x, rtol=1e-7)


def test_a_small_rate_and_its_standard_error_come_from_f_alone():
    count, total = 500, 1.5e7  # exponential waiting times

    def fun(rate):
        return total * rate[0] - count * np.log(rate[0]) if rate[0] > 0 else np.inf

    result = minimize(fun, 1.0)
    assert result.success
    np.testing.assert_allclose(result.x, count / total, rtol=1e-4)
    np.testing.assert_allclose(result.hess.toarray(), total**2 / count, rtol=1e-3)


def test_long_steps_chosen_at_a_flat_start_do_not_last():
    result = minimize(rosen, np.zeros(10), x_scale=1e-6)
    assert result.success
    np.testing.assert_allclose(result.x, 1, atol=1e-6)


def test_a_warning_points_at_the_callers_line():
    with pytest.warns(RuntimeWarning, match="hess_sparsity lacks") as caught:
        minimize(rosen, np.ones(10) / 2, jac=rosen_der, hess_sparsity=sp.eye(10))
    assert [warning.filename for warning in caught] == [__file__]


def test_a_start_that_is_tiny_by_accident_keeps_its_steps():
    # f is zero and the curvature large beside it, but steps of 1e-20 would be lost in x + 1.
    result = minimize(
        lambda x: ((np.exp(x) - 1 - x).sum(), np.exp(x) - 1), np.full(3, 1e-12), jac=True
    )
    np.testing.assert_allclose(result.hess.diagonal(), 1, rtol=1e-6)


def single(function):
    return lambda x: np.asarray(function(x.astype(np.float32)), float)


BROYDEN = problems.broyden_tridiagonal(40)
IN_SINGLE = {
    "python float": lambda x: float(single(BROYDEN.fun)(x)),
    "scaled afterwards": lambda x: 0.1 * float(single(BROYDEN.fun)(x)),
    "only x rounded": lambda x: BROYDEN.fun(x.astype(np.float32).astype(float)),
    "partly": lambda x: float(single(BROYDEN.fun)(x)) + 1e-9 * x @ x,
}


@pytest.mark.parametrize("name", IN_SINGLE)
def test_an_objective_in_float32_is_still_minimized(name):
    best = minimize(BROYDEN.fun, BROYDEN.x0, jac=BROYDEN.jac, hess=BROYDEN.hess).x
    # By default the solve stops at about half the digits that f has.
    assert abs(minimize(IN_SINGLE[name], BROYDEN.x0).x - best).max() < 10 * EPS32**0.5
    slope = BROYDEN.jac(minimize(IN_SINGLE[name], BROYDEN.x0, gtol=1e-3).x)
    assert abs(slope).max() * (0.1 if name == "scaled afterwards" else 1) < 1e-3


def test_a_gradient_in_float32_still_gives_a_hessian():
    result = minimize(IN_SINGLE["python float"], BROYDEN.x0, jac=lambda x: single(BROYDEN.jac)(x))
    assert result.success and result.fun < 1e-9
    assert has_the_hessian(result, BROYDEN, 1e-2)


@pytest.mark.parametrize(
    ("fun", "x", "low", "high"),
    [
        (BROYDEN.fun, BROYDEN.x0, EPS, EPS),
        (lambda x: 1e12 + BROYDEN.fun(x), BROYDEN.x0, EPS, EPS),
        (lambda x: 3.0, np.ones(2), EPS, EPS),
        (lambda x: np.sin(1e4 * x).sum(), np.ones(2), EPS, EPS),
        (lambda x: (x**4).sum(), np.zeros(3), EPS, EPS),
        (lambda x: np.sqrt(1 - x).sum(), np.ones(3), EPS, 1e-10),
        (lambda x: round(BROYDEN.fun(x), 8), BROYDEN.x0, 1e-11, 1e-9),
        (lambda x: 0.1 * single(lambda y: y @ y)(x), np.zeros(3), EPS32, 4 * EPS32),
    ],
)
def test_the_measured_noise(fun, x, low, high):
    assert low <= noise.relative_noise(lambda xs: map(fun, xs), x, np.ones(x.size), 1) <= high


def test_check_derivatives_passes_right_ones_and_names_wrong_ones():
    p = BROYDEN
    for fun, jac in (p.fun, p.jac), (p.fun, None), (single(p.fun), single(p.jac)):
        assert minimize(fun, p.x0, jac=jac, hess=p.hess, check_derivatives=True).fun < 1e-8
    with pytest.raises(DerivativeError, match=r"jac\[0\] is 26, but differences give -26"):
        minimize(p.fun, p.x0, jac=lambda x: -p.jac(x), check_derivatives=True)
    for jac in p.jac, None:
        with pytest.raises(DerivativeError, match="missing from the matrix"):
            minimize(
                p.fun,
                p.x0,
                jac=jac,
                hess=lambda x: sp.diags_array(p.hess(x).diagonal()),
                check_derivatives=True,
            )

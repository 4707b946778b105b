"""The derivative checks pass what is right, and name what is wrong."""

import itertools
import re
import warnings

import numpy as np
import pytest
import scipy.sparse as sp
from common import CAMPAIGN
from hypothesis import given, settings
from hypothesis import strategies as st

from pystenmin import minimize, problems
from pystenmin._base.errors import DerivativeError
from pystenmin._derivatives import checks
from pystenmin._matrix.pattern import Pattern


def check(kind, fun, jac, hess, x):
    """Run one check, and return how many evaluations it took."""
    calls = 0
    function = jac if kind == "hessian" else fun

    def evaluate(points):
        nonlocal calls
        for point in points:
            calls += 1
            with np.errstate(all="ignore"):
                yield function(point)

    scales = np.ones_like(x), float(np.finfo(x.dtype).eps)
    if kind == "gradient":
        checks.check_gradient(evaluate, x, fun(x), jac(x), *scales)
    else:
        lower = sp.csc_array(sp.tril(hess(x)))
        pattern = Pattern.from_matrix(lower)
        values = np.asarray(lower[pattern.indices()], x.dtype)
        checks.check_hessian(evaluate, pattern, values, x, function(x), *scales)
    return calls


def spoil(function, index, factor):
    """``function`` with one entry multiplied by ``factor``; a zero is dropped from a matrix."""

    def spoiled(x):
        result = function(x).copy()
        result[index] *= factor
        if sp.issparse(result):
            result.eliminate_zeros()
        return result

    return spoiled


def separable(f, g, h):
    return lambda x: f(x).sum(), g, lambda x: sp.diags_array(h(x))


KINDS = ["gradient", "hessian", "values"]
QUARTIC = separable(lambda x: x**4, lambda x: 4 * x**3, lambda x: 12 * x**2)
BUMP = separable(
    lambda x: np.exp(-((x - 1e6) ** 2)),
    lambda x: -2 * (x - 1e6) * np.exp(-((x - 1e6) ** 2)),
    lambda x: (4 * (x - 1e6) ** 2 - 2) * np.exp(-((x - 1e6) ** 2)),
)
BARRIER = separable(lambda x: x - np.log(x), lambda x: 1 - 1 / x, lambda x: 1 / x**2)
AWKWARD = {
    "all zero": (QUARTIC, [0, 0, 0]),
    "some zero": (QUARTIC, [0, 1e3, 1e-3]),
    "odd power": (separable(lambda x: x**7, lambda x: 7 * x**6, lambda x: 42 * x**5), [0, 0]),
    "large f": ((lambda x: 1e12 + QUARTIC[0](x), *QUARTIC[1:]), [0.3, 0, 2]),
    "cancellation": ((lambda x: (1e7 + QUARTIC[0](x)) - 1e7, *QUARTIC[1:]), [0.3, 0.01, 0]),
    "large x": (BUMP, [1e6 + 0.3, 1e6, 1e6 - 2]),
    "near an edge": (BARRIER, [1e-7, 1, 5]),
    "kink": (
        separable(lambda x: x.clip(0) ** 2, lambda x: 2 * x.clip(0), lambda x: 2.0 * (x > 0)),
        [0, 1e-7, -1e-9],
    ),
    "constant": (separable(np.ones_like, np.zeros_like, np.zeros_like), [1]),
}


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("name", AWKWARD)
def test_correct_derivatives_pass_at_awkward_points(kind, name):
    functions, x = AWKWARD[name]
    assert check(kind, *functions, np.array(x, float)) > 0


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("name", ["large x", "near an edge", "cancellation"])
def test_wrong_derivatives_fail_at_awkward_points(kind, name):
    (fun, jac, hess), x = AWKWARD[name]
    wrong = (lambda x: 1.5 * jac(x), hess) if kind == "gradient" else (jac, lambda x: 9 * hess(x))
    if (kind, name) == ("values", "cancellation"):
        x = [30, 1, 0]  # so that the curvature stands above the noise in f
    with pytest.raises(DerivativeError):
        check(kind, fun, *wrong, np.array(x, float))


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("dtype", [np.float64, np.float32])
def test_the_reports_problems_pass(kind, dtype):
    for p in problems.broyden_tridiagonal(10_000), problems.optimal_design(25):
        assert check(kind, p.fun, p.jac, p.hess, p.x0.astype(dtype)) < 2 * p.n * 8


@settings(max_examples=60 * CAMPAIGN, derandomize=True, deadline=None, database=None)
@given(
    st.sampled_from(KINDS),
    st.sampled_from([np.float64, np.float32]),
    st.sampled_from(sorted(problems.FAMILIES)),
    st.sampled_from([0, 1e-3, 1, 10]),
    st.integers(0, 2**32),
)
def test_correct_derivatives_pass_at_random_points(kind, dtype, family, spread, seed):
    p = problems.least_squares(family, 12)
    x = (p.x0 + spread * np.random.default_rng(seed).normal(size=p.n)).astype(dtype)
    assert check(kind, p.fun, p.jac, p.hess, x) > 0


@pytest.mark.parametrize(("n", "factor"), [(9, 1.02), (9, np.nan), (5000, 1.02), (5000, np.inf)])
def test_one_wrong_gradient_entry_is_named_with_both_values(n, factor):
    p, i = problems.broyden_tridiagonal(n), n // 3
    with pytest.raises(DerivativeError) as caught:
        check("gradient", p.fun, spoil(p.jac, i, factor), None, p.x0)
    assert caught.value.code == -8
    assert re.findall(r"jac\[.*", str(caught.value)) == [
        f"jac[{i}] is {-8 * factor:g}, but differences give -8"
    ]


@pytest.mark.parametrize("kind", ["hessian", "values"])
@pytest.mark.parametrize("n", [9, 2000])
@pytest.mark.parametrize(("offset", "factor"), [(0, 1.02), (1, -1), (2, 0), (2, 1.05), (1, np.nan)])
def test_one_wrong_or_missing_hessian_entry_is_named(kind, n, offset, factor):
    p, j = problems.broyden_tridiagonal(n), n // 3
    i, right = j + offset, p.hess(p.x0)[j + offset, j]
    with pytest.raises(DerivativeError) as caught:
        check(kind, p.fun, p.jac, spoil(p.hess, (i, j), factor), p.x0)
    assert caught.value.code == -9
    ((claim, found),) = re.findall(rf"\[{i}, {j}\] is (.*), but .* (.*)", str(caught.value))
    assert claim == (f"{right * factor:g}" if factor else "missing from the matrix")
    assert float(found) == pytest.approx(right, rel=2e-3)
    assert str(caught.value).count("hess[") == 1


@pytest.mark.parametrize("n", [9, 10_000])
def test_single_precision_still_finds_a_wrong_sign(n):
    p = problems.broyden_tridiagonal(n)
    x = p.x0.astype(np.float32)
    with pytest.raises(DerivativeError, match=r"jac\[4\]"):
        check("gradient", p.fun, spoil(p.jac, 4, -1), None, x)
    with pytest.raises(DerivativeError, match=r"hess\[6, 4\]"):
        check("hessian", p.fun, p.jac, spoil(p.hess, (6, 4), -1), x)


def test_errors_within_the_tolerance_pass():
    p = problems.broyden_tridiagonal(2000)
    assert check("gradient", p.fun, lambda x: 1.005 * p.jac(x), None, p.x0)
    assert check("hessian", p.fun, p.jac, lambda x: 1.005 * p.hess(x), p.x0)


def test_the_worst_entries_come_first():
    p = problems.broyden_tridiagonal(30)
    wrong = spoil(spoil(spoil(p.jac, 5, 1.1), 20, 3), 11, 2)
    with pytest.raises(DerivativeError) as caught:
        check("gradient", p.fun, wrong, None, p.x0)
    assert re.findall(r"jac\[(\d+)", str(caught.value)) == ["20", "11", "5"]


@pytest.mark.parametrize("constant", [0, 1e3])
def test_the_worst_entries_come_first_from_values_too(constant):
    fun, _, hess = separable(lambda x: x**2 + constant, None, lambda x: np.full(x.size, 2.0))
    for worst, middle, least in itertools.permutations([5, 11, 20]):
        wrong = hess
        for index, factor in (worst, 3), (middle, 2.9), (least, 2.8):
            wrong = spoil(lambda x, h=wrong: sp.csr_array(h(x)), (index, index), factor)
        with pytest.raises(DerivativeError) as caught:
            check("values", fun, None, wrong, np.ones(30))
        named = re.findall(r"hess\[(\d+)", str(caught.value))
        assert list(map(int, named)) == [worst, middle, least]


@pytest.mark.parametrize("n", [10, 40, 100])
def test_a_gradient_that_is_all_rounding_error_passes(n):
    p = problems.broyden_tridiagonal(n)
    x = minimize(p.fun, p.x0, jac=p.jac, gtol=0).x
    assert p.fun(x) < 1e-25
    assert check("gradient", p.fun, p.jac, None, x)
    with pytest.raises(DerivativeError):
        check("gradient", p.fun, lambda x: p.jac(x) + 1e-9, None, x)


def test_a_large_problem_takes_few_evaluations():
    p = problems.broyden_tridiagonal(100_000)
    assert check("gradient", p.fun, p.jac, p.hess, p.x0) <= 64
    assert check("hessian", p.fun, p.jac, p.hess, p.x0) == 4
    with pytest.raises(DerivativeError, match=r"jac\[77777\]"):
        check("gradient", p.fun, spoil(p.jac, 77_777, 1.05), None, p.x0)


@pytest.mark.parametrize("kind", KINDS)
def test_a_check_that_cannot_be_made_says_so(kind):
    root = separable(lambda x: x**2.5, lambda x: 2.5 * x**1.5, lambda x: 3.75 * x**0.5)
    with pytest.warns(RuntimeWarning, match="could not be checked"):
        check(kind, *root, np.array([0.0, 1.0]))


@settings(max_examples=60 * CAMPAIGN, derandomize=True, deadline=None, database=None)
@given(
    st.sampled_from(KINDS),
    st.sampled_from([np.float64, np.float32]),
    st.integers(1, 12),
    st.sampled_from([0, 0.05, 1]),
    st.integers(0, 2**32),
)
def test_a_check_ends_whatever_the_functions_return(kind, dtype, n, wildness, seed):
    rng, info = np.random.default_rng(seed), np.finfo(dtype)
    extremes = [0, 1, info.tiny, info.max, -info.max, np.inf, np.nan]

    def wild(size, choices=extremes):
        usual = rng.normal(size=size)
        return np.where(rng.random(size) < wildness, rng.choice(choices, size), usual).astype(dtype)

    functions = lambda x: wild(1)[0], lambda x: wild(n), lambda x: sp.csr_array(wild((n, n)))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        try:
            assert check(kind, *functions, wild(n, extremes[:5])) < 20_000
        except DerivativeError as error:
            named = re.findall(r"\[(.*)\]", str(error))
            assert all(0 <= int(i) < n for entry in named for i in entry.split(","))


@pytest.mark.parametrize("n", [3, 2000])
def test_a_wrong_hessp_is_named(n):
    options = {"jac": lambda x: 2 * x, "hessp": lambda x, v: 100 * v, "check_derivatives": True}
    with pytest.raises(DerivativeError, match=r"hessp is not.*\n  hessp\(x0, v\)\[") as caught:
        minimize(lambda x: x @ x, np.ones(n), **options)
    assert caught.value.code == -9


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("dtype", [np.float64, np.float32])
@pytest.mark.parametrize("bounds", [None, [(-1, 0)] * 40])
def test_a_right_hessp_passes_at_the_start_and_at_the_minimum(bounds, dtype):
    problem = problems.broyden_tridiagonal(40)
    options = {"jac": problem.jac, "hessp": lambda x, v: problem.hess(x) @ v, "bounds": bounds}
    x = problem.x0
    for _ in range(2):
        x = minimize(problem.fun, x, check_derivatives=True, dtype=dtype, **options).x


def test_a_right_hessp_passes_on_a_kink():
    result = minimize(
        lambda x: (x - 1) @ (x - 1) + (np.maximum(x, 0) ** 2).sum(),
        np.zeros(30),
        jac=lambda x: 2 * (x - 1) + 2 * np.maximum(x, 0),
        hessp=lambda x, v: 2 * v + 2 * (x > 0) * v,
        check_derivatives=True,
    )
    assert result.success

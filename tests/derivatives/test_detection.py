"""Sparsity detection against patterns that are known by construction."""

import contextlib

import numpy as np
import pytest
import scipy.sparse as sp
from common import CAMPAIGN
from hypothesis import given, settings
from hypothesis import strategies as st

from pystenmin import ArgumentError, NotFiniteError, TooLargeError, detect_sparsity, problems
from pystenmin._derivatives import group_testing
from pystenmin._derivatives.differences import Steps
from pystenmin._derivatives.domain import Domain
from pystenmin._derivatives.value_source import ValueSource
from pystenmin._functions.objective import Objective
from pystenmin._matrix.pattern import Pattern

N = 3000


def band(n, k):
    return sp.diags_array([1.0] * k, offsets=range(1, k + 1), shape=(n, n)).nonzero()


def scattered(n, k, seed=0):
    """At most k entries a row off the diagonal, in no order."""
    rng = np.random.default_rng(seed)
    return np.hstack([rng.permutation(n)[: n // 2 * 2].reshape(2, -1) for _ in range(k)])


def dense_rows(n, rows, every=1):
    return np.array([(i, j) for i in rows for j in range(0, n, every)], int).reshape(-1, 2).T


class Coupled:
    """f = Σ x²/2 + Σ aᵢⱼ xᵢ²xⱼ²/4, whose Hessian is diagonal at x = 0."""

    def __init__(self, n, *parts):
        rows, cols = np.hstack(parts)
        weights = np.random.default_rng(1).uniform(0.5, 1, rows.size)
        half = sp.csr_array((weights, (rows, cols)), shape=(n, n))
        self.n, self.matrix, self.calls = n, half + half.T, 0

    def fun(self, x):
        self.calls += 1
        return x @ x / 2 + x**2 @ (self.matrix @ x**2) / 4

    def jac(self, x):
        self.calls += 1
        return x + x * (self.matrix @ x**2)

    def matches(self, found):
        return not ((found != 0) != (self.matrix + sp.eye_array(self.n) != 0)).nnz


INDEX = np.arange(N)
SHAPES = {
    "diagonal": ([band(N, 1)[:1] * 2], 35),
    "band": ([band(N, 2)], 50),
    "ring": ([(INDEX, np.roll(INDEX, 1))], 60),
    "mesh": ([(INDEX[50:], INDEX[:-50]), (INDEX[INDEX % 50 > 0], INDEX[INDEX % 50 < 49])], 60),
    "band and dense rows": ([band(N, 2), dense_rows(N, [0, 5, 1500, 2000, N - 1])], 90),
    "band and strays": ([band(N, 1), ([3, 700, 1200], [2900, 40, 1205])], 90),
    "scattered": ([scattered(N, 9)], 400),
    "scattered and long rows": (
        [scattered(N, 9), dense_rows(N, [1, 2]), dense_rows(N, [7, 9], every=20)],
        500,
    ),
    "long rows": ([scattered(N, 25)], 1100),
    "groups": ([(INDEX, INDEX // 100 * 100)], 350),
    "a dense block": ([band(N, 1), np.multiply(np.tril_indices(60), 37)], 650),
}


@pytest.mark.parametrize("shape", SHAPES)
def test_the_exact_pattern_is_found_in_few_gradients(shape):
    parts, most = SHAPES[shape]
    problem = Coupled(N, *parts)
    assert problem.matches(detect_sparsity(problem.jac, np.zeros(N)))
    assert problem.calls <= most


def test_the_cost_grows_as_the_logarithm_of_n():
    n = 40_000
    problem = Coupled(n, scattered(n, 9))
    assert problem.matches(detect_sparsity(problem.jac, np.ones(n)))
    # Only the group test depends on n.
    besides = problem.calls - group_testing.cost(n, 10)
    assert 0 < besides < 200
    assert group_testing.cost(10**6, 10) + 200 <= 1000


@settings(max_examples=40 * CAMPAIGN, derandomize=True, deadline=None, database=None)
@given(
    st.integers(1, 700),
    st.integers(0, 3),
    st.floats(0, 4),
    st.integers(0, 3),
    st.integers(0, 2**32),
)
def test_any_mixture_is_found(n, width, strays, hubs, seed):
    rng = np.random.default_rng(seed)
    parts = [rng.integers(0, n, (2, int(strays * n))), dense_rows(n, rng.integers(0, n, hubs))]
    problem = Coupled(n, *parts, *([band(n, width)] if 0 < width < n else []))
    assert problem.matches(detect_sparsity(problem.jac, rng.normal(size=n) * rng.integers(2)))


@pytest.mark.parametrize("shape", ["band", "scattered"])
@pytest.mark.parametrize(
    "spoil",
    [
        lambda g, rng: g * (1 + 1e-15 * rng.normal(size=N)),
        lambda g, rng: g * (1 + 1e-11 * rng.normal(size=N)),
        lambda g, rng: np.fft.irfft(np.fft.rfft(g), N),
        lambda g, rng: g.astype(np.float32).tolist(),
    ],
    ids=["last bits", "eleven digits", "transformed", "float32"],
)
def test_noise_is_not_taken_for_entries(shape, spoil):
    problem, rng = Coupled(N, *SHAPES[shape][0]), np.random.default_rng(0)
    assert problem.matches(detect_sparsity(lambda x: spoil(problem.jac(x), rng), np.ones(N)))


def test_weak_entries_and_badly_scaled_variables_are_found():
    problem = Coupled(N, band(N, 1), ([10], [2000]))
    problem.matrix[10, 2000] = problem.matrix[2000, 10] = 1e-6
    assert problem.matches(detect_sparsity(problem.jac, np.ones(N)))
    scale = 10.0 ** np.random.default_rng(0).integers(-9, 9, N)
    found = detect_sparsity(lambda x: problem.jac(x / scale) / scale, scale, x_scale=scale)
    assert problem.matches(found)


def test_rows_of_very_different_sizes_keep_their_entries():
    problem, scale = Coupled(N, band(N, 8)), np.logspace(-12, 12, N)
    matrix = problem.matrix + sp.eye_array(N)
    assert problem.matches(detect_sparsity(lambda x: scale * (matrix @ (scale * x)), np.zeros(N)))


def test_rounding_shared_by_large_and_small_rows_is_not_taken_for_entries():
    problem, scale = Coupled(N, band(N, 1)), np.logspace(-2, 2, N)

    def jac(x):
        return np.fft.irfft(np.fft.rfft(scale * (problem.matrix @ (scale * x))), N)

    assert problem.matches(detect_sparsity(jac, np.ones(N)))


@pytest.mark.parametrize("n", [10, 500])
@pytest.mark.parametrize(
    "inside",
    [lambda x: x <= 1, lambda x: abs(x - 1) < 1e-5, lambda x: (x.sum() < x.size + 0.01) | (x < 0)],
    ids=["on the edge", "narrow", "sum"],
)
def test_probes_stay_in_the_domain(n, inside):
    problem = Coupled(n, scattered(n, 3))
    found = detect_sparsity(lambda x: np.where(inside(x), problem.jac(x), np.nan), np.ones(n))
    assert problem.matches(found)


def test_a_piecewise_function_gets_the_pattern_of_its_mesh():
    design = problems.optimal_design(30)
    found = detect_sparsity(design.jac, design.x0)
    assert not ((found != 0) != (design.hess_sparsity != 0)).nnz


def test_a_dense_hessian_is_refused_after_a_few_gradients():
    calls = []

    def jac(x):
        calls.append(1)
        return x + x.sum()

    with pytest.raises(TooLargeError, match=r"4,999,950,000 entries.*GB.*iterative"):
        detect_sparsity(jac, np.ones(100_000))
    assert len(calls) < 25
    assert detect_sparsity(jac, np.ones(100)).nnz == 100 * 100


def test_args_and_workers_reach_the_gradient_and_the_probes_repeat():
    problem, seen = Coupled(400, scattered(400, 4)), []

    def mapper(function, points):
        seen.extend(point.sum() for point in points)
        return map(function, points)

    for _ in range(2):
        found = detect_sparsity(lambda x, p: p.jac(x), [0] * 400, args=problem, workers=mapper)
        assert problem.matches(found)
    assert 0.95 * problem.calls < len(seen) <= problem.calls  # lone points are not sent out
    assert seen[: len(seen) // 2] == seen[len(seen) // 2 :]


def test_bad_input_is_named():
    with pytest.raises(ArgumentError, match="jac must be callable"):
        detect_sparsity(None, [1.0])
    with pytest.raises(NotFiniteError, match="hess_sparsity"):
        detect_sparsity(lambda x: x * np.nan, [1.0, 2.0])


@pytest.mark.parametrize(
    ("parts", "per_variable"), [([band(301, 2)], 12), ([scattered(301, 3)], 40)]
)
def test_values_alone_find_the_pattern_without_trying_every_pair(parts, per_variable):
    problem, eps = Coupled(301, *parts), np.finfo(float).eps
    objective = Objective(problem.fun, None, (), 301, np.float64)
    source = ValueSource(Domain(objective, False), eps, Steps(np.ones(301), eps, from_values=True))
    assert source.detect(np.zeros(301), 0, None) is Pattern.from_matrix(problem.matrix)
    assert problem.calls < per_variable * 301


@settings(max_examples=25 * CAMPAIGN, derandomize=True, deadline=None, database=None)
@given(st.integers(1, 150), st.sampled_from([0, 1e-3, 0.5]), st.integers(0, 2**32))
def test_detection_ends_whatever_the_gradient_returns(n, wildness, seed):
    rng, calls = np.random.default_rng(seed), []
    extremes = [0, 1e-310, 1e308, -1e308, np.inf, np.nan]

    def jac(x):
        calls.append(1)
        return np.where(rng.random(n) < wildness, rng.choice(extremes, n), rng.normal(size=n))

    with contextlib.suppress(NotFiniteError):
        found = detect_sparsity(jac, rng.choice([*extremes[:4], 1], n))
        assert found.diagonal().all() and not (found != found.T).nnz
    assert len(calls) < 100 * (n + 1)

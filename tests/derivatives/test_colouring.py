"""The symmetric colouring: it determines every entry, with few colours and linear work."""

import numpy as np
import pytest
import scipy.sparse as sp
from common import CAMPAIGN
from hypothesis import given, settings
from hypothesis import strategies as st

from pystenmin import TooLargeError, problems
from pystenmin._base import memory
from pystenmin._derivatives import differences
from pystenmin._derivatives.colouring import colouring
from pystenmin._matrix.pattern import Pattern


def band(n, k):
    return sp.diags_array([1.0] * (2 * k + 1), offsets=range(-k, k + 1), shape=(n, n))


def count(matrix):
    return colouring(Pattern.from_matrix(sp.csr_array(matrix))).count


def recovers(pattern, rng):
    """Small integers and steps that are powers of two make every difference exact."""
    values = rng.integers(1, 100, pattern.nz).astype(float)
    matrix = pattern.full_matrix(values)
    zero = np.zeros(pattern.n)
    steps = differences.Steps(zero + 1, 2.0**-52, from_values=False, fitted=False)
    found = steps.hessian_from_gradients(
        lambda xs: (matrix @ x for x in xs), pattern, zero, 0, zero
    )
    exact = differences.hessian_from_products(lambda xs: (matrix @ x for x in xs), pattern)
    return np.array_equal(found, values) and np.array_equal(exact, values)


@settings(max_examples=150 * CAMPAIGN, derandomize=True, deadline=None, database=None)
@given(st.integers(1, 60), st.floats(0, 6), st.integers(0, 3), st.integers(0, 2**32))
def test_any_pattern_is_recovered_exactly(n, per_row, dense_rows, seed):
    rng = np.random.default_rng(seed)
    rows, cols = rng.integers(0, n, (2, int(per_row * n)))
    hubs = np.repeat(rng.integers(0, n, dense_rows), n)
    pattern = Pattern.from_indices(
        n, np.r_[rows, hubs], np.r_[cols, np.tile(np.arange(n), dense_rows)]
    )
    assert recovers(pattern, rng)


@settings(max_examples=100 * CAMPAIGN, derandomize=True, deadline=None, database=None)
@given(st.integers(1, 80), st.integers(0, 12), st.sampled_from([0.2, 0.7, 1]), st.integers(0, 999))
def test_a_band_takes_at_most_2k_plus_1_colours(n, k, fill, seed):
    rng = np.random.default_rng(seed)
    rows, cols = sp.tril(band(n, min(k, n - 1))).nonzero()
    keep = rng.random(rows.size) < fill
    pattern = Pattern.from_indices(n, rows[keep], cols[keep])
    assert colouring(pattern).count <= min(2 * k + 1, n)
    assert recovers(pattern, rng)


@pytest.mark.parametrize("hubs", [[0, 1, 2, 3, 4], [7, 31_000, 50_000, 99_000, 99_999]])
def test_each_dense_row_costs_one_colour(hubs):
    # A sweep reads each entry at most twice and there is one sweep for each colour, so a count
    # that does not grow with n is also work in proportion to n.
    n = 100_000
    rows, cols = band(n, 2).nonzero()
    pattern = Pattern.from_indices(
        n, np.r_[rows, np.repeat(hubs, n)], np.r_[cols, np.tile(np.arange(n), 5)]
    )
    assert colouring(pattern).count == 5 + 5
    assert recovers(pattern, np.random.default_rng(0))


def test_groups_share_the_colour_of_their_long_rows():
    members = np.arange(10_000)
    assert colouring(Pattern.from_indices(10_000, members, members // 100 * 100 + 99)).count == 2


@pytest.mark.parametrize("m", [30, 53])
def test_a_mesh_takes_a_colour_for_each_point_of_its_stencil(m):
    line, identity = band(m, 1), sp.eye_array(m)
    assert count(sp.kron(line, identity) + sp.kron(identity, line)) == 5
    assert count(problems.optimal_design(m).hess_sparsity) == 7
    assert count(sp.kron(line, line, format="csr")) == 9
    mesh = Pattern.from_matrix(problems.optimal_design(m).hess_sparsity)
    assert recovers(mesh, np.random.default_rng(0))


def test_the_colouring_is_kept_with_the_pattern():
    pattern = Pattern.from_matrix(band(9, 1))
    assert colouring(pattern) is colouring(pattern)


def test_a_colouring_beyond_the_limits_is_refused_with_a_remedy(monkeypatch):
    pattern = Pattern.from_indices(977, [5], [900])
    monkeypatch.setattr(memory, "INDEX_LIMIT", 1000)
    with pytest.raises(TooLargeError, match=r"977 rows.*indices.*Pass hess"):
        colouring(pattern)

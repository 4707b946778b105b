"""The ordering and the analysis."""

import numpy as np
import pytest
import scipy.sparse
from common import CAMPAIGN
from symmetric import SHAPES, backward_error, band, grid, random_mask

from pystenmin import LDL
from pystenmin._core import _double
from pystenmin._linalg import analysis as _analysis
from pystenmin._linalg import metis
from pystenmin._linalg.analysis import analyse, analysis_of
from pystenmin._matrix.pattern import Pattern, forget

SEEDS = 12 * CAMPAIGN


def column_counts(mask, order):
    """The entries in each column of L, by elimination on a dense table."""
    filled = (mask | mask.T | np.eye(len(mask), dtype=bool))[np.ix_(order, order)]
    for j in range(len(filled)):
        rows = j + np.flatnonzero(filled[j:, j])
        filled[np.ix_(rows, rows)] = True
    return np.tril(filled).sum(axis=0)


def order_in(analysis):
    isym = analysis.isym
    n, offset = isym[0], isym[5]  # S_N and S_ORDER
    return isym[offset : offset + n] - 1


@pytest.mark.parametrize("shape", SHAPES)
def test_the_counts_are_those_of_a_dense_elimination(shape):
    for seed in range(SEEDS):
        rng = np.random.default_rng(seed)
        n = int(rng.integers(1, 160))
        shuffle = rng.permutation(n)
        mask = random_mask(rng, n, shape)[np.ix_(shuffle, shuffle)]
        mask[rng.random(n) < 0.01] = True
        pattern = Pattern.from_indices(n, *mask.nonzero())

        given = rng.permutation(n)
        analysis, counts = analyse(pattern, given), column_counts(mask, given)
        assert (analysis.entries, analysis.flops) == (counts.sum(), (counts**2).sum())

        analysis = analyse(pattern, None)
        if analysis.isym.size > 20:  # a band has only the header
            assert sorted(order_in(analysis)) == list(range(n))
            assert analysis.entries == column_counts(mask, order_in(analysis)).sum()


def test_a_tree_gets_no_fill():
    pattern = Pattern.from_matrix(random_mask(np.random.default_rng(0), 500, "tree"))
    assert analyse(pattern, None).entries == pattern.nz


# The entries of L from CHOLMOD with AMD.
@pytest.mark.parametrize(
    ("sides", "entries"), [((100, 100), 206_332), ((20, 20, 20), 842_282), ((30, 30), 10_231)]
)
def test_fill_is_within_a_tenth_of_amd(sides, entries):
    assert analyse(Pattern.from_matrix(grid(*sides)), None).entries <= 1.1 * entries


def test_fill_beside_cholmod_on_shuffled_grids():
    cholmod = pytest.importorskip("sksparse.cholmod")
    for matrix in (grid(60, 45), grid(12, 14, 11), grid(40, 40) @ grid(40, 40)):
        shuffle = np.random.default_rng(0).permutation(matrix.shape[0])
        matrix = scipy.sparse.csc_matrix(matrix[shuffle][:, shuffle])
        peer = cholmod.cholesky(matrix, mode="simplicial", ordering_method="amd")
        assert analyse(Pattern.from_matrix(matrix), None).entries <= 1.1 * peer.L().nnz


def test_dense_rows_are_set_aside():
    n, dense = 100_000, [0, 777, 31_000, 50_000, 99_000]
    rows, cols = band(n, 2).nonzero()
    rows, cols = np.append(rows, np.repeat(dense, n)), np.append(cols, np.tile(np.arange(n), 5))
    analysis = analyse(Pattern.from_indices(n, rows, cols), None)
    assert sorted(order_in(analysis)[-5:]) == dense
    assert analysis.entries <= 8 * n


@pytest.mark.parametrize("width", [0, 2, 50])
def test_a_band_is_not_ordered(width):
    pattern = Pattern.from_matrix(band(3000, width))
    assert _double.stm_analysis_space(3000, pattern.colptr, pattern.rowind, 0) < 100
    assert analysis_of(pattern).entries == pattern.nz


def test_a_pattern_is_analysed_once():
    first, second = (analysis_of(Pattern.from_matrix(size * grid(9, 9))) for size in (1, 2))
    assert first is second


@pytest.fixture
def eager_metis(monkeypatch):
    monkeypatch.setattr(_analysis, "_METIS_REPAID", 0)
    forget()
    yield
    forget()


def test_metis_is_kept_where_it_is_better(eager_metis, monkeypatch):
    pytest.importorskip("pymetis")
    matrix, b = grid(16, 16, 16), np.ones(16**3)
    factor = LDL(matrix)
    assert factor.nnz < 0.95 * analyse(Pattern.from_matrix(matrix), None).entries
    assert backward_error(matrix, factor.solve(b), b) < 30

    forget()
    monkeypatch.setattr(metis, "_LONG", 0)
    monkeypatch.setattr(metis, "_call_metis", None)  # but not in the other process
    assert (LDL(matrix).solve(b) == factor.solve(b)).all()


@pytest.mark.parametrize("outcome", ["missing", "worse"])
def test_minimum_degree_stands_if_metis_does_not_serve(eager_metis, monkeypatch, outcome):
    def call(starts, adjacent):
        if outcome == "missing":
            raise ImportError
        return np.random.default_rng(0).permutation(starts.size - 1).astype(np.int32)

    monkeypatch.setattr(metis, "is_installed", lambda: True)
    monkeypatch.setattr(metis, "_call_metis", call)
    assert LDL(grid(20, 20)).nnz == analyse(Pattern.from_matrix(grid(20, 20)), None).entries


def test_metis_is_not_called_for_little_work(monkeypatch):
    monkeypatch.setattr(metis, "is_installed", lambda: True)
    monkeypatch.setattr(metis, "ordering", None)
    forget()
    assert LDL(grid(60, 60)).rank == 3600

"""The ordering and the analysis."""

import numpy as np
import pytest
import scipy.sparse
import scipy.spatial
from common import CAMPAIGN
from symmetric import (
    SHAPES,
    backward_error,
    band,
    factored,
    grid,
    random_mask,
    random_matrix,
    solve,
)

from pystenmin._core import _double
from pystenmin._linalg.analysis import analyse, analysis_of
from pystenmin._matrix.pattern import Pattern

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


def test_dense_rows_go_last():
    n, dense = 100_000, [0, 777, 31_000, 50_000, 99_000]
    rows, cols = band(n, 2).nonzero()
    rows, cols = np.append(rows, np.repeat(dense, n)), np.append(cols, np.tile(np.arange(n), 5))
    analysis = analyse(Pattern.from_indices(n, rows, cols), None)
    assert sorted(order_in(analysis)[-5:]) == dense
    assert analysis.entries <= 8 * n


@pytest.mark.parametrize("hubs", [15, 60])
def test_a_chain_among_hubs_is_halved_again_and_again(hubs):
    """A sweep from one end, which is best without the hubs, has them all in every column."""
    n, rng = 50_000, np.random.default_rng(0)
    links = np.arange(hubs, n)
    rows, cols = np.r_[links, links[1:]], np.r_[rng.integers(hubs, size=links.size), links[:-1]]
    analysis = analyse(Pattern.from_indices(n, rows, cols), None)
    assert analysis.entries <= (3 + np.log2(hubs)) * n


@pytest.mark.parametrize("seed", range(SEEDS))
def test_hubs_of_every_size_are_ordered(seed):
    rng, n = np.random.default_rng(seed), 400
    pull = rng.random(n) ** rng.choice([4, 12, 40])
    mask = (rng.random((n, n)) < pull[:, None] * rng.choice([0.3, 1])) | np.eye(n, k=1, dtype=bool)
    analysis = analyse(Pattern.from_indices(n, *mask.nonzero()), None)
    assert sorted(order_in(analysis)) == list(range(n))
    assert analysis.entries == column_counts(mask, order_in(analysis)).sum()
    by_degree = np.argsort((mask | mask.T).sum(axis=0), kind="stable")
    assert analysis.entries <= 1.02 * column_counts(mask, by_degree).sum()


@pytest.mark.parametrize("width", [0, 2, 50])
def test_a_band_is_not_ordered(width):
    pattern = Pattern.from_matrix(band(3000, width))
    assert _double.stm_analysis_space(3000, pattern.colptr, pattern.rowind, 0) < 100
    assert analysis_of(pattern).entries == pattern.nz


def test_a_pattern_is_analysed_once():
    first, second = (analysis_of(Pattern.from_matrix(size * grid(9, 9))) for size in (1, 2))
    assert first is second


def blocks(matrix, size):
    return scipy.sparse.kron(matrix, np.ones((size, size)) + np.eye(size), format="csr")


def shuffled(matrix, seed=0):
    shuffle = np.random.default_rng(seed).permutation(matrix.shape[0])
    return scipy.sparse.csr_array(matrix)[shuffle][:, shuffle]


def joined(cells):
    """A positive definite matrix that joins the variables in each row of ``cells``."""
    rows = np.arange(cells.size) // cells.shape[1]
    incidence = scipy.sparse.csr_array((np.ones(cells.size), (rows, cells.ravel())))
    return incidence.T @ incidence + scipy.sparse.eye_array(incidence.shape[1])


def tetrahedra(n):
    return joined(scipy.spatial.Delaunay(np.random.default_rng(0).random((n, 3))).simplices)


def check(matrix):
    """The analysis, after a check that its counts are those of its order, and that it solves."""
    pattern = Pattern.from_matrix(matrix)
    analysis = analysis_of(pattern)
    if analysis.isym.size > 20:
        assert (np.sort(order_in(analysis)) == np.arange(pattern.n)).all()
        assert analyse(pattern, order_in(analysis))[1:] == analysis[1:]
    b = np.ones(pattern.n)
    assert backward_error(matrix, solve(factored(matrix, definite=True), b), b) < 30
    return analysis


@pytest.mark.parametrize("shape", SHAPES)
def test_twins_anywhere_and_in_any_number(shape):
    for seed in range(SEEDS):
        rng = np.random.default_rng(seed)
        n = int(rng.integers(5, 70))
        nodes = rng.permutation(np.repeat(np.arange(n), rng.integers(1, 2 + seed % 4, n)))
        matrix = random_matrix(rng, n, shape, "definite")[np.ix_(nodes, nodes)] + np.eye(nodes.size)
        check(matrix)


def test_equal_sums_of_neighbours_do_not_make_twins():
    # Variables 0 and 1 are neighbours, and their others are 2, 5 and 3, 4.
    pairs = np.array([[0, 1], [0, 2], [0, 5], [1, 3], [1, 4], [2, 19], [4, 19], [6, 19]])
    check(joined(pairs))


def test_blocks_with_nothing_between_them():
    assert check(shuffled(blocks(band(50, 0), 4))).entries == 500


def test_unknowns_at_a_node_are_ordered_as_the_node():
    nodes = shuffled(grid(25, 25))
    single, triple = check(nodes), check(blocks(nodes, 3))
    assert triple.entries <= 1.02 * (9 * single.entries - 3 * 625)


# The operations with the ordering of METIS, which minimum degree exceeds widely.
@pytest.mark.parametrize(
    ("build", "flops"),
    [
        (lambda: grid(30, 30, 30), 2.55e9),
        (lambda: shuffled(blocks(grid(20, 20, 20), 3)), 3.39e9),
        (lambda: blocks(tetrahedra(4000), 3), 2.71e9),
    ],
)
def test_dissection_is_within_a_fifth_of_metis(build, flops):
    assert analyse(Pattern.from_matrix(build()), None).flops < 1.2 * flops


def with_dense_rows(matrix):
    n = matrix.shape[0]
    border = np.full((2, n), 0.01) * (np.arange(n) % [[2], [3]] > 0)
    return scipy.sparse.block_array([[matrix, border.T], [border, n * np.eye(2)]])


def random_graph(n, edges):
    return joined(np.random.default_rng(0).integers(n, size=(edges, 2)))


AWKWARD = {
    "components": lambda: scipy.sparse.block_diag([band(300, 0), *[grid(12, 12, 12)] * 2]),
    "dense rows": lambda: with_dense_rows(grid(14, 14, 14)),
    "no separator": lambda: random_graph(700, 4000),
    "a thread between two lumps": lambda: (
        scipy.sparse.block_diag([grid(11, 11, 11), band(500, 1), random_graph(500, 2000)])
        + band(2331, 1)
    ),
}


@pytest.mark.parametrize("build", AWKWARD.values(), ids=AWKWARD)
def test_graphs_that_are_awkward_to_dissect(build):
    check(blocks(shuffled(build()), 4))


def test_spokes_go_first_and_their_hubs_keep_their_band():
    cameras, points = 60, 6000
    first = np.random.default_rng(0).integers(cameras - 2, size=(points, 1))
    views = (first + np.arange(3)).ravel()
    matrix = joined(np.c_[views, cameras + np.repeat(np.arange(points), 3)])
    assert check(shuffled(matrix)).entries == 4 * points + 3 * cameras - 3


def test_spokes_that_would_fill_the_room_are_left_to_minimum_degree():
    hubs, spokes = 1500, 30_000
    cells = np.random.default_rng(0).integers(hubs, size=(spokes * 12, 1))
    matrix = joined(np.c_[cells, hubs + np.repeat(np.arange(spokes), 12)])
    assert analyse(Pattern.from_matrix(matrix), None).entries <= 13 * spokes + hubs * (hubs + 1) / 2


def test_the_analysis_stays_inside_its_workspace():
    pattern = Pattern.from_matrix(random_graph(2500, 20_000))  # its coarser graphs hardly shrink
    structure = pattern.n, pattern.colptr, pattern.rowind, 0
    guarded = np.full(_double.stm_analysis_space(*structure) + 64, 77, np.int32)
    _double.stm_analyse(*structure, pattern.colptr, guarded[32:-32])
    assert (guarded[:32] == 77).all() and (guarded[-32:] == 77).all()

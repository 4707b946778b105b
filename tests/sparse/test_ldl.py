"""pystenmin.LDL against dense LAPACK, and what it refuses."""

import copy
import pickle

import numpy as np
import pytest
import scipy.linalg
import scipy.sparse
from common import CAMPAIGN
from symmetric import (
    KINDS,
    SHAPES,
    arrow,
    backward_error,
    band,
    dense_inertia,
    grid,
    random_matrix,
    shifted,
)

import pystenmin
from pystenmin import LDL

SEEDS = 12 * CAMPAIGN


@pytest.mark.parametrize("dtype", [np.float64, np.float32])
@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("kind", KINDS)
def test_random_matrices_however_scaled(kind, shape, dtype):
    judged = 0
    for seed in range(SEEDS):
        rng = np.random.default_rng(seed)
        n = (1, 2, 5, 14, 40, 110)[seed % 6]
        matrix = random_matrix(rng, n, shape, kind)
        if (inertia := dense_inertia(matrix, dtype)) is None:
            continue
        judged += 1
        for decades in (0, np.finfo(dtype).precision // 2):
            scale = 10 ** rng.uniform(-decades, decades, (n, 1))
            scaled = matrix * (scale * scale.T)
            factor = LDL(scipy.sparse.csr_array(scaled), dtype=dtype)
            assert (factor.inertia, factor.rank) == (inertia, n - inertia[2]), seed
            b = scaled @ (rng.standard_normal((n, 5)) / scale)
            assert backward_error(scaled, factor.solve(b), b) < 30, seed
    assert judged >= SEEDS // 4


@pytest.mark.parametrize("sides", [(40, 40), (11, 11, 11)])
@pytest.mark.parametrize("shift", [0, 0.123, 2.345, "all of the diagonal"])
def test_the_inertia_of_a_grid_is_that_of_its_known_spectrum(sides, shift):
    shift = 2 * len(sides) if isinstance(shift, str) else shift
    waves = [2 - 2 * np.cos(np.pi * np.arange(1, side + 1) / (side + 1)) for side in sides]
    values = sum(np.ix_(*waves)).ravel() - shift
    matrix = shifted(grid(*sides), shift)
    factor = LDL(matrix)
    counts = (values > 1e-12).sum(), (values < -1e-12).sum(), (abs(values) <= 1e-12).sum()
    assert factor.inertia == counts
    b = matrix @ np.random.default_rng(0).standard_normal(values.size)
    assert backward_error(matrix, factor.solve(b), b) < 30


@pytest.mark.parametrize("rank", [500, 430])
def test_a_front_wider_than_any_block(rank):
    rng = np.random.default_rng(1)
    columns, signs = rng.standard_normal((500, rank)), rng.choice([-1, 1], rank)
    matrix = np.tril((columns * signs) @ columns.T)
    matrix += np.tril(matrix, -1).T
    factor = LDL(matrix, ordering=np.arange(500))
    assert factor.inertia == ((signs > 0).sum(), (signs < 0).sum(), 500 - rank)
    b = matrix @ rng.standard_normal(500)
    assert backward_error(matrix, factor.solve(b), b) < 30


def test_partners_that_lie_far_apart():
    corner = np.random.default_rng(2).standard_normal((150, 150))
    matrix = np.block([[0 * corner, corner], [corner.T, 0 * corner]])
    factor = LDL(matrix, ordering=np.arange(300))
    assert factor.inertia == (150, 150, 0)
    assert backward_error(matrix, factor.solve(np.ones(300)), np.ones(300)) < 30


def test_the_null_pivot_of_a_large_laplacian_is_found_despite_rounding():
    weights = scipy.sparse.tril(grid(70, 70), -1).tocsr()
    weights.data = np.random.default_rng(3).uniform(0.1, 10, weights.nnz)
    weights += weights.T
    assert LDL(scipy.sparse.diags_array(weights.sum(axis=1)) - weights).inertia == (4899, 0, 1)


@pytest.mark.parametrize("dtype", [np.float64, np.float32])
def test_a_null_pivot_that_a_few_random_vectors_would_miss(dtype):
    # In single precision its third null pivot comes out at 2,000 eps.
    matrix = random_matrix(np.random.default_rng(88), 40, "tree", "singular")
    assert LDL(matrix, dtype=dtype).inertia == dense_inertia(matrix, dtype)


def test_ill_conditioned_is_not_singular():
    assert LDL(scipy.linalg.hilbert(10)).inertia == (10, 0, 0)
    assert LDL(np.diag([1e300, -1e-300, 1e-320, 0])).inertia == (2, 1, 1)
    assert LDL([[0, 1, 1], [1, 0, 1e-18], [1, 1e-18, 0]]).inertia == (1, 2, 0)


@pytest.mark.parametrize("size", [1e-300, 1e300])
def test_entries_near_the_ends_of_the_range(size):
    matrix = random_matrix(np.random.default_rng(4), 30, "dense", "zero diagonal")
    factor, x = LDL(size * matrix), np.arange(30.0)
    assert factor.inertia == dense_inertia(matrix)
    np.testing.assert_allclose(factor.solve(size * (matrix @ x)), x, atol=1e-10)


def test_an_inconsistent_system_gets_a_finite_answer():
    assert np.isfinite(LDL(np.ones((4, 4))).solve([1, 2, 3, 4])).all()
    assert not LDL(scipy.sparse.csr_array((3, 3))).solve([1, 2, 3]).any()


def test_refactor_follows_new_values_and_new_entries():
    b = np.arange(36.0)
    factor = LDL(band(36, 1))
    for matrix in (shifted(band(36, 1), 2.5), grid(6, 6), shifted(grid(6, 6), 3.3), band(36, 2)):
        factor.refactor(matrix)
        assert factor.inertia == dense_inertia(matrix.toarray())
        np.testing.assert_allclose(factor.solve(b), np.linalg.solve(matrix.toarray(), b))


@pytest.mark.parametrize("bad", [np.eye(3), np.full((16, 16), np.nan), np.tri(16) + 1])
def test_a_refused_matrix_leaves_the_old_factor(bad):
    matrix, b = shifted(grid(4, 4), 3.3), np.ones(16)
    factor = LDL(matrix)
    before, nnz = factor.solve(b), factor.nnz
    with pytest.raises(pystenmin.InputError):
        factor.refactor(bad)
    assert (factor.solve(b) == before).all()
    factor.refactor(matrix)
    assert factor.nnz == nnz


def test_the_arguments_are_neither_kept_nor_changed():
    matrix, b = shifted(grid(5, 5), 3.3), np.ones((25, 2), order="F")
    factor, expected = LDL(matrix), np.linalg.solve(matrix.toarray(), b)
    matrix.data[:] = np.nan
    np.testing.assert_allclose(factor.solve(b), expected)
    assert (b == 1).all()


@pytest.mark.parametrize("shape", [(25,), (25, 0), (25, 1), (25, 7)])
@pytest.mark.parametrize("matrix", [band(25, 2), band(25, 4), arrow(25, 1, 30), -grid(5, 5)])
def test_the_solution_has_the_shape_of_b(matrix, shape):
    b = np.random.default_rng(5).integers(9, size=shape)[::-1]
    x = LDL(matrix).solve(b)
    assert x.shape == shape
    np.testing.assert_allclose(matrix @ x, b, atol=1e-12)


def test_an_ordering_that_is_given_is_followed():
    matrix = arrow(50, 1, 60)
    assert LDL(matrix, ordering=range(50)).nnz == 99
    worst = LDL(matrix, ordering=np.arange(50, dtype=np.uint8)[::-1])
    assert worst.nnz == 50 * 51 // 2
    np.testing.assert_allclose(matrix @ worst.solve(np.ones(50)), 1)


@pytest.mark.parametrize("clone", [copy.copy, lambda factor: pickle.loads(pickle.dumps(factor))])
def test_a_copy_stands_alone(clone):
    factor = LDL(np.diag([2, -4]), dtype=np.float32)
    other = clone(factor)
    factor.refactor(np.eye(2))
    assert repr(other) == "<LDL of order 2, float32, inertia (1, 1, 0)>"
    assert other.shape == (2, 2)
    np.testing.assert_allclose(other.solve([2, 4]), [1, -1], rtol=1e-6)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: LDL(np.ones((2, 3))), r"A has shape \(2, 3\)"),
        (lambda: LDL(np.empty((0, 0))), "A "),
        (lambda: LDL([[1, 2], [3, 4]]), "A is not symmetric"),
        (lambda: LDL(1j * np.eye(2)), "A is complex"),
        (lambda: LDL([[1, 0], [np.inf, 1]]), r"A\[1, 0\] is not finite"),
        (lambda: LDL([[1, np.nan], [2, 1]]), "A"),
        (lambda: LDL([[1e60]], dtype=np.float32), "not finite in float32"),
        (lambda: LDL(np.eye(2), dtype=int), "dtype must be"),
        (lambda: LDL(np.eye(2), threads=0), "threads must be"),
        (lambda: LDL(np.eye(2), threads=1.5), "threads must be"),
        (lambda: LDL(np.eye(3), ordering=[0, 1]), "ordering has shape"),
        (lambda: LDL(np.eye(3), ordering=[1, 2, 3]), "0 is missing"),
        (lambda: LDL(np.eye(3), ordering=[0, 2, 2]), "1 is missing"),
        (lambda: LDL(np.eye(3), ordering=[0, 1, -1]), "2 is missing"),
        (lambda: LDL(np.eye(3), ordering=[0, 1, 2 + 2**32]), "2 is missing"),
        (lambda: LDL(np.eye(2), ordering=[0.0, 1.0]), "must hold integers"),
        (lambda: LDL(np.eye(2)).solve([1, 2, 3]), r"b has shape \(3,\)"),
        (lambda: LDL(np.eye(2)).solve(1.0), r"b has shape \(\)"),
        (lambda: LDL(np.eye(2)).solve([[1, 2], [np.nan, 4]]), r"b\[1, 0\] is not finite"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(pystenmin.InputError, match=message):
        call()

"""The factorization as the solver uses it: its modes, the modification and the null vector."""

import numpy as np
import pytest
import scipy.sparse
from common import CAMPAIGN
from symmetric import (
    KINDS,
    SHAPES,
    arrow,
    backward_error,
    band,
    dense_inertia,
    factored,
    grid,
    hubs_and_spokes,
    random_mask,
    random_matrix,
    shifted,
    solve,
)

from pystenmin._core import core_for
from pystenmin._core.constants import F_COMPLETE, F_DELAYS, F_POSITIVE, F_ZERO
from pystenmin._linalg import factor as _factor
from pystenmin._linalg.factor import Factor
from pystenmin._matrix.pattern import Pattern

SEEDS = 12 * CAMPAIGN
CORE = core_for(np.dtype(np.float64))
ONE_OF_EACH_FORM = {
    "pentadiagonal": band(60, 2),
    "band": band(60, 5),
    "wide band": band(150, 40),
    "columns": arrow(60, 1, 70),
    "fronts": grid(20, 20),
    "thin leaves": hubs_and_spokes(40, [1, 2, 3, 4] * 20),
}
each_form = pytest.mark.parametrize("matrix", ONE_OF_EACH_FORM.values(), ids=ONE_OF_EACH_FORM)


def null_vector(factor):
    z = np.full(factor.pattern.n, np.nan)
    CORE.stm_null_vector(*factor.arrays, z.size, z)
    return z


@each_form
@pytest.mark.parametrize("nrhs", [1, 2, 3, 4])
def test_the_definite_mode_accepts_any_scaling(matrix, nrhs):
    rng = np.random.default_rng(0)
    scale = 10 ** rng.uniform(-100, 100, (matrix.shape[0], 1))
    factor = factored(matrix.toarray() * (scale * scale.T), definite=True)
    assert factor.arrays[0][: F_ZERO + 1].tolist() == [1, len(scale), 0, 0]
    x = rng.standard_normal((len(scale), nrhs))
    np.testing.assert_allclose(scale * solve(factor, scale * (matrix @ x)), x, atol=1e-11)


@each_form
def test_the_definite_mode_draws_the_line_at_the_least_eigenvalue(matrix):
    least = np.linalg.eigvalsh(matrix.toarray())[0]
    for margin, complete in ((-1e-11, 1), (1e-11, 0), (100, 0)):
        factor = factored(shifted(matrix, least + margin), definite=True)
        assert factor.arrays[0][F_COMPLETE] == complete


@each_form
def test_one_factor_serves_matrix_after_matrix_in_either_mode(matrix):
    factor, b = factored(matrix, definite=True), np.ones(matrix.shape[0])
    for shift, definite in ((2.345, True), (2.345, False), (0, True), (0, False), (99.5, False)):
        current = shifted(matrix, shift)
        factor.factor(current[factor.pattern.indices()], definite)
        inertia = dense_inertia(current.toarray())
        assert factor.arrays[0][F_COMPLETE] == (not definite or inertia[1] == 0)
        if factor.arrays[0][F_COMPLETE]:
            assert tuple(factor.arrays[0][F_POSITIVE : F_ZERO + 1]) == inertia
            assert backward_error(current, solve(factor, b), b) < 100


@pytest.mark.parametrize("threads", [1, 3])
def test_delays_that_outgrow_the_room_get_more(threads, monkeypatch):
    starts, make_room = [], Factor._make_room
    monkeypatch.setattr(Factor, "_make_room", lambda factor: starts.append(make_room(factor)))
    laplacian = grid(50, 50)
    matrix = scipy.sparse.block_array([[1e-3 * band(2500, 0), laplacian], [laplacian, None]])
    factor, b = factored(matrix, threads=threads), np.ones(5000)
    assert factor.arrays[0][F_DELAYS] > 1000
    assert 1 < len(starts) < 12
    assert tuple(factor.arrays[0][F_POSITIVE : F_ZERO + 1]) == (2500, 2500, 0)
    assert backward_error(matrix, solve(factor, b), b) < 1000


def test_many_thin_leaves_take_little_more_memory_than_their_columns():
    factor = factored(hubs_and_spokes(80, [1, 3] * 500), definite=True)
    assert factor.arrays[3].size < 2 * factor.analysis.entries


@pytest.mark.parametrize("diagonal", [1e-9, -1e-3, 1e9])
def test_a_dense_row_does_not_delay_the_other_pivots(diagonal):
    assert factored(arrow(2000, diagonal, 1)).arrays[0][F_DELAYS] == 0


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("kind", KINDS)
def test_the_null_vector_and_the_modification(kind, shape):
    for seed in range(SEEDS):
        n = (1, 3, 16, 50)[seed % 4]
        matrix = random_matrix(np.random.default_rng(seed), n, shape, kind)
        factor = factored(matrix)
        _, negative, zero = inertia = tuple(factor.arrays[0][F_POSITIVE : F_ZERO + 1])

        null = null_vector(factor)
        assert null.any() == (zero > 0)
        assert abs(matrix @ null).max() <= 1e-9 * abs(matrix).max() * abs(null).max()

        before = solve(factor, np.eye(n))
        assert CORE.stm_modify(*factor.arrays) == negative + zero
        assert tuple(factor.arrays[0][F_POSITIVE : F_ZERO + 1]) == inertia
        after = solve(factor, np.eye(n))
        assert (after == before).all() == (negative + zero == 0)
        assert (np.diag(after) > 0).all()
        if not zero and dense_inertia(matrix):
            # Only signs have changed in D, so inverse(modified) A squares to the identity.
            values = np.linalg.eigvals(after @ matrix)
            np.testing.assert_allclose(abs(values), 1, rtol=1e-3)
            assert (values.real < 0).sum() == negative


@pytest.mark.parametrize("dtype", [np.float64, np.float32])
def test_the_floor_follows_the_scale_of_the_matrix(dtype):
    floor = np.sqrt(np.finfo(dtype).eps)
    for size, expected in ((0, [1 / floor] * 2), (1e10, [1e-10, 1e-10 / floor])):
        factor = factored(np.diag([-size, 0]), dtype=dtype)
        core_for(np.dtype(dtype)).stm_modify(*factor.arrays)
        np.testing.assert_allclose(solve(factor, np.ones(2)), expected, rtol=1e-5)


def test_a_structurally_singular_matrix_keeps_a_sane_scale():
    factor = factored(arrow(30, 0, 0), dtype=np.float32)
    core_for(np.dtype(np.float32)).stm_modify(*factor.arrays)
    assert 1e-3 < abs(solve(factor, np.ones(30))).max() < 1e7


@pytest.mark.parametrize("dtype", [np.float64, np.float32])
@pytest.mark.parametrize("shape", SHAPES)
def test_wild_values_end_and_stay_inside_the_arrays(shape, dtype):
    core, limits = core_for(np.dtype(dtype)), np.finfo(dtype)
    wild = [0, 1, -1, limits.max, -limits.max, limits.tiny, limits.smallest_subnormal]
    for seed in range(2 * SEEDS):
        rng = np.random.default_rng(seed)
        n = int(rng.integers(1, 70))
        pattern = Pattern.from_indices(n, *random_mask(rng, n, shape).nonzero())
        values = rng.standard_normal(pattern.nz).astype(dtype)
        chosen = rng.random(pattern.nz) < rng.random() ** 3
        values[chosen] = rng.choice(wild + [np.nan, np.inf] * (seed % 2), chosen.sum())
        factor = Factor(pattern, np.dtype(dtype))
        for definite in (True, False):
            factor.factor(values, definite)

        # Again, with exactly the room that was asked for, between guards.
        head, isym, integers, reals = factor.arrays
        guarded = [np.full(array.size + 64, 77, array.dtype) for array in (integers, reals)]
        arrays = head, isym, *(array[32:-32] for array in guarded)
        matrix = n, pattern.colptr, pattern.rowind, values
        assert core.stm_factor(*matrix, _factor.FACTOR_GENERAL, *arrays) == _factor.FACTOR_DONE
        assert head[F_COMPLETE] == 1
        assert head[F_POSITIVE : F_ZERO + 1].sum() == n
        core.stm_null_vector(*arrays, n, np.empty(n, dtype))
        core.stm_modify(*arrays)
        core.stm_solve(*arrays, n, 3, np.ones(3 * n, dtype))
        assert all((array[:32] == 77).all() and (array[-32:] == 77).all() for array in guarded)

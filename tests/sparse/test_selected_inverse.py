"""The determinant and the selected inverse against dense LAPACK."""

import numpy as np
import pytest
import scipy.sparse
from common import CAMPAIGN
from symmetric import SHAPES, arrow, band, factored, grid, hubs_and_spokes, random_matrix, shifted

from pystenmin import LDL
from pystenmin._core.constants import F_DELAYS
from pystenmin._linalg import factor as _factor

SEEDS = 12 * CAMPAIGN
both_precisions = pytest.mark.parametrize("dtype", [np.float64, np.float32])


def saddle(side):
    laplacian = grid(side, side)
    return scipy.sparse.block_array([[1e-3 * band(side**2, 0), laplacian], [laplacian, None]])


def pairs(n):
    """One 1 by 1 pivot, then only 2 by 2: some would straddle any even strip."""
    corner = np.linalg.qr(np.random.default_rng(0).standard_normal((n, n)))[0]
    zero = np.zeros((n, n))
    return scipy.sparse.block_diag([np.block([[zero, corner], [corner.T, zero]]), [[1.0]]])


FORMS = {
    "one": band(1, 0),
    "diagonal": band(9, 0),
    "tridiagonal": band(60, 1),
    "pentadiagonal": band(60, 2),
    "band": band(60, 5),
    "wide band": band(150, 40),
    "indefinite band": shifted(band(60, 3), 6.1),
    "columns": arrow(60, 1, 70),
    "columns with fill": grid(6, 9),
    "fronts": grid(8, 8, 8),
    "indefinite fronts": shifted(grid(20, 20), 2.345),
    "thin leaves": hubs_and_spokes(40, [1, 2, 3, 4, 5] * 20),
    "thin leaves with pairs and delays": shifted(hubs_and_spokes(40, [1, 2, 3, 4, 5] * 20), 2.001),
    "delays": saddle(12),
    "pairs": pairs(75),
}


def compare(factor, dense, dtype, scale=1.0):
    """``factor`` is of ``dense`` with its rows and columns multiplied by ``scale``."""
    scale = scale * np.ones(len(dense))
    rounding = (30 + len(dense)) * float(np.finfo(dtype).eps)  # a sum has up to n terms
    bound = rounding * np.linalg.cond(dense)
    exact, selected = np.linalg.inv(dense), factor.selected_inverse()
    assert selected.dtype == dtype
    assert (selected != selected.T).nnz == 0
    stored = selected.tocoo()
    rows, cols = np.nonzero((dense != 0) | np.eye(len(dense), dtype=bool))
    assert (stored.row.tolist(), stored.col.tolist()) == (rows.tolist(), cols.tolist())
    error = stored.data * scale[rows] * scale[cols] - exact[rows, cols]
    assert abs(error).max() <= bound * abs(exact).max()

    # A change E in the matrix moves the logarithm by the trace of inverse(A) E.
    sign, logarithm = np.linalg.slogdet(dense)
    result = factor.slogdet()
    assert result.sign == sign
    assert result.logabsdet == pytest.approx(
        logarithm + 2 * np.log(scale).sum(), abs=len(dense) * bound, rel=rounding
    )


@both_precisions
@pytest.mark.parametrize("matrix", FORMS.values(), ids=FORMS)
def test_every_form_of_the_factor(matrix, dtype):
    dense, b = matrix.toarray(), np.ones(matrix.shape[0])
    factor = LDL(dense, dtype=dtype)
    before = factor.solve(b)
    for _ in range(2):
        compare(factor, dense, dtype)
    assert (factor.solve(b) == before).all()


@both_precisions
@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("kind", ["definite", "indefinite", "small diagonal", "zero diagonal"])
def test_random_matrices_however_scaled(kind, shape, dtype):
    for seed in range(SEEDS):
        rng = np.random.default_rng(seed)
        n = (2, 6, 14, 40, 110)[seed % 5]
        matrix = random_matrix(rng, n, shape, kind)
        if np.linalg.cond(matrix) < 0.1 / np.sqrt(np.finfo(dtype).eps):
            scale = 10 ** rng.uniform(-3, 3, n)
            compare(LDL(matrix * np.outer(scale, scale), dtype=dtype), matrix, dtype, scale)


def test_pieces_with_delays_give_the_same_bits(monkeypatch):
    monkeypatch.setattr(_factor, "_ENTRIES_PER_THREAD", 1)
    monkeypatch.setattr(_factor, "_LARGE", 0)
    alone, shared = (factored(saddle(25), threads=count) for count in (1, 3))
    assert shared.arrays[0][F_DELAYS] > 100
    assert (alone.selected_inverse() == shared.selected_inverse()).all()


def test_the_definite_mode_serves_too():
    matrix = grid(15, 15)
    factor = factored(matrix, definite=True)
    exact = np.linalg.inv(matrix.toarray())[factor.pattern.indices()]
    np.testing.assert_allclose(factor.selected_inverse(), exact)
    np.testing.assert_allclose(factor.slogdet(), np.linalg.slogdet(matrix.toarray()))


def test_a_stored_zero_asks_for_an_entry():
    matrix = band(30, 1).tocoo()
    entries = np.append(matrix.data, 0), (np.append(matrix.row, 29), np.append(matrix.col, 0))
    selected = LDL(scipy.sparse.coo_array(entries)).selected_inverse()
    assert selected[0, 29] == pytest.approx(np.linalg.inv(matrix.toarray())[0, 29], abs=0)


def test_a_determinant_beyond_the_range_of_a_number():
    assert LDL(-1e300 * np.eye(5)).slogdet() == pytest.approx((-1, 1500 * np.log(10)))


def test_a_singular_matrix_has_no_inverse():
    factor = LDL(np.ones((3, 3)))
    assert factor.slogdet() == (0, -np.inf)
    with pytest.raises(np.linalg.LinAlgError, match="rank 1 for its order of 3"):
        factor.selected_inverse()

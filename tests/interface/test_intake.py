"""Patterns and the reading of matrices, against dense NumPy."""

import numpy as np
import pytest
import scipy.sparse as sp
from common import CAMPAIGN
from scipy.sparse.linalg import aslinearoperator

from pystenmin import InputError
from pystenmin._core import _double, core_for
from pystenmin._matrix import pattern as _pattern
from pystenmin._matrix.intake import MatrixReader
from pystenmin._matrix.pattern import Pattern


def random_symmetric(rng, n, density):
    lower = np.tril(rng.integers(-9, 10, (n, n)) * (rng.random((n, n)) < density)).astype(float)
    return lower + np.tril(lower, -1).T


def split_coo(a, rng):
    """Each entry in two parts, shuffled."""
    rows, cols = np.nonzero(a)
    part = rng.integers(-3, 4, rows.size)
    order = rng.permutation(2 * rows.size)
    data = np.concatenate([part, a[rows, cols] - part])[order]
    return sp.coo_array((data, (np.tile(rows, 2)[order], np.tile(cols, 2)[order])), shape=a.shape)


def unsorted_csr(a, rng):
    coo = split_coo(a, rng)
    order = np.argsort(coo.row, kind="stable")
    indptr = np.searchsorted(coo.row[order], np.arange(len(a) + 1))
    return sp.csr_array((coo.data[order], coo.col[order], indptr), shape=a.shape)


def wide_csc(a, rng):
    matrix = sp.csc_array(a)
    matrix.indices, matrix.indptr = matrix.indices.astype("i8"), matrix.indptr.astype("i8")
    return matrix


def strided_csr(a, rng):
    matrix = sp.csr_array(a)
    matrix.data, matrix.indices = matrix.data.repeat(2)[::2], matrix.indices.repeat(2)[::2]
    return matrix


FORMS = {
    **{
        name: lambda a, rng, name=name: sp.coo_array(a).asformat(name)
        for name in ("csr", "csc", "coo", "dia", "bsr", "lil", "dok")
    },
    "blocks": lambda a, rng: sp.bsr_array(a, blocksize=(3, 1) if len(a) % 3 == 0 else (1, len(a))),
    "csr_matrix": lambda a, rng: sp.csr_matrix(a),
    "integers": lambda a, rng: sp.csr_array(a.astype(np.int16)),
    "dense": lambda a, rng: a,
    "fortran": lambda a, rng: np.asfortranarray(a),
    "strided": lambda a, rng: a.repeat(2, axis=1)[:, ::2],
    "big-endian": lambda a, rng: a.astype(">f8"),
    "list": lambda a, rng: a.tolist(),
    "duplicates": split_coo,
    "unsorted": unsorted_csr,
    "unsorted csc": lambda a, rng: unsorted_csr(a.T, rng).T,
    "int64": wide_csc,
    "strided csr": strided_csr,
}
PARTS = (np.asarray, np.tril, np.triu)


def as_dense(reader, matrix):
    values = reader.read(matrix)
    return reader.pattern.full_matrix(values).toarray()


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_matrix_and_its_pattern(form):
    rng = np.random.default_rng(1)
    for n, density in [(1, 1), (1, 0), (2, 1), (5, 0), (9, 0.3), (12, 1)]:
        a = random_symmetric(rng, n, density)
        for part in PARTS:
            matrix = FORMS[form](part(a), rng)
            reader = MatrixReader(n, np.float64, "H")
            for _ in range(2):
                np.testing.assert_array_equal(as_dense(reader, matrix), a)
            if form not in ("bsr", "blocks"):  # whose blocks store zeros
                cols, rows = np.nonzero(np.triu((a != 0) | np.eye(n, dtype=bool)))
                np.testing.assert_array_equal(Pattern.from_matrix(matrix).indices(), (rows, cols))


@pytest.mark.parametrize("dtype", [np.float64, np.float32])
def test_one_reader_follows_changing_patterns_and_forms(dtype):
    rng = np.random.default_rng(2)
    for _ in range(40 * CAMPAIGN):
        n = int(rng.integers(1, 12))
        reader = MatrixReader(n, dtype, "H")
        for form in rng.choice(rng.choice(list(FORMS), 3), 8):
            a = random_symmetric(rng, n, rng.random() ** 3)
            matrix = FORMS[form](PARTS[rng.integers(3)](a), rng)
            np.testing.assert_array_equal(as_dense(reader, matrix), a)


def test_indices_edited_in_place_are_noticed():
    matrix = sp.coo_array(([1.0, 2.0], ([2, 1], [0, 1])), shape=(3, 3))
    reader = MatrixReader(3, float, "H")
    reader.read(matrix)
    matrix.row[0] = 1
    np.testing.assert_array_equal(as_dense(reader, matrix), [[0, 1, 0], [1, 2, 0], [0, 0, 0]])


@pytest.mark.parametrize("width", [0, 2, 4, 7])
def test_diagonals_of_any_width_and_offset(width):
    data = np.arange(1.0, 1 + 4 * width).reshape(4, width)
    matrix = sp.dia_array((data, [2, 0, 9, 1]), shape=(4, 4))
    upper = matrix.toarray()
    expected = upper + np.triu(upper, 1).T
    np.testing.assert_array_equal(as_dense(MatrixReader(4, float, "H"), matrix), expected)


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("mirror", [0, 5])
def test_asymmetry_is_refused_by_entry(form, mirror):
    a = np.array([[9.0, 1, mirror], [1, 9, 0], [3, 0, 9]])
    message = rf"entry \(2, 0\) is 3 and entry \(0, 2\) is {mirror}"
    with pytest.raises(InputError, match=message) as error:
        MatrixReader(3, float, "H").read(FORMS[form](a, np.random.default_rng(3)))
    assert error.value.code == -9


def test_asymmetry_is_judged_beside_its_own_rows():
    noisy = np.array([[0, 1 + 1e-7, 1e-9], [1, 0, 1], [-1e-9, 1, 0]])
    np.testing.assert_allclose(as_dense(MatrixReader(3, float, "H"), noisy), (noisy + noisy.T) / 2)
    with pytest.raises(InputError, match="not symmetric"):
        MatrixReader(3, float, "H").read([[1e9, 0, 0], [0, 2, 1], [0, -1, 2]])


@pytest.mark.parametrize("bad", [np.nan, np.inf])
@pytest.mark.parametrize("form", ["csr", "coo", "dia", "dense"])
def test_non_finite_entries_come_through(form, bad):
    a = np.array([[1, bad], [1, 1]])
    assert not np.isfinite(MatrixReader(2, float, "H").read(FORMS[form](a, None))[1])


@pytest.mark.parametrize(
    ("matrix", "message"),
    [
        (np.eye(3), r"shape \(3, 3\)"),
        (sp.eye(2, 3), r"shape \(2, 3\)"),
        (np.ones(2), "diags_array"),
        (np.eye(2) * 1j, "complex"),
        (sp.eye(2) * 1j, "complex"),
        (None, "return statement"),
        ([[1, 2], [3]], "cannot be read"),
        (aslinearoperator(np.eye(2)), "LinearOperator"),
    ],
)
def test_what_is_not_the_matrix_is_refused(matrix, message):
    with pytest.raises(InputError, match=message):
        MatrixReader(2, float, "H").read(matrix)


INDEX_ARRAYS = [
    *[
        (form, name)
        for form in ("csr", "unsorted", "int64", "bsr")
        for name in ("indptr", "indices")
    ],
    ("coo", "row"),
    ("coo", "col"),
]


@pytest.mark.parametrize(("form", "attribute"), INDEX_ARRAYS)
@pytest.mark.parametrize("primed", [False, True])
def test_index_arrays_that_lie_are_refused(form, attribute, primed):
    rng = np.random.default_rng(4)
    a = random_symmetric(rng, 7, 0.6)
    for lie in [-1, -(2**31), 1000, 2**31 - 1] + [2**32, 2**32 + 1, -(2**63)] * (form == "int64"):
        for where in (0, 3, -1):
            matrix, reader = FORMS[form](a, rng), MatrixReader(7, float, "H")
            if primed:
                reader.read(matrix)
            getattr(matrix, attribute)[where] = lie
            with pytest.raises(InputError):
                reader.read(matrix)
            with pytest.raises(InputError):
                Pattern.from_matrix(matrix)
            np.testing.assert_array_equal(as_dense(reader, FORMS[form](a, rng)), a)


@pytest.mark.parametrize(
    ("form", "attribute"),
    [*INDEX_ARRAYS, ("dia", "offsets"), ("lil", "rows")]
    + [(form, "data") for form in ("csr", "coo", "dia", "bsr", "lil")],
)
def test_arrays_that_are_too_short_are_refused(form, attribute):
    matrix = FORMS[form](np.ones((5, 5)), np.random.default_rng(5))
    setattr(matrix, attribute, getattr(matrix, attribute)[:-1])
    with pytest.raises(InputError):
        MatrixReader(5, float, "H").read(matrix)


@pytest.mark.parametrize("form", ["csr", "csc", "unsorted", "int64", "coo", "dia", "blocks"])
def test_small_edits_to_index_arrays_are_read_as_they_stand_or_refused(form):
    """An edit may leave a valid matrix, which SciPy's full check then vouches for."""
    rng, read = np.random.default_rng(9), 0
    for _ in range(40 * CAMPAIGN):
        n = int(rng.integers(1, 7))
        matrix = FORMS[form](np.tril(random_symmetric(rng, n, 0.5)), rng)
        reader = MatrixReader(n, float, "H")
        reader.read(matrix)
        names = {"coo": ["row", "col"], "dia": ["offsets"]}.get(form, ["indptr", "indices"])
        array = getattr(matrix, rng.choice(names))
        if array.size:
            array[rng.integers(array.size)] += rng.integers(-2, 3)
        try:
            found = as_dense(reader, matrix)
        except InputError:
            continue
        if hasattr(matrix, "check_format"):
            matrix.check_format(full_check=True)
        a, read = matrix.toarray(), read + 1
        below, above = np.tril(a, -1), np.triu(a, 1)
        np.testing.assert_array_equal(
            found, a if below.any() and above.any() else a + (below + above).T
        )
    assert read


def triplet_pattern(n, irn, icn):
    nt = len(irn)
    arrays = [np.empty(size, np.int32) for size in (n + 1, nt + n, nt, 2 * n + nt + 2)]
    return *arrays[:3], _double.stm_pattern(n, nt, irn, icn, *arrays)


def test_triplets_report_their_positions_and_first_faults():
    rng = np.random.default_rng(6)
    for _ in range(200):
        n = int(rng.integers(1, 8))
        irn, icn = rng.integers(1, n + 1, (2, rng.integers(0, 15)), dtype=np.int32)
        colptr, rowind, positions, faults = triplet_pattern(n, irn, icn)
        pairs = [(min(pair), max(pair)) for pair in zip(irn, icn, strict=True)]
        entries = [(j + 1, i) for j in range(n) for i in rowind[colptr[j] - 1 : colptr[j + 1] - 1]]
        assert entries == sorted({*pairs, *((i, i) for i in range(1, n + 1))})
        assert [entries[p - 1] for p in positions] == pairs
        repeat = next((k + 1 for k, pair in enumerate(pairs) if pair in pairs[:k]), 0)
        missing = next((i for i in range(1, n + 1) if (i, i) not in pairs), 0)
        assert faults == (repeat, missing, 0)
    assert triplet_pattern(3, [1, 4, 0], [1, 1, 1])[3][2] == 2


def test_pattern_of_a_matrix_with_scattered_triangles():
    rng = np.random.default_rng(7)
    for _ in range(50):
        mask = rng.random((8, 8)) < rng.random()
        pattern = Pattern.from_matrix(sp.csr_array(mask))
        full = pattern.full_matrix(np.ones(pattern.nz))
        assert full.has_canonical_format
        np.testing.assert_array_equal(full.toarray(), mask | mask.T | np.eye(8, dtype=bool))


@pytest.mark.parametrize("dtype", [np.float64, np.float32])
def test_symmetric_product(dtype):
    rng = np.random.default_rng(8)
    a, x, y = random_symmetric(rng, 20, 0.3), np.arange(20, dtype=dtype), np.empty(20, dtype)
    reader = MatrixReader(20, dtype, "H")
    values, pattern = reader.read(a), reader.pattern
    core_for(y.dtype).stm_symmetric_product(20, pattern.colptr, pattern.rowind, values, x, y)
    np.testing.assert_array_equal(y, a @ x)


def test_equal_patterns_are_one_object_within_bounds(monkeypatch):
    first = Pattern.from_indices(3, [0], [2])
    assert Pattern.from_matrix(sp.csr_array(([1.0], ([2], [0])), shape=(3, 3))) is first
    assert Pattern.from_indices(3, [0], [1]) is not first
    for n in range(4, 20):
        Pattern.from_indices(n, [], [])
    assert Pattern.from_indices(3, [0], [2]) is not first
    monkeypatch.setattr(_pattern, "_REMEMBERED_ENTRIES", 30)
    large = Pattern.from_indices(20, [], [])
    Pattern.from_indices(21, [], [])
    assert Pattern.from_indices(20, [], []) is not large

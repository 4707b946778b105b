"""Symmetric test matrices, and the measures that the tests take of a factorization."""

import functools

import numpy as np
import scipy.sparse

from pystenmin._core import core_for
from pystenmin._linalg.factor import Factor
from pystenmin._matrix.intake import MatrixReader

SHAPES = "band", "tree", "sparse", "dense"
KINDS = "definite", "indefinite", "small diagonal", "zero diagonal", "semidefinite", "singular"


def grid(*sides):
    """The Laplacian of a grid with its boundary held."""
    lines = [band(side, 1, diagonal=2) for side in sides]
    return scipy.sparse.csr_array(functools.reduce(scipy.sparse.kronsum, lines))


def band(n, width, diagonal=None):
    entries = [-1.0] * width + [float(diagonal or 2 * width + 1)] + [-1.0] * width
    return scipy.sparse.diags_array(entries, offsets=range(-width, width + 1), shape=(n, n)).tocsr()


def shifted(matrix, shift):
    return scipy.sparse.csr_array(matrix - shift * scipy.sparse.eye_array(matrix.shape[0]))


def arrow(n, diagonal, corner):
    ones = np.ones((1, n - 1))
    body = diagonal * scipy.sparse.eye_array(n - 1)
    return scipy.sparse.block_array([[body, ones.T], [ones, np.array([[corner]])]], format="csr")


def random_mask(rng, n, shape):
    """Which entries below the diagonal are present."""
    rows, cols = np.indices((n, n))
    if shape == "band":
        mask = rows - cols <= rng.choice([0, 1, 2, 3, 7, 35])
    elif shape == "tree":
        mask = cols == (rng.random((n, 1)) * np.arange(n)[:, None]).astype(int)
    else:
        mask = rng.random((n, n)) < (3 / n if shape == "sparse" else 0.3)
    return mask & (rows > cols)


def random_matrix(rng, n, shape, kind):
    lower = rng.standard_normal((n, n)) * random_mask(rng, n, shape)
    matrix = lower + lower.T
    if kind == "definite":
        return matrix + np.diag(abs(matrix).sum(axis=1) + rng.uniform(0.1, 1, n))
    if kind in ("semidefinite", "singular"):
        columns = (lower + np.diag(abs(lower).sum(axis=0) + 0.5))[:, rng.random(n) < 0.8]
        signs = rng.choice([1, 1 if kind == "semidefinite" else -1], columns.shape[1])
        product = (columns * signs) @ columns.T
        return (product + product.T) / 2
    size = {"indefinite": 1, "small diagonal": 1e-3, "zero diagonal": 0}[kind]
    return matrix + np.diag(size * rng.standard_normal(n))


def dense_inertia(matrix, dtype=np.float64):
    """The inertia by LAPACK, or None if an eigenvalue is neither plainly zero nor plainly not."""
    values = np.linalg.eigvalsh(matrix)
    values /= abs(values).max() or 1
    zero = abs(values) < 1e-14
    if (abs(values[~zero]) < 3 * np.sqrt(np.finfo(dtype).eps)).any():
        return None
    return int((values[~zero] > 0).sum()), int((values[~zero] < 0).sum()), int(zero.sum())


def backward_error(matrix, x, b):
    """The normwise backward error, in units of the rounding error of x."""
    scale = abs(matrix).sum(axis=1).max() * abs(x).max() + abs(b).max()
    return abs(matrix @ x - b).max() / (scale or 1) / np.finfo(x.dtype).eps


def factored(matrix, definite=False, dtype=np.float64, threads=1):
    reader = MatrixReader(matrix.shape[0], dtype, "A")
    values = reader.read(matrix)
    factor = Factor(reader.pattern, np.dtype(dtype), threads)
    factor.factor(values, definite)
    return factor


def solve(factor, b):
    """STM_SOLVE, as the solver calls it."""
    x = np.array(b, factor.arrays[3].dtype, order="F")
    core_for(x.dtype).stm_solve(*factor.arrays, len(x), x.size // len(x), x.ravel("F"))
    return x


def hubs_and_spokes(hubs, widths, seed=0):
    """Dense blocks of these widths, each tied to half of the hubs. It is positive definite."""
    rng = np.random.default_rng(seed)
    ties = np.repeat(rng.random((len(widths), hubs)) < 0.5, widths, axis=0)
    ties = scipy.sparse.csr_array(ties * rng.uniform(-0.1, 0.1, ties.shape))
    body = scipy.sparse.block_diag([1 + np.eye(width) for width in widths])
    return scipy.sparse.block_array([[body, ties], [ties.T, ties.T @ ties + np.eye(hubs)]]).tocsr()

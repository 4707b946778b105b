"""Sparse systems of equations F(x) = c + A₁x + A₂x² + A₃x³, with powers taken entry by entry."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from scipy import sparse

from .._base.errors import ArgumentError


class System(NamedTuple):
    """``matrices`` maps a power to its A. ``root`` is None where it has no closed form."""

    constant: np.ndarray
    matrices: dict[int, sparse.csr_array]
    x0: np.ndarray
    root: np.ndarray | None


def _band(n: int, diagonals: dict[int, float]) -> sparse.csr_array:
    inside = {0: 0.0} | {offset: value for offset, value in diagonals.items() if abs(offset) < n}
    return sparse.diags_array(
        list(inside.values()), offsets=list(inside), shape=(n, n), format="csr", dtype=float
    )


def _repeated(
    n: int,
    constant: Sequence[float],
    matrices: dict[int, list[list[float]]],
    x0: Sequence[float],
    root: Sequence[float],
) -> System:
    """Independent copies of one small system."""
    copies, left_over = divmod(n, len(x0))
    if left_over:
        raise ArgumentError(f"n must be a multiple of {len(x0)} for this family, not {n}")
    identity = sparse.eye_array(copies)
    blocks = {
        power: sparse.csr_array(sparse.kron(identity, np.array(block, float), format="csr"))
        for power, block in matrices.items()
    }
    tiled = [np.tile(np.array(part, float), copies) for part in (constant, x0, root)]
    return System(tiled[0], blocks, tiled[1], tiled[2])


def _broyden_tridiagonal(n: int) -> System:
    matrices = {1: _band(n, {-1: -1, 0: 3, 1: -2}), 2: _band(n, {0: -2})}
    return System(np.ones(n), matrices, -np.ones(n), None)


def _broyden_banded(n: int) -> System:
    neighbours = _band(n, dict.fromkeys([-5, -4, -3, -2, -1, 1], -1))
    matrices = {1: _band(n, {0: 2}) + neighbours, 2: neighbours, 3: _band(n, {0: 5})}
    return System(np.ones(n), matrices, -np.ones(n), None)


def _rosenbrock(n: int) -> System:
    return _repeated(n, [0, 1], {1: [[0, 10], [-1, 0]], 2: [[-10, 0], [0, 0]]}, [-1.2, 1], [1, 1])


def _cube(n: int) -> System:
    return _repeated(n, [0, 1], {1: [[0, 10], [-1, 0]], 3: [[-10, 0], [0, 0]]}, [-1.2, 1], [1, 1])


def _himmelblau(n: int) -> System:
    return _repeated(n, [-11, -7], {1: [[0, 1], [1, 0]], 2: [[1, 0], [0, 1]]}, [1, 1], [3, 2])


def _freudenstein_roth(n: int) -> System:
    """Started at (6, 3), since (0.5, −2) leads to a minimum that is not a root."""
    matrices: dict[int, list[list[float]]] = {
        1: [[1, -2], [1, -14]],
        2: [[0, 5], [0, 1]],
        3: [[0, -1], [0, 1]],
    }
    return _repeated(n, [-13, -29], matrices, [6, 3], [5, 4])


def _wood(n: int) -> System:
    a, b = math.sqrt(90), math.sqrt(10)
    linear: list[list[float]] = [
        [0, 10, 0, 0],
        [0, 0, 0, a],
        [-1, 0, 0, 0],
        [0, 0, -1, 0],
        [0, b, 0, b],
        [0, 1 / b, 0, -1 / b],
    ]
    squares: list[list[float]] = [[-10, 0, 0, 0], [0, 0, -a, 0], *[[0.0] * 4] * 4]
    return _repeated(n, [0, 0, 1, 1, -2 * b, 0], {1: linear, 2: squares}, [-3, -1, -3, -1], [1] * 4)


def _arrowhead(n: int) -> System:
    """2 (x[i]² − x[0]) and x[i] − 1, CUTEst's LIARWHD. The Hessian has a dense row."""
    first = sparse.csr_array((np.full(n, -2.0), (np.arange(n), np.zeros(n, int))), shape=(n, n))
    matrices = {
        1: sparse.vstack([first, _band(n, {0: 1})], format="csr"),
        2: sparse.vstack([_band(n, {0: 2}), sparse.csr_array((n, n))], format="csr"),
    }
    return System(np.repeat([0.0, -1.0], n), matrices, np.full(n, 4.0), np.ones(n))


def _dixon_price(n: int) -> System:
    """x[0] − 1 and √(i+1) (2 x[i]² − x[i−1])."""
    first = np.eye(1, n)[0]
    weights = sparse.diags_array(np.sqrt(np.arange(1, n + 1)) - first, format="csr")
    matrices = {1: sparse.diags_array(first) + weights @ _band(n, {-1: -1}), 2: 2 * weights}
    return System(-first, matrices, np.ones(n), 2 ** (np.exp2(-np.arange(n, dtype=float)) - 1))


def _reaction_diffusion(n: int) -> System:
    """Lx + x³ = b, with L the five-point Laplacian of a near-square grid and b set for x = 1."""
    width = max(k for k in range(1, math.isqrt(n) + 1) if n % k == 0)
    chains = [_band(size, {-1: -1, 0: 2, 1: -1}) for size in (width, n // width)]
    laplacian = sparse.csr_array(sparse.kronsum(chains[0], chains[1], format="csr"))
    root = np.ones(n)
    return System(-(laplacian @ root) - 1, {1: laplacian, 3: _band(n, {0: 1})}, 3 * root, root)


BUILDERS: dict[str, Callable[[int], System]] = {
    "arrowhead": _arrowhead,
    "broyden_banded": _broyden_banded,
    "broyden_tridiagonal": _broyden_tridiagonal,
    "cube": _cube,
    "dixon_price": _dixon_price,
    "freudenstein_roth": _freudenstein_roth,
    "himmelblau": _himmelblau,
    "reaction_diffusion": _reaction_diffusion,
    "rosenbrock": _rosenbrock,
    "wood": _wood,
}
FAMILIES = tuple(BUILDERS)

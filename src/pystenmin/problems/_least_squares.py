"""Sums of squares that vanish at a known point, where the Hessian can be made singular."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse
from scipy.sparse.linalg import spsolve

from .._base.errors import ArgumentError
from ._families import BUILDERS, FAMILIES, System
from ._problem import Problem, check_index_range, whole_number

_WIDEST_ROW = 13  # on average, in any family's Hessian


def least_squares(
    family: str, n: int = 1000, *, deficiency: int = 0, where: str = "first"
) -> "LeastSquares":
    """‖F(x)‖² for one of ``FAMILIES``, with a Hessian of rank n − ``deficiency`` at the root x*.

    F is replaced by F(x) − J(x*) P (x − x*), where J is its Jacobian and P keeps ``deficiency``
    coordinates. These become the Hessian's null directions, and its pattern stays as it was.
    ``where`` places them: "first", "middle", "last" or "scattered". Families made of independent
    blocks need n to be a multiple of 2 ("wood": of 4).

    ``FAMILIES`` holds "arrowhead", "broyden_banded", "broyden_tridiagonal", "cube", "dixon_price",
    "freudenstein_roth", "himmelblau", "reaction_diffusion", "rosenbrock" and "wood".

    Examples
    --------
    >>> import numpy as np
    >>> from pystenmin import problems
    >>> p = problems.least_squares("rosenbrock", 10, deficiency=1)
    >>> int(np.linalg.matrix_rank(p.hess(p.solution).toarray()))
    9
    """
    if family not in FAMILIES:
        raise ArgumentError(f"family must be one of {', '.join(FAMILIES)}; not {family!r}")
    n = whole_number("n", n, 1)
    check_index_range(n, _WIDEST_ROW)
    null = _null_coordinates(n, whole_number("deficiency", deficiency, 0), where)
    return LeastSquares(family, BUILDERS[family](n), null)


class LeastSquares(Problem):
    """The problem that ``least_squares`` returns.

    ``solution`` is the root x*, and ``null_coordinates`` span the Hessian's null space there.
    F may have other roots.

    Examples
    --------
    >>> from pystenmin import problems
    >>> p = problems.least_squares("rosenbrock", 4, deficiency=1, where="last")
    >>> p.solution.tolist(), p.null_coordinates.tolist()
    ([1.0, 1.0, 1.0, 1.0], [3])
    """

    def __init__(self, name: str, system: System, null_coordinates: np.ndarray) -> None:
        super().__init__(name, system.x0.size, 0.0)
        self.solution = _find_root(system) if system.root is None else system.root
        self.null_coordinates = null_coordinates
        reach = sparse.csr_array(sum(abs(matrix) for matrix in system.matrices.values()))
        self._pattern = sparse.csr_array(reach.T @ reach).sorted_indices()
        self._keys = _entry_keys(self._pattern)

        kept = np.zeros(self.n)
        kept[null_coordinates] = 1
        removed = _jacobian(system, self.solution) @ sparse.diags_array(kept)
        self._system = system._replace(
            constant=system.constant + removed @ self.solution,
            matrices={**system.matrices, 1: sparse.csr_array(system.matrices[1] - removed)},
        )

    def __getstate__(self) -> dict[str, Any]:
        return {**vars(self), "_system": tuple(self._system)}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state, _system=System(*state["_system"]))

    @property
    def x0(self) -> np.ndarray:
        return self._system.x0.copy()

    def fun(self, x: ArrayLike) -> np.floating:
        x = self._point(x)
        residual = _residual(self._system, x)
        return x.dtype.type(residual @ residual)

    def jac(self, x: ArrayLike) -> np.ndarray:
        x = self._point(x)
        residual = _residual(self._system, x)
        gradient = np.zeros(self.n, x.dtype)
        for power, matrix in self._system.matrices.items():
            gradient += 2 * power * x ** (power - 1) * (residual @ matrix)
        return gradient

    def _hessian_values(self, x: np.ndarray) -> np.ndarray:
        residual, jacobian = _residual(self._system, x), _jacobian(self._system, x)
        curvature = np.zeros(self.n)
        for power, matrix in self._system.matrices.items():
            if power > 1:
                curvature += power * (power - 1) * x ** (power - 2) * (residual @ matrix)
        half = sparse.csr_array(jacobian.T @ jacobian + sparse.diags_array(curvature))
        # SciPy drops entries that come out as zero, so put the rest in their places.
        values = np.zeros(self._keys.size, x.dtype)
        values[np.searchsorted(self._keys, _entry_keys(half))] = 2 * half.data
        return values

    def _structure(self) -> tuple[np.ndarray, np.ndarray]:
        return self._pattern.indices, self._pattern.indptr


def _null_coordinates(n: int, count: int, where: str) -> np.ndarray:
    if count > n:
        raise ArgumentError(f"deficiency must be at most n = {n}, not {count}")
    run = np.arange(count)
    places = {
        "first": run,
        "middle": run + (n - count) // 2,
        "last": run + n - count,
        "scattered": (3 * run + 2) * n // max(3 * count, 1),
    }
    if where not in tuple(places):
        raise ArgumentError(f"where must be one of {', '.join(places)}; not {where!r}")
    return places[where]


def _residual(system: System, x: np.ndarray) -> np.ndarray:
    return system.constant + sum(matrix @ x**power for power, matrix in system.matrices.items())


def _jacobian(system: System, x: np.ndarray) -> sparse.csr_array:
    terms = [
        sparse.csr_array(
            (a.data * (power * x ** (power - 1))[a.indices], a.indices, a.indptr), a.shape
        )
        for power, a in system.matrices.items()
    ]
    return sum(terms[1:], terms[0])


def _find_root(system: System) -> np.ndarray:
    """Newton's method on F, which from x0 reaches rounding level in seven steps or fewer."""
    x = system.x0.copy()
    for _ in range(10):
        x -= spsolve(_jacobian(system, x).tocsc(), _residual(system, x))
    return x


def _entry_keys(matrix: sparse.csr_array) -> np.ndarray:
    n = matrix.shape[0]
    return np.repeat(np.arange(n, dtype=np.int64) * n, np.diff(matrix.indptr)) + matrix.indices

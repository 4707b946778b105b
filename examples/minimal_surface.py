"""Find the surface of least area over a square, with the energy assembled by scikit-fem.

The boundary values are those of Scherk's surface, log(cos y / cos x), so the exact answer is known.

python examples/minimal_surface.py [mesh refinements]
"""

import sys
from typing import Any

import numpy as np
import skfem
from scipy.sparse import csr_matrix
from skfem.helpers import dot, grad

import pystenmin


def stretch(u: Any) -> np.ndarray:
    """The area of the surface over a unit area of the plane."""
    return np.sqrt(1 + dot(grad(u), grad(u)))


@skfem.Functional
def area(w: Any) -> np.ndarray:
    return stretch(w.u)


@skfem.LinearForm
def first_variation(v: Any, w: Any) -> np.ndarray:
    return dot(grad(w.u), grad(v)) / stretch(w.u)


@skfem.BilinearForm
def second_variation(du: Any, v: Any, w: Any) -> np.ndarray:
    slope, length = grad(w.u), stretch(w.u)
    return (
        dot(grad(du), grad(v)) - dot(slope, grad(du)) * dot(slope, grad(v)) / length**2
    ) / length


def main(refinements: int = 6) -> float:
    """Solve, and return the largest error at a node."""
    ends = np.array([-1.2, 1.2])
    mesh = skfem.MeshTri.init_tensor(ends, ends).refined(refinements)
    basis = skfem.Basis(mesh, skfem.ElementTriP1())
    exact = np.log(np.cos(mesh.p[1]) / np.cos(mesh.p[0]))
    free = mesh.interior_nodes()

    # The variables are the heights at the interior nodes; the boundary nodes keep their values.
    def surface(heights: np.ndarray) -> Any:
        nodal = exact.copy()
        nodal[free] = heights
        return basis.interpolate(nodal)

    def fun(heights: np.ndarray) -> float:
        return area.assemble(basis, u=surface(heights))

    def jac(heights: np.ndarray) -> np.ndarray:
        return first_variation.assemble(basis, u=surface(heights))[free]

    def hess(heights: np.ndarray) -> csr_matrix:
        return second_variation.assemble(basis, u=surface(heights))[free][:, free]

    result = pystenmin.minimize(fun, np.zeros(free.size), jac=jac, hess=hess)
    result.raise_for_status()
    error = np.abs(result.x - exact[free]).max()
    print(f"{free.size} unknowns: area {result.fun:.6f} after {result.nit} iterations")
    print(f"largest distance from Scherk's surface: {error:.1e}")
    return error


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))

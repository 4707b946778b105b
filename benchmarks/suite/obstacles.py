"""Three quadratics with bounds on a grid: ½∫w|∇v|² − ∫load·v, with v = 0 on the boundary."""

from dataclasses import dataclass

import numpy as np
import scipy.sparse
from scipy.optimize import Bounds


@dataclass(frozen=True)
class Quadratic:
    """½ xᵀAx − bᵀx, where A is ``hess_sparsity``."""

    hess_sparsity: scipy.sparse.csr_array
    b: np.ndarray
    bounds: Bounds
    x0: np.ndarray

    def fun(self, x: np.ndarray) -> float:
        return x @ (self.hess_sparsity @ x / 2 - self.b)

    def jac(self, x: np.ndarray) -> np.ndarray:
        return self.hess_sparsity @ x - self.b

    def hess(self, x: np.ndarray) -> scipy.sparse.csr_array:
        return self.hess_sparsity.copy()


def _nodes(side: int) -> np.ndarray:
    """The two coordinates of the inner nodes of the unit square."""
    return (np.indices((side, side)).reshape(2, -1) + 1) / (side + 1)


def _stiffness(weights: np.ndarray, aspect: float = 1) -> scipy.sparse.csr_array:
    """Five points. ``weights`` is w in each strip of cells; ``aspect`` is their height / width."""
    side = weights.size - 1
    step = scipy.sparse.eye_array(side + 1, side) - scipy.sparse.eye_array(side + 1, side, k=-1)
    along = step.T @ scipy.sparse.diags_array(weights * aspect) @ step
    at_nodes = scipy.sparse.diags_array((weights[:-1] + weights[1:]) / (2 * aspect))
    matrix = scipy.sparse.kron(along, scipy.sparse.eye_array(side), "csr")
    matrix = scipy.sparse.csr_array(matrix + scipy.sparse.kron(at_nodes, step.T @ step, "csr"))
    matrix.sort_indices()
    return matrix


def torsion(side: int, twist: float = 5) -> Quadratic:
    """The stress potential of a twisted square bar, at most the distance to its boundary."""
    nodes = _nodes(side)
    distance = np.minimum(nodes, 1 - nodes).min(axis=0)
    load = np.full(side**2, twist / (side + 1) ** 2)
    return Quadratic(_stiffness(np.ones(side + 1)), load, Bounds(-distance, distance), distance)


def obstacle(side: int) -> Quadratic:
    """A membrane under a unit load, between a floor and a ceiling, both wavy."""
    s, t = _nodes(side)
    wave = np.sin(9.2 * s) * np.sin(9.3 * t)
    floor, ceiling = wave**3, wave**2 + 0.02
    load = np.full(side**2, 1 / (side + 1) ** 2)
    matrix = _stiffness(np.ones(side + 1))
    return Quadratic(matrix, load, Bounds(floor, ceiling), (floor + ceiling) / 2)


def bearing(side: int, eccentricity: float = 0.1, length: float = 20) -> Quadratic:
    """The pressure, never negative, in the oil of a journal bearing: (0, 2π) × (0, length)."""
    around, across = 2 * np.pi / (side + 1), length / (side + 1)
    film = 1 + eccentricity * np.cos(around * (np.arange(side + 1) + 0.5))
    sine = np.sin(2 * np.pi * _nodes(side)[0])
    bounds = Bounds(np.zeros(side**2), np.full(side**2, np.inf))
    load = around * across * eccentricity * sine
    return Quadratic(_stiffness(film**3, across / around), load, bounds, np.maximum(sine, 0))


KINDS = {"torsion": torsion, "obstacle": obstacle, "bearing": bearing}

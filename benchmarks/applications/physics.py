"""Energies from physics: a superconductor, a cluster of atoms, and a field in a cube.

The first two have many local minima, so solvers may end at different ones.
"""

from functools import partial
from pathlib import Path

import numpy as np
import scipy.sparse
from from_gradient import gradient_job
from job import Job
from scipy.spatial import KDTree


def _superconductor(side: int, spacing: float, field: float, seed: int) -> Job:
    """Ginzburg–Landau: Σ|e^(−iθ)ψ′ − ψ|² over the links, plus ½h²Σ(|ψ|² − 1)²."""
    area = spacing**2
    here, there = (scipy.sparse.eye_array(side - 1, side, k=k) for k in (0, 1))
    same = scipy.sparse.eye_array(side)
    turn = scipy.sparse.diags_array(np.exp(1j * field * area * (np.arange(side) - side / 2)))
    along = scipy.sparse.kron(turn, there, "csr") - scipy.sparse.kron(same, here, "csr")
    links = scipy.sparse.vstack([along, scipy.sparse.kron(there - here, same, "csr")])
    kinetic = (links.conj().T @ links).tocsr()

    def both(x: np.ndarray) -> tuple[float, np.ndarray]:
        psi = np.ascontiguousarray(x).view(complex)
        flow, excess = kinetic @ psi, psi.real**2 + psi.imag**2 - 1
        f = x @ flow.view(float) + area * (excess @ excess) / 2
        return f, 2 * (flow + area * excess * psi).view(float)

    return gradient_job(both, np.random.default_rng(seed).normal(0, 0.1, 2 * side**2))


def _lennard_jones(r: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """A pair's energy and its slope."""
    attraction = (1 / (r * r)) ** 3
    repulsion = attraction * attraction
    return 4 * (repulsion - attraction), (24 * attraction - 48 * repulsion) / r


def _morse(r: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    decay = np.exp(5 * (1.12 - r))
    return decay * (decay - 2), 10 * decay * (1 - decay)


def _cluster(pair, atoms: int, shake: float, reach: float = 2.5) -> Job:
    """A shaken ball of face-centred crystal. Energy and force both fall to zero at ``reach``."""
    lattice = np.mgrid[-10:10, -10:10, -10:10].reshape(3, -1).T
    lattice = lattice[lattice.sum(axis=1) % 2 == 0] * (1.1 / np.sqrt(2))
    ball = lattice[np.argsort(np.square(lattice).sum(axis=1), kind="stable")[:atoms]]
    last_energy, last_slope = pair(np.array(reach))

    def both(x: np.ndarray) -> tuple[float, np.ndarray]:
        places = x.reshape(atoms, 3)
        one, other = KDTree(places).query_pairs(reach, output_type="ndarray").T
        apart = (places[one] - places[other]).T
        r = np.sqrt(np.square(apart).sum(axis=0))
        energy, slope = pair(r)
        gradient = np.empty((atoms, 3))
        for axis, pull in enumerate(apart * ((slope - last_slope) / r)):
            gradient[:, axis] = np.bincount(one, pull, atoms) - np.bincount(other, pull, atoms)
        return (energy - last_energy - last_slope * (r - reach)).sum(), gradient.ravel()

    return gradient_job(both, np.random.default_rng(0).normal(ball, shake).ravel(), direct=False)


def _cube(side: int, charge: float) -> Job:
    """Poisson–Boltzmann: ∫½|∇u|² + 10(cosh u − 1) − ρu over the unit cube, divided by h."""
    area = 1 / (side + 1) ** 2
    s, t, w = np.array(np.meshgrid(*[np.arange(1, side + 1) / (side + 1)] * 3, indexing="ij"))
    density = charge * area * np.exp(-30 * ((s - 0.4) ** 2 + (t - 0.55) ** 2 + (w - 0.3) ** 2))

    def both(x: np.ndarray) -> tuple[float, np.ndarray]:
        u = x.reshape(density.shape)
        tension = 6 * u
        for axis in range(3):
            source, target = u.swapaxes(0, axis), tension.swapaxes(0, axis)
            target[1:] -= source[:-1]
            target[:-1] -= source[1:]
        f = np.vdot(u, tension / 2 - density) + 10 * area * (np.cosh(u) - 1).sum()
        return f, (tension - density + 10 * area * np.sinh(u)).ravel()

    # The factor of the largest would take 5 GB.
    return gradient_job(both, np.zeros(side**3), direct=side <= 50)


_BUILDERS = {
    "gl": partial(_superconductor, 100, 0.4, 0.15, seed=0),
    "lj": partial(_cluster, _lennard_jones, 923, 0.08),
    "cube-40": partial(_cube, 40, 500),
    "gl-weak": partial(_superconductor, 70, 0.3, 0.04, seed=1),
    "morse": partial(_cluster, _morse, 1500, 0.05),
    "cube-25": partial(_cube, 25, 5000),
    "cube-100": partial(_cube, 100, 500),
}
CASES = ("gl", "lj", "cube-40")
RELATIVES = ("gl-weak", "morse", "cube-25")
ON_REQUEST = ("cube-100",)


def build(case: str, data: Path | None) -> Job:
    return _BUILDERS[case]()

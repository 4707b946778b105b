"""Energies of triangles and tetrahedra, far from rest. Most are not finite if one is inverted.

The solids take their whole load in one step. param flattens the public mesh camelhead.off, and dome
a generated surface, each from Tutte's embedding.
"""

import functools
import itertools
import math
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import jax.numpy as jnp
import numpy as np
import scipy.sparse
from job import Job, data_file, rows_held
from scipy.sparse.linalg import spsolve

import pystenmin

CASES = ("bend2d", "stretch2d", "twist3d", "param")
RELATIVES = ("bend3d", "shear2d", "squash2d", "pull3d", "wring3d", "dome")


class Body(NamedTuple):
    start: np.ndarray
    cells: np.ndarray
    edges: np.ndarray  # for each cell at rest, the columns that lead from its first node
    grips: np.ndarray
    density: Callable
    gravity: float = 0.0


def determinant(F):
    return F[0, 0] * F[1, 1] - F[0, 1] * F[1, 0] if len(F) == 2 else F[0] @ jnp.cross(F[1], F[2])


def neo_hookean(F, bulk=9.0):
    """The shear modulus is 1, so that this bulk makes Poisson's ratio 0.45."""
    swelling = jnp.log(determinant(F))
    return (jnp.sum(F**2) - len(F) + bulk * swelling**2) / 2 - swelling


def mooney_rivlin(F):
    C, J = F.T @ F, determinant(F)
    first, second = jnp.trace(C), (jnp.trace(C) ** 2 - jnp.sum(C**2)) / 2
    return 0.3 * (first - 3) + 0.2 * (second - 3) - 1.4 * jnp.log(J) + 5 * (J - 1) ** 2


def saint_venant(F):
    strain = (F.T @ F - jnp.eye(len(F))) / 2
    return jnp.sum(strain**2) + jnp.trace(strain) ** 2


def gent(F, limit=30.0):
    """A rubber whose chains lock as the squared stretch nears ``limit``."""
    J = determinant(F)
    locking = -limit / 2 * jnp.log1p(-(jnp.sum(F**2) - len(F)) / limit)
    return locking - jnp.log(J) + 2 * (J - 1) ** 2


def symmetric_dirichlet(F):
    J = determinant(F)
    return jnp.where(J > 0, jnp.sum(F**2) * (1 + J**-2), jnp.inf)


def conformal_and_area(F):
    J = determinant(F)
    return jnp.where(J > 0, jnp.sum(F**2) / J + (J + 1 / J) / 2, jnp.inf)


def build(case: str, data: Path | str | None = None) -> Job:
    if case == "param":
        body = _flatten(*_read_off(data_file(data, "camelhead.off")), symmetric_dirichlet)
    else:
        body = _flatten(*_dome(70), conformal_and_area) if case == "dome" else _solid(case)

    def energy(nodes, inverse, volume):
        stored = body.density((nodes[1:] - nodes[0]).T @ inverse)
        return volume * (stored + body.gravity * nodes[:, 1].mean())

    volumes = abs(np.linalg.det(body.edges)) / math.factorial(body.start.shape[1])
    arrays = np.linalg.inv(body.edges), volumes
    held = rows_held(body.start, body.grips)
    job = Job(pystenmin.Terms(energy, body.cells, *arrays), body.start, held)

    def newton():
        from peers import projected_newton

        return functools.partial(projected_newton, job, energy, body.cells, arrays)

    job.peers["PN"] = newton
    return job


# name: cells, lengths, energy density
_SOLIDS = {
    "bend2d": ((200, 40), (5, 1), neo_hookean),
    "stretch2d": ((200, 40), (5, 1), neo_hookean),
    "twist3d": ((40, 10, 10), (4, 1, 1), neo_hookean),
    "bend3d": ((36, 6, 6), (6, 1, 1), saint_venant),
    "shear2d": ((70, 70), (1, 1), gent),
    "squash2d": ((150, 15), (10, 1), functools.partial(neo_hookean, bulk=2.0)),
    "pull3d": ((16, 8, 8), (2, 1, 1), mooney_rivlin),
    "wring3d": ((30, 4, 12), (3, 0.4, 1.2), gent),
}


def _solid(case: str) -> Body:
    counts, lengths, density = _SOLIDS[case]
    rest, cells = _grid(counts, lengths)
    left, right = rest[:, 0] == 0, rest[:, 0] == lengths[0]
    start, along = rest.copy(), rest[:, 0] / lengths[0]
    edges = (rest[cells[:, 1:]] - rest[cells[:, :1]]).swapaxes(1, 2)
    if case.startswith("bend"):
        return Body(start, cells, edges, left, density, 0.05 if case == "bend2d" else 0.02)
    if case in ("stretch2d", "pull3d"):  # the grip has jumped, and the body has yet to follow
        start[right, 0] *= 2 if case == "stretch2d" else 1.6
    elif case == "shear2d":
        start[:, 1] += 1.5 * along
    elif case == "squash2d":  # it buckles, and gravity decides which way
        start[:, 0] *= 0.7
        return Body(start, cells, edges, left | right, density, 1e-3)
    else:
        turn, shortening = (np.pi, 0.8) if case == "twist3d" else (1.5 * np.pi, 1.1)
        centre = complex(*lengths[1:]) / 2
        across = centre + np.exp(1j * turn * along) * (rest[:, 1] + 1j * rest[:, 2] - centre)
        start = np.column_stack([shortening * rest[:, 0], across.real, across.imag])
    return Body(start, cells, edges, left | right, density)


def _grid(counts: tuple, lengths: tuple) -> tuple[np.ndarray, np.ndarray]:
    """A box of cubes, each cut into one simplex for every order of the axes."""
    shape = [count + 1 for count in counts]
    numbers = np.arange(math.prod(shape)).reshape(shape)
    corners = numbers[tuple(map(slice, counts))].ravel()
    strides = np.array(numbers.strides) // numbers.itemsize
    walks = (np.cumsum([0, *order]) for order in itertools.permutations(strides))
    nodes = np.indices(shape).reshape(len(shape), -1).T / counts * lengths
    return nodes, np.vstack([corners[:, None] + walk for walk in walks])


def _dome(count: int) -> tuple[np.ndarray, np.ndarray]:
    """A square with a tall ribbed bump."""
    plane, triangles = _grid((count, count), (2, 2))
    triangles[count**2 :] = triangles[count**2 :, ::-1]  # all anticlockwise
    u, v = (plane - 1).T
    height = 3 * np.exp(-6 * (u**2 + v**2)) * (1 + 0.15 * np.sin(9 * u))
    return np.column_stack([u, v, height]), triangles


def _read_off(path: Path) -> tuple[np.ndarray, np.ndarray]:
    count = int(path.read_text().split(maxsplit=2)[1])
    nodes = np.loadtxt(path, skiprows=2, max_rows=count)
    return nodes, np.loadtxt(path, int, skiprows=2 + count, usecols=(1, 2, 3))


def _flatten(nodes: np.ndarray, triangles: np.ndarray, density: Callable) -> Body:
    """A surface with one boundary, scaled to unit area."""
    first, second = (nodes[triangles[:, k]] - nodes[triangles[:, 0]] for k in (1, 2))
    base = np.linalg.norm(first, axis=1)
    heights = np.linalg.norm(np.cross(first, second), axis=1) / base
    edges = np.zeros((len(triangles), 2, 2))
    edges[:, 0, 0], edges[:, 0, 1], edges[:, 1, 1] = base, np.sum(first * second, 1) / base, heights
    edges /= math.sqrt(base @ heights / 2)
    return Body(_tutte(len(nodes), triangles), triangles, edges, np.empty(0, int), density)


def _tutte(count: int, triangles: np.ndarray) -> np.ndarray:
    """The boundary on a circle of unit area, and each other node at the mean of its neighbours."""
    tails, heads = triangles.ravel(), triangles[:, [1, 2, 0]].ravel()
    arrows = set(zip(tails.tolist(), heads.tolist(), strict=True))
    onward = {tail: head for tail, head in arrows if (head, tail) not in arrows}
    rim = [min(onward)]
    while len(rim) < len(onward):
        rim.append(onward[rim[-1]])
    circle = np.exp(2j * np.pi * np.arange(len(rim)) / len(rim)) / math.sqrt(np.pi)
    flat = np.zeros((count, 2))
    flat[rim] = np.column_stack([circle.real, circle.imag])
    inner = np.setdiff1d(np.arange(count), rim)
    links = scipy.sparse.csr_array((np.ones(tails.size), (tails, heads)))[inner]
    laplacian = scipy.sparse.diags_array(links.sum(axis=1)) - links[:, inner]
    flat[inner] = spsolve(laplacian.tocsc(), links @ flat)
    return flat

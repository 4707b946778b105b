"""Pull a perforated rubber strip to two and a half times its length, in one load step.

The energy is a sum over triangles, and is NaN if one turns inside out. At the start only the grip
has moved. It needs JAX and Matplotlib.

python examples/large_deformation.py [cells across the strip]
"""

import sys
from pathlib import Path

import jax.numpy as jnp
import numpy as np
from scipy.optimize import Bounds

import pystenmin

LENGTH, STRETCH, BULK = 2, 2.5, 4.0  # the width and the shear modulus are 1
HOLES = [(0.5, 0.35, 0.17), (1.0, 0.65, 0.17), (1.5, 0.4, 0.2)]  # x, y and radius


def stored_energy(corners, inverse, area):
    """That of one Neo-Hookean triangle. ``inverse`` takes its edges at rest to the axes."""
    F = (corners[1:] - corners[0]).T @ inverse
    swelling = jnp.log(F[0, 0] * F[1, 1] - F[0, 1] * F[1, 0])
    return area * ((jnp.sum(F**2) - 2 + BULK * swelling**2) / 2 - swelling)


def strip(across: int, holes=HOLES) -> tuple[np.ndarray, np.ndarray]:
    """The nodes and the anticlockwise triangles of a grid, with round holes cut in it."""
    grid = np.indices((LENGTH * across + 1, across + 1))
    nodes, number = grid.reshape(2, -1).T / across, grid[0] * (across + 1) + grid[1]
    a, b, c, d = number[:-1, :-1], number[1:, :-1], number[1:, 1:], number[:-1, 1:]
    triangles = np.array([[a, b, c], [a, c, d]]).transpose(0, 2, 3, 1).reshape(-1, 3)
    for *centre, radius in holes:
        offsets = nodes - centre
        distances = np.hypot(*offsets.T)
        rim = abs(distances - radius) < 0.45 / across
        nodes[rim] = centre + offsets[rim] * radius / distances[rim, None]
        triangles = triangles[((distances > radius) & ~rim)[triangles].any(axis=1)]
    used, triangles = np.unique(triangles, return_inverse=True)
    return nodes[used], triangles.reshape(-1, 3)


def pull(rest: np.ndarray, triangles: np.ndarray) -> pystenmin.Result:
    edges = (rest[triangles[:, 1:]] - rest[triangles[:, :1]]).swapaxes(1, 2)
    areas = np.linalg.det(edges) / 2
    energy = pystenmin.Terms(stored_energy, triangles, np.linalg.inv(edges), areas)

    start = rest.copy()
    start[rest[:, 0] == LENGTH, 0] *= STRETCH
    held = np.isin(rest[:, :1], [0, LENGTH])  # both coordinates of the nodes at either end
    grips = Bounds(np.where(held, start, -np.inf), np.where(held, start, np.inf))
    return pystenmin.minimize(energy, start, bounds=grips)


def draw(rest: np.ndarray, pulled: np.ndarray, triangles: np.ndarray, path: Path) -> None:
    from matplotlib.figure import Figure

    before, after = (x[triangles[:, 1:]] - x[triangles[:, :1]] for x in (rest, pulled))
    stretches = np.linalg.norm(np.linalg.solve(before, after), 2, axis=(1, 2))
    figure = Figure(figsize=(9, 3.7), layout="constrained")
    axes = figure.subplots()
    axes.triplot(*(rest + np.array([0, 1.15])).T, triangles, lw=0.25, color="0.35")
    colours = axes.tripcolor(*pulled.T, triangles, stretches, cmap="viridis")
    axes.text(LENGTH + 0.1, 1.65, "at rest", va="center")
    axes.set_aspect("equal")
    axes.set_axis_off()
    figure.colorbar(colours, label="largest stretch", shrink=0.85)
    figure.savefig(path, dpi=90)


def main(across: int = 40, output: Path = Path()) -> pystenmin.Result:
    rest, triangles = strip(across)
    result = pull(rest, triangles).raise_for_status()
    first = result.history["fun"][0]
    print(f"{len(triangles)} triangles, {rest.size} variables")
    print(f"energy {first:.6g} at first, and {result.fun:.6g} after {result.nit} iterations")
    draw(rest, result.x, triangles, output / "large_deformation.png")
    print(f"drawn in {output / 'large_deformation.png'}")
    return result


if __name__ == "__main__":
    main(*map(int, sys.argv[1:2]))

"""Let a loaded membrane sag onto two hills, and plot where it touches them.

The membrane minimizes ∫ ½|∇u|² + weight·u over the unit square, with u ≥ ground. Its rim is held at
zero by equal bounds, and ``active_mask`` gives the region of contact. Needs matplotlib.

python examples/obstacle.py [grid points a side]
"""

import sys
from pathlib import Path

import numpy as np
import scipy.sparse
from matplotlib.figure import Figure
from scipy.optimize import Bounds

import pystenmin

OUTPUT = Path(__file__).parent / "output"
WEIGHT = 2.0


def hills(x: np.ndarray, y: np.ndarray) -> np.ndarray:
    high = 0.5 * np.exp(-18 * ((x - 0.3) ** 2 + (y - 0.35) ** 2))
    low = 0.35 * np.exp(-14 * ((x - 0.72) ** 2 + (y - 0.68) ** 2))
    return high + low - 0.25


def drape(ground: np.ndarray) -> pystenmin.Result:
    """The membrane's heights, in the shape of ``ground``."""
    points = len(ground)
    step = scipy.sparse.csr_array(np.diff(np.eye(points), axis=0))
    stiffness = scipy.sparse.kronsum(step.T @ step, step.T @ step, format="csr")
    load = WEIGHT / (points - 1) ** 2

    def energy(u: np.ndarray) -> tuple[float, np.ndarray]:
        tension = (stiffness @ u.ravel()).reshape(u.shape)
        return np.sum(u * (tension / 2 + load)), tension + load

    inside = np.pad(np.ones((points - 2, points - 2), bool), 1)
    bounds = Bounds(np.where(inside, ground, 0), np.where(inside, np.inf, 0))
    flat = np.zeros_like(ground)  # cuts through the hills, so the solver first lifts it
    return pystenmin.minimize(energy, flat, jac=True, hess=lambda u: stiffness, bounds=bounds)


def plot(x: np.ndarray, y: np.ndarray, u: np.ndarray, contact: np.ndarray, path: Path) -> None:
    figure = Figure(figsize=(9, 3.8), layout="constrained")
    figure.suptitle("A membrane over two hills; it touches them where it is orange")

    surface = figure.add_subplot(1, 2, 1, projection="3d", xlabel="x", ylabel="y")
    colours = np.where(contact, "darkorange", "lightskyblue")
    surface.plot_surface(x, y, u, facecolors=colours, rcount=150, ccount=150, antialiased=False)
    surface.view_init(elev=30, azim=-50)

    cut = figure.add_subplot(1, 2, 2, xlabel="x, along the diagonal y = x", ylabel="height")
    along, ground = x.diagonal(), hills(x, y).diagonal()
    cut.fill_between(along, ground, ground.min(), color="lightgrey", label="ground")
    cut.plot(along, u.diagonal(), label="membrane")
    touching = np.where(contact, u, np.nan).diagonal()
    cut.plot(along, touching, color="darkorange", linewidth=3, label="contact")
    cut.legend()

    path.parent.mkdir(parents=True, exist_ok=True)
    figure.savefig(path, dpi=90, bbox_inches="tight")


def main(points: int = 150, *, output: Path = OUTPUT) -> pystenmin.Result:
    x, y = np.meshgrid(*[np.linspace(0, 1, points)] * 2)
    result = drape(hills(x, y))
    result.raise_for_status()
    contact = np.pad(result.active_mask[1:-1, 1:-1] == -1, 1)
    print(f"{points} by {points} grid: f = {result.fun:.9f} after {result.nit} iterations")
    print(f"{contact.mean():.1%} of the membrane touches the ground")
    path = output / "obstacle.png"
    plot(x, y, result.x, contact, path)
    print(f"wrote {path}")
    return result


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))

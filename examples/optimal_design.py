"""Find where two materials belong in a twisted rod, and plot the shear stress |∇v|.

The stiffer material goes where the stress is high and the softer where it is low. On the steep
slope between the two they are mixed. Only the gradient and the Hessian's pattern are supplied,
so the Hessian comes from a few differences of gradients. Needs matplotlib.

python examples/optimal_design.py [grid points a side]
"""

import sys
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

import pystenmin

OUTPUT = Path(__file__).parent / "output"


def plot(stress: np.ndarray, path: Path) -> None:
    """A surface and a contour plot of values at the centres of the unit square's cells."""
    x, y = np.meshgrid(*((np.arange(cells) + 0.5) / cells for cells in stress.shape[::-1]))
    figure = Figure(figsize=(9, 4), layout="constrained")
    figure.suptitle("Optimal design with composite materials: the stress |∇v|")

    surface = figure.add_subplot(1, 2, 1, projection="3d", xlabel="x", ylabel="y")
    surface.plot_surface(x, y, stress, cmap="viridis", rcount=120, ccount=120, antialiased=False)
    surface.view_init(elev=50, azim=-55)

    contours = figure.add_subplot(1, 2, 2, aspect="equal", xlabel="x", ylabel="y")
    figure.colorbar(contours.contourf(x, y, stress, levels=16))
    contours.contour(x, y, stress, levels=16, colors="black", linewidths=0.3)

    path.parent.mkdir(parents=True, exist_ok=True)
    figure.savefig(path, dpi=90, bbox_inches="tight")


def main(points: int = 100, *, output: Path = OUTPUT) -> pystenmin.Result:
    problem = pystenmin.problems.optimal_design(points)
    result = pystenmin.minimize(
        problem.fun, problem.x0, jac=problem.jac, hess_sparsity=problem.hess_sparsity
    )
    result.raise_for_status()
    print(f"{points} by {points} grid: f = {result.fun:.12f} after {result.nit} iterations")
    path = output / "optimal_design.png"
    plot(problem.gradient_norm(result.x), path)
    print(f"wrote {path}")
    return result


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))

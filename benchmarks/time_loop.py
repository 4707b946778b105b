"""A solve inside a time loop: implicit Euler for a cloth that swings from two corners.

    python benchmarks/time_loop.py [--side 12] [--steps 50] [--repeats 3]

Each step states its energy afresh as ``Terms``, as a simulator would. The peer is our own projected
Newton method in NumPy, on CHOLMOD with its analysis kept. Times are CPU seconds, the least of the
repeats, and leave out the first step. JAX's work for that one is timed in the first repeat alone.
"""

import argparse
from collections.abc import Callable
from time import process_time

import jax.numpy as jnp
import numpy as np
from scipy.optimize import Bounds
from scipy.sparse import csc_matrix
from sksparse.cholmod import analyze

from pystenmin import Terms, minimize

STIFFNESS, MASS, DT, GRAVITY = 100.0, 0.2, 0.01, np.array([0, 0, -9.81])


class Cloth:
    """A unit square of nodes, with springs along the rows, the columns and one diagonal."""

    def __init__(self, side: int) -> None:
        grid = np.arange(side**2).reshape(side, side)
        ends = [(grid[:-1], grid[1:]), (grid[:, :-1], grid[:, 1:]), (grid[:-1, :-1], grid[1:, 1:])]
        self.links = np.vstack([np.stack(pair, -1).reshape(-1, 2) for pair in ends])
        self.flat = np.c_[np.argwhere(grid >= 0) / (side - 1), np.full(side**2, 2.0)]
        self.rest = np.linalg.norm(np.diff(self.flat[self.links], axis=1)[:, 0], axis=1)
        self.free = np.ones(self.flat.shape, bool)
        self.free[grid[0, [0, -1]]] = False
        self.inertia = MASS / side**2 / DT**2

    def by_pystenmin(self, x: np.ndarray, coasting: np.ndarray) -> tuple[np.ndarray, int]:
        def spring(ends, rest):
            return STIFFNESS / 2 * (jnp.linalg.norm(ends[1] - ends[0]) - rest) ** 2

        def lag(node, goal):
            return self.inertia / 2 * jnp.sum((node - goal) ** 2)

        energy = Terms(spring, self.links, self.rest) + Terms(lag, np.arange(len(x)), coasting)
        pins = Bounds(np.where(self.free, -np.inf, x), np.where(self.free, np.inf, x))
        result = minimize(energy, x, bounds=pins).raise_for_status()
        return result.x, result.nit


class ProjectedNewton:
    """Each spring's Hessian loses its negative curvature, which lies across the spring."""

    def __init__(self, cloth: Cloth) -> None:
        self.cloth, self.factor, n = cloth, None, cloth.flat.size
        self.places = (3 * cloth.links[..., None] + np.arange(3)).reshape(-1, 6)
        rows, cols = np.broadcast_arrays(self.places[:, :, None], self.places[:, None])
        self.coupled = cloth.free.ravel()[rows] & cloth.free.ravel()[cols]
        self.entries = np.r_[rows.ravel(), :n], np.r_[cols.ravel(), :n]

    def __call__(self, x: np.ndarray, coasting: np.ndarray) -> tuple[np.ndarray, int]:
        cloth = self.cloth

        def energy(x: np.ndarray) -> tuple[float, np.ndarray, np.ndarray]:
            spans = x[cloth.links[:, 1]] - x[cloth.links[:, 0]]
            lengths = np.sqrt(np.einsum("ki,ki->k", spans, spans))
            strain, lag = lengths - cloth.rest, (x - coasting).ravel()
            f = (STIFFNESS * strain @ strain + cloth.inertia * lag @ lag) / 2
            return f, spans / lengths[:, None], lengths

        f, along, lengths = energy(x)
        for iteration in range(500):
            pulls = STIFFNESS * (lengths - cloth.rest)[:, None] * along
            g = np.bincount(self.places.ravel(), np.hstack([-pulls, pulls]).ravel(), x.size)
            g = cloth.free.ravel() * (g + cloth.inertia * (x - coasting).ravel())
            step = -self.factored(along, lengths)(g)
            if -g @ step < 1e-10 * f:
                return x, iteration
            for share in 0.5 ** np.arange(40):
                trial = x + share * step.reshape(x.shape)
                there = energy(trial)
                if there[0] <= f + 1e-4 * share * (g @ step):
                    break
            x, (f, along, lengths) = trial, there
        raise RuntimeError("Projected Newton has not converged.")

    def factored(self, along: np.ndarray, lengths: np.ndarray) -> Callable:
        taut = np.maximum(1 - self.cloth.rest / lengths, 0)[:, None, None]
        block = STIFFNESS * ((1 - taut) * along[:, :, None] * along[:, None] + taut * np.eye(3))
        springs = np.block([[block, -block], [-block, block]]) * self.coupled
        masses = np.full(self.cloth.flat.size, self.cloth.inertia)
        hessian = csc_matrix((np.r_[springs.ravel(), masses], self.entries))
        self.factor = self.factor or analyze(hessian)
        self.factor.cholesky_inplace(hessian)
        return self.factor


def swing(cloth: Cloth, solve: Callable, steps: int) -> tuple[np.ndarray, np.ndarray, int]:
    """The seconds of each step, the last positions, and the iterations in all."""
    x, velocity, seconds, total = cloth.flat, 0.0, [], 0
    for _ in range(steps):
        start = process_time()
        moved, iterations = solve(x, x + DT * velocity + DT**2 * GRAVITY)
        seconds.append(process_time() - start)
        x, velocity, total = moved, (moved - x) / DT, total + iterations
    return np.array(seconds), x, total


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    for name, default in {"side": 12, "steps": 50, "repeats": 3}.items():
        parser.add_argument(f"--{name}", type=int, default=default)
    options = parser.parse_args()
    cloth = Cloth(options.side)
    solvers = {"pystenmin": cloth.by_pystenmin, "projected Newton": ProjectedNewton(cloth)}
    runs = [
        [swing(cloth, solve, options.steps) for solve in solvers.values()]
        for _ in range(options.repeats)
    ]
    later = [min(run[k][0][1:].sum() for run in runs) for k in (0, 1)]
    print(f"{cloth.flat.size} variables, {options.steps} steps")
    for name, (seconds, _, iterations), rest in zip(solvers, runs[0], later, strict=True):
        print(f"{name:17} first {seconds[0]:.3f} s, the rest {rest:.3f} s, {iterations} iterations")
    apart = abs(runs[0][0][1] - runs[0][1][1]).max()
    print(f"ratio {later[0] / later[1]:.2f}; the cloths end {apart:.1e} apart")


if __name__ == "__main__":
    main()

"""Pose graphs in the plane: find the poses (x, y, heading) that best fit measured relative ones.

intel, MIT and manhattan are the public g2o files of those names. The relatives are generated. With
"-free" after its name, a case has no pose held.
"""

import functools
import sys
from collections.abc import Callable
from pathlib import Path

import jax.numpy as jnp
import numpy as np
from job import Job, Watch, data_file, rows_held

import pystenmin

sys.path.append(str(Path(__file__).parents[2] / "examples"))
from pose_graph import Graph, read_g2o, simulate

CASES = ("intel", "manhattan", "MIT")
# name: poses, the error of a heading, seed, and the share of loop closures that are false
_GENERATED = {
    "city": (2000, 0.02, 1, 0.0),
    "city-noisy": (1500, 0.08, 2, 0.0),
    "city-large": (12000, 0.01, 3, 0.0),
    "city-outliers": (1500, 0.01, 4, 0.05),
}
RELATIVES = (*_GENERATED, "city-free", "intel-free", "manhattan-free", "MIT-free")


def misfit(poses, measured, root):
    """The second pose as seen from the first, in the frame of the measurement, and whitened."""

    def seen_from(heading, offset):
        cos, sin = jnp.cos(heading), jnp.sin(heading)
        return jnp.array([cos * offset[0] + sin * offset[1], cos * offset[1] - sin * offset[0]])

    first, second = poses
    offset = seen_from(measured[2], seen_from(first[2], second[:2] - first[:2]) - measured[:2])
    turn = second[2] - first[2] - measured[2]
    return root @ jnp.append(offset, jnp.arctan2(jnp.sin(turn), jnp.cos(turn)))


def build(case: str, data: Path | str | None = None) -> Job:
    name, loss = case.removesuffix("-free"), "linear"
    if name in _GENERATED:
        count, error, seed, false_share = _GENERATED[name]
        graph = simulate(count, error, seed)
        if false_share:
            graph, loss = _mislead(graph, false_share), "cauchy"
    else:
        graph = read_g2o(data_file(data, f"{name}.g2o"))
    arrays = graph.measured, np.linalg.cholesky(graph.information).swapaxes(1, 2)
    held = rows_held(graph.poses, [0] if name == case else [])
    job = Job(pystenmin.Squares(misfit, graph.edges, *arrays, loss=loss), graph.poses, held)
    if loss == "linear":
        job.peers = {"LM": lambda: _marquardt(job, graph, arrays), "GTSAM": lambda: _gtsam(graph)}
    return job


def _mislead(graph: Graph, share: float) -> Graph:
    """Point some loop closures at poses chosen at random."""
    rng, edges = np.random.default_rng(0), graph.edges.copy()
    false = (abs(edges[:, 1] - edges[:, 0]) > 1) & (rng.random(len(edges)) < share)
    edges[false, 1] = rng.integers(len(graph.poses), size=false.sum())
    return graph._replace(edges=edges)


def _marquardt(job: Job, graph: Graph, arrays: tuple) -> Callable[[Watch], float]:
    from peers import levenberg_marquardt

    return functools.partial(levenberg_marquardt, job, misfit, graph.edges, arrays, 1e-8)


def _gtsam(graph: Graph) -> Callable[[Watch], float]:
    """It measures the misfit along a geodesic, so its f is its own, and it runs to its own stop."""
    import gtsam

    factors, start = gtsam.NonlinearFactorGraph(), gtsam.Values()
    for ends, measured, information in zip(*graph[1:], strict=True):
        noise = gtsam.noiseModel.Gaussian.Information(information)
        factors.add(gtsam.BetweenFactorPose2(*ends.tolist(), gtsam.Pose2(*measured), noise))
    for number, pose in enumerate(graph.poses):
        start.insert(number, gtsam.Pose2(*pose))
    tight = gtsam.noiseModel.Isotropic.Sigma(3, 1e-4)
    factors.add(gtsam.PriorFactorPose2(0, start.atPose2(0), tight))

    def solve(watch: Watch) -> float:
        optimizer = gtsam.LevenbergMarquardtOptimizer(factors, start)
        optimizer.optimize()
        return optimizer.error()

    return solve

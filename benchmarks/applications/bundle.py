"""Bundle adjustment: find the cameras and points that best explain where the points were seen.

x has three rows for each camera (translation; rotation vector; focal length and two radial
distortions) and then one for each point. Nothing is held, so seven directions are free.
"""

import functools
from pathlib import Path

import jax.numpy as jnp
import numpy as np
from job import Job
from scipy.spatial.transform import Rotation

import pystenmin

CASES = ("bundle",)
# name: cameras, points, views of each, error in pixels, error of the start, loss, seed
_SCENES = {
    "bundle": (49, 7776, 4, 0.7, 1.0, "linear", 0),  # the size of Ladybug, in the BAL collection
    "bundle-rough": (20, 2000, 5, 1.5, 4.0, "linear", 1),
    "bundle-long": (150, 6000, 3, 0.3, 1.0, "linear", 2),
    "bundle-outliers": (30, 3000, 6, 0.7, 1.0, "soft_l1", 3),
}
RELATIVES = tuple(_SCENES)[1:]
_FOCAL_LENGTH = 400.0


def reprojection(rows, seen):
    shift, turn, lens, point = rows
    angle = jnp.sqrt(turn @ turn + 1e-20)
    axis, cos = turn / angle, jnp.cos(angle)
    along = (axis @ point) * axis
    moved = shift + along + cos * (point - along) + jnp.sin(angle) * jnp.cross(axis, point)
    ray = moved[:2] / moved[2]
    square = ray @ ray
    return lens[0] * (1 + lens[1] * square + lens[2] * square**2) * ray - seen


def build(case: str, data: Path | str | None = None) -> Job:
    """Cameras along a street, each point in view of a few neighbours."""
    cameras, points, views, noise, roughness, loss, seed = _SCENES[case]
    rng = np.random.default_rng(seed)
    centres = np.column_stack([np.arange(cameras), rng.normal(0, 0.3, (cameras, 2))])
    turns = rng.normal(0, 0.15, (cameras, 3))
    shifts = -Rotation.from_rotvec(turns).apply(centres)
    nearest = rng.integers(cameras - views + 1, size=points)
    places = rng.uniform(-2.5, 2.5, (points, 3)) + np.array([(views - 1) / 2, 0, 8])
    places[:, 0] += nearest

    camera, point = np.add.outer(nearest, np.arange(views)).ravel(), np.arange(points).repeat(views)
    ahead = Rotation.from_rotvec(turns[camera]).apply(places[point]) + shifts[camera]
    seen = _FOCAL_LENGTH * ahead[:, :2] / ahead[:, 2:] + rng.normal(0, noise, (camera.size, 2))

    rigs = np.stack([shifts, turns, np.tile([_FOCAL_LENGTH, 0, 0], (cameras, 1))], axis=1)
    rigs += roughness * rng.normal(size=rigs.shape) * [[0.02] * 3, [1e-3] * 3, [4, 0, 0]]
    x0 = np.vstack([*rigs, places + rng.normal(0, 0.1 * roughness, places.shape)])
    if loss != "linear":
        mismatched = rng.random(camera.size) < 0.03
        seen[mismatched] += rng.normal(0, 30, (mismatched.sum(), 2))
    index = np.column_stack([3 * camera[:, None] + np.arange(3), 3 * cameras + point])
    job = Job(pystenmin.Squares(reprojection, index, seen, loss=loss), x0)

    def marquardt():
        from peers import levenberg_marquardt

        return functools.partial(levenberg_marquardt, job, reprojection, index, (seen,), 1e-4)

    if loss == "linear":
        job.peers["LM"] = marquardt
    return job

"""Refine cameras and points together, from the pixels at which the cameras saw the points.

Some matches are wrong, so the loss is robust. The scene is simulated, or read from a file in the
format of "Bundle Adjustment in the Large" (Agarwal, Snavely, Seitz and Szeliski, 2010), plain or
compressed with bzip2. It needs JAX.

python examples/bundle_adjustment.py [number of points, or FILE]
"""

import bz2
import sys
from pathlib import Path
from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from scipy.spatial.transform import Rotation

import pystenmin


class Scene(NamedTuple):
    cameras: np.ndarray  # (cameras, 9): rotation vector, translation, focal length, k1 and k2
    points: np.ndarray  # (points, 3)
    camera_of: np.ndarray  # (observations,)
    point_of: np.ndarray  # (observations,)
    pixels: np.ndarray  # (observations, 2), from the centre of the image


def rotate(turn, vector):
    """Rodrigues' formula. A square root has no derivative at 0, so a series serves near there."""
    square = turn @ turn
    small = square < 1e-8
    angle = jnp.sqrt(jnp.where(small, 1, square))
    first = jnp.where(small, 1 - square / 6, jnp.sin(angle) / angle)
    second = jnp.where(small, 0.5 - square / 24, 2 * (jnp.sin(angle / 2) / angle) ** 2)
    across = jnp.cross(turn, vector)
    return vector + first * across + second * jnp.cross(turn, across)


def project(camera, point):
    """The pixel of a point. A camera looks along its own -z."""
    local = rotate(camera[:3], point) + camera[3:6]
    direction = -local[:2] / local[2]
    square = direction @ direction
    return camera[6] * (1 + camera[7] * square + camera[8] * square**2) * direction


def solve(scene: Scene) -> pystenmin.Result:
    cost = pystenmin.Squares(
        lambda v, pixel: project(v["camera"], v["point"]) - pixel,
        {"camera": scene.camera_of, "point": scene.point_of},
        scene.pixels,
        loss="huber",
        loss_on="term",  # a match is right or wrong as a whole, not in one coordinate
    )
    # In real scenes a few points recede for ever while the cost levels off, and ftol ends that.
    return pystenmin.minimize(cost, {"camera": scene.cameras, "point": scene.points}, ftol=1e-6)


def simulate(points: int, cameras: int = 8, seed: int = 0) -> Scene:
    """Cameras around a cloud. Each point is seen by six, and one match in twenty is wrong."""
    rng = np.random.default_rng(seed)
    turns = Rotation.random(cameras, rng).as_rotvec()
    lenses = np.column_stack([turns, np.tile([0, 0, -4, 500, 0, 0], (cameras, 1))])
    cloud = rng.uniform(-1, 1, (points, 3))
    camera_of = np.concatenate([rng.permutation(cameras)[:6] for _ in cloud])
    point_of = np.arange(points).repeat(6)
    pixels = np.array(jax.vmap(project)(lenses[camera_of], cloud[point_of]), float)
    wrong = rng.random((len(pixels), 1)) < 0.05
    pixels += np.where(wrong, 40, 0.3) * rng.normal(size=pixels.shape)
    lenses += rng.normal(size=lenses.shape) * np.repeat([0.02, 0.05, 10, 0], [3, 3, 1, 2])
    return Scene(lenses, cloud + 0.05 * rng.normal(size=cloud.shape), camera_of, point_of, pixels)


def read_bal(path: Path | str) -> Scene:
    """The file has three counts, then the observations, the cameras and the points."""
    raw = Path(path).read_bytes()
    numbers = np.array((bz2.decompress(raw) if raw.startswith(b"BZh") else raw).split(), float)
    if numbers.size < 3 or not np.isfinite(numbers).all() or (numbers[:3] < 1).any():
        raise ValueError("a BAL file has finite numbers, and starts with three positive counts")
    cameras, points, observations = map(int, numbers[:3])
    ends = np.cumsum([3, 4 * observations, 9 * cameras, 3 * points])
    if numbers.size != ends[-1]:
        raise ValueError(f"the counts call for {ends[-1]} numbers, and there are {numbers.size}")
    _, seen, lenses, cloud = np.split(numbers, ends[:-1])
    which, pixels = np.hsplit(seen.reshape(-1, 4), 2)
    if (unknown := (which < 0) | (which >= [cameras, points]) | (which % 1 != 0)).any():
        raise ValueError(f"observation {unknown.any(1).argmax()} names no such camera or point")
    return Scene(lenses.reshape(-1, 9), cloud.reshape(-1, 3), *which.astype(int).T, pixels)


def main(source: str = "1000") -> pystenmin.Result:
    try:
        scene = simulate(max(int(source), 30)) if source.isdigit() else read_bal(source)
    except (OSError, ValueError) as error:
        sys.exit(f"{source}: {error}")
    result = solve(scene).raise_for_status()
    print(f"{len(scene.cameras)} cameras, {len(scene.points)} points, {len(scene.pixels)} pixels")
    first = result.history["fun"][0]
    print(f"cost {first:.6g} at first, and {result.fun:.6g} after {result.nit} iterations")
    return result


if __name__ == "__main__":
    main(*sys.argv[1:2])

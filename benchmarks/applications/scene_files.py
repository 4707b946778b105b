"""Read recorded scenes: bundles in the format of the BAL collection, and 3-D g2o pose graphs."""

from pathlib import Path
from typing import NamedTuple

import numpy as np


class Bundle(NamedTuple):
    """Observation k saw ``point_of[k]`` from ``camera_of[k]``, at ``pixels[k]``.

    A camera is a rotation vector and a translation. Without a common ``lens`` (fx, fy, cx, cy) it
    looks down its negative z axis, and also has a focal length and two radial distortions.
    """

    cameras: np.ndarray
    points: np.ndarray
    camera_of: np.ndarray
    point_of: np.ndarray
    pixels: np.ndarray
    lens: np.ndarray | None


class Graph(NamedTuple):
    """A pose, and the ``measured`` pose of an edge's end from its start, is x y z qx qy qz qw."""

    poses: np.ndarray
    edges: np.ndarray
    measured: np.ndarray
    information: np.ndarray


def read_bundle(path: Path, copies: int = 1) -> Bundle:
    """A file that opens with comments has a common lens, and the translations first."""
    lines = path.read_text().splitlines()
    has_lens = lines[0].startswith("#")
    numbers = np.array([w for line in lines if line[:1] != "#" for w in line.split()], float)
    cameras, points, views = numbers[:3].astype(int)
    lengths = [3, 4 * has_lens, 4 * views, cameras * (6 if has_lens else 9)]
    _, lens, table, rigs, places = np.split(numbers, np.cumsum(lengths))
    table, rigs = np.tile(table.reshape(views, 4), (copies, 1)), rigs.reshape(cameras, -1)
    return Bundle(
        rigs[:, [3, 4, 5, 0, 1, 2]] if has_lens else rigs,
        np.tile(places.reshape(points, 3), (copies, 1)),
        table[:, 0].astype(int),
        table[:, 1].astype(int) + points * np.arange(copies).repeat(views),
        table[:, 2:],
        lens if has_lens else None,
    )


def read_graph(path: Path) -> Graph:
    def records(tag: str) -> np.ndarray:
        return np.array([line.split()[1:] for line in lines if line.startswith(tag)], float)

    def with_unit_turns(poses: np.ndarray) -> np.ndarray:
        return np.c_[poses[:, :3], poses[:, 3:] / np.linalg.norm(poses[:, 3:], axis=1)[:, None]]

    lines = path.read_text().splitlines()
    vertices, edges = records("VERTEX"), records("EDGE")
    upper = np.zeros((len(edges), 6, 6))
    upper[(slice(None), *np.triu_indices(6))] = edges[:, 9:]
    # Some files have information that is not definite, which no solver can use as it stands.
    values, vectors = np.linalg.eigh(upper, "U")
    information = np.einsum("kij,kj,klj->kil", vectors, abs(values).clip(1e-6), vectors)
    poses = with_unit_turns(vertices[np.argsort(vertices[:, 0]), 1:])
    return Graph(poses, edges[:, :2].astype(int), with_unit_turns(edges[:, 2:9]), information)

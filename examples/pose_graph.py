"""Straighten a robot's path, from its odometry and the places that it has recognised again.

A pose is (x, y, heading). An edge is a measurement of one pose as seen from another. The graph is
simulated, or read from a g2o file of VERTEX_SE2 and EDGE_SE2 lines. It needs JAX and Matplotlib.

python examples/pose_graph.py [number of poses, or FILE.g2o]
"""

import codecs
import sys
from pathlib import Path
from typing import NamedTuple

import jax.numpy as jnp
import numpy as np
from scipy.optimize import Bounds

import pystenmin


class Graph(NamedTuple):
    poses: np.ndarray  # (poses, 3), a first guess
    edges: np.ndarray  # (edges, 2), the numbers of two poses
    measured: np.ndarray  # (edges, 3)
    information: np.ndarray  # (edges, 3, 3), the inverse covariance of a measurement


def rotate(vector, angle, xp=jnp):
    cos, sin = xp.cos(angle), xp.sin(angle)
    return xp.array([cos * vector[0] - sin * vector[1], sin * vector[0] + cos * vector[1]])


def misfit(poses, measured, root):
    """The three residuals of one edge, in standard deviations."""
    first, second = poses
    offset = rotate(second[:2] - first[:2], -first[2]) - measured[:2]
    turn = second[2] - first[2] - measured[2]
    wrapped = jnp.arctan2(jnp.sin(turn), jnp.cos(turn))
    return root @ jnp.append(rotate(offset, -measured[2]), wrapped)


def solve(graph: Graph) -> pystenmin.Result:
    roots = np.linalg.cholesky(graph.information).swapaxes(1, 2)
    cost = pystenmin.Squares(misfit, graph.edges, graph.measured, roots)
    # Equal bounds hold the first pose. Without them the whole map could slide and turn.
    lower, upper = np.full(graph.poses.shape, -np.inf), np.full(graph.poses.shape, np.inf)
    lower[0] = upper[0] = graph.poses[0]
    return pystenmin.minimize(cost, graph.poses, bounds=Bounds(lower, upper))


def simulate(count: int, heading_error: float = 0.02, seed: int = 0) -> Graph:
    """A drive through a grid of streets. A return to any spot closes a loop half of the time."""
    rng, block, reach = np.random.default_rng(seed), 5, 5 * round(count**0.5 / 10 + 1)
    spots, headings, last_visit, edges = [0j], [1 + 0j], {0j: 0}, []
    for k in range(1, count):
        turns = [1] if (k - 1) % block else rng.permutation([1, 1, 1j, -1j])
        for heading in np.multiply(turns, headings[-1]):
            spot = spots[-1] + heading
            if max(abs(spot.real), abs(spot.imag)) <= reach:
                break
        edges.append((k - 1, k))
        if spot in last_visit and rng.random() < 0.5:
            edges.append((last_visit[spot], k))
        spots.append(spot)
        headings.append(heading)
        last_visit[spot] = k
    (first, second), at, facing = np.transpose(edges), np.array(spots), np.array(headings)
    offsets, turned = (at[second] - at[first]) / facing[first], facing[second] / facing[first]
    errors = np.array([0.05, 0.05, heading_error])
    measured = np.column_stack([offsets.real, offsets.imag, np.angle(turned)])
    measured += errors * rng.normal(size=measured.shape)
    information = np.tile(np.diag(errors**-2), (len(edges), 1, 1))
    return Graph(dead_reckoning(count, edges, measured), np.array(edges), measured, information)


def dead_reckoning(count: int, edges, measured: np.ndarray) -> np.ndarray:
    """The poses that the edges from each pose to the next lead to."""
    steps = {i: step for (i, j), step in zip(edges, measured, strict=True) if j == i + 1}
    poses = np.zeros((count, 3))
    for k in range(count - 1):
        if k not in steps:
            raise ValueError("with no VERTEX_SE2 lines, each pose needs an edge to the next")
        poses[k + 1] = poses[k] + [*rotate(steps[k], poses[k, 2], np), steps[k][2]]
    return poses


def read_g2o(path: Path | str) -> Graph:
    """The poses may have any numbers, and come out in the order of those."""
    raw = Path(path).read_bytes()
    wide = raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    text = raw.decode("utf-16" if wide else "utf-8-sig", errors="replace")
    layouts = {"VERTEX_SE2": (1, 3), "EDGE_SE2": (2, 9)}  # how many pose numbers, and reals
    records: dict[str, list] = {tag: [] for tag in layouts}
    for number, line in enumerate(text.splitlines(), 1):
        tag, *words = line.partition("#")[0].split() or ["FIX"]
        if tag == "FIX":  # the first pose is held in any case
            continue
        if tag not in layouts:
            raise ValueError(f"line {number} starts with {tag!r}, not VERTEX_SE2 or EDGE_SE2")
        whole, real = layouts[tag]
        try:
            record = [*map(int, words[:whole])], [*map(float, words[whole:])]
        except ValueError as error:
            raise ValueError(f"line {number}: {error}") from None
        if len(words) != whole + real or not np.isfinite(record[1]).all():
            raise ValueError(f"line {number}: {tag} needs {whole + real} finite numbers")
        records[tag].append(record)
    if not records["EDGE_SE2"]:
        raise ValueError("there is no EDGE_SE2 line")
    ends, reals = map(np.array, zip(*records["EDGE_SE2"], strict=True))
    vertices = {name: pose for (name,), pose in records["VERTEX_SE2"]}
    names = np.unique(list(vertices) or ends)
    if (missing := np.setdiff1d(ends, names)).size:
        raise ValueError(f"an edge names pose {missing[0]}, which has no VERTEX_SE2 line")
    edges, measured = names.searchsorted(ends), reals[:, :3]
    information = reals[:, 3:][:, [[0, 1, 2], [1, 3, 4], [2, 4, 5]]]
    if vertices:
        return Graph(np.array([vertices[name] for name in names]), edges, measured, information)
    return Graph(dead_reckoning(len(names), edges, measured), edges, measured, information)


def draw(graph: Graph, poses: np.ndarray, path: Path) -> None:
    from matplotlib.collections import LineCollection
    from matplotlib.figure import Figure

    figure = Figure(figsize=(9, 4.6), layout="constrained")
    closures = graph.edges[abs(graph.edges[:, 1] - graph.edges[:, 0]) > 1]
    panels = {"First guess, with loop closures in red": graph.poses, "Minimum": poses}
    for axes, (title, shown) in zip(figure.subplots(1, 2), panels.items(), strict=True):
        axes.add_collection(LineCollection(shown[closures, :2], color="tab:red", lw=0.4))
        axes.plot(*shown[:, :2].T, lw=0.9)
        axes.set_title(title)
        axes.set_aspect("equal", "datalim")
    figure.savefig(path, dpi=90)


def main(source: str = "2000", output: Path = Path()) -> pystenmin.Result:
    try:
        graph = simulate(max(int(source), 2)) if source.isdigit() else read_g2o(source)
    except (OSError, ValueError) as error:
        sys.exit(f"{source}: {error}")
    result = solve(graph)
    result.raise_for_status()
    print(f"{len(graph.poses)} poses and {len(graph.edges)} edges")
    first = result.history["fun"][0]
    print(f"cost {first:.6g} at first, and {result.fun:.6g} after {result.nit} iterations")
    draw(graph, result.x, output / "pose_graph.png")
    print(f"drawn in {output / 'pose_graph.png'}")
    return result


if __name__ == "__main__":
    main(*sys.argv[1:2])

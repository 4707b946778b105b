"""The bundle adjustment example, against a camera model and a loss written with SciPy."""

import bz2
import runpy
from pathlib import Path

import numpy as np
import pytest
import scipy.optimize
from scipy.spatial.transform import Rotation

pytest.importorskip("jax")

EXAMPLE = runpy.run_path(str(Path(__file__).parents[2] / "examples" / "bundle_adjustment.py"))

BAL = """1 2 2
0 1  -3.5e+01 2.5
0 0  4 5
0.1 0.2 0.3 1 2 3 400 0.01 0.02
1 2 3
4 5 6
"""


def misfits(scene, x):
    cameras, points = np.split(x, [scene.cameras.size])
    turn, shift, focal, k1, k2 = np.hsplit(cameras.reshape(-1, 9)[scene.camera_of], [3, 6, 7, 8])
    local = Rotation.from_rotvec(turn).apply(points.reshape(-1, 3)[scene.point_of]) + shift
    direction = -local[:, :2] / local[:, 2:]
    square = (direction**2).sum(axis=1, keepdims=True)
    return focal * (1 + square * (k1 + square * k2)) * direction - scene.pixels


def test_a_scene_from_a_file_ends_where_scipy_finds_nothing_lower(tmp_path):
    scene = EXAMPLE["simulate"](30)
    seen = np.column_stack([scene.camera_of, scene.point_of, scene.pixels])
    counts = len(scene.cameras), len(scene.points), len(seen)
    path = tmp_path / "scene.txt"
    np.savetxt(path, np.concatenate([counts, seen, scene.cameras, scene.points], axis=None))
    result = EXAMPLE["main"](str(path))
    x = np.append(result.x["camera"], result.x["point"])

    def softened(x):
        """Residuals whose squares sum to Huber's loss of each distance."""
        misfit = misfits(scene, x)
        beyond = np.maximum(np.linalg.norm(misfit, axis=1, keepdims=True), 1)
        return (misfit * np.sqrt(2 * beyond - 1) / beyond).ravel()

    assert result.fun == pytest.approx((softened(x) ** 2).sum() / 2, rel=1e-10)
    polished = scipy.optimize.least_squares(softened, x, x_scale="jac", max_nfev=15)
    assert result.fun == pytest.approx(polished.cost, rel=1e-5)
    # The wrong matches are left out, and the rest fit to their noise of 0.3 in each coordinate.
    distances = np.linalg.norm(misfits(scene, x), axis=1)
    assert np.median(distances) < 0.4 and distances.max() > 20


@pytest.mark.parametrize("pack", [bytes, bz2.compress])
def test_a_bal_file_is_read(tmp_path, pack):
    path = tmp_path / "scene"
    path.write_bytes(pack(BAL.encode()))
    scene = EXAMPLE["read_bal"](path)
    assert scene.cameras[scene.camera_of, 6].tolist() == [400, 400]
    assert scene.points[scene.point_of].tolist() == [[4, 5, 6], [1, 2, 3]]
    assert scene.pixels.tolist() == [[-35, 2.5], [4, 5]]


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("4 5 6", "4 5", "call for 26 numbers"),
        ("0 0 ", "0 2 ", "observation 1"),
        ("2.5", "2,5", "2,5"),
        ("400", "nan", "finite"),
        (BAL, "", "three positive counts"),
    ],
    ids=["short", "index", "comma", "nan", "empty"],
)
def test_a_bad_file_ends_with_its_cause(tmp_path, old, new, words):
    path = tmp_path / "scene"
    path.write_text(BAL.replace(old, new))
    with pytest.raises(SystemExit, match=words):
        EXAMPLE["main"](str(path))

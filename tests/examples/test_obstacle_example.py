"""The membrane example, against nonnegative least squares."""

import importlib
from pathlib import Path

import numpy as np
import pytest
import scipy.optimize
from numpy.testing import assert_allclose, assert_array_equal


def test_the_membrane_and_its_contact_are_those_of_nnls(monkeypatch, tmp_path):
    image = pytest.importorskip("matplotlib.image")
    monkeypatch.syspath_prepend(Path(__file__).parents[2] / "examples")
    example, inner = importlib.import_module("obstacle"), 14
    result = example.main(inner + 2, output=tmp_path)

    nodes = np.arange(1, inner + 1) / (inner + 1)
    ground = example.hills(*np.meshgrid(nodes, nodes)).ravel()
    line = 2 * np.eye(inner) - np.eye(inner, k=1) - np.eye(inner, k=-1)
    matrix = np.kron(line, np.eye(inner)) + np.kron(np.eye(inner), line)
    force = matrix @ ground + example.WEIGHT / (inner + 1) ** 2
    factor = np.linalg.cholesky(matrix)
    gap = scipy.optimize.nnls(factor.T, -np.linalg.solve(factor, force))[0]

    assert 0 < np.count_nonzero(gap) < gap.size
    assert_allclose(result.x[1:-1, 1:-1].ravel(), ground + gap, atol=1e-8)
    assert_array_equal(result.active_mask[1:-1, 1:-1].ravel() == -1, gap == 0)
    assert not result.x[[0, -1]].any()
    pixels = image.imread(tmp_path / "obstacle.png")
    assert (pixels[..., 0] - pixels[..., 2] > 0.5).mean() > 0.002  # the orange of contact

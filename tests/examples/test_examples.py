"""Each example, run small, against an answer that does not come from pystenmin."""

import importlib
from pathlib import Path

import numpy as np
import pytest
import scipy.optimize
from numpy.testing import assert_allclose

from pystenmin import problems


@pytest.fixture
def example(monkeypatch):
    monkeypatch.syspath_prepend(Path(__file__).parents[2] / "examples")
    return importlib.import_module


def test_broyden_finds_the_root_that_minpack_finds(example):
    def residual(x):
        padded = np.pad(x, 1)
        return (3 - 2 * x) * x - padded[:-2] - 2 * padded[2:] + 1

    root = scipy.optimize.fsolve(residual, -np.ones(40))
    results = example("broyden").main(40)
    assert_allclose(results["tensor"].x, root, atol=1e-6)
    assert_allclose(results["newton"].x, root, atol=1e-6)


def test_optimal_design_reaches_the_reference_minimum_and_draws_it(example, tmp_path):
    image = pytest.importorskip("matplotlib.image")
    result = example("optimal_design").main(50, output=tmp_path)
    assert result.fun == pytest.approx(-0.0113594743382, abs=1e-9)
    pixels = image.imread(tmp_path / "optimal_design.png")[..., :3]
    coloured = np.ptp(pixels, axis=-1) > 0.1
    assert all(half.mean() > 0.1 for half in np.array_split(coloured, 2, axis=1))


def test_minimal_surface_converges_to_scherks_at_second_order(example):
    pytest.importorskip("skfem")
    coarse, fine = map(example("minimal_surface").main, (4, 5))
    assert fine < 1e-3
    assert coarse / fine == pytest.approx(4, rel=0.15)


def test_state_space_agrees_with_the_dense_model(example, capsys):
    model, days = example("state_space"), 25
    counts = model.simulate(days)[1]
    result = model.posterior_mode(counts)

    # The same model, written as a dense Gaussian prior on the log rates.
    lag = abs(np.subtract.outer(np.arange(days), np.arange(days)))
    drift = model.SHOCK_SD**2 / (1 - model.PERSISTENCE**2) * model.PERSISTENCE**lag
    prior = drift + model.LEVEL_SD**2
    mode = scipy.optimize.fsolve(
        lambda y: np.exp(y) - counts + np.linalg.solve(prior, y), np.log(counts + 1)
    )
    covariance = np.linalg.inv(np.linalg.inv(prior) + np.diag(np.exp(mode)))

    weights = model.log_rate_matrix(days).toarray()
    errors = [model.standard_error(result, row) for row in weights]
    assert_allclose(weights @ result.x, mode, atol=1e-6)
    assert_allclose(errors, np.sqrt(np.diag(covariance)), rtol=1e-5)
    model.main(days)
    assert f"day 0: {mode[0]:6.3f} ± {covariance[0, 0] ** 0.5:.3f}" in capsys.readouterr().out


def test_dask_sweep_finds_the_minima_that_scipy_finds(example):
    pytest.importorskip("distributed")
    results = example("dask_sweep").main(8, 3)
    assert len(results) == 3
    for multiplier, result in results.items():
        problem = problems.optimal_design(8, multiplier=multiplier)
        found = scipy.optimize.minimize(problem.fun, problem.x0, jac=problem.jac, tol=1e-10)
        assert result.fun == pytest.approx(found.fun, abs=1e-10)


def test_pose_graph_finds_the_poses_that_scipy_finds(example, tmp_path):
    pytest.importorskip("jax")
    pytest.importorskip("matplotlib")
    module = example("pose_graph")
    graph = module.simulate(90)
    (first, second), weights = graph.edges.T, np.diagonal(graph.information[0]) ** 0.5

    def residuals(free):
        poses = np.vstack([graph.poses[0], free.reshape(-1, 3)])
        spots, headings = poses[:, :2] @ [1, 1j], np.exp(1j * poses[:, 2])
        offsets = (spots[second] - spots[first]) / headings[first] - graph.measured[:, :2] @ [1, 1j]
        turns = headings[second] / headings[first] / np.exp(1j * graph.measured[:, 2])
        return (np.column_stack([offsets.real, offsets.imag, np.angle(turns)]) * weights).ravel()

    fit = scipy.optimize.least_squares(residuals, graph.poses[1:].ravel(), method="lm")
    assert module.main("90", tmp_path).fun == pytest.approx(fit.cost, rel=1e-6) and fit.cost > 1
    assert (tmp_path / "pose_graph.png").stat().st_size > 5000


G2O = """# two poses
VERTEX_SE2 7 0 0 0
VERTEX_SE2 3 1 2 0.5

EDGE_SE2 7 3 1 2 0.25 11 12 13 22 23 33
"""


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_g2o_file_is_read(example, tmp_path, encoding):
    pytest.importorskip("jax")
    read, path = example("pose_graph").read_g2o, tmp_path / "graph.g2o"
    path.write_text(G2O, encoding, newline="\r\n")
    graph = read(path)
    assert graph.poses[graph.edges[0]].tolist() == [[0, 0, 0], [1, 2, 0.5]]
    assert graph.information.tolist() == [[[11, 12, 13], [12, 22, 23], [13, 23, 33]]]
    for old, new, words in (
        ("0.25", "0,25", "line 5"),
        (" 33", "", "11 finite"),
        ("7 3", "7 4", "4"),
    ):
        path.write_text(G2O.replace(old, new), encoding)
        with pytest.raises(ValueError, match=words):
            read(path)


def test_a_pulled_strip_narrows_as_the_material_law_says(example, tmp_path):
    pytest.importorskip("jax")
    pytest.importorskip("matplotlib")
    module = example("large_deformation")
    rest, triangles = module.strip(8, holes=[])
    pulled = module.pull(rest, triangles).raise_for_status().x
    # Far from the grips the strain is uniform, and there is no stress across the strip.
    middle, beside = (pulled[rest[:, 0] == x] for x in (1, 1.125))
    along = np.mean(beside[:, 0] - middle[:, 0]) * 8
    across = scipy.optimize.brentq(lambda s: s**2 - 1 + module.BULK * np.log(along * s), 0.1, 1)
    assert np.ptp(middle[:, 1]) == pytest.approx(across, rel=1e-2)
    assert module.main(12, tmp_path).success
    assert (tmp_path / "large_deformation.png").stat().st_size > 5000

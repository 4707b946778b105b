"""With pystenmin as its optimizer, a library reaches its own optimizer's value or better."""

import importlib
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal


@pytest.fixture
def example(monkeypatch):
    monkeypatch.syspath_prepend(Path(__file__).parents[2] / "examples")

    def load(name, needs):
        pytest.importorskip(needs)
        return importlib.import_module(name)

    return load


def test_statsmodels_reaches_its_own_likelihoods(example, capsys):
    studies = example("statsmodels_fit", needs="statsmodels").main()
    printed = capsys.readouterr().out
    for fits in studies.values():
        own, ours = fits["statsmodels"], fits["pystenmin"]
        assert ours.converged
        assert ours.log_likelihood >= own.log_likelihood - 1e-7
        assert_allclose(ours.params, own.params, rtol=1e-3, atol=1e-3)
        for fit in own, ours:
            assert fit.calls["loglike"] > 1 and f"{fit.calls['loglike']} of loglike" in printed
    # Without the bounds, some of these are negative.
    assert studies["visits"]["pystenmin"].params[1:].min() == 0


@pytest.mark.filterwarnings("error::UserWarning")  # which is how its optimizer tells of a failure
def test_a_gaussian_process_reaches_scikit_learns_likelihood(example, capsys):
    fits = example("gaussian_process", needs="sklearn").main(100)
    own, ours = fits["scikit-learn"].process, fits["pystenmin"].process
    assert ours.log_marginal_likelihood(ours.kernel_.theta) >= own.log_marginal_likelihood() - 1e-9
    assert ours.kernel_.k1.k2.length_scale.max() == pytest.approx(100)
    printed = capsys.readouterr().out
    assert all(fit.calls > 1 and f"{fit.calls} calls" in printed for fit in fits.values())


def test_ase_reaches_its_own_minimum_and_leaves_its_saddle(example, capsys):
    module = example("ase_relaxation", needs="ase")
    runs = module.main(2)
    printed = capsys.readouterr().out
    for (site, _), (atoms, calls) in runs.items():
        start = module.surface(site, 2)
        held = start.get_tags() > 1
        assert_array_equal(atoms.positions[held], start.positions[held])
        assert np.linalg.norm(atoms.get_forces(), axis=1).max() <= module.FMAX
        assert calls > 1 and f"{calls} calls" in printed
    energy = {key: run.atoms.get_potential_energy() for key, run in runs.items()}
    # Forces of FMAX leave about FMAX² over a stiffness of 1 eV/Å².
    least = energy["hollow", "ASE's BFGS"] + module.FMAX**2
    assert energy["hollow", "pystenmin"] <= least and energy["hollow", "unverified"] <= least
    assert energy["bridge", "pystenmin"] <= least < energy["bridge", "ASE's BFGS"] - 0.3


def test_an_ase_constraint_that_is_no_mask_is_refused(example):
    module = example("ase_relaxation", needs="ase")
    atoms = module.surface("hollow", 2)
    atoms.set_constraint(importlib.import_module("ase.constraints").FixedPlane(12, (0, 0, 1)))
    with pytest.raises(ValueError, match="FixedPlane"):
        module.relax(atoms)

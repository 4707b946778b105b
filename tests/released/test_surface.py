"""What a release made public stays, with its meaning. More may be added."""

import json
from pathlib import Path

import numpy as np
import pytest
from scipy.optimize import rosen, rosen_der, rosen_hess
from surface import surface

from pystenmin import DerivativeError, Status, minimize

RELEASES = {
    path.stem: json.loads(path.read_text()) for path in Path(__file__).parent.glob("*.json")
}
X0 = np.array([-1.2, 1.0, 0.5])


@pytest.fixture(scope="module")
def today():
    return surface()


def released(part):
    return [
        pytest.param(name, value, id=f"{release}-{name}")
        for release, parts in RELEASES.items()
        for name, value in parts[part].items()
    ]


@pytest.mark.parametrize("name, facts", released("facts"))
def test_names_fields_flags_and_entries_stay(today, name, facts):
    assert set(facts) - set(today["facts"][name]) == set()


@pytest.mark.parametrize("name, old", released("signatures"))
def test_every_old_call_binds_as_it_did(today, name, old):
    new = today["signatures"][name]
    positional = [p for p in old if p[1].startswith("POSITIONAL")]
    assert new[: len(positional)] == positional
    assert [p for p in old if p not in new] == []
    assert [p for p in new if p not in old and p[2] is None and "VAR" not in p[1]] == []


def solve(**options):
    return minimize(rosen, X0, **{"jac": rosen_der, "hess": rosen_hess, **options})


MEANINGS = {
    "gtol bounds max|g|": ({"gtol": 1e-2}, lambda r: 1e-9 < abs(r.jac).max() <= 1e-2),
    "xtol ends on the step": ({"xtol": 1e-2}, lambda r: r.status == Status.STEP),
    "maxiter counts iterations": ({"maxiter": 3}, lambda r: (r.nit, r.status) == (3, 4)),
    "max_time ends the run": ({"max_time": 0}, lambda r: r.status == Status.TIME),
    "max_step bounds step / x_scale": (
        {"max_step": 0.01, "x_scale": 10, "maxiter": 1},
        lambda r: np.linalg.norm(r.x - X0) == pytest.approx(0.1),
    ),
    "newton takes no tensor step": (
        {"method": "newton"},
        lambda r: "tensor" not in r.history["kind"],
    ),
    "paper never shifts": ({"strategy": "paper"}, lambda r: not r.history["shift"].any()),
    "dtype is that of x": ({"dtype": np.float32}, lambda r: r.x.dtype == np.float32),
    "hess is the full matrix at x": ({}, lambda r: np.allclose(r.hess.toarray(), rosen_hess(r.x))),
    "hess_inv inverts it": ({}, lambda r: np.allclose(r.hess_inv @ rosen_hess(r.x), np.eye(3))),
    "history starts at x0": (
        {},
        lambda r: r.history["fun"][[0, r.nit]].tolist() == [rosen(X0), r.fun],
    ),
    "no jac means differences": ({"jac": None, "hess": None}, lambda r: r.success and r.njev == 0),
}


@pytest.mark.parametrize("meaning", MEANINGS)
def test_an_option_keeps_its_meaning(meaning):
    options, holds = MEANINGS[meaning]
    assert holds(solve(**options))


def test_check_derivatives_keeps_its_meaning():
    with pytest.raises(DerivativeError):
        solve(jac=lambda x: 2 * rosen_der(x), check_derivatives=True)

"""How the runner of the applications chooses its cases and scores a run."""

import importlib.util
from types import SimpleNamespace

import pytest
from common import ROOT


@pytest.fixture
def runner(monkeypatch):
    folder = ROOT / "benchmarks" / "applications"
    monkeypatch.syspath_prepend(folder)
    spec = importlib.util.spec_from_file_location("application_runner", folder / "run.py")
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


def test_a_run_with_no_iterations_is_judged_by_its_f_unless_it_has_its_own(runner):
    def idle(f):
        return [{"f": f, "seconds": 1.0, "trace": []}]

    runs = {
        "LM": [{"f": 5.0, "seconds": 3.0, "trace": [(2.0, 5.0)]}],
        "pystenmin": idle(9.0),
        "there already": idle(5.0),
        "GTSAM": idle(9.0),
    }
    seconds = {row[2]: row[5] for row in runner.rows("case", 1, runs)}
    assert seconds == {"LM": "2", "pystenmin": "never", "there already": "1", "GTSAM": "1"}


def test_a_case_on_request_runs_only_when_named(runner, monkeypatch, tmp_path):
    source = '\nCASES = ("small",)\nRELATIVES = ()\nON_REQUEST = ("huge",)\n'
    (tmp_path / "made_up_jobs.py").write_text(source)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(runner, "HERE", tmp_path)
    for names, case in (None, "small"), (["huge"], "huge"):
        chosen = runner.chosen_cases(SimpleNamespace(case=names, relatives=False))
        assert chosen == [("made_up_jobs", case)]

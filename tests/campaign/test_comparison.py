"""The campaign's records repeat, and its comparison sees a loss or one changed bit."""

import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from common import ROOT
from known_answers import Problem, Spec, reports, solve
from known_answers.running import digests, record

import pystenmin


@pytest.mark.parametrize(
    ("old", "new", "worse"),
    [
        (["solved"], ["honest failure"], True),
        (["solved"], ["solved", "wrong curvature"], True),
        (["honest failure"], ["false success"], True),
        (["false success"], ["honest failure"], False),
        (["solved", "wrong curvature"], ["solved"], False),
        (["honest failure"], ["honest failure", "out of calls"], False),
        (["skipped"], ["false success"], False),
    ],
)
def test_what_counts_as_worse(old, new, worse):
    new, old = ({"0": {"key": "0", "findings": f, "calls": 9, "said": ""}} for f in (new, old))
    assert reports.comparison(new, old, most=5)[1] == worse


def test_the_digests_see_one_bit_and_not_the_time():
    result = solve(Problem(Spec()))
    before = {"bits": digests(result)}
    result.history["time"] += 1
    result.history["fun"][1] = np.nextafter(result.history["fun"][1], np.inf)
    result.x[3] = np.nextafter(result.x[3], np.inf)
    assert reports.differing_bits({"bits": digests(result)}, before) == ["fun", "x"]


def test_a_run_that_uses_up_its_calls_gives_its_best_point():
    problem = Problem(Spec(given="f"))
    problem.most_calls = 5
    assert not solve(problem).success and problem.ran_out and problem.calls.total() == 5


def test_the_command_stores_what_this_process_finds(tmp_path):
    site = Path(pystenmin.__file__).parents[1]
    command = [sys.executable, ROOT / "benchmarks" / "campaign.py", "--seeds", "0-9"]
    command += ["--where", "n<30", "--results", tmp_path, "--against", site]
    run = subprocess.run(command, capture_output=True, text=True)
    assert run.returncode == 0 and "differ in any bit: 0" in run.stdout, run.stderr
    stored = [json.loads(line) for line in next(tmp_path.rglob("*.jsonl")).read_text().splitlines()]
    assert stored
    for entry in reversed(stored):
        assert record(entry["key"])["findings"] == entry["findings"]

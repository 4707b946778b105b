"""The first seeds of the campaign. `python benchmarks/campaign.py --show SEED` explains one."""

import pytest
from known_answers import draw, reports
from known_answers.judging import FAULTS
from known_answers.running import record

SEEDS = range(700)
# Shares of the runs. Rounding picks which ones end at the edge of what their noise lets be known.
MOST = {"false success": 0.01, "false failure": 0.02, "wrong curvature": 0.02}


@pytest.fixture(scope="module")
def records():
    return [record(str(seed)) for seed in SEEDS]


def having(fault, records):
    return [run for run in records if fault in run["findings"]]


@pytest.mark.parametrize("fault", FAULTS)
def test_faults_are_rare(records, fault):
    lines = [reports.line(run) for run in having(fault, records)]
    assert len(lines) <= MOST.get(fault, 0) * len(records), "\n".join(lines)


def test_no_success_is_far_from_the_minimum(records):
    """The judge's own estimates of error are good to a factor of ten, and so to 100 in f."""
    for run in having("false success", records):
        excess, distance = (float(miss.split("=")[1]) for miss in run["misses"].split())
        assert excess < 100 and distance < 10, reports.line(run)


def test_a_solver_cannot_pass_by_giving_up(records):
    solved = [run["findings"][0] == "solved" for run in records]
    assert sum(solved) >= 0.92 * len(records)


def test_every_easy_problem_is_solved(records):
    def easy(spec):
        clean = not spec.noise and not spec.soft and spec.flaw == "none"
        plain = spec.kind == "regular" and spec.units == "one" and spec.condition <= 1e4
        return clean and plain and spec.dtype == "float64" and spec.box != "narrow"

    runs = [run for run in records if easy(draw(int(run["key"])))]
    assert len(runs) > 40
    assert not [reports.line(run) for run in runs if run["findings"][0] != "solved"]

"""The first seeds of the campaign. `python benchmarks/campaign.py --show SEED` explains one."""

import pytest
from expected_faults import EXPECTED
from known_answers import draw, reports
from known_answers.judging import FAULTS
from known_answers.running import record

SEEDS = range(700)


@pytest.fixture(scope="module")
def records():
    return [record(str(seed)) for seed in SEEDS]


def kinds(fault, run):
    spec = draw(int(run["key"]))
    return [
        kind for (of, kind), fits in EXPECTED.items() if of == fault and fits(spec, run["said"])
    ]


@pytest.mark.parametrize("fault", FAULTS)
def test_no_run_has_the_fault(records, fault):
    faulty = [run for run in records if fault in run["findings"]]
    unexpected = [reports.line(run) for run in faulty if not kinds(fault, run)]
    assert not unexpected, "\n".join(unexpected)
    if faulty:
        pytest.xfail(f"{len(faulty)} runs, all of the kinds in expected_faults.py")


def test_a_solver_cannot_pass_by_giving_up(records):
    solved = [run["findings"][0] == "solved" for run in records]
    assert sum(solved) >= 0.85 * len(records)


def test_every_easy_problem_is_solved(records):
    def easy(spec):
        clean = not spec.noise and not spec.soft and spec.flaw == "none"
        plain = spec.kind == "regular" and spec.units == "one" and spec.condition <= 1e4
        return clean and plain and spec.dtype == "float64" and spec.box != "narrow"

    runs = [run for run in records if easy(draw(int(run["key"])))]
    assert len(runs) > 40
    assert not [reports.line(run) for run in runs if run["findings"][0] != "solved"]

"""The iteration keeps its structure, and the report's steps can be found in the source."""

import re

import pytest
from common import INCLUDE, ROOT

SOURCES = [path.read_text() for path in sorted((ROOT / "fortran/solver").rglob("*.f"))]
CODE = re.sub(r"\n     &", " ", re.sub(r"(?m)^C.*\n", "", "".join(SOURCES)))


def test_only_the_driver_says_what_comes_next():
    files = (ROOT / "fortran/solver").rglob("*.f")
    assert [p.name for p in files if re.search(r"\b(I_NEXT|DO_[A-Z]+)\b", p.read_text())] == [
        "driver.f"
    ]


def test_each_stage_belongs_to_one_file():
    owners = {}
    for path in (ROOT / "fortran/solver").rglob("*.f"):
        for stage in re.findall(r"IS\((I_\w+_STAGE)\) *=", path.read_text()):
            owners.setdefault(stage, set()).add(path.name)
    del owners["I_REQUEST_STAGE"]  # shared by whichever operators answer
    assert len(owners) > 10
    assert {stage: files for stage, files in owners.items() if len(files) > 1} == {}


def test_the_reports_seven_steps_stand_in_order_in_one_file():
    text = (ROOT / "fortran/solver/paper/paper.f").read_text()
    assert re.findall(r"(?m)^C +Step (\d):", text) == list("1234567")


@pytest.mark.parametrize(
    "step",
    [
        "1",
        "2",
        "3",
        "4",
        "4.1",
        "4.2",
        "4.2.1",
        "4.3",
        "4.3.1",
        "4.4",
        "4.4.1",
        "4.4.2",
        "5",
        "5.1",
        "5.1.1",
        "6",
        "6.1",
        "6.2",
        "7",
    ],
)
def test_each_step_of_the_reports_algorithm_can_be_found_by_its_number(step):
    comments = " ".join(re.findall(r"(?m)^C +(.*)", "".join(SOURCES)))
    assert re.search(rf"[Ss]teps? ([\d.]+ and )?{re.escape(step)}(?!\.?\d)", comments)


def test_every_tuning_constant_is_used():
    names = re.findall(r"(\w+) = ", re.sub(r"(?m)^C.*", "", (INCLUDE / "tuning.inc").read_text()))
    assert [name for name in names if not re.search(rf"\b{name}\b", CODE)] == []

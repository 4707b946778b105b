"""The manual's table of phases is true, and the report's steps can be found in the source."""

import re

import pytest
from common import INCLUDE, ROOT

SOURCES = [path.read_text() for path in sorted((ROOT / "fortran/solver").rglob("*.f"))]
CODE = re.sub(r"\n     &", " ", re.sub(r"(?m)^C.*\n", "", "".join(SOURCES)))
ROUTINES = dict(re.findall(r"(?ms)(?:SUBROUTINE|FUNCTION) (STM_\w+)(.*?)^      END$", CODE))


def exits(routine, seen):
    """The phases that a routine, or one that it calls, can enter."""
    seen.add(routine)
    body = re.sub(r"\.(EQ|NE)\. *AT_\w+", "", ROUTINES[routine])
    found = set(re.findall(r"\bAT_(\w+)", body)) & phases().keys()
    for callee in set(re.findall(r"STM_\w+", body)) & ROUTINES.keys() - seen:
        found |= exits(callee, seen)
    return found


def phases():
    dispatch = ROUTINES["STM_ITERATE"] + ROUTINES["STM_STOPPING_PHASE"]
    return dict(re.findall(r"PHASE \.EQ\. AT_(\w+)\) THEN\s+(?:CALL )?(\w+)", dispatch))


def test_every_phase_is_dispatched():
    declared = re.findall(r"\bAT_(\w+) = ", "".join(p.read_text() for p in INCLUDE.iterdir()))
    assert sorted(declared) == sorted(phases())


def test_the_table_of_phases_is_true():
    page = (ROOT / "docs/architecture.md").read_text(encoding="utf-8")
    rows = re.findall(r"(?m)^\| `AT_(\w+)` \|[^|]*\|([^|]*)\|$", page)
    table = {phase: set(re.findall(r"[A-Z_]{3,}", targets)) for phase, targets in rows}
    source = {
        phase: exits(routine, set()) - {phase} if routine in ROUTINES else set()
        for phase, routine in phases().items()
    }
    assert table == source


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

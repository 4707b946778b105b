"""pystenmin reproduce."""

import re
from pathlib import Path

import numpy as np
import pytest

from pystenmin import problems
from pystenmin._cli.command import main
from pystenmin._cli.reproduce import examples, table_one
from pystenmin._cli.reproduce.tally import Outcome, tally


@pytest.fixture
def few_families(monkeypatch):
    monkeypatch.setattr(problems, "FAMILIES", ("broyden_banded", "reaction_diffusion"))


def test_every_figure_is_shown_and_within_its_tolerance(few_families, capsys):
    assert main(["reproduce"]) == 0
    printed = capsys.readouterr().out
    assert re.search(r"final f +1\.884575867777e-14 +1\.88457\d+e-14 +6 digits +ok", printed)
    assert re.search(r"function evaluations +67 +\d+ +none +\[1\]", printed)
    assert re.search(r"rank n-1: better, tie, worse +18, 2, 0 ", printed)
    assert "not the report's problems" in " ".join(printed.split())
    assert "MISMATCH" not in printed


def test_newtons_method_does_not_pass_for_the_tensor_method(few_families, monkeypatch, capsys):
    run_tensd = examples.run_tensd

    def by_newton(problem, x0, **options):
        return run_tensd(problem, x0, **{**options, "method": 0, "ilim": 8})

    for module in (examples, table_one):
        monkeypatch.setattr(module, "run_tensd", by_newton)
    assert main(["reproduce"]) == 1
    tables = capsys.readouterr().out.split("\n\n")[1:4]
    assert ["MISMATCH" in table for table in tables] == [True] * 3


def run(gradients, termcd=1, x=0.0):
    return Outcome(termcd == 1, np.array([x]), gradients + 1, gradients, 1)


def test_runs_are_counted_by_the_rules_of_section_9():
    counted = [(run(4), run(6)), (run(5), run(6)), (run(7), run(6)), (run(8), run(6))]
    one_fails = [(run(9), run(99, 4)), (run(9), run(99, 3)), (run(99, 4), run(9))]
    left_out = [(run(99, 4), run(99, 4)), (run(1), run(3)), (run(5), run(50, x=1.0))]
    assert tally(counted + one_fails + left_out) == (3, 2, 2, 2, 1, 1, 1, 1)
    assert tally(counted[:1])[-3:] == (5 / 7, 4 / 6, 1)


def test_the_map_of_the_report_names_files_that_exist():
    root = Path(__file__).parents[2]
    text = (root / "docs" / "porting.md").read_text(encoding="utf-8")
    paths = re.findall(r"`((?:fortran|tools|examples|src)/\S*)`", text)
    assert paths and [path for path in paths if not (root / path).exists()] == []

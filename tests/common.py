"""What the tests of every folder share."""

import os
import runpy
from pathlib import Path

import pytest

# Multiplies the number of random cases, for a long run.
CAMPAIGN = int(os.environ.get("PYSTENMIN_CAMPAIGN", "1"))

ROOT = Path(__file__).parents[1]
INCLUDE = ROOT / "fortran" / "include"
_parameters = runpy.run_path(str(ROOT / "tools" / "make_constants.py"))["parameters"]


def fortran_constants(*files):
    """The parameters of these include files that are a whole number, or an earlier one's name."""
    return _parameters(*(INCLUDE / file for file in files))


def expect_all(holds, known_fault, share_today):
    """A bound that should hold for every seed, and that a known fault breaks for a few.

    Rounding picks which few. So they make an expected failure, unless they are too many.
    """
    broken = [seed for seed, held in holds.items() if not held]
    assert len(broken) <= (1 - share_today) * len(holds), f"fails for {broken}"
    if broken:
        pytest.xfail(f"{known_fault}: {broken}")

"""What the tests of every folder share."""

import os
import runpy
from pathlib import Path

# Multiplies the number of random cases, for a long run.
CAMPAIGN = int(os.environ.get("PYSTENMIN_CAMPAIGN", "1"))

ROOT = Path(__file__).parents[1]
INCLUDE = ROOT / "fortran" / "include"
_parameters = runpy.run_path(str(ROOT / "tools" / "make_constants.py"))["parameters"]


def fortran_constants(*files):
    """The parameters of these include files that are a whole number, or an earlier one's name."""
    return _parameters(*(INCLUDE / file for file in files))


def assert_share(holds, share):
    """At least this share of the seeds holds. Rounding picks the few that do not."""
    broken = [seed for seed, held in holds.items() if not held]
    assert len(holds) - len(broken) >= share * len(holds), f"fails for {broken}"

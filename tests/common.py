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

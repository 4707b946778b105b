"""What the tests of every folder share."""

import os
import re
from pathlib import Path

# Multiplies the number of random cases, for a long run.
CAMPAIGN = int(os.environ.get("PYSTENMIN_CAMPAIGN", "1"))

INCLUDE = Path(__file__).parents[1] / "fortran" / "include"


def fortran_constants(*files):
    """The parameters of these include files that are a whole number, or an earlier one's name."""
    text, values = "".join((INCLUDE / file).read_text() for file in files), {}
    for definitions in re.findall(r"(?m)^ +PARAMETER (.*)", text):
        for name, value in re.findall(r"(\w+) = (-?\w+)[,)]", definitions):
            values[name] = values[value] if value in values else int(value)
    return values

#!/usr/bin/env python3
"""Write the offsets and codes of Fortran include files as a Python module. The build runs this.

make_constants.py OUTPUT FILE.inc...
"""

import re
import sys
from pathlib import Path

# These name places in an array, which count from 1 in Fortran and from 0 in Python.
PLACES = ("I_", "R_", "V_", "F_", "P_")
HEADER = '"""Offsets, from 0, and codes. The build writes this from fortran/include."""\n\n'


def parameters(*files: Path) -> dict[str, int]:
    """The integer parameters that are a number or an earlier one's name, as Fortran has them."""
    values: dict[str, int] = {}
    for file in files:
        for definitions in re.findall(r"(?m)^ +PARAMETER (.*)", file.read_text()):
            for name, value in re.findall(r"(\w+) = (-?\d+|[A-Z]\w*)[,)]", definitions):
                values[name] = values[value] if value in values else int(value)
    return values


if __name__ == "__main__":
    output, *includes = map(Path, sys.argv[1:])
    found = parameters(*includes).items()
    output.write_text(HEADER + "".join(f"{k} = {v - k.startswith(PLACES)}\n" for k, v in found))

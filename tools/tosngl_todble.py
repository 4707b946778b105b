#!/usr/bin/env python3
"""Make single- or double-precision Fortran from source with CS and CD lines."""

import runpy
from pathlib import Path

# Loaded by path, because the build runs this before the package can be imported.
IMPLEMENTATION = Path(__file__).resolve().parents[1] / "src" / "pystenmin/_cli/preprocess.py"

if __name__ == "__main__":
    raise SystemExit(runpy.run_path(str(IMPLEMENTATION))["main"]())

"""Select the single- or double-precision lines of fixed-form Fortran."""

import argparse
import re
from pathlib import Path


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--single", action="store_true")
    parser.add_argument("--double", action="store_false", dest="single")
    parser.add_argument("file", type=Path)
    parser.add_argument("-o", "--output", type=Path, required=True)
    options = parser.parse_args()
    marker = rb"(?m)^CS(?= )" if options.single else rb"(?m)^CD(?= )"
    options.output.write_bytes(re.sub(marker, b"  ", options.file.read_bytes()))
    return 0

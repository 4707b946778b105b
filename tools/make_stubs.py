#!/usr/bin/env python3
"""Write the extension modules' stubs from what f2py built. Run it after changing signatures/."""

import re
from pathlib import Path
from types import ModuleType

PACKAGE = Path(__file__).resolve().parents[1] / "src" / "pystenmin" / "_core"
HEADER = """\
# Written by tools/make_stubs.py from signatures/*.pyf.
# ruff: noqa
# fmt: off
"""
IMPORTS = "from typing import SupportsFloat, SupportsInt\n\nfrom numpy import ndarray\n\n"

# What f2py calls a type: how it is annotated as an argument, and as a result.
TYPES = {
    "array": ("ndarray", "ndarray"),
    "int": ("SupportsInt", "int"),
    "long": ("SupportsInt", "int"),
    "float": ("SupportsFloat", "float"),
    "string": ("bytes", "bytes"),
}


def stubs() -> dict[str, str]:
    """The text of each stub, by file name. The precisions differ only in their arrays' dtype."""
    from pystenmin._core import _double

    return {
        "_double.pyi": HEADER + IMPORTS + "".join(_definitions(_double)),
        "_single.pyi": HEADER + "from ._double import *\n",
    }


def _definitions(module: ModuleType) -> list[str]:
    routines = {
        name: value for name, value in vars(module).items() if "fortran" in repr(type(value))
    }
    return [_definition(name, routines[name].__doc__) for name in sorted(routines)]


def _definition(name: str, doc: str) -> str:
    given, _, returned = doc.partition("Returns\n")
    required, _, optional = given.partition("Other Parameters\n")
    parameters = [f"{argument}: {TYPES[kind][0]}" for argument, kind in _entries(required)]
    parameters += [f"{argument}: {TYPES[kind][0]} = ..." for argument, kind in _entries(optional)]
    results = [TYPES[kind][1] for _, kind in _entries(returned)] or ["None"]
    result = results[0] if len(results) == 1 else f"tuple[{', '.join(results)}]"
    return f"def {name}({', '.join(parameters)}) -> {result}: ...\n"


def _entries(section: str) -> list[tuple[str, str]]:
    return re.findall(r"(?m)^(\w+) : (?:input |in/output )?(?:rank-\d )?([a-z]+)", section)


if __name__ == "__main__":
    for file, text in stubs().items():
        (PACKAGE / file).write_text(text)

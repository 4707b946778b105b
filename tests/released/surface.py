"""Everything public, as plain data. Run this at a release to record it:

python tests/released/surface.py > tests/released/RELEASE.json
"""

import argparse
import importlib
import inspect
import json
import re
from pathlib import Path

import numpy as np

import pystenmin
import pystenmin.legacy

FORTRAN = Path(__file__).parents[2] / "fortran"
MODULES = "pystenmin", "pystenmin.problems", "pystenmin.legacy"
_OWN_ENTRIES = re.compile(r"STM_(ROBUST|RELEASE|BOUNDED)|(?!STM_)\w+")


def parameters(function):
    """The name, kind and default of each parameter. The default is None if there is none."""
    return [
        [p.name, p.kind.name, None if p.default is p.empty else repr(p.default)]
        for p in inspect.signature(function).parameters.values()
    ]


def _public_objects():
    for module in map(importlib.import_module, MODULES):
        for name in module.__all__:
            yield f"{module.__name__}.{name}", getattr(module, name)


def _promised(base):
    """Other bases come and go with the versions of Python and SciPy."""
    ours = base.__module__.startswith(("pystenmin", "builtins"))
    return ours or base.__name__ in ("OptimizeResult", "IntEnum")


def _own_members(cls):
    ours = [base for base in reversed(cls.__mro__) if base.__module__.startswith("pystenmin")]
    members = {name: member for base in ours for name, member in vars(base).items()}
    return [(name, m) for name, m in members.items() if name == "__init__" or name[0] != "_"]


def python_names():
    """A signature for each function, the bases of each class, and the value of each constant."""
    signatures, facts = {}, {}
    for path, value in _public_objects():
        facts[path] = ["exists"]
        if inspect.isfunction(value):
            signatures[path] = parameters(value)
        elif inspect.isclass(value):
            facts[path] += [f"is a {base.__name__}" for base in value.__mro__ if _promised(base)]
            for name, member in _own_members(value):
                if inspect.isfunction(member):
                    signatures[f"{path}.{name}"] = parameters(member)
                else:
                    facts[path].append(f"{name} = {member:d}" if isinstance(member, int) else name)
        elif isinstance(value, tuple):
            facts[path] += list(value)
    return signatures, facts


def returned_fields():
    result = pystenmin.minimize(lambda x: x @ x, [1.0, 2.0])
    defaults = pystenmin.legacy.dfault(1, np.ones(1))
    return {
        "a result": [f"{name}: {type(value).__name__}" for name, value in result.items()],
        "its history": [
            f"{name}: {kind[0].kind}" for name, kind in result.history.dtype.fields.items()
        ],
        "legacy.dfault": [f"{name} = {value:.6g}" for name, value in defaults.items()],
    }


def command_flags():
    parser = importlib.import_module("pystenmin._cli.command")._parser()
    (commands,) = (a for a in parser._actions if isinstance(a, argparse._SubParsersAction))
    return {
        f"$ pystenmin {name}": [flag for action in each._actions for flag in action.option_strings]
        for name, each in {"": parser, **commands.choices}.items()
    }


def fortran_entries():
    """The argument list of each routine that a driver may call."""
    entries = {}
    for path in [*FORTRAN.glob("api/*.f"), *FORTRAN.glob("support/*.f")]:
        for marker in "CS", "CD":
            text = re.sub(rf"(?m)^{marker}", "  ", path.read_text())
            text = re.sub(r"\n     &", "", re.sub(r"(?m)^C.*\n", "", text))
            for name, arguments in re.findall(r"(?m)^ +SUBROUTINE (\w+)(.*)", text):
                if _OWN_ENTRIES.fullmatch(name):
                    entries[f"CALL {name}"] = [" ".join(re.findall(r"\w+", arguments))]
    return entries


def surface():
    signatures, facts = python_names()
    facts |= returned_fields() | command_flags() | fortran_entries()
    return {"signatures": signatures, "facts": dict(sorted(facts.items()))}


if __name__ == "__main__":
    parts = (
        f'"{part}": {{\n' + ",\n".join(f"{json.dumps(k)}: {json.dumps(v)}" for k, v in each.items())
        for part, each in surface().items()
    )
    print("{" + "\n},\n".join(parts) + "\n}}")

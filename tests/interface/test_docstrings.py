"""The docstrings are the reference: they name all that is public, and their examples run."""

import doctest
import importlib.util
import inspect
import re
import subprocess
import sys
from pathlib import Path

import pytest

import pystenmin
from pystenmin import legacy, problems

PUBLIC = {
    f"{module.__name__}.{name}": each
    for module in (pystenmin, problems, legacy)
    for name in module.__all__
    if callable(each := getattr(module, name))
}
NEEDS = {"pystenmin.Terms": "jax", "pystenmin.Squares": "jax"}


def examples(name):
    """Those of a function, or of a class and its own public methods, each by itself."""
    owner = PUBLIC[name]
    members = vars(owner).items() if inspect.isclass(owner) else ()
    parts = {name: owner} | {
        f"{name}.{key}": each
        for key, each in members
        if inspect.isfunction(each) and not key.startswith("_")
    }
    parser = doctest.DocTestParser()
    return [parser.get_doctest(each.__doc__ or "", {}, key, None, 0) for key, each in parts.items()]


@pytest.mark.parametrize("name", PUBLIC)
def test_each_public_name_has_an_example_that_runs(name):
    tests = examples(name)
    assert tests[0].examples, f"{name} has no example"
    if name in NEEDS:
        pytest.importorskip(NEEDS[name])
    if name == "pystenmin.Mumps":
        if not all(map(importlib.util.find_spec, ("mpi4py", "mumps"))):
            pytest.skip("needs the extra mumps")
        # MPI cannot be shut down and started again, so it gets a process of its own.
        run = "import doctest, pystenmin; doctest.run_docstring_examples(pystenmin.Mumps, {})"
        done = subprocess.run([sys.executable, "-c", run], capture_output=True, text=True)
        assert (done.returncode, done.stdout) == (0, ""), done.stderr
        return
    runner = doctest.DocTestRunner(verbose=False, optionflags=doctest.ELLIPSIS)
    assert sum(runner.run(test).failed for test in tests) == 0


def unnamed(names, owner):
    return [name for name in names if not re.search(rf"\b{name}\b", owner.__doc__)]


@pytest.mark.parametrize("name", [k for k in pystenmin.__all__ if k.islower() and k != "problems"])
def test_each_argument_is_described(name):
    function = getattr(pystenmin, name)
    entries = re.findall(r"(?m)^([\w*, ]+?)(?: : .*)?\n    \S", inspect.getdoc(function))
    described = {word for entry in entries for word in re.findall(r"\w+", entry)}
    assert set(inspect.signature(function).parameters) - described == set()


def test_each_field_status_and_family_is_described():
    result = pystenmin.minimize(lambda x: x @ x, [1.0])
    assert unnamed([*result, *result.history.dtype.names], pystenmin.Result) == []
    assert unnamed(problems.FAMILIES, problems.least_squares) == []
    rows = re.findall(r"(?m)^ *(\d+) +``(\w+)``", pystenmin.Status.__doc__)
    assert rows == [(str(status.value), status.name) for status in sorted(pystenmin.Status)]


def test_the_site_lists_every_public_name():
    page = Path(__file__).parents[2] / "docs" / "reference" / "pystenmin.rst"
    listed = re.findall(r"(?m)^\.\. auto\w+:: (\w+)", page.read_text(encoding="utf-8"))
    assert sorted([*listed, "problems"]) == sorted(pystenmin.__all__)

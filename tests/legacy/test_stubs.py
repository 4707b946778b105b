import ast
import runpy
from pathlib import Path

from pystenmin._core import _single

TOOL = runpy.run_path(str(Path(__file__).parents[2] / "tools" / "make_stubs.py"))


def test_the_stubs_are_current():
    for file, text in TOOL["stubs"]().items():
        assert (TOOL["PACKAGE"] / file).read_text() == text, "run tools/make_stubs.py"


def test_the_stubs_have_every_routine_with_its_arguments():
    module = ast.parse(TOOL["stubs"]()["_double.pyi"])
    stubs = {node.name: node.args.args for node in module.body if hasattr(node, "args")}
    assert {name for name in dir(_single) if name.startswith("stm_")} <= set(stubs)
    for name, arguments in stubs.items():
        signature = getattr(_single, name).__doc__.splitlines()[0]
        expected = f"{name}({','.join(argument.arg for argument in arguments)})"
        assert signature.replace("[", "").replace("]", "").endswith(expected)

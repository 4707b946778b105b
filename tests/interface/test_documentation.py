"""Every Python block in the README and the manual runs, in order within its page."""

import importlib.util
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
BLOCK = re.compile(r"^( *)```python\n(.*?)^\1```", re.MULTILINE | re.DOTALL)
PAGES = [
    page
    for page in (ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md")))
    if BLOCK.search(page.read_text(encoding="utf-8"))
]
EXTRAS = ("jax", "asdex", "torch", "matplotlib", "distributed", "skfem")
EXTRAS += ("statsmodels", "sklearn", "ase")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_code_runs(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("MPLBACKEND", "Agg")
    text, namespace, absent = page.read_text(encoding="utf-8"), {"__name__": "__main__"}, []
    for block in BLOCK.finditer(text):
        code = re.sub(rf"(?m)^{block[1]}", "", block[2])
        words = re.findall(r"\w+", code.replace("jnp.", "jax."))
        missing = [name for name in EXTRAS if name in words and not importlib.util.find_spec(name)]
        absent += missing
        if not missing:
            # The blank lines make a traceback point at the page's own lines.
            lines = "\n" * text.count("\n", 0, block.start(2))
            exec(compile(lines + code, page, "exec"), namespace)
    if absent:
        pytest.skip(f"the blocks that need {', '.join(absent)} were left out")


def test_the_first_fortran_driver_runs(tmp_path):
    if not shutil.which(os.environ.get("FC", "gfortran").split()[0]):
        pytest.skip("needs a Fortran compiler")
    text = (ROOT / "docs" / "start_fortran.md").read_text(encoding="utf-8")
    (tmp_path / "driver.f").write_text(re.search(r"(?s)```fortran\n(.*?)```", text)[1])
    command = [sys.executable, "-m", "pystenmin", "run", "driver.f"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    assert "PROBABLY SOLUTION" in done.stdout

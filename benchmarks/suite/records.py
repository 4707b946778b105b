"""The store of results: one JSON file for each set, start and solver, keyed by problem."""

import json
import math
from pathlib import Path

from .solvers import SOLVERS

Runs = dict[str, dict]  # problem -> record


class Store:
    def __init__(self, folder: Path) -> None:
        self.folder = folder

    def read(self, set_name: str, start: str, solver: str) -> Runs:
        path = self._path(set_name, start, solver)
        return json.loads(path.read_text()) if path.exists() else {}

    def update(self, set_name: str, start: str, solver: str, runs: Runs) -> None:
        """Replace the records of these problems and keep the others."""
        merged = {**self.read(set_name, start, solver), **runs}
        path = self._path(set_name, start, solver)
        path.parent.mkdir(parents=True, exist_ok=True)
        partial = path.with_suffix(".partial")
        partial.write_text(json.dumps(merged))
        partial.replace(path)

    def by_solver(self, set_name: str, start: str, problems: list[str]) -> dict[str, Runs]:
        """The records of these problems, for each solver that has any."""
        found = {}
        for solver in SOLVERS:
            stored = self.read(set_name, start, solver)
            if runs := {name: stored[name] for name in problems if name in stored}:
                found[solver] = runs
        return found

    def _path(self, set_name: str, start: str, solver: str) -> Path:
        return self.folder / set_name / f"{solver}.{start}.json"


def solved(record: dict | None) -> bool:
    return record is not None and record["outcome"] == "solved"


def compare_minima(one: dict, other: dict) -> int:
    """-1 if one ended lower than the other, 1 if higher, 0 if they ended alike.

    The margin is what a gradient of 1e-5 can leave above a singular minimum.
    """
    if math.isclose(one["f"], other["f"], rel_tol=1e-4, abs_tol=2e-4):
        return 0
    return -1 if one["f"] < other["f"] else 1

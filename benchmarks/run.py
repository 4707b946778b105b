"""Run pystenmin and its peers under one stopping rule, and write tables and performance profiles.

Records are kept, so a later run of one solver is reported beside the stored runs of the others.
"""

import argparse
import os
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from fnmatch import fnmatchcase
from pathlib import Path
from queue import SimpleQueue

import numpy as np
from suite import cutest, profiles, tables
from suite.cases import SETS, Case, starting_point
from suite.records import Runs, Store, solved
from suite.referee import CLOCKS
from suite.solvers import SOLVERS
from suite.table_one import table_one
from suite.worker import SetUpError, Worker

CUTEST_SETS = ("small", "large", "bounded")
TABLES = {
    "small": [tables.summary, tables.unsolved],
    "large": [tables.summary, tables.unsolved],
    "bounded": [tables.summary, tables.unsolved],
    "obstacles": [tables.whole_solves, tables.listing],
    "singular": [table_one],
    "whole": [tables.whole_solves, tables.listing],
    "iteration": [tables.iteration_costs],
    "growth": [tables.growth],
}


def parse_arguments() -> argparse.Namespace:
    results = os.environ.get("PYSTENMIN_BENCH_RESULTS") or Path(__file__).parent / "results"
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("--set", nargs="+", choices=SETS, default=list(SETS), help="default: all")
    add("--solver", nargs="+", choices=SOLVERS, help="default: those that suit each set")
    add("--problem", nargs="+", default=["*"], help="names, or patterns such as 'DIXMAAN*'")
    add("--start", nargs="+", help="x0, 10x0, 100x0, or near1, near2... (seeded, within a tenth)")
    add("--clock", choices=CLOCKS, default="wall", help="cpu keeps counts valid on a busy machine")
    add("--limit", type=float, help="seconds for a run, in place of the set's own limit")
    add("--jobs", type=int, default=1, help="runs at a time; more than 1 disturbs the timings")
    add("--results", type=Path, default=results, help="folder for the records and reports")
    add("--list", action="store_true", help="also print every run")
    add("--report-only", action="store_true", help="run nothing, and report the stored records")
    arguments = parser.parse_args()
    if arguments.jobs < 1:
        parser.error("--jobs must be at least 1")
    for start in arguments.start or []:
        try:
            starting_point(np.ones(1), start)
        except ValueError as error:
            parser.error(str(error))
    return arguments


def best_run(worker: Worker, case: Case) -> dict:
    """The fastest of the set's repeats. Slow or failed runs are not repeated."""
    problem_set = SETS[case.set_name]
    runs: list[dict] = []
    for _ in range(problem_set.repeats):
        if case.set_name == "growth":
            worker.close()  # so that every size starts from the same empty memory
        runs.append(worker.run(case))
        if not solved(runs[-1]) or sum(run["seconds"] for run in runs) > problem_set.patience:
            break
    return min(filter(solved, runs), key=lambda run: run["seconds"], default=runs[0])


def run_solver(solver: str, cases: list[Case], arguments: argparse.Namespace) -> list[dict]:
    workers = [Worker(solver, arguments.clock) for _ in range(arguments.jobs)]
    idle: SimpleQueue[Worker] = SimpleQueue()
    for worker in workers:
        idle.put(worker)

    def run(case: Case) -> dict:
        worker = idle.get()
        try:
            return best_run(worker, case)
        finally:
            idle.put(worker)

    try:
        with ThreadPoolExecutor(arguments.jobs) as pool:
            return list(pool.map(run, cases))
    finally:
        for worker in workers:
            worker.close()


def measure(set_name: str, names: list[str], arguments: argparse.Namespace, stamp: str) -> bool:
    """Run one set and store its records. Returns whether every solver could be loaded."""
    if set_name in CUTEST_SETS:
        for name in names:
            cutest.ensure_cached(name)
    store, complete = Store(arguments.results), True
    for solver in arguments.solver or SETS[set_name].solvers:
        for start in arguments.start or SETS[set_name].starts:
            began = time.monotonic()
            cases = [Case(set_name, name, start, arguments.limit) for name in names]
            try:
                records = run_solver(solver, cases, arguments)
            except SetUpError as error:
                print(error, file=sys.stderr)
                complete = False
                break
            runs = {
                name: {**record, "run": stamp} for name, record in zip(names, records, strict=True)
            }
            store.update(set_name, start, solver, runs)
            score = (
                f"{sum(map(solved, records))} of {len(names)} in {time.monotonic() - began:.0f} s"
            )
            print(f"{set_name} from {start}: {solver} solved {score}", file=sys.stderr)
    return complete


def report(set_name: str, names: list[str], arguments: argparse.Namespace) -> None:
    store = Store(arguments.results)
    starts = arguments.start or SETS[set_name].starts
    sections = {start: store.by_solver(set_name, start, names) for start in starts}
    if set_name == "singular":
        sections = {"+".join(starts): pool_starts(sections)}
    for start, results in sections.items():
        if not results:
            print(f"no records of the {set_name} set from {start}", file=sys.stderr)
            continue
        title, stem = f"The {set_name} set from {start}", store.folder / f"{set_name}.{start}"
        parts = [f"## {title}", *(table(results) for table in TABLES[set_name])]
        every_run = [] if tables.listing in TABLES[set_name] else [tables.listing(results)]
        print("", *parts, *(every_run if arguments.list else []), sep="\n\n")
        text = "\n\n".join([*parts, tables.conditions(results), *every_run])
        Path(f"{stem}.md").write_text(text + "\n", encoding="utf-8")
        if set_name in CUTEST_SETS and len(results) > 1:
            profiles.draw(results, title, Path(f"{stem}.png"))


def pool_starts(sections: dict[str, dict[str, Runs]]) -> dict[str, Runs]:
    pooled: dict[str, Runs] = {}
    for start, results in sections.items():
        for solver, runs in results.items():
            pooled.setdefault(solver, {}).update({f"{n}/{start}": run for n, run in runs.items()})
    return pooled


def main() -> int:
    arguments, stamp = parse_arguments(), time.strftime("%Y-%m-%d %H:%M:%S")
    chosen = {
        set_name: [
            n for n in SETS[set_name].names() if any(fnmatchcase(n, p) for p in arguments.problem)
        ]
        for set_name in arguments.set
    }
    if not any(chosen.values()):
        sys.exit(f"no problem in {', '.join(chosen)} matches {' '.join(arguments.problem)}")
    complete = True
    for set_name, names in chosen.items():
        if names:
            complete &= arguments.report_only or measure(set_name, names, arguments, stamp)
            report(set_name, names, arguments)
    return 0 if complete else 1


if __name__ == "__main__":
    sys.exit(main())

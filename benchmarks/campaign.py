"""Run pystenmin on problems with known answers, judge what it says, and compare it with releases.

The exit status is 1 if any run got worse or, with no release to compare, if any run has a fault.
"""

import argparse
import importlib.util
import os
import sys
from dataclasses import fields
from pathlib import Path

from known_answers import Problem, Spec, draw, judge, reports, solve
from known_answers.axes import satisfies
from known_answers.builds import collect, site_of
from known_answers.judging import FAULTS, OUTCOMES
from known_answers.running import CUTEST_RUNS


def seed_range(text: str) -> range:
    first, _, last = text.partition("-")
    return range(int(first), int(last or first) + 1)


def parse_arguments() -> argparse.Namespace:
    results = os.environ.get("PYSTENMIN_BENCH_RESULTS") or Path(__file__).parent / "results"
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    findings = sorted({*FAULTS, *OUTCOMES, "out of calls"})
    add("--seeds", nargs="+", type=seed_range, default=[range(1000)], help="as in 0-999 1234")
    add("--where", nargs="+", default=[], help="keep seeds by axis: kind=foot,valley 'n>200'")
    add("--cutest", nargs="*", choices=CUTEST_RUNS, help="run these (or all) in place of seeds")
    add("--against", nargs="+", default=[], help="commits, or folders that hold a pystenmin")
    add("--by", nargs="+", default=[], choices=[f.name for f in fields(Spec)[1:]], metavar="AXIS")
    add("--list", nargs="*", choices=findings, metavar="FINDING", help="or all faults")
    add("--most", type=int, default=20, help="lines in each list")
    add("--show", type=int, metavar="SEED", help="print one problem, its run and its judgement")
    add("--results", type=Path, default=results, help="folder for the records")
    arguments = parser.parse_args()
    if arguments.cutest is not None and (arguments.by or arguments.where):
        parser.error("CUTEst's problems have no axes for --by or --where")
    try:
        for condition in arguments.where:
            satisfies(Spec(), condition)
        arguments.against = {name: site_of(name) for name in arguments.against}
    except ValueError as error:
        parser.error(str(error))
    return arguments


def show(seed: int) -> None:
    problem = Problem(draw(seed))
    print("from known_answers import *  # with benchmarks/ on the path")
    print(f"problem = Problem({problem.spec!r})")
    print("result = solve(problem, verbose=1)\n")
    result = solve(problem, verbose=1)
    print("options:", ", ".join(problem.options()), "\ncalls:", dict(problem.calls))
    print("curvature:", result.curvature)
    print("x0:", problem.x0, "\nx:", result.x, "\nminimizer:", problem.minimizer(result.x))
    print("least f:", problem.spec.scale * problem.constant)
    print(judge(problem, result))


def chosen_keys(arguments: argparse.Namespace) -> list[str]:
    if arguments.cutest is not None:
        from suite.cases import SETS

        runs = arguments.cutest or CUTEST_RUNS
        return [f"{run}/{name}" for run in runs for name in SETS[run.split("/")[0]].names()]
    seeds = dict.fromkeys(seed for seeds in arguments.seeds for seed in seeds)
    return [str(s) for s in seeds if all(satisfies(draw(s), c) for c in arguments.where)]


def main() -> int:
    arguments = parse_arguments()
    if arguments.show is not None:
        show(arguments.show)
        return 0
    if not (keys := chosen_keys(arguments)):
        sys.exit("no seed in the range meets the conditions")
    if not (installed := importlib.util.find_spec("pystenmin")):
        sys.exit("pystenmin is not installed")
    records = collect(keys, Path(installed.origin).resolve().parents[1], arguments.results)
    lines = [f"this build: {reports.counts(records.values())}"]
    for axis in arguments.by:
        lines += reports.by_axis(records, axis)
    if arguments.list is not None:
        lines += reports.findings(records, arguments.list or FAULTS, arguments.most)
    print(*lines, sep="\n")
    if not arguments.against:
        return int(any(set(FAULTS) & set(record["findings"]) for record in records.values()))
    worse = 0
    for name, site in arguments.against.items():
        released = collect(keys, site, arguments.results)
        lines, count = reports.comparison(records, released, arguments.most)
        print(f"\n{name}: {reports.counts(released.values())}", *lines, sep="\n")
        worse += count
    return int(worse > 0)


if __name__ == "__main__":
    sys.exit(main())

"""Minima, false successes and evaluations in other units and from other origins.

python benchmarks/frames.py                                    # everything
python benchmarks/frames.py --solver pystenmin --frame far --given f --failures
"""

import argparse
import fnmatch
import functools
import itertools
import json
import os
import statistics
import time
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import scipy.optimize
from suite import cutest
from suite.framed import FRAMES, Framed, Judge, framed, names

import pystenmin

GIVEN = ("f", "gradient", "hessian")
Records = dict[str, dict[str, Any]]


def _pystenmin(problem: Framed, given: str, maxiter: int | None) -> tuple[Any, bool, str]:
    jac = None if given == "f" else problem.jac
    hess = problem.hess if given == "hessian" else None
    try:
        result = pystenmin.minimize(problem.fun, problem.y0, jac=jac, hess=hess, maxiter=maxiter)
    except pystenmin.InputError as error:
        return problem.y0, False, type(error).__name__
    return result.x, result.success, f"{result.status.name} {result.curvature} nit={result.nit}"


def _minuit(problem: Framed, given: str) -> tuple[Any, bool, str]:
    from iminuit import Minuit

    minuit = Minuit(problem.fun, problem.y0, grad=None if given == "f" else problem.jac)
    minuit.tol = 1e-4  # its default stops 2e-4 above the minimum, which the judge would refuse
    minuit.migrad(ncall=100_000)
    return np.array(minuit.values), minuit.valid, ""


def _bfgs(problem: Framed, given: str) -> tuple[Any, bool, str]:
    jac = None if given == "f" else problem.jac
    result = scipy.optimize.minimize(problem.fun, problem.y0, jac=jac, method="BFGS")
    return result.x, result.success, f"status {result.status}"


PEERS = {"iminuit": _minuit, "bfgs": _bfgs}
SOLVERS = ("pystenmin", *PEERS)


def solve(solver: Callable, problem: Framed, given: str, judge: Judge) -> dict[str, Any]:
    with warnings.catch_warnings(), np.errstate(all="ignore"):
        warnings.simplefilter("ignore")
        started = time.process_time()
        y, success, account = solver(problem, given)
        seconds = time.process_time() - started
        x = problem.x(y)
        return {
            "minimum": bool(judge.is_minimum(x)),
            "success": bool(success),
            "evaluations": problem.evaluations,
            "f": problem.problem.fun(x),
            "account": account,
            "seconds": round(seconds, 3),
        }


def read(path: Path) -> dict[str, Any]:
    return json.loads(path.read_text()) if path.exists() else {}


def update(path: Path, entries: dict[str, Any]) -> None:
    partial = path.with_suffix(f".{os.getpid()}")
    partial.write_text(json.dumps(read(path) | entries))
    partial.replace(path)


def cases(options: argparse.Namespace) -> list[tuple[str, str, int, str]]:
    """(solver, frame, seed, given). The problems' own variables have no seed."""
    product = itertools.product(options.solver, options.frame, options.seed, options.given)
    return list(
        dict.fromkeys(
            (solver, frame, 0 if frame == "own" else seed, given)
            for solver, frame, seed, given in product
            if solver == "pystenmin" or given != "hessian"
        )
    )


def key(case: tuple, name: str) -> str:
    return "/".join(map(str, (*case, name)))


def run(options: argparse.Namespace, chosen: list[str], store: Path) -> None:
    """Run pystenmin afresh, and a peer only where it has no stored record."""
    stored, findings = read(store), cutest.cache_folder() / "judged.json"
    known = read(findings)
    solvers = {"pystenmin": functools.partial(_pystenmin, maxiter=options.maxiter), **PEERS}
    for name in chosen:
        due = [c for c in cases(options) if c[0] == "pystenmin" or key(c, name) not in stored]
        if not due:
            continue
        problem, fresh = cutest.load(name), {}
        judge = Judge(problem, known.setdefault(name, {}))
        for case in due:
            solver, frame, seed, given = case
            moved = framed(problem, frame, seed)
            fresh[key(case, name)] = solve(solvers[solver], moved, given, judge)
        update(store, fresh)
        update(findings, {name: known[name]})


def report(options: argparse.Namespace, chosen: list[str], records: Records, base: Records) -> None:
    print("| solver | frame | seed | given | minima | false successes | false failures ", end="")
    print("| median evaluations |" + " against the baseline |" * bool(base))
    print("|---" * (8 + bool(base)) + "|")
    for case in cases(options):
        runs = {k: records[k] for name in chosen if (k := key(case, name)) in records}
        if not runs:
            continue
        cells = [
            *case,
            f"{sum(r['minimum'] for r in runs.values())} of {len(runs)}",
            sum(r["success"] and not r["minimum"] for r in runs.values()),
            sum(r["minimum"] and not r["success"] for r in runs.values()),
            round(statistics.median(r["evaluations"] for r in runs.values())),
        ]
        if base:
            cells.append(comparison(runs, base))
        print("| " + " | ".join(map(str, cells)) + " |")


def comparison(runs: Records, base: Records) -> str:
    """Evaluations are compared by their geometric mean, where both reached a minimum."""
    pairs = [(run, base[k]) for k, run in runs.items() if k in base]
    ratios = [a["evaluations"] / b["evaluations"] for a, b in pairs if a["minimum"] & b["minimum"]]
    won = sum(a["minimum"] > b["minimum"] for a, b in pairs)
    lost = sum(a["minimum"] < b["minimum"] for a, b in pairs)
    cost = f", evaluations ×{statistics.geometric_mean(ratios):.2f}" if ratios else ""
    return f"{won} won, {lost} lost{cost}"


def list_failures(options: argparse.Namespace, chosen: list[str], records: Records) -> None:
    faults = {
        (False, True): "false success",
        (False, False): "missed",
        (True, False): "false failure",
    }
    for case, name in itertools.product(cases(options), chosen):
        r = records.get(key(case, name))
        if r and (fault := faults.get((r["minimum"], r["success"]))):
            print(f"{key(case, name):42} {fault:13} f={r['f']:<13.7g} {r['account']}")


def arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    add = parser.add_argument
    add("--solver", nargs="+", choices=SOLVERS, default=list(SOLVERS))
    add("--frame", nargs="+", choices=FRAMES, default=FRAMES)
    add("--given", nargs="+", choices=GIVEN, default=GIVEN)
    add("--seed", nargs="+", type=int, default=[0])
    add("--problem", nargs="+", default=["*"], help="names or patterns")
    add("--part", choices=("tuning", "held-out"), help="every fourth problem is held out")
    add("--maxiter", type=int, help="a lower limit for pystenmin, for a quick look")
    add("--failures", action="store_true", help="list every run that missed or misjudged")
    add("--report-only", action="store_true", help="report the stored records and run nothing")
    add("--baseline", type=Path, help="the results folder of another build, to compare with")
    default = os.environ.get("PYSTENMIN_BENCH_RESULTS") or Path(__file__).parent / "results"
    add("--results", type=Path, default=Path(default), help="the folder for the records")
    return parser.parse_args()


def main() -> None:
    options = arguments()
    chosen = [
        name
        for place, name in enumerate(names())
        if any(fnmatch.fnmatch(name, pattern) for pattern in options.problem)
        and options.part in (None, "held-out" if place % 4 == 3 else "tuning")
    ]
    options.results.mkdir(parents=True, exist_ok=True)
    store = options.results / "frames.json"
    if not options.report_only:
        run(options, chosen, store)
    records = read(store)
    base = read(options.baseline / "frames.json") if options.baseline else {}
    report(options, chosen, records, base)
    if options.failures:
        list_failures(options, chosen, records)


if __name__ == "__main__":
    main()

"""Race pystenmin against SciPy and its own direct solver, on the jobs with a gradient alone.

The rule is that of run.py. These jobs compile nothing, so they share one process, and a peer is
cut off once a SciPy method before it has arrived in less time.
"""

import argparse
import json
import math
import resource
import sys
from fnmatch import fnmatchcase
from statistics import geometric_mean

import glmm
import lowrank
import physics
import threadpoolctl
import tv
from from_gradient import SCIPY
from job import Job, NoData
from run import CLOCKS, OURS, PATIENCE, arrival, run_ours, timed

MODULES = (tv, lowrank, glmm, physics)
PEERS = (*SCIPY, "direct")


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("--case", nargs="+", help="names or patterns; default: all but the relatives and cube-100")
    add("--relatives", action="store_true", help="the cases that are kept out of tuning")
    add("--peers", nargs="*", choices=PEERS, default=PEERS, help="in this order; may be empty")
    add("--options", type=json.loads, default={}, help="further options of minimize, as JSON")
    add("--clock", choices=CLOCKS, default="wall", help="cpu suits a busy machine")
    add("--limit", type=float, default=20, help="seconds for a run")
    return parser.parse_args()


def chosen_cases(arguments: argparse.Namespace) -> list[tuple]:
    if not arguments.case:
        return [(m, c) for m in MODULES for c in (m.RELATIVES if arguments.relatives else m.CASES)]
    return [
        (module, case)
        for module in MODULES
        for case in (*module.CASES, *module.RELATIVES, *getattr(module, "ON_REQUEST", ()))
        if any(fnmatchcase(case, pattern) for pattern in arguments.case)
    ]


def arrivals(runs: dict[str, dict]) -> dict[str, float]:
    """Seconds to the best f, for the runs that came to it."""
    best = min((run["f"] for run in runs.values() if run["trace"]), default=0)
    found = {name: arrival(run, best) for name, run in runs.items() if run["trace"]}
    return {name: at[1] for name, at in found.items() if at}


def fastest(times: dict[str, float], names) -> float:
    return min((times[name] for name in names if name in times), default=math.inf)


def race(job: Job, arguments: argparse.Namespace) -> dict[str, dict]:
    runs = {OURS: run_ours(job, arguments)}
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    runs[OURS].update(
        gradients=job.fun.calls, peak=peak * (1 if sys.platform == "darwin" else 1024)
    )
    for name in filter(job.peers.__contains__, arguments.peers):
        limit = min(arguments.limit, fastest(arrivals(runs), SCIPY))
        settings = argparse.Namespace(clock=arguments.clock, limit=limit)
        solve = job.peers[name]()
        runs[name] = timed(lambda watch, solve=solve: {"f": float(solve(watch))}, settings)
        runs[name]["limit"] = limit
    return runs


def cell(run: dict | None, seconds: float | None) -> str:
    """A run that missed the best f was either cut off, or stopped by itself above it."""
    if run is None:
        return ""
    if seconds is not None:
        return f"{seconds:.3g}"
    if run["seconds"] > run.get("limit", math.inf):
        return f"over {run['limit']:.3g}"
    return f"ended at {run['f']:.9g} in {run['seconds']:.3g}"


def main() -> None:
    arguments = parse_arguments()
    if not (cases := chosen_cases(arguments)):
        sys.exit("No case has such a name.")
    # glibc returns large arrays to the system until a larger one has been freed. Without this the
    # first run alone, which is ours, would pay for that.
    bytearray(30_000_000)
    header = ["case", "f", "iterations", "gradients", "verdict", OURS, "to its stop"]
    header += [*arguments.peers, "over SciPy's best", "over the best", "peak GB so far"]
    print("| " + " | ".join(header) + " |\n" + "|---" * len(header) + "|")
    ratios, left_out = [], []
    for module, case in cases:
        try:
            job = module.build(case, None)
        except NoData as error:
            print(f"{case} {error}", file=sys.stderr)
            continue
        runs = race(job, arguments)
        times, ours = arrivals(runs), runs[OURS]
        seconds = fastest(times, [OURS])
        over = [seconds / fastest(times, names) for names in (SCIPY, PEERS)]
        if 0 < over[0] < math.inf:
            ratios.append(over[0])
        elif job.peers:
            left_out.append(case)
        verdict = ours["curvature"] if ours.get("success") else "failed"
        row = [case, f"{ours['f']:.9g}", len(ours["trace"]), ours["gradients"]]
        row += [verdict + ", late" * (ours["seconds"] > PATIENCE * seconds)]
        row += [cell(ours, times.get(OURS)), f"{ours['seconds']:.3g}"]
        row += [cell(runs.get(name), times.get(name)) for name in arguments.peers]
        row += [f"{ratio:.2f}" if ratio > 0 else "" for ratio in over]
        print("|", " | ".join(map(str, row)), f"| {ours['peak'] / 1e9:.2f} |", flush=True)
    if ratios:
        print(f"\nOver SciPy's best, geometric mean of {len(ratios)}: {geometric_mean(ratios):.2f}")
    if ratios and left_out:
        print("Left out of it, since one side missed the best f:", *left_out)


if __name__ == "__main__":
    with threadpoolctl.threadpool_limits(1):
        main()

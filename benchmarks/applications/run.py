"""Time pystenmin on applications, beside what their users run today.

Each run has a fresh process with one thread, so that compilation is on every clock. The clock stops
at the first f within 1e-7 of the best known, relative to its size, and pystenmin must go on to
success within three times that time. Every other module here with CASES is a source of jobs.
"""

import argparse
import contextlib
import importlib
import json
import math
import subprocess
import sys
import time
from fnmatch import fnmatchcase
from pathlib import Path

from job import Job, NoData, Watch

import pystenmin

HERE = Path(__file__).parent
sys.path.append(str(HERE.parent))

TOLERANCE, PATIENCE = 1e-7, 3
OURS, AGAIN = "pystenmin", "second solve"
OWN_F = ("GTSAM",)  # peers whose f cannot be compared with the others
CLOCKS = {"wall": time.perf_counter, "cpu": time.process_time}
ONE_THREAD_JAX = {
    "JAX_ENABLE_X64": "1",
    "JAX_PLATFORMS": "cpu",
    "JAX_CPU_ENABLE_ASYNC_DISPATCH": "0",
    "NPROC": "1",
    "XLA_FLAGS": "--xla_cpu_multi_thread_eigen=false",
}


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("--case", nargs="+", help="names or patterns; default: all but the relatives")
    add("--relatives", action="store_true", help="the cases that are kept out of tuning")
    add("--data", type=Path, help="folder with the public files; without it, their cases are left")
    add("--solver", nargs="+", help=f"default: {OURS} and each job's peers")
    add("--options", type=json.loads, default={}, help="further options of minimize, as JSON")
    add("--clock", choices=CLOCKS, default="wall", help="cpu suits a busy machine")
    add("--limit", type=float, default=60, help="seconds for a run")
    add("--repeats", type=int, default=1, help="times are then given as ranges")
    add("--one", nargs=3, help=argparse.SUPPRESS)  # module, case, solver: the fresh process
    return parser.parse_args()


def timed(solve, arguments: argparse.Namespace) -> dict:
    """What ``solve(watch)`` says of itself, with the time and f of each iteration."""
    clock, trace = CLOCKS[arguments.clock], []

    def watch(f: float) -> None:
        trace.append((clock() - started, float(f)))
        if trace[-1][0] > arguments.limit:
            raise StopIteration

    started, record = clock(), {}
    with contextlib.suppress(StopIteration):
        record = solve(watch)
    return {
        "f": trace[-1][1] if trace else math.nan,
        **record,
        "seconds": clock() - started,
        "trace": trace,
    }


def run_ours(job: Job, arguments: argparse.Namespace) -> dict:
    def solve(watch: Watch) -> dict:
        def callback(intermediate_result) -> None:
            watch(intermediate_result.fun)

        options = {**job.arguments(), **arguments.options}
        result = pystenmin.minimize(job.fun, job.x0, callback=callback, **options)
        return {"f": result.fun, "success": result.success, "curvature": result.curvature}

    return timed(solve, arguments)


def run_one(arguments: argparse.Namespace) -> dict[str, dict]:
    """The records of one solver, in this process."""
    module, case, solver = arguments.one
    build = importlib.import_module(module).build
    job = build(case, arguments.data)
    if "jax" in sys.modules:
        sys.modules["jax"].devices()  # starts JAX, as an import would
    if solver != OURS:
        solve = job.peers[solver]()
        return {solver: timed(lambda watch: {"f": float(solve(watch))}, arguments)}
    records = {OURS: run_ours(job, arguments)}
    if isinstance(job.fun, pystenmin.Terms):
        records[AGAIN] = run_ours(build(case, arguments.data), arguments)
    return records


def run_apart(module: str, case: str, solver: str) -> dict[str, dict]:
    from suite.machine import environment

    command = [sys.executable, __file__, *sys.argv[1:], "--one", module, case, solver]
    settings = {**environment(solver), **ONE_THREAD_JAX}
    done = subprocess.run(command, env=settings, capture_output=True, text=True)
    if done.returncode:
        print(f"{case}, {solver}: {(done.stderr.splitlines() or ['died'])[-1]}", file=sys.stderr)
        return {}
    return json.loads(done.stdout.splitlines()[-1])


def arrival(record: dict, best: float, own_f: bool = False) -> tuple[int, float] | None:
    """The iterations and seconds to the best f, or to the end for a solver with its own f."""
    if not record["trace"]:
        reached = own_f or record["f"] - best <= TOLERANCE * abs(best)
        return (0, record["seconds"]) if reached else None
    for count, (seconds, f) in enumerate(record["trace"], 1):
        if f - best <= TOLERANCE * abs(best):
            return count, seconds
    return None


def span(values: list[float]) -> str:
    low, high = (f"{value:.3g}" for value in (min(values), max(values)))
    return low if low == high else f"{low} to {high}"


def rows(case: str, n: int, runs: dict[str, list[dict]]) -> list[list]:
    """One for each solver. The ratio is of its fastest time to that of our first solve."""
    best = min((run["f"] for each in runs.values() for run in each if run["trace"]), default=0)
    arrivals = {
        name: [arrival(run, best, name in OWN_F) for run in each] for name, each in runs.items()
    }
    times = {name: [at[1] for at in each if at] for name, each in arrivals.items()}
    table = []
    for name, each in runs.items():
        first, reached = each[0], arrivals[name][0]
        verdict = ""
        if "success" in first:
            late = times[name] and min(run["seconds"] for run in each) > PATIENCE * min(times[name])
            verdict = first["curvature"] + ", late" * bool(late) if first["success"] else "failed"
        counts = f"{reached[0] if reached else 'never'} ({len(first['trace'])})"
        ratio = min(times[name]) / min(times[OURS]) if times[name] and times.get(OURS) else None
        table.append(
            [
                *(case, f"{n:,}", name, f"{first['f']:.9g}", counts if first["trace"] else ""),
                span(times[name]) if times[name] else "never",
                span([run["seconds"] for run in each]),
                *("" if ratio is None else f"{ratio:.2f}", verdict),
            ]
        )
    return table


def chosen_cases(arguments: argparse.Namespace) -> list[tuple[str, str]]:
    chosen = []
    for path in sorted(HERE.glob("*.py")):
        if "\nCASES = " not in path.read_text(encoding="utf-8"):
            continue
        try:
            module = importlib.import_module(path.stem)
        except ImportError as error:
            print(f"{path.name} is left out: {error}", file=sys.stderr)
            continue
        cases = module.RELATIVES if arguments.relatives else module.CASES
        if arguments.case:
            everything = (*module.CASES, *module.RELATIVES, *getattr(module, "ON_REQUEST", ()))
            cases = [c for c in everything if any(fnmatchcase(c, each) for each in arguments.case)]
        chosen += [(path.stem, case) for case in cases]
    return chosen


def main() -> None:
    arguments = parse_arguments()
    if arguments.one:
        print(json.dumps(run_one(arguments)))
        return
    if not (cases := chosen_cases(arguments)):
        sys.exit("No case has such a name.")
    print("| case | n | solver | f | iterations (all) | seconds | to its stop | ratio | verdict |")
    print("|---" * 9 + "|")
    for module, case in cases:
        try:
            job = importlib.import_module(module).build(case, arguments.data)
        except NoData as error:
            print(f"{case} {error}", file=sys.stderr)
            continue
        runs: dict[str, list[dict]] = {}
        solvers = [name for name in (OURS, *job.peers) if name in (arguments.solver or [name])]
        for solver in solvers * arguments.repeats:
            for name, record in run_apart(module, case, solver).items():
                runs.setdefault(name, []).append(record)
        for row in rows(case, job.x0.size, runs):
            print("|", " | ".join(row), "|", flush=True)


if __name__ == "__main__":
    main()

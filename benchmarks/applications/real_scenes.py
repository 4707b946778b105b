"""Time pystenmin on recorded scenes: bundle adjustment beside Ceres, 3-D pose graphs beside GTSAM.

Each solver has a fresh process, with one thread. Ours solves twice, and the second solve, which
compiles nothing, is the one that is set beside the peer's.
"""

import argparse
import json
import os
import resource
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path

from job import NoData, data_file
from scene_files import Bundle, Graph, read_bundle, read_graph

sys.path.append(str(Path(__file__).parents[1]))

FILES = {
    "ladybug": "ladybug49.txt",
    "fr1desk": "fr1desk.txt",
    "sphere": "sphere2500.g2o",
    "garage": "parking-garage.g2o",
    "torus": "torus3D.g2o",
}
BUNDLE_FTOL = 1e-6  # Ceres's default. A bundle's far points drift for as long as they are let.


def pystenmin_twice(scene: Bundle | Graph, limit: float) -> dict:
    import scene_costs

    import pystenmin

    seconds = []
    for _ in range(2):
        started = time.process_time()
        job = scene_costs.job(scene)
        ftol = BUNDLE_FTOL if isinstance(scene, Bundle) else None
        result = pystenmin.minimize(job.fun, job.x0, ftol=ftol, max_time=limit, **job.arguments())
        seconds.append(time.process_time() - started)
        record = {"f": result.fun, "steps": result.nit, "end": result.status.name}
        del job, result
    return {**record, "first": seconds[0], "seconds": seconds[1]}


def peer(scene: Bundle | Graph, limit: float) -> dict:
    import scene_peers

    solve = (scene_peers.ceres if isinstance(scene, Bundle) else scene_peers.gtsam)(scene, limit)
    started = time.process_time()
    f, steps = solve()
    return {"f": f, "steps": steps, "seconds": time.process_time() - started}


def by_differences(scene: Bundle, limit: float, ours: bool) -> dict:
    """From the residuals alone, with the pattern of the Jacobian. ``trace`` has calls and costs."""
    import scene_costs
    import scipy.optimize

    import pystenmin

    residuals, x0, pattern = scene_costs.bundle_residuals(scene)
    costs = []

    def counted(x):
        r = residuals(x)
        costs.append(r @ r / 2)
        return r

    if ours:
        pystenmin.least_squares(counted, x0, jac_sparsity=pattern, ftol=1e-4, max_time=limit)
    else:
        scipy.optimize.least_squares(counted, x0, jac_sparsity=pattern, x_scale="jac", ftol=1e-4)
    return {"costs": costs}


SOLVERS: dict[str, Callable[..., dict]] = {
    "pystenmin": pystenmin_twice,
    "peer": peer,
    "pystenmin by differences": lambda *given: by_differences(*given, ours=True),
    "SciPy by differences": lambda *given: by_differences(*given, ours=False),
}


def run_one(case: str, solver: str, arguments: argparse.Namespace) -> dict:
    path = data_file(arguments.data, FILES[case])
    scene = read_graph(path) if path.suffix == ".g2o" else read_bundle(path, arguments.copies)
    record = SOLVERS[solver](scene, arguments.limit)
    return {**record, "MB": resource.getrusage(resource.RUSAGE_SELF).ru_maxrss >> 10}


def run_apart(case: str, solver: str) -> dict:
    from run import ONE_THREAD_JAX

    threads = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"), "1")
    command = [sys.executable, __file__, *sys.argv[1:], "--one", case, solver]
    settings = {**os.environ, **threads, **ONE_THREAD_JAX}
    done = subprocess.run(command, env=settings, capture_output=True, text=True)
    if done.returncode:
        sys.exit(f"{case}, {solver}: {done.stderr}")
    return json.loads(done.stdout.splitlines()[-1])


def compare_times(case: str) -> list[str]:
    ours, theirs = run_apart(case, "pystenmin"), run_apart(case, "peer")
    return [
        f"{ours['f']:.8g} in {ours['steps']}, {ours['end']}",
        f"{ours['first']:.2f}, {ours['seconds']:.2f}",
        f"{theirs['f']:.8g} in {theirs['steps']}",
        f"{theirs['seconds']:.2f}",
        f"{ours['seconds'] / theirs['seconds']:.2f}",
        f"{ours['MB']}, {theirs['MB']}",
    ]


def compare_calls(case: str) -> list[str]:
    ours, theirs = (
        run_apart(case, f"{by} by differences")["costs"] for by in ("pystenmin", "SciPy")
    )
    level = next((calls for calls, cost in enumerate(ours, 1) if cost <= min(theirs)), "never")
    return [f"{min(theirs):.8g} in {len(theirs)}", str(level), f"{min(ours):.8g} in {len(ours)}"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("--data", type=Path, required=True, help="the folder with " + ", ".join(FILES.values()))
    add("--case", nargs="+", choices=FILES, default=list(FILES))
    add("--copies", type=int, default=1, help="repeat the points of a bundle, to compare memory")
    add("--limit", type=float, default=60, help="seconds for a solve")
    add("--differences", action="store_true", help="least_squares beside SciPy's, on bundles")
    add("--one", nargs=2, help=argparse.SUPPRESS)  # case, solver: the fresh process
    arguments = parser.parse_args()
    if arguments.one:
        print(json.dumps(run_one(*arguments.one, arguments)))
        return
    titles = ["f in iterations", "CPU seconds: first, second", "the peer's f", "its seconds"]
    compare, titles = compare_times, [*titles, "ours / its", "MB: ours, its"]
    if arguments.differences:
        compare, titles = compare_calls, ["SciPy's f in calls", "our calls to there", "our end"]
    print("| scene |", " | ".join(titles), "|\n" + "|---" * (1 + len(titles)) + "|")
    for case in arguments.case:
        try:
            is_graph = data_file(arguments.data, FILES[case]).suffix == ".g2o"
        except NoData as error:
            print(f"{case} {error}", file=sys.stderr)
            continue
        if not (arguments.differences and is_graph):
            print("|", " | ".join([case, *compare(case)]), "|", flush=True)


if __name__ == "__main__":
    main()

"""Time the numeric factorization beside CHOLMOD, LAPACK's DPBTRF and MUMPS.

    python benchmarks/factorization.py [definite] [indefinite] [threads] [--matrix NAME ...]

Every figure is the fastest of several refactorizations on one thread, after the analysis. Each
sparse solver gets one triangle, and DPBTRF its band storage. pystenmin's time is that of
LDL.refactor, which also reads and checks the matrix. A ratio above one means that it is faster.
"""

import argparse
import functools
import math
import os
import time

os.environ["OPENBLAS_NUM_THREADS"] = os.environ["OMP_NUM_THREADS"] = "1"

import numpy as np
import scipy.linalg.lapack
import scipy.sparse

import pystenmin

MATRICES = {
    "definite": "band2:1000000 band30:100000 2d:100 2d:500 3d:20 3d:40",
    "indefinite": "band2:1000000 2d:100 2d:500 3d:20 3d:40",
    "threads": "2d:1000 3d:50",
}


def build(name):
    """``bandK:N`` has half-width K and order N; ``2d:N`` and ``3d:N`` are grids with N a side."""
    kind, size = name.split(":")
    n = int(size)
    if kind.startswith("band"):
        k = int(kind[4:])
        diagonals = [-1.0] * k + [2.0 * k + 0.5] + [-1.0] * k
        return scipy.sparse.diags_array(diagonals, offsets=range(-k, k + 1), shape=(n, n)).tocsc()
    line = scipy.sparse.diags_array([-1.0, 2.0, -1.0], offsets=[-1, 0, 1], shape=(n, n))
    grid = functools.reduce(scipy.sparse.kronsum, [line] * int(kind[0]))
    return scipy.sparse.csc_array(grid)


def fastest(jobs, seconds):
    """The least time of each job. They take turns, so that a busy spell slows them all."""
    best = dict.fromkeys(jobs, math.inf)
    deadline, rounds = time.perf_counter() + seconds, 0
    while rounds < 2 or time.perf_counter() < deadline:
        rounds += 1
        for name, job in jobs.items():
            best[name] = min(best[name], timed(job)[0])
    return best


def timed(job):
    start = time.perf_counter()
    result = job()
    return time.perf_counter() - start, result


def ours(matrix, threads=1):
    """A job that refactors, the factor, and the time of the first call with its analysis."""
    first, factor = timed(lambda: pystenmin.LDL(matrix, threads=threads))
    return (
        functools.partial(factor.refactor, scipy.sparse.tril(matrix, format="csc")),
        factor,
        first,
    )


def backward_error(matrix, solve):
    b = matrix @ np.random.default_rng(0).standard_normal(matrix.shape[0])
    x = solve(b)
    return abs(matrix @ x - b).max() / (abs(matrix).sum(axis=1).max() * abs(x).max())


def definite(name, seconds):
    from sksparse import cholmod

    matrix = scipy.sparse.csc_matrix(build(name))
    job, factor, first = ours(matrix)
    jobs, analyses, lower = {"pystenmin": job}, {}, scipy.sparse.tril(matrix, format="csc")
    # The simplicial mode has no chance once the columns are long, and would take minutes.
    for mode in ("supernodal", "simplicial")[: 1 if factor.nnz > 100 * matrix.shape[0] else 2]:
        analyses[mode], peer = timed(functools.partial(cholmod.analyze, lower, mode=mode))
        jobs[mode] = functools.partial(peer.cholesky_inplace, lower)
    if name.startswith("band"):
        width = int(name[4:].split(":")[0])
        rows = [np.pad(matrix.diagonal(-k), (0, k)) for k in range(width + 1)]
        jobs["dpbtrf"] = functools.partial(scipy.linalg.lapack.dpbtrf, np.asfortranarray(rows), 1)
    best = fastest(jobs, seconds)
    mode = min(analyses, key=best.get)
    b = np.ones((matrix.shape[0], 3), order="F")
    solves = fastest({1: lambda: factor.solve(b[:, 0]), 3: lambda: factor.solve(b)}, seconds / 5)
    return {
        "entries of L": f"{factor.nnz:,}",
        "pystenmin": best["pystenmin"],
        "CHOLMOD": best[mode],
        "mode": mode,
        "ratio": best[mode] / best["pystenmin"],
        "DPBTRF ratio": best["dpbtrf"] / best["pystenmin"] if "dpbtrf" in best else "",
        "first call's extra": first - best["pystenmin"],
        "CHOLMOD's analysis": analyses[mode],
        "solve": solves[1],
        "3 solves": solves[3],
        "error": backward_error(matrix, factor.solve),
    }


def indefinite(name, seconds):
    import mumps

    matrix = build(name)
    shift = 0.3 * matrix.diagonal()[0]
    matrix = scipy.sparse.csc_array(matrix - shift * scipy.sparse.eye_array(matrix.shape[0]))
    job, factor, _ = ours(matrix)
    jobs, peers = {"pystenmin": job}, {}
    for ordering in ("amd", "auto"):
        peer = peers[ordering] = mumps.Context()
        peer.set_matrix(scipy.sparse.triu(matrix, format="coo"), symmetric=True)
        peer.analyze(ordering=ordering)
        jobs[ordering] = functools.partial(peer.factor, reuse_analysis=True)
    best = fastest(jobs, seconds)
    ordering = min(peers, key=best.get)
    return {
        "negative": f"{factor.inertia[1]:,}",
        "pystenmin": best["pystenmin"],
        "MUMPS": best[ordering],
        "ordering": ordering,
        "ratio": best[ordering] / best["pystenmin"],
        "error": backward_error(matrix, factor.solve),
        "MUMPS's": backward_error(matrix, peers[ordering].solve),
    }


def threads(name, seconds):
    matrix = build(name)
    best = fastest({count: ours(matrix, count)[0] for count in (1, 2)}, seconds)
    return {"one thread": best[1], "two threads": best[2], "ratio": best[1] / best[2]}


def main():
    tables = {table.__name__: table for table in (definite, indefinite, threads)}
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("table", nargs="*", help=f"any of {', '.join(tables)}; by default all")
    parser.add_argument("--matrix", nargs="+", help=build.__doc__)
    parser.add_argument("--seconds", type=float, default=2, help="how long to repeat each row")
    options = parser.parse_args()
    if unknown := set(options.table) - set(tables):
        parser.error(f"there is no table {unknown.pop()!r}")
    for table in options.table or tables:
        print(f"\n{table.capitalize()}, in seconds\n")
        for index, name in enumerate(options.matrix or MATRICES[table].split()):
            row = {"matrix": name} | tables[table](name, options.seconds)
            if index == 0:
                print("|", " | ".join(row), "|\n" + "|---" * len(row) + "|")
            cells = (f"{cell:.3g}" if isinstance(cell, float) else cell for cell in row.values())
            print("|", " | ".join(cells), "|", flush=True)


if __name__ == "__main__":
    main()

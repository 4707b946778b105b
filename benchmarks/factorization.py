"""Time the factorization beside CHOLMOD, LAPACK's DPBTRF, MUMPS and PARDISO.

    python benchmarks/factorization.py [definite] [indefinite] [first] [threads] [--matrix NAME ...]

Every figure is the fastest of several runs on one thread. Each sparse solver gets one triangle, and
DPBTRF its band storage. The table "first" times the analysis and one factorization of a new
pattern, and the others LDL.refactor. pystenmin also reads and checks the matrix in that time. A
ratio above one means that it is faster.
"""

import argparse
import functools
import math
import os
import time

os.environ["OPENBLAS_NUM_THREADS"] = os.environ["OMP_NUM_THREADS"] = "1"
os.environ["MKL_THREADING_LAYER"] = "SEQUENTIAL"

import numpy as np
import scipy.linalg.lapack
import scipy.sparse

import pystenmin
from pystenmin._linalg.analysis import analyse
from pystenmin._matrix import pattern

MATRICES = {
    "definite": "band2:1000000 band30:100000 2d:100 2d:500 3d:20 3d:40",
    "indefinite": "band2:1000000 2d:100 2d:500 3d:20 3d:40",
    "first": "2d:100 2d:500 2d:1000 2dx3:100 2dx3:300 3d:20 3d:40 3dx3:20 3dx3:30 hubs:100000",
    "threads": "2d:1000 3d:50",
}
clock = time.perf_counter


def build(name):
    """``bandK:N`` has half-width K and order N. ``2d:N`` and ``3d:N`` are grids with N a side, and
    ``2dxK:N`` and ``3dxK:N`` have K unknowns a node. ``hubs:N`` is a chain whose nodes each touch
    one of √N / 4 hubs.
    """
    kind, size = name.split(":")
    n = int(size)
    if kind.startswith("band"):
        k = int(kind[4:])
        diagonals = [-1.0] * k + [2.0 * k + 0.5] + [-1.0] * k
        return scipy.sparse.diags_array(diagonals, offsets=range(-k, k + 1), shape=(n, n)).tocsc()
    if kind == "hubs":
        links = np.arange(math.isqrt(n) // 4, n)
        hubs = np.random.default_rng(0).integers(links[0], size=links.size)
        ends = np.r_[links, links[1:]], np.r_[hubs, links[:-1]]
        edges = scipy.sparse.coo_array((np.ones(ends[0].size), ends), shape=(n, n))
        return scipy.sparse.csc_array(n * scipy.sparse.eye_array(n) - edges - edges.T)
    line = scipy.sparse.diags_array([-1.0, 2.0, -1.0], offsets=[-1, 0, 1], shape=(n, n))
    grid = functools.reduce(scipy.sparse.kronsum, [line] * int(kind[0]))
    k = int(kind[3:] or 1)
    return scipy.sparse.csc_array(scipy.sparse.kron(grid, (1 + np.eye(k)) / 2, format="csc"))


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
    start = clock()
    result = job()
    return clock() - start, result


def ours(matrix, threads=1):
    """A job that refactors, the factor, and the time of the first call with its analysis."""
    start, factor = timed(lambda: pystenmin.LDL(matrix, threads=threads))
    return (
        functools.partial(factor.refactor, scipy.sparse.tril(matrix, format="csc")),
        factor,
        start,
    )


def backward_error(matrix, solve):
    b = matrix @ np.random.default_rng(0).standard_normal(matrix.shape[0])
    x = solve(b)
    return abs(matrix @ x - b).max() / (abs(matrix).sum(axis=1).max() * abs(x).max())


def definite(name, seconds):
    from sksparse import cholmod

    matrix = scipy.sparse.csc_matrix(build(name))
    job, factor, start = ours(matrix)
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
        "first call's extra": start - best["pystenmin"],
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
    for ordering, code in (("amd", 0), ("auto", 7)):
        peer = peers[ordering] = mumps.DMumpsContext(sym=2)
        peer.set_silent()
        peer.set_icntl(7, code)
        peer.set_icntl(14, 200)  # the percentage of room to spare for delayed pivots
        peer.set_centralized_sparse(scipy.sparse.coo_matrix(scipy.sparse.triu(matrix)))
        peer.run(job=1)
        jobs[ordering] = functools.partial(peer.run, job=2)
    best = fastest(jobs, seconds)
    ordering = min(peers, key=best.get)

    def solve(b):
        peers[ordering].set_rhs(x := b.copy())
        peers[ordering].run(job=3)
        return x

    error = backward_error(matrix, solve)
    for peer in peers.values():
        peer.destroy()
    return {
        "negative": f"{factor.inertia[1]:,}",
        "pystenmin": best["pystenmin"],
        "MUMPS": best[ordering],
        "ordering": ordering,
        "ratio": best[ordering] / best["pystenmin"],
        "error": backward_error(matrix, factor.solve),
        "MUMPS's": error,
    }


def first(name, seconds):
    import pypardiso

    matrix = build(name)
    upper, b = scipy.sparse.triu(matrix, format="csr"), np.zeros((matrix.shape[0], 1))
    peer, latest = pypardiso.PyPardisoSolver(mtype=2), {}

    def phase(number):
        peer.set_phase(number)
        peer._call_pardiso(upper, b)  # its public calls would also hash and copy the matrix

    def anew():
        latest["factor"] = pystenmin.LDL(upper)

    def clear():
        latest.clear()
        pattern.forget()
        peer.free_memory(everything=True)

    structure = pattern.Pattern.from_matrix(upper)
    jobs = {"analysis": lambda: analyse(structure, None), "clear": clear, "pystenmin": anew}
    best = fastest(jobs | {11: lambda: phase(11), 22: lambda: phase(22)}, seconds)
    row = {
        "entries of L": f"{latest['factor'].nnz:,}",
        "PARDISO's": f"{peer.get_iparm(18):,}",
        "analysis": best["analysis"],
        "PARDISO's analysis": best[11],
        "with factorization": best["pystenmin"],
        "PARDISO's with factorization": best[11] + best[22],
        "ratio": (best[11] + best[22]) / best["pystenmin"],
        "error": backward_error(matrix, latest["factor"].solve),
    }
    clear()
    return row


def threads(name, seconds):
    matrix = build(name)
    best = fastest({count: ours(matrix, count)[0] for count in (1, 2)}, seconds)
    return {"one thread": best[1], "two threads": best[2], "ratio": best[1] / best[2]}


def main():
    global clock
    tables = {table.__name__: table for table in (definite, indefinite, first, threads)}
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("table", nargs="*", help=f"any of {', '.join(tables)}; by default all")
    parser.add_argument("--matrix", nargs="+", help=build.__doc__)
    parser.add_argument("--seconds", type=float, default=2, help="how long to repeat each row")
    parser.add_argument("--clock", choices=["wall", "cpu"], default="wall")
    options = parser.parse_args()
    if options.clock == "cpu":
        clock = time.process_time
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

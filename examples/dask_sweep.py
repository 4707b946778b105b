"""Sweep the optimal design problem's multiplier on a Dask cluster, one solve to a task.

All the solves have one Hessian pattern, so each worker analyses it only once. To use a real
cluster, give Client its scheduler's address. Needs dask[distributed].

python examples/dask_sweep.py [grid points a side] [number of multipliers]
"""

import sys

import numpy as np
from distributed import Client, LocalCluster

import pystenmin


def solve(multiplier: float, points: int) -> pystenmin.Result:
    problem = pystenmin.problems.optimal_design(points, multiplier=multiplier)
    return pystenmin.minimize(problem.fun, problem.x0, jac=problem.jac, hess=problem.hess)


def main(points: int = 60, count: int = 12) -> dict[float, pystenmin.Result]:
    multipliers = np.linspace(0.002, 0.024, count).tolist()
    cluster = LocalCluster(
        n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0"
    )
    with cluster, Client(cluster) as client:
        futures = client.map(solve, multipliers, points=points)
        results = dict(zip(multipliers, client.gather(futures), strict=True))

    print("multiplier        minimum  iterations")
    for multiplier, result in results.items():
        result.raise_for_status()
        print(f"{multiplier:10.4f} {result.fun:14.10f} {result.nit:11d}")
    return results


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))

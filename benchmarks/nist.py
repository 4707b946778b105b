"""Fit NIST's nonlinear regression problems with our least_squares and with SciPy's.

The problems and their starts come from sif2jax. Each solver runs with its default options. A fit
counts if its sum of squares is within 1e-6 of the least that any run finds from any start, or
within rounding of it. Given the Jacobian, the last column is the geometric mean of the Jacobians
taken to get there over those of MINPACK, on the starts that both fit.
"""

import argparse
import dataclasses
import functools
import importlib
import warnings

import jax
import numpy as np
import scipy.optimize
from suite import cutest

import pystenmin

FOLDER = "sif2jax.cutest._unconstrained_minimisation"
NAMES = """
BENNETT5 BOXBOD CHWIRUT1 CHWIRUT2 DANIWOOD ECKERLE4 ENSO GAUSS1 GAUSS2 GAUSS3 HAHN1 KIRBY2 LANCZOS1
LANCZOS2 MGH09 MGH10 MGH17 MISRA1A MISRA1B MISRA1C MISRA1D NELSON RAT42 RAT43 ROSZMAN1
""".split()  # noqa: SIM905
TIGHT = {"ftol": 1e-15, "xtol": 1e-15, "gtol": 1e-15, "max_nfev": 10_000}
SOLVERS = {
    "pystenmin": pystenmin.least_squares,
    "SciPy": scipy.optimize.least_squares,
    "MINPACK tight": functools.partial(
        scipy.optimize.least_squares, method="lm", x_scale="jac", **TIGHT
    ),
    "SciPy tight": functools.partial(scipy.optimize.least_squares, **TIGHT),
}


def load(name: str):
    """The residuals, their Jacobian, and the starts."""
    source = cutest._sources().get(f"{name}LS")
    if source is None:  # sif2jax has it, but does not list it
        module = importlib.import_module(f"{FOLDER}.{name.lower()}ls")
        source = getattr(module, f"{name}LS")()
    # sif2jax gives the sum of squares. The residuals are what it squares last.
    traced = jax.make_jaxpr(lambda x: source.objective(x, source.args))(source.y0)
    squaring = [step for step in traced.eqns if step.primitive.name in ("integer_pow", "square")]
    before = traced.jaxpr.replace(outvars=squaring[-1].invars)

    def residuals(x):
        return jax.core.eval_jaxpr(before, traced.consts, x)[0]

    compiled, jacobian = jax.jit(residuals), jax.jit(jax.jacfwd(residuals))
    variants = (dataclasses.replace(source, y0_iD=k) for k in sorted(source.provided_y0s))
    starts = [np.array(each.y0, float) for each in variants]
    assert np.isclose(np.sum(compiled(starts[0]) ** 2), source.objective(starts[0], source.args))
    return lambda x: np.array(compiled(x)), lambda x: np.array(jacobian(x)), starts


def watched(solve, fun, x0, jac):
    """The result, and the cost at each point where the Jacobian, if there is one, was asked for."""
    costs = []

    def counted(x):
        costs.append(np.sum(fun(x) ** 2) / 2)
        return jac(x)

    return solve(fun, x0, jac=counted if jac else "2-point"), np.array(costs)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--problem", nargs="+", default=NAMES, choices=NAMES)
    parser.add_argument("--list", action="store_true", help="print every run, not only failures")
    arguments = parser.parse_args()
    warnings.simplefilter("ignore")
    totals: dict[tuple[str, str], np.ndarray] = {}
    reached: dict[str, dict] = {solver: {} for solver in SOLVERS}
    for name in arguments.problem:
        fun, jac, starts = load(name)
        runs = {
            (given, solver, k): watched(solve, fun, x0, jac if given == "Jacobian" else None)
            for given in ("Jacobian", "residuals")
            for solver, solve in SOLVERS.items()
            for k, x0 in enumerate(starts, 1)
        }
        best = min((run for run, _ in runs.values()), key=lambda run: run.cost)
        rounding = np.finfo(float).eps * abs(best.fun) @ (abs(jac(best.x)) @ abs(best.x))
        level = best.cost * (1 + 1e-6) + rounding
        for (given, solver, k), (run, costs) in runs.items():
            fitted = run.cost <= level
            if fitted and costs.size:
                reached[solver][name, k] = min(np.argmax(np.r_[costs, 0] <= level) + 1, costs.size)
            jacobians = costs.size or run.njev or 0
            counts = [1, fitted, fitted and run.success, run.success and not fitted, jacobians]
            totals[given, solver] = totals.get((given, solver), 0) + np.array(counts)
            if arguments.list or not (fitted and run.success):
                print(
                    f"{name} start {k}, {given}, {solver}: {2 * run.cost:.9g} for "
                    f"{2 * best.cost:.9g}, success {run.success}, {run.njev} Jacobians"
                )
    titles = "runs", "fits", "with success", "success elsewhere", "Jacobians", "over MINPACK's"
    print("\n| given | solver |", " | ".join(titles), "|\n" + "|---" * 8 + "|")
    for (given, solver), counts in totals.items():
        ours, theirs = reached[solver], reached["MINPACK tight"]
        ratios = [ours[start] / theirs[start] for start in ours.keys() & theirs.keys()]
        mean = f"{np.exp(np.mean(np.log(ratios))):.2f}" if given == "Jacobian" else ""
        print("|", " | ".join(map(str, (given, solver, *counts, mean))), "|")


if __name__ == "__main__":
    main()

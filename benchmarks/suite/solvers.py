"""Each solver with its own stopping tests off, behind one interface.

``SOLVERS[name](referee, x0, pattern)`` does what is not timed and returns the call that is.
That call returns the solver's own account of why it stopped.
"""

from collections.abc import Callable
from functools import partial
from importlib import import_module
from types import SimpleNamespace
from typing import Any

import numpy as np
from scipy.sparse import csr_array

from .referee import MAX_ITERATIONS, Finished, Referee

Solve = Callable[[], str]
_TINY = 1e-300


def _pystenmin(referee: Referee, x0: np.ndarray, pattern: csr_array, **options: str) -> Solve:
    import pystenmin
    from pystenmin._matrix.pattern import forget

    forget()  # every timed run pays for its own analysis
    settings = {"gtol": 0, "xtol": 0, "maxiter": MAX_ITERATIONS, **options}
    if referee.bounds is not None:
        settings["bounds"] = referee.bounds
    return lambda: (
        pystenmin.minimize(
            referee.fun, x0, jac=referee.jac, hess=referee.hess, **settings
        ).status.name
    )


def _joint(referee: Referee, x0: np.ndarray, pattern: csr_array) -> Solve:
    """Ours from one function for f and g, so that nfev counts its calls, as L-BFGS-B's does."""
    import pystenmin

    def both(x: np.ndarray) -> tuple[float, np.ndarray]:
        return referee.fun(x), referee.jac(x)

    settings = {"gtol": 0, "xtol": 0, "maxiter": MAX_ITERATIONS, "bounds": referee.bounds}
    return lambda: pystenmin.minimize(both, x0, jac=True, **settings).status.name


def _scipy(
    referee: Referee, x0: np.ndarray, pattern: csr_array, method: str, **options: float
) -> Solve:
    from scipy.optimize import minimize

    at, hessian = x0, None

    def hessp(x: np.ndarray, vector: np.ndarray) -> np.ndarray:
        nonlocal at, hessian
        if hessian is None or not np.array_equal(x, at):
            at, hessian = x.copy(), referee.hess(x)
        return hessian @ vector

    second = {"Newton-CG": {"hess": referee.hess}, "L-BFGS-B": {}}.get(method, {"hessp": hessp})
    if referee.bounds is not None:
        if method != "L-BFGS-B":
            return lambda: "takes no bounds"
        second = {"bounds": referee.bounds}
    options["maxiter"] = MAX_ITERATIONS
    return lambda: (
        minimize(referee.fun, x0, jac=referee.jac, method=method, options=options, **second).message
    )


def _lower_triangle(pattern: csr_array) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Rows, columns, and positions in the data of a full Hessian."""
    rows = np.repeat(np.arange(pattern.shape[0]), np.diff(pattern.indptr))
    positions = np.flatnonzero(rows >= pattern.indices)
    return rows[positions], pattern.indices[positions].astype(np.int64), positions


def _interior_point(
    referee: Referee, x0: np.ndarray, pattern: csr_array, module: str, **settings: str
) -> Solve:
    rows, cols, positions = _lower_triangle(pattern)
    callables = SimpleNamespace(
        objective=referee.fun,
        gradient=referee.jac,
        hessian=lambda x, multipliers, factor: factor * referee.hess(x).data[positions],
        hessianstructure=lambda: (rows, cols),
        intermediate=lambda *progress, **named: not referee.finished,
    )
    options = {
        "tol": _TINY,
        "acceptable_iter": 0,
        "diverging_iterates_tol": 1 / _TINY,
        "max_iter": MAX_ITERATIONS,
        "print_level": 0,
        "sb": "yes",
        **settings,
    }
    box = {}
    if referee.bounds is not None:
        box = {"lb": referee.bounds.lb, "ub": referee.bounds.ub}
        # By default it solves within wider bounds, and would never meet a tight tolerance in these.
        options["bound_relax_factor"] = 0.0
    problem_class = import_module(module).Problem

    def solve() -> str:
        problem = problem_class(n=x0.size, m=0, problem_obj=callables, **box)
        for name, value in options.items():
            problem.add_option(name, value)
        message = problem.solve(x0)[1]["status_msg"]
        return message.decode() if isinstance(message, bytes) else message

    return solve


def _galahad(referee: Referee, x0: np.ndarray, pattern: csr_array) -> Solve:
    """TRU, or with bounds TRB."""
    bounds = referee.bounds
    package = import_module("galahad.tru" if bounds is None else "galahad.trb")
    box, gradient = ((), "g") if bounds is None else ((bounds.lb, bounds.ub), "pg")
    rows, cols, positions = _lower_triangle(pattern)

    def or_else(function: Callable, stand_in: Any) -> Callable:
        """It cannot take an exception, so a finished run is shown a perfect minimum instead."""

        def guarded(x: np.ndarray) -> Any:
            try:
                return function(x)
            except Finished:
                return stand_in

        return guarded

    fun, jac = or_else(referee.fun, -1 / _TINY), or_else(referee.jac, np.zeros(x0.size))
    hess = or_else(lambda x: referee.hess(x).data[positions], np.zeros(positions.size))

    def solve() -> str:
        options = package.initialize()
        options.update(maxit=MAX_ITERATIONS, subproblem_direct=True, error=0, out=0, alive_unit=0)
        stops = (f"stop_{gradient}_absolute", f"stop_{gradient}_relative", "stop_s")
        options.update(dict.fromkeys(stops, 0.0))
        package.load(x0.size, "coordinate", positions.size, rows, cols, None, options)
        try:
            package.solve(x0.size, positions.size, *box, x0, fun, jac, hess)
            return f"status {package.information()['status']}"
        finally:
            package.terminate()

    return solve


SOLVERS: dict[str, Callable[[Referee, np.ndarray, csr_array], Solve]] = {
    "pystenmin": _pystenmin,
    "pystenmin-joint": _joint,
    "direct": partial(_pystenmin, linear_solver="direct"),
    "direct-newton": partial(_pystenmin, linear_solver="direct", method="newton"),
    "robust-newton": partial(_pystenmin, method="newton"),
    "paper": partial(_pystenmin, strategy="paper"),
    "paper-newton": partial(_pystenmin, strategy="paper", method="newton"),
    "ipopt": partial(_interior_point, module="cyipopt"),
    "pounce": partial(_interior_point, module="pounce"),
    "newton-cg": partial(_scipy, method="Newton-CG", xtol=0),
    "trust-ncg": partial(_scipy, method="trust-ncg", gtol=0),
    "trust-krylov": partial(_scipy, method="trust-krylov", gtol=0),
    "l-bfgs-b": partial(_scipy, method="L-BFGS-B", gtol=0, ftol=0, maxfun=10**9),
    "galahad": _galahad,
    "ipopt-adaptive": partial(_interior_point, module="cyipopt", mu_strategy="adaptive"),
}

"""From functions and options to a run, and from the run to its result."""

from dataclasses import dataclass, replace
from time import perf_counter
from typing import Any

import numpy as np

from .._autodiff.callables import differentiate
from .._autodiff.checking import CheckingObjective, LibraryObjective
from .._autodiff.terms import Terms, gap_in_data
from .._base.arrays import precision
from .._base.errors import ArgumentError, OutOfTime
from .._base.threads import thread_count
from .._core import constants as core
from .._functions.functions import Functions
from .._functions.objective import Objective
from .._functions.variables import Variables
from .._results.result import Result
from . import checks
from .bounds import Box, apply_bounds, on_all_of_x
from .display import Display
from .host import Host, status_at
from .options import Options
from .outcome import Run
from .pinned import add_reactions, nothing_to_move
from .state import Solver


@dataclass(frozen=True)
class Fitting:
    """How ``least_squares`` gets the Jacobian, and when it began."""

    by_library: bool
    by_differences: bool
    started: float


def solve(given: Functions, x0: Any, options: Options, fit: Fitting | None = None) -> Result:
    """Minimize from ``x0``. In a ``fit`` the functions are our own, and are taken as they are."""
    started = perf_counter() if fit is None else fit.started
    x, variables = checks.starting_point(x0, precision(options.dtype))
    x, variables, box = apply_bounds(options.bounds, options.fixed, x, variables)
    whole = _functions(given, variables, box) if fit is None else given
    if not _is_robust(options):
        whole = replace(whole, hess_approx=None)
    functions = variables.adapt(whole)
    solver = _solver(options, functions, x, variables, bounded=box is not None)
    automatic = _is_automatic(given) if fit is None else fit.by_library
    checked = automatic and (fit is not None or given.hessp is None)
    objective = _objective(options, functions, x, started, automatic, checked)
    if box is not None:
        solver.confine(*box)
        objective.bounds = box
    noise = checks.noise(options.ndigit, x.dtype)
    pattern = checks.sparsity(options.hess_sparsity, variables)
    check = checks.flag(options.check_derivatives, "check_derivatives")
    tally = functions.tally or objective
    run = Run(objective, solver, variables, thread_count(options.threads), started, tally)
    run.max_nfev = checks.most_calls(options.max_nfev)
    run.count_residuals = functions.count_residuals
    if fit is not None:
        run.differenced_products = not fit.by_library
        solver.integers[core.I_DIFFERENCED_G] = fit.by_differences
    run.users_hess = fit is None and given.hess is not None
    host = Host(run, options.callback, options.mumps)
    verbose = checks.flag(options.verbose, "verbose")
    if not x.size:  # only now have all the options been checked
        return nothing_to_move(whole, variables, started)
    if verbose:
        how = f"{options.method} method, {options.strategy} strategy"
        host.display = Display(f"pystenmin: {how}, {x.size:,} variables", host.activity)
    try:
        with objective:
            host.start(x, functions, pattern, noise, check)
            host.iterate()
        result = host.result()
        add_reactions(result, whole, variables, run.max_nfev)
    except OutOfTime as limit:
        result = host.result(status_at(limit))
    except BaseException as error:
        host.attach_result(error)
        if isinstance(given.fun, Terms) and getattr(error, "_value_at_start", None) is not None:
            error.args = (f"{error}{gap_in_data(given.fun)}",)
        raise
    finally:
        if host.display is not None:
            host.display.close()
    if host.display is not None:
        host.display.summary(result)
    return result


def _is_robust(options: Options) -> bool:
    return checks.is_first(options.strategy, "strategy", "robust", "paper")


def _is_automatic(given: Functions) -> bool:
    return isinstance(given.jac, str) or (given.jac is None and isinstance(given.fun, Terms))


def _functions(given: Functions, variables: Variables, box: Box | None) -> Functions:
    """The functions of the whole of x, less those that would not be used."""
    functions = given
    checks.check_functions(functions)
    if _is_automatic(given):
        library = given.jac if isinstance(given.jac, str) else None
        bounds = on_all_of_x(box, variables)
        functions = differentiate(replace(functions, jac=None), library, variables.shape, bounds)
    if functions.hessp is not None and functions.hess is None and not functions.jac:
        raise ArgumentError("hessp needs jac. Pass the gradient too, or leave hessp out.")
    return replace(
        functions,
        jac=None if functions.jac is False else functions.jac,
        hessp=functions.hessp if functions.hess is None else None,
    )


def _solver(
    options: Options, functions: Functions, x: np.ndarray, variables: Variables, bounded: bool
) -> Solver:
    robust = _is_robust(options)
    linear_solver = checks.linear_solver(options.linear_solver)
    distributed = options.mumps is not None
    if not robust and (bounded or distributed or linear_solver == core.SOLVER_ITERATIVE):
        raise ArgumentError(
            "strategy='paper' is the report's method, which has no bounds and needs our own "
            f"factorization. Use strategy='robust' with {'bounds' if bounded else 'linear_solver'}."
        )
    ftol = checks.number(options.ftol, "ftol", x.dtype, zero=True)
    if ftol and not robust:
        raise ArgumentError("strategy='paper' has the report's tests alone, and so no ftol.")
    # From f alone a product would cost as much as the whole of a sparse Hessian.
    if linear_solver == core.SOLVER_AUTO and (not robust or functions.jac is None):
        linear_solver = core.SOLVER_DIRECT
    solver = Solver(
        x,
        1.0 if options.x_scale is None else checks.typical_sizes(options.x_scale, x, variables),
        tensor=checks.is_first(options.method, "method", "tensor", "newton"),
        robust=robust,
        linear_solver=linear_solver,
        gtol=checks.number(options.gtol, "gtol", x.dtype, zero=True),
        xtol=checks.number(options.xtol, "xtol", x.dtype, zero=True),
        maxiter=checks.count(options.maxiter, "maxiter"),
        max_step=checks.number(options.max_step, "max_step", x.dtype),
        f_scale=checks.number(options.f_scale, "f_scale", x.dtype),
    )
    solver.reals[core.R_FTOL] = ftol or 0.0
    flags = solver.integers
    flags[core.I_UNVERIFIED] = not checks.flag(options.verify, "verify")
    flags[core.I_DIFFERENCED_G] = functions.jac is None
    flags[core.I_DIFFERENCED_H] = functions.hess is None and functions.hessp is None
    flags[core.I_ASSEMBLED] = functions.hess is not None or functions.jac is None
    flags[core.I_STAND_IN] = functions.hess_approx is not None
    flags[core.I_PATTERN_GIVEN] = options.hess_sparsity is not None
    flags[core.I_HOST_SOLVES] = distributed
    return solver


def _objective(
    options: Options,
    functions: Functions,
    x: np.ndarray,
    started: float,
    automatic: bool,
    checked: bool,
) -> Objective:
    given = functions.fun, functions.jac, functions.args, x.size, x.dtype
    objective: Objective
    if automatic:  # a library spreads its own work, and has no workers
        kind = CheckingObjective if checked else LibraryObjective
        objective = kind(*given, has_differenced=functions.has_differenced)
    else:
        objective = Objective(*given, options.workers)
    objective.hessp = functions.hessp
    objective.deadline = checks.deadline(options.max_time, started)
    return objective

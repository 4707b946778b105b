"""From the arguments of ``minimize`` to a run, and from the run to its result."""

from dataclasses import dataclass, replace
from time import perf_counter
from types import SimpleNamespace

import numpy as np

from .._autodiff.callables import differentiate
from .._autodiff.checking import CheckingObjective
from .._autodiff.terms import Terms
from .._base.arrays import precision
from .._base.errors import ArgumentError, OutOfTime
from .._base.threads import thread_count
from .._core import constants as core
from .._functions.functions import Functions
from .._functions.objective import Objective
from .._functions.variables import Variables
from .._linalg.mumps import Mumps
from . import options
from .bounds import apply_bounds
from .display import Display
from .host import Host
from .outcome import Run
from .pinned import add_reactions, nothing_to_move
from .result import Result
from .state import Solver
from .status import Status


@dataclass(frozen=True)
class Fit:
    """The functions that ``least_squares`` has made, and how it gets the Jacobian."""

    functions: Functions
    by_library: bool
    by_differences: bool
    started: float


def solve(given: SimpleNamespace, fit: Fit | None = None) -> Result:
    """``minimize``, with its arguments by name. A ``fit`` takes the place of its functions."""
    started = perf_counter() if fit is None else fit.started
    x, variables = options.starting_point(given.x0, precision(given.dtype))
    x, variables, box = apply_bounds(given.bounds, x, variables)
    whole = _functions(given, variables) if fit is None else fit.functions
    if not _is_robust(given):
        whole = replace(whole, hess_approx=None)
    functions = variables.adapt(whole)
    solver = _solver(given, functions, x, variables, bounded=box is not None)
    automatic = _is_automatic(given) if fit is None else fit.by_library
    objective = _objective(given, functions, x, started, automatic)
    if box is not None:
        solver.confine(*box)
        objective.bounds = box
    noise = options.noise(given.ndigit, x.dtype)
    pattern = options.sparsity(given.hess_sparsity, variables)
    check = options.flag(given.check_derivatives, "check_derivatives")
    mumps = given.linear_solver if isinstance(given.linear_solver, Mumps) else None
    tally = functions.tally or objective
    run = Run(objective, solver, variables, thread_count(given.threads), started, tally)
    if fit is not None:
        run.differenced_products = not fit.by_library
        solver.integers[core.I_DIFFERENCED_G] = fit.by_differences
    host = Host(run, given.callback, mumps)
    verbose = options.flag(given.verbose, "verbose")
    if not x.size:  # only now have all the options been checked
        return nothing_to_move(whole, variables, started)
    if verbose:
        title = f"pystenmin: {given.method} method, {given.strategy} strategy, {x.size:,} variables"
        host.display = Display(title, host.activity)
    try:
        with objective:
            host.start(x, functions, pattern, noise, check)
            host.iterate()
        result = host.result()
        add_reactions(result, whole, variables)
    except OutOfTime:
        result = host.result(Status.TIME)
    except BaseException as error:
        host.attach_result(error)
        raise
    finally:
        if host.display is not None:
            host.display.close()
    if host.display is not None:
        host.display.summary(result)
    return result


def _is_robust(given: SimpleNamespace) -> bool:
    return options.is_first(given.strategy, "strategy", "robust", "paper")


def _is_automatic(given: SimpleNamespace) -> bool:
    return isinstance(given.jac, str) or (given.jac is None and isinstance(given.fun, Terms))


def _functions(given: SimpleNamespace, variables: Variables) -> Functions:
    """The functions of the whole of x, less those that would not be used."""
    args = given.args if isinstance(given.args, tuple) else (given.args,)
    functions = Functions(given.fun, given.jac, given.hess, given.hessp, given.hess_approx, args)
    options.check_functions(functions)
    if _is_automatic(given):
        functions = differentiate(replace(functions, jac=None), given.jac, variables.shape)
    if functions.hessp is not None and functions.hess is None and not functions.jac:
        raise ArgumentError("hessp needs jac. Pass the gradient too, or leave hessp out.")
    return replace(
        functions,
        jac=None if functions.jac is False else functions.jac,
        hessp=functions.hessp if functions.hess is None else None,
    )


def _solver(
    given: SimpleNamespace, functions: Functions, x: np.ndarray, variables: Variables, bounded: bool
) -> Solver:
    robust = _is_robust(given)
    linear_solver = options.linear_solver(given.linear_solver)
    distributed = isinstance(given.linear_solver, Mumps)
    if not robust and (bounded or distributed or linear_solver == core.SOLVER_ITERATIVE):
        raise ArgumentError(
            "strategy='paper' is the report's method, which has no bounds and needs our own "
            f"factorization. Use strategy='robust' with {'bounds' if bounded else 'linear_solver'}."
        )
    # From f alone a product would cost as much as the whole of a sparse Hessian.
    if linear_solver == core.SOLVER_AUTO and (not robust or functions.jac is None):
        linear_solver = core.SOLVER_DIRECT
    solver = Solver(
        x,
        1.0 if given.x_scale is None else options.typical_sizes(given.x_scale, x, variables),
        tensor=options.is_first(given.method, "method", "tensor", "newton"),
        robust=robust,
        linear_solver=linear_solver,
        gtol=options.number(given.gtol, "gtol", x.dtype, zero=True),
        xtol=options.number(given.xtol, "xtol", x.dtype, zero=True),
        maxiter=options.count(given.maxiter, "maxiter"),
        max_step=options.number(given.max_step, "max_step", x.dtype),
        f_scale=options.number(given.f_scale, "f_scale", x.dtype),
    )
    flags = solver.integers
    flags[core.I_DIFFERENCED_G] = functions.jac is None
    flags[core.I_DIFFERENCED_H] = functions.hess is None and functions.hessp is None
    flags[core.I_ASSEMBLED] = functions.hess is not None or functions.jac is None
    flags[core.I_STAND_IN] = functions.hess_approx is not None
    flags[core.I_PATTERN_GIVEN] = given.hess_sparsity is not None
    flags[core.I_HOST_SOLVES] = distributed
    return solver


def _objective(
    given: SimpleNamespace, functions: Functions, x: np.ndarray, started: float, automatic: bool
) -> Objective:
    gateway = CheckingObjective if automatic and given.hessp is None else Objective
    # A library spreads its own work.
    workers = None if automatic else given.workers
    objective = gateway(functions.fun, functions.jac, functions.args, x.size, x.dtype, workers)
    objective.hessp = functions.hessp
    objective.deadline = options.deadline(given.max_time, started)
    return objective

"""The entry point for Python users."""

from collections.abc import Callable
from time import perf_counter
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from .._autodiff.callables import differentiate
from .._autodiff.checking import CheckingObjective
from .._autodiff.terms import Terms
from .._base.arrays import precision
from .._base.threads import thread_count
from .._functions.functions import Functions
from .._functions.objective import Objective, OutOfTime
from . import options
from .bounds import apply_bounds
from .display import Display
from .host import Host
from .outcome import Run, conclude
from .result import Result
from .state import Solver
from .status import Status


def minimize(
    fun: Callable[..., Any],
    x0: ArrayLike,
    args: Any = (),
    *,
    jac: Callable[..., Any] | bool | str | None = None,
    hess: Callable[..., Any] | None = None,
    hess_approx: Callable[..., Any] | None = None,
    hess_sparsity: Any = None,
    bounds: Any = None,
    method: str = "tensor",
    strategy: str = "robust",
    gtol: float | None = None,
    xtol: float | None = None,
    maxiter: int | None = None,
    max_step: float | None = None,
    max_time: float | None = None,
    x_scale: ArrayLike | None = None,
    f_scale: float | None = None,
    ndigit: float | None = None,
    check_derivatives: bool = False,
    callback: Callable[..., Any] | None = None,
    verbose: int = 0,
    dtype: DTypeLike = np.float64,
    workers: Any = None,
    threads: int = 1,
) -> Result:
    """Find a local minimum of a smooth function whose Hessian is sparse.

    Parameters
    ----------
    fun : callable
        ``fun(x, *args)`` returns f. It may return NaN or infinity outside its domain.
    x0 : array_like
        The starting point, where f must be finite. It is not changed. The functions get x in this
        shape, and matrices count its n entries in C order.
    args : tuple
        Further arguments of ``fun``, ``jac`` and ``hess``.
    jac : callable, True, "jax", "torch" or None
        ``jac(x, *args)`` returns the gradient. True: ``fun`` returns ``(f, g)``. "jax" or "torch":
        ``fun`` is written with that library, which differentiates it. None: finite differences.
    hess : callable or None
        ``hess(x, *args)`` returns the Hessian in any SciPy sparse format or dense, full or one
        triangle. None: finite differences.
    hess_sparsity : matrix, tuple (rows, cols) or None
        Where the Hessian can be nonzero; indices count from 0. With neither this nor ``hess``,
        the pattern is detected.
    method : "tensor" or "newton"
    strategy : "robust" or "paper"
        "paper" is the iteration of the 1994 report, with its stopping tests.
    gtol : float
        With "robust", a bound on max|g|; the default test does not depend on the scale or offset
        of f. With "paper", the report's GRADTL. 0 turns the test off.
    xtol : float
        Stop when the relative step is this small. 0 turns the test off.
    maxiter : int
        The most iterations.
    max_step : float
        The longest step, in the 2-norm of ``step / x_scale``.
    max_time : float
        Seconds after which no further evaluation or factorization is started.
    x_scale : float or array_like
        The typical size of each variable.
    f_scale : float
        The typical size of f near the minimum.
    ndigit : float
        The number of accurate digits in f, if it is noisy.
    check_derivatives : bool
        First compare ``jac`` and ``hess`` with differences, and raise if they disagree.
    callback : callable
        ``callback(x)`` or ``callback(intermediate_result)``, after each iteration. It may raise
        StopIteration to end the run.
    verbose : int
        1 prints a table of iterations, and progress during long phases.
    dtype : numpy.float64 or numpy.float32
        The precision of the solver, and of the x that the functions receive.
    workers : int or map-like
        Processes (-1: one for each CPU), or a callable like ``map``, for the evaluations inside
        finite differences and sparsity detection.
    threads : int
        Threads for the factorization (-1: one for each CPU). The result is the same for any count.

    Returns
    -------
    Result
        Not converging is a result too: look at ``success``, or call ``raise_for_status()``.

    Raises
    ------
    InputError
        For an argument, or a value returned by a function, that cannot be used. An exception
        from the user's functions, or Ctrl-C, passes through as itself. An exception that ends a
        run carries the best point so far as its ``partial_result``, or None if there is none.
    """
    started = perf_counter()
    dtype = precision(dtype)
    x, variables = options.starting_point(x0, dtype)
    x, variables, box = apply_bounds(bounds, x, variables)
    assert box is None
    options.check_functions(fun, jac, hess)
    args = args if isinstance(args, tuple) else (args,)
    if isinstance(jac, str) or (jac is None and isinstance(fun, Terms)):
        given = Functions(fun, None, hess, None, hess_approx, args)
        # Nothing is differenced, and the library spreads its own work.
        functions, workers = differentiate(given, jac, variables.shape), None
    else:
        functions = Functions(fun, None if jac is False else jac, hess, None, hess_approx, args)
    functions = variables.adapt(functions)
    solver = Solver(
        x,
        1.0 if x_scale is None else options.typical_sizes(x_scale, x, variables),
        tensor=options.is_first(method, "method", "tensor", "newton"),
        robust=options.is_first(strategy, "strategy", "robust", "paper"),
        differenced_gradient=functions.jac is None,
        differenced_hessian=functions.hess is None and functions.hessp is None,
        stand_in=functions.hess_approx is not None and strategy == "robust",
        gtol=options.number(gtol, "gtol", dtype, zero=True),
        xtol=options.number(xtol, "xtol", dtype, zero=True),
        maxiter=options.count(maxiter, "maxiter"),
        max_step=options.number(max_step, "max_step", dtype),
        f_scale=options.number(f_scale, "f_scale", dtype),
    )
    noise = options.noise(ndigit, dtype)
    pattern = options.sparsity(hess_sparsity, variables)
    check = options.flag(check_derivatives, "check_derivatives")
    gateway = CheckingObjective if isinstance(jac, str) else Objective
    objective = gateway(functions.fun, functions.jac, functions.args, x.size, dtype, workers)
    objective.hessp = functions.hessp
    if (seconds := options.number(max_time, "max_time", zero=True)) is not None:
        objective.deadline = started + seconds
    run = Run(objective, solver, variables, thread_count(threads), started)
    host = Host(run, callback)
    if options.flag(verbose, "verbose"):
        title = f"pystenmin: {method} method, {strategy} strategy, {x.size:,} variables"
        host.display = Display(title, host.activity)
    try:
        with objective:
            host.start(x, functions, pattern, noise, check)
            host.iterate()
        result = conclude(run)
    except OutOfTime:
        result = conclude(run, Status.TIME)
    except BaseException as error:
        host.attach_result(error)
        raise
    finally:
        if host.display is not None:
            host.display.close()
    if host.display is not None:
        host.display.summary(result)
    return result

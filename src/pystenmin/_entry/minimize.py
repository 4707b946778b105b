"""The entry point for Python users."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from .._functions.functions import Functions
from .._linalg.mumps import Mumps
from .._results.result import Result
from .._run import checks
from .._run.options import Options
from .._run.setup import solve
from .named import solve_by


def minimize(
    fun: Callable[..., Any],
    x0: ArrayLike | Mapping[str, ArrayLike],
    args: Any = (),
    *,
    jac: Callable[..., Any] | bool | str | None = None,
    hess: Callable[..., Any] | None = None,
    hessp: Callable[..., Any] | None = None,
    hess_approx: Callable[..., Any] | None = None,
    hess_sparsity: Any = None,
    bounds: Any = None,
    fixed: ArrayLike | Mapping[str, ArrayLike] | None = None,
    method: str = "tensor",
    strategy: str = "robust",
    linear_solver: str | Mumps = "auto",
    gtol: float | None = None,
    xtol: float | None = None,
    ftol: float | None = None,
    verify: bool = True,
    maxiter: int | None = None,
    max_nfev: int | None = None,
    max_step: float | None = None,
    max_time: float | None = None,
    x_scale: ArrayLike | Mapping[str, ArrayLike] | None = None,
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
        A sum of ``Terms`` or ``Squares`` brings its own derivatives and pattern.
    x0 : array_like or dict
        The starting point, where f must be finite. It is not changed. The functions get x in this
        shape, and matrices count its n entries in C order. With a dict of arrays or numbers, x,
        gradients and v are such dicts, and matrices count in the dict's order.
    args : tuple
        Further arguments of ``fun`` and of each derivative.
    jac : callable, True, "jax", "torch" or None
        ``jac(x, *args)`` returns the gradient. True: ``fun`` returns ``(f, g)``. "jax" or "torch":
        ``fun`` is written with that library, which differentiates it. None: finite differences.
    hess : callable or None
        ``hess(x, *args)`` returns the Hessian in any SciPy sparse format or dense, full or one
        triangle. A LinearOperator is used as ``hessp`` is. None: finite differences.
    hessp : callable or None
        ``hessp(x, v, *args)`` returns the Hessian times v. It is not used if ``hess`` is given.
    hess_approx : callable or None
        ``hess_approx(x, *args)`` returns a sparse positive semidefinite stand-in for the Hessian,
        such as JᵀJ. It shapes the steps; the verdict and ``result.hess`` are of the true Hessian.
    hess_sparsity : matrix, tuple (rows, cols) or None
        Where the Hessian can be nonzero; indices count from 0. With neither this nor ``hess``,
        the pattern is detected.
    bounds : scipy.optimize.Bounds, or a pair (lower, upper) for each variable
        No function is called outside them. Equal bounds hold a variable fixed. For named
        variables it is a dict of pairs which, like ``fixed`` and ``x_scale``, may leave names out.
    fixed : array_like of bool, or dict
        A mask that broadcasts to x0. Those variables keep their values.
    method : "tensor" or "newton"
    strategy : "robust" or "paper"
        "paper" is the iteration of the 1994 report, with its stopping tests.
    linear_solver : "auto", "direct", "iterative" or Mumps
        "direct" factors the Hessian at every iterate, and "iterative" uses conjugate gradients.
        "auto" starts with the cheapest steps, and buys a Hessian when that has been earned.
    gtol : float
        With "robust", a bound on max|g|; the default test does not depend on the scale or offset
        of f. With "paper", the report's GRADTL. 0 turns the test off.
    xtol : float
        Stop when the relative step is this small. 0 turns the test off.
    ftol : float
        Stop once a step that its model predicted well lowers f by less than ``ftol * abs(f)``.
        The test is off by default.
    verify : bool
        False returns as soon as a stopping test passes, with no check that x is a minimum.
    maxiter : int
        The most iterations.
    max_nfev : int
        The most calls of ``fun``, those for differences included.
    max_step : float
        The longest step, in the 2-norm of ``step / x_scale``.
    max_time : float
        Seconds after which the run ends, as soon as the function that is running returns.
    x_scale : float, array_like or dict
        The typical size of each variable.
    f_scale : float
        With "paper", the report's FSCALE: the typical size of f near the minimum.
    ndigit : float
        The number of accurate digits in f, if it is noisy.
    check_derivatives : bool
        First compare ``jac``, and ``hess`` or ``hessp``, with differences. Raise if they disagree.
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

    Examples
    --------
    >>> from scipy.optimize import rosen, rosen_der
    >>> from pystenmin import minimize
    >>> minimize(rosen, [-1.2, 1.0], jac=rosen_der).x.round(6)
    array([1., 1.])

    With named variables, one of them fixed:

    >>> def misfit(v):
    ...     return ((v["levels"] - [1, 2] * (1 + v["gains"])) ** 2).sum()
    >>> result = minimize(misfit, {"levels": [0, 0], "gains": [1, 2]}, fixed={"gains": True})
    >>> result.x["levels"].round(4)
    array([2., 6.])
    """
    options = Options(
        hess_sparsity=hess_sparsity,
        bounds=bounds,
        fixed=fixed,
        method=method,
        strategy=strategy,
        linear_solver=linear_solver,
        gtol=gtol,
        xtol=xtol,
        ftol=ftol,
        verify=verify,
        maxiter=maxiter,
        max_nfev=max_nfev,
        max_step=max_step,
        max_time=max_time,
        x_scale=x_scale,
        f_scale=f_scale,
        ndigit=ndigit,
        check_derivatives=check_derivatives,
        callback=callback,
        verbose=verbose,
        dtype=dtype,
        workers=workers,
        threads=threads,
    )
    functions = Functions(fun, jac, hess, hessp, hess_approx, checks.arguments(args))
    return options.lead(lambda: solve_by(solve, functions, x0, options))

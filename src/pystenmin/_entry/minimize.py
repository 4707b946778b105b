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
        ``fun(x, *args)`` returns f, as a number or as an array or tensor with one entry. NaN or
        infinity at a trial point shortens the step. A sum of `Terms` or `Squares` brings its own
        derivatives and sparsity pattern.
    x0 : array_like or dict
        The starting point, where f must be finite. It is not changed. The functions get x in this
        shape, and matrices count its n entries in C order. With a dict of arrays or numbers, x,
        gradients and v are such dicts, and matrices count in the dict's order.
    args : tuple
        Further arguments of ``fun`` and of each derivative. What is not a tuple is one argument.
    jac : callable, True, "jax", "torch" or None
        ``jac(x, *args)`` returns the gradient, flat or in the shape of x. True means that ``fun``
        returns ``(f, g)``, and g is not read where f is not finite. "jax" or "torch" means that
        ``fun`` is written with that library, which differentiates it. None: finite differences.
    hess : callable or None
        ``hess(x, *args)`` returns the Hessian in any SciPy sparse format or dense, full or one
        triangle. With ``jac`` it may return a LinearOperator, which is used as ``hessp`` is.
        None: finite differences.
    hessp : callable or None
        ``hessp(x, v, *args)`` returns the Hessian times v, which has the shape of x. It needs
        ``jac``, and is not used if ``hess`` is given.
    hess_approx : callable or None
        ``hess_approx(x, *args)`` returns a sparse positive semidefinite approximation to the
        Hessian, such as JᵀJ or its sparse part. It is used for steps, while verification and
        ``result.hess`` use the true Hessian. ``strategy="paper"`` does not use it.
    hess_sparsity : matrix, tuple (rows, cols) or None
        Where the Hessian can be nonzero, with indices from 0. One triangle will do, and the
        diagonal is implied. A pattern that proves too small is enlarged, with a RuntimeWarning.
        With neither this nor ``hess``, the pattern is detected.
    bounds : scipy.optimize.Bounds, iterable of (lower, upper), or dict
        A Bounds that broadcasts to x0, or a pair for each variable with None for no bound. No
        function is called outside them, and a start outside is moved in. Equal bounds fix a
        variable. For named variables it is a dict which, like ``fixed`` and ``x_scale``, may leave
        names out.
    fixed : array_like of bool, or dict
        A mask that broadcasts to x0. Those variables keep their values at no cost, so they must
        start within any bounds that they have.
    method : {"tensor", "newton"}
        "newton" leaves out the tensor model.
    strategy : {"robust", "paper"}
        "paper" is Algorithm 2.1 of the 1994 report with its stopping tests, as in TENSD. It refuses
        ``ftol``, ``linear_solver="iterative"``, `Mumps`, and finite bounds other than equal ones.
    linear_solver : "auto", "direct", "iterative" or Mumps
        "direct" factors the Hessian, and "iterative" takes its steps by conjugate gradients. "auto"
        chooses between these and L-BFGS steps by their estimated cost.
    gtol : float, optional
        Once ``max(abs(g)) <= gtol`` the run verifies x, and it continues if x turns out not to
        be a minimum. The default tests need no tolerance, and do not depend on the units of x
        or f. With "paper" it is GRADTL, a bound on the relative gradient, by default ``eps**(1/3)``
        for the machine precision of ``dtype``. 0 turns the test off.
    xtol : float, optional
        The same for a step that moves no variable by more than this, relative to
        ``max(abs(x), x_scale)``. "robust" tests the next Newton step, and by default not at all.
        "paper" tests the last step taken, by default against ``eps**(2/3)``. 0 turns the test off.
    ftol : float, optional
        The same for a step that its model predicted well and that lowers f by less than
        ``ftol * abs(f)``. It suits large fits whose last digits are not worth their cost, and is
        off by default.
    verify : bool
        False returns as soon as a stopping test passes, unverified. ``success`` then means
        only that, ``curvature`` is "unknown", and the message says so.
    maxiter : int, optional
        The most iterations: by default 3000, or 150 with "paper".
    max_nfev : int, optional
        The most calls of ``fun``, those for differences included. x0 is always evaluated.
    max_step : float, optional
        The longest step, in the 2-norm of ``step / x_scale``. By default there is no limit, but
        with "paper" it is ``1000 * max(norm(x0 / x_scale), 1)``.
    max_time : float, optional
        Seconds after which the run ends, also within detection or a factorization. A call of your
        function is never interrupted, and ``fun`` and ``jac`` are always evaluated at x0.
    x_scale : float, array_like or dict, optional
        The typical size of each variable (the report's TYPX), by default 1.
    f_scale : float, optional
        The typical size of f near the minimum (FSCALE), by default 1, for the tests of "paper".
    ndigit : float, optional
        The number of accurate digits in f. By default f is taken to be good to rounding. In double
        precision the noise is measured near x0 if a derivative is to be differenced. So set this
        if f is noisy and you supply both derivatives, or ``dtype`` is float32.
    check_derivatives : bool
        First compare ``jac``, and ``hess`` or ``hessp``, with differences at x0, and raise
        `DerivativeError` if they disagree.
    callback : callable, optional
        It is called after each iteration with x or, if its one parameter is named
        ``intermediate_result``, with an OptimizeResult of ``x``, ``fun``, ``jac`` and ``nit``. It
        may raise StopIteration to end the run.
    verbose : int
        1 prints a table of iterations, and progress during long phases.
    dtype : numpy.float64 or numpy.float32
        The precision of the solver, and of the x that the functions receive.
    workers : int or map-like, optional
        What spreads the evaluations inside differences and sparsity detection: a number of
        processes (-1: one for each CPU), a callable like ``map``, or an object with a ``map``
        method, such as a Dask client. Other processes are checked against this one, at a few points
        that ``nfev`` and ``njev`` leave out. ``args`` must not change during the solve. It is not
        used with JAX or PyTorch.
    threads : int
        Threads for the factorization (-1: one for each CPU). The result is the same for any count.

    Returns
    -------
    Result
        Not converging is a result too: look at ``success``, or call ``raise_for_status()``.

    Raises
    ------
    InputError
        For an argument, or a value returned by a function, that cannot be used.

    Notes
    -----
    Each call of your functions gets an x of its own, which it may change or keep. What it returns
    is copied, so it may return the same buffer every time. Complex values are refused.

    An exception from your functions, or Ctrl-C, passes through as itself, but a plain MemoryError
    becomes a `TooLargeError`. An exception that ends a run carries the `Result` at the best point
    as its ``partial_result``, or None before f(x0) is known.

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

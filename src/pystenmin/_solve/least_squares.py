"""The entry point for a sum of squares."""

from __future__ import annotations

import functools
import inspect
from collections.abc import Callable
from time import perf_counter
from types import SimpleNamespace
from typing import Any

import numpy as np
import scipy.optimize
from numpy.typing import ArrayLike

from .._autodiff import libraries
from .._autodiff.callables import Products, Residuals
from .._autodiff.terms import Terms
from .._base.arrays import precision
from .._base.errors import ArgumentError
from .._derivatives.differences import Bounds
from .._functions.functions import Functions
from .._functions.losses import Loss
from .._functions.residuals import ResidualFunction
from .._functions.variables import Variables
from .._functions.workers import local_args
from .._linalg.mumps import Mumps
from . import options
from .bounds import apply_bounds
from .jacobian_sources import Coloured, Given
from .minimize import minimize
from .result import Result
from .setup import Fit, solve
from .sum_of_squares import Point, SumOfSquares, scale_rows

_JAC_NAMES = ("2-point", "3-point", "cs", "jax", "torch")
_LARGEST_DENSE = 10**7  # entries of a Jacobian that is returned dense, though it was found sparse
# What to do in place of the options of SciPy's function, and of minimize, that this one lacks.
_INSTEAD = {
    "ftol": "The default test needs no tolerance, and gtol and xtol set others",
    "max_nfev": "Use maxiter or max_time",
    "diff_step": "The steps are fitted, and ndigit says how noisy the residuals are",
    "kwargs": "Use args, or functools.partial",
    **dict.fromkeys(("tr_solver", "tr_options"), "Use linear_solver"),
    **dict.fromkeys(("hessp", "hess_approx"), "It is made from the Jacobian"),
}


def least_squares(
    fun: Callable[..., Any],
    x0: ArrayLike,
    args: Any = (),
    *,
    jac: Callable[..., Any] | str | None = None,
    jac_sparsity: Any = None,
    loss: str | Callable[[np.ndarray], Any] = "linear",
    f_scale: float = 1.0,
    bounds: Any = None,
    **settings: Any,
) -> Result:
    """Find a local minimum of the cost ½ f_scale² Σ ρ((r / f_scale)²), for residuals r.

    The steps are Levenberg and Marquardt's, bent by the curvature that each trial shows. The true
    Hessian judges the end point, and takes the place of JᵀJ where large residuals make that pay.

    Parameters
    ----------
    fun : callable
        ``fun(x, *args)`` returns the m residuals, in any shape. They may be NaN or infinite
        outside its domain.
    x0 : array_like
        The starting point, in the shape in which the functions get x.
    args : tuple or list
        Further arguments of ``fun`` and ``jac``.
    jac : callable, "jax", "torch" or None
        ``jac(x, *args)`` returns the m by n Jacobian, sparse or dense. "jax" or "torch": ``fun``
        is written with that library. None, or one of SciPy's names for them: differences.
    jac_sparsity : matrix or None
        Where the Jacobian can be nonzero, unless ``jac`` is a callable. None: it is detected.
    loss : "linear", "soft_l1", "huber", "cauchy", "arctan" or callable
        ρ, as in ``scipy.optimize.least_squares``.
    f_scale : float
        The size of residual at which the loss starts to soften.
    bounds : scipy.optimize.Bounds, (lower, upper) or None
        Or a pair for each variable, as ``minimize`` takes them, unless there are two variables.
    **settings
        The other options of ``minimize``.

    Returns
    -------
    Result
        That of ``minimize``, but ``cost`` and ``grad`` are the cost and its gradient, ``fun`` is
        the vector of residuals, and ``jac`` the Jacobian, scaled for the loss as SciPy's is.
        ``optimality`` and ``active_mask`` are SciPy's too. ``nfev`` counts the calls of ``fun``,
        and ``njev`` the Jacobians.
    """
    fit = functools.partial(_fit, fun, x0, args, jac, jac_sparsity, loss, f_scale, bounds, settings)
    linear_solver = settings.get("linear_solver")
    return linear_solver.run(fit) if isinstance(linear_solver, Mumps) else fit()


def _fit(
    fun: Callable[..., Any],
    x0: ArrayLike,
    args: Any,
    jac: Callable[..., Any] | str | None,
    jac_sparsity: Any,
    loss: str | Callable[[np.ndarray], Any],
    f_scale: float,
    bounds: Any,
    settings: dict[str, Any],
) -> Result:
    """All of ``least_squares`` that evaluates, which among MPI ranks is for rank 0 alone."""
    started, weighting = perf_counter(), Loss(loss, f_scale)
    _check(fun, args, jac, settings)
    dtype = precision(settings.get("dtype", np.float64))
    x, variables = options.starting_point(x0, dtype)
    shape, args = variables.shape, tuple(args) if isinstance(args, tuple | list) else (args,)
    bounds = _as_for_minimize(bounds)
    box = _box(bounds, x, variables)
    typx = options.typical_sizes(settings.get("x_scale"), x, variables)
    deadline = options.deadline(settings.get("max_time"), started)
    workers = settings.pop("workers", None)

    library: Residuals | None = None
    if jac in ("jax", "torch"):
        library = libraries.load(str(jac), "backend").Residuals(fun, args)
        residuals = ResidualFunction(library, (), shape, None, deadline)
    else:
        residuals = ResidualFunction(fun, args, shape, workers, deadline)
    jacobians: Given | Coloured
    if callable(jac):
        jacobians = Given(jac, local_args(workers, args), shape, typx, box)
    else:
        noise = options.noise(settings.get("ndigit"), dtype) or 0.0
        jacobians = Coloured(residuals, jac_sparsity, shape, typx, box, noise, library)
    squares = SumOfSquares(residuals, jacobians, weighting, box)

    hess: Callable | None = settings.pop("hess", None)
    if hess is not None:
        hess, hessp = functools.partial(_with_args, hess, args), None
    elif library is None:
        hess, hessp = squares.hessian, squares.product
    else:
        cost = functools.partial(_cost_in, library, fun, weighting)
        products = Products(libraries.load(str(jac), "backend").Backend(cost, args))
        hessp = functools.partial(squares.library_product, products)
    functions = Functions(
        squares.cost, squares.gradient, hess, hessp, squares.stand_in, (), squares, squares
    )
    if (callback := settings.get("callback")) is not None and options.wants_result(callback):
        settings["callback"] = functools.partial(_report, callback, squares)
    with residuals:
        given = _with_defaults(fun, x0, bounds=bounds, **settings)
        result = solve(given, Fit(functions, library is not None, jacobians.differenced, started))
    _restate(result, squares.at(result.x), box, dense=jac_sparsity is None and not callable(jac))
    squares.forget()
    squares.go_central()
    return result


def _with_args(function: Callable, args: tuple, x: np.ndarray) -> Any:
    return function(x, *args)


def _check(fun: Any, args: Any, jac: Any, settings: dict[str, Any]) -> None:
    if isinstance(fun, Terms):
        raise ArgumentError("A Terms or Squares returns its sum, so it goes to minimize.")
    if not callable(fun):
        raise ArgumentError(f"fun must be callable, not {type(fun).__name__}.")
    named = (jac is None or isinstance(jac, str)) and jac in (None, *_JAC_NAMES)
    if not (callable(jac) or named):
        raise ArgumentError(
            f"jac must be a callable, 'jax', 'torch', or None for finite differences, not {jac!r}."
        )
    like_jac = callable(args) or (isinstance(args, str) and args in _JAC_NAMES)
    if like_jac and jac is None and not _needs_args(fun):
        raise ArgumentError(
            "The third argument of least_squares is args, and not jac as in SciPy. Write jac=... "
            "If it is meant for fun, put it in a tuple."
        )
    for name in settings.keys() & _INSTEAD.keys():
        value = settings.pop(name)
        if not (value is None or (isinstance(value, dict) and not value)):  # SciPy's defaults
            raise ArgumentError(f"least_squares has no option {name}. {_INSTEAD[name]}.")
    # These choose among SciPy's algorithms, and say nothing about the problem.
    for name, choices in ("method", ("trf", "dogbox", "lm")), ("x_scale", ("jac",)):
        if isinstance(settings.get(name), str) and settings[name] in choices:
            del settings[name]


def _needs_args(fun: Callable) -> bool:
    """Whether ``fun`` is known to need more than x."""
    try:
        inspect.signature(fun).bind(None)
    except ValueError:  # some built-in functions have no signature
        return False
    except TypeError:
        return True
    return False


def _with_defaults(*arguments: Any, **settings: Any) -> SimpleNamespace:
    """What ``minimize`` would hand to ``solve``, if it were called with these."""
    call = inspect.signature(minimize).bind(*arguments, **settings)
    call.apply_defaults()
    return SimpleNamespace(**call.arguments)


def _as_for_minimize(bounds: Any) -> Any:
    """Two items are the lower and upper bounds, unless a None shows them to be two pairs."""
    if not isinstance(bounds, tuple | list | np.ndarray) or len(bounds) != 2:
        return bounds
    if any(isinstance(side, tuple | list) and any(end is None for end in side) for side in bounds):
        return bounds
    lower, upper = (
        np.inf * sign if side is None else side for side, sign in zip(bounds, (-1, 1), strict=True)
    )
    try:
        return scipy.optimize.Bounds(lower, upper)
    except ValueError as error:
        raise ArgumentError(f"bounds cannot be read as (lower, upper): {error}") from error


def _box(bounds: Any, x0: np.ndarray, layout: Variables) -> Bounds:
    """The bounds on every entry of x, fixed or not."""
    unknowns, variables, box = apply_bounds(bounds, x0, layout)
    if box is None and variables.free is None:
        return None
    lower, upper = box or (np.full_like(unknowns, side) for side in (-np.inf, np.inf))
    return variables.point(lower).ravel(), variables.point(upper).ravel()


def _cost_in(library: Residuals, fun: Callable, loss: Loss, x: Any, *args: Any) -> Any:
    return loss.cost(library.vector(fun(x, *args)), library.module)


def _report(callback: Callable, squares: SumOfSquares, *, intermediate_result: Any) -> None:
    now = intermediate_result
    now.update(cost=now.fun, grad=now.pop("jac"), fun=squares.at(now.x).residuals.copy())
    callback(intermediate_result=now)


def _restate(result: Result, point: Point, box: Bounds, dense: bool) -> None:
    """Give the fields the meanings that they have in SciPy."""
    gradient, jacobian = result.jac, None
    if gradient is not None:
        weights = np.maximum(point.curvatures, np.finfo(float).eps)
        jacobian = scale_rows(point.jacobian, np.sqrt(weights))
        if (
            dense
            and not isinstance(jacobian, np.ndarray)
            and np.prod(jacobian.shape) <= _LARGEST_DENSE
        ):
            jacobian = jacobian.toarray()
        held = (result.active_mask * gradient).ravel() < 0
        if box is not None:
            held |= box[0] == box[1]
        result.optimality = float(abs(gradient.ravel()[~held]).max(initial=0))
    result.update(cost=point.cost, grad=gradient, fun=point.residuals, jac=jacobian)

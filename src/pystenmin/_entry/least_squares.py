"""The entry point for a sum of squares."""

from __future__ import annotations

import inspect
from collections.abc import Callable
from typing import Any

import numpy as np
import scipy.optimize
from numpy.typing import ArrayLike

from .._autodiff.terms import Terms
from .._base.errors import ArgumentError
from .._fit.driving import drive
from .._fit.problem import Fit, Model
from .._functions.losses import Loss
from .._results.result import Result
from .._run.options import Options

_JAC_NAMES = ("2-point", "3-point", "cs", "jax", "torch")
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
    weighting = Loss(loss, f_scale)
    _check(fun, args, jac, settings)
    args = tuple(args) if isinstance(args, tuple | list) else (args,)
    model = Model(fun, jac, settings.pop("hess", None), args, jac_sparsity, weighting)
    options = Options(bounds=_as_for_minimize(bounds), **settings)
    return options.lead(lambda: drive(Fit.of(model, x0, options), options))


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

"""The entry point for a sum of squares."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._autodiff.terms import Terms
from .._base.errors import ArgumentError
from .._fit.driving import drive
from .._fit.problem import Fit, Model
from .._functions.losses import Loss
from .._results.result import Result
from .._run.options import OPTION_NAMES, Options
from . import scipy_calls
from .named import solve_by


@scipy_calls.by_position
def least_squares(
    fun: Callable[..., Any],
    x0: ArrayLike | Mapping[str, ArrayLike],
    args: Any = (),
    *,
    jac: Callable[..., Any] | str | None = None,
    jac_sparsity: Any = None,
    loss: str | Callable[[np.ndarray], Any] = "linear",
    f_scale: float = 1.0,
    bounds: Any = None,
    fixed: ArrayLike | Mapping[str, ArrayLike] | None = None,
    ftol: float | None = None,
    verify: bool = True,
    max_nfev: int | None = None,
    diff_step: ArrayLike | None = None,
    kwargs: Mapping[str, Any] | None = None,
    **settings: Any,
) -> Result:
    """Find a local minimum of the cost ½ f_scale² Σ ρ((r / f_scale)²), for residuals r.

    It takes Levenberg-Marquardt steps with second-order corrections. The true Hessian is used to
    verify the answer, and replaces JᵀJ where large residuals make that worthwhile.

    It accepts the arguments of ``scipy.optimize.least_squares``, but has stopping tests and values
    of ``status`` of its own, and refuses a Jacobian that is a LinearOperator. A third argument that
    is a callable or a string is ``jac``, unless ``fun`` needs it as its second argument, and those
    after it are then in SciPy's order.

    Parameters
    ----------
    fun : callable
        ``fun(x, *args, **kwargs)`` returns the m residuals, in any shape. They may be NaN or
        infinite outside its domain, but not at x0. Complex ones are refused: return
        ``numpy.concatenate([r.real, r.imag])`` to fit both parts.
    x0 : array_like or dict
        The starting point, in the shape in which the functions get x. With a dict of arrays or
        numbers, ``jac`` may return a dict with the columns of each name.
    args : tuple or list
        Further arguments of ``fun`` and ``jac``.
    jac : callable, "jax", "torch" or None
        ``jac(x, *args)`` returns the m by n Jacobian J, sparse or dense. "jax" or "torch": ``fun``
        is written with that library. None, "2-point", "3-point" or "cs": differences, for which a
        few calls first measure the noise in the residuals, unless ``ndigit`` gives it.
    jac_sparsity : matrix or None
        Where the Jacobian can be nonzero, unless ``jac`` is a callable. None: it is detected.
    loss : "linear", "soft_l1", "huber", "cauchy", "arctan" or callable
        ρ, as in ``scipy.optimize.least_squares``.
    f_scale : float
        The size of residual at which the loss starts to soften.
    bounds : scipy.optimize.Bounds, (lower, upper) or None
        Or a pair for each variable, as `minimize` takes them. Two pairs without a None are read as
        (lower, upper). That draws a warning if they also make sense as pairs, unless only the first
        reading has x0 in its box. No function is called outside the bounds.
    fixed, ftol, verify
        As in `minimize`.
    max_nfev : int
        The most calls of ``fun``, apart from those for differences, as in SciPy.
    diff_step : float or array_like
        The first step of the differences, relative to x. It is then fitted to ``fun``.
    kwargs : dict
        Keyword arguments of ``fun`` and ``jac``.
    **settings
        The other options of `minimize`, except ``hessp`` and ``hess_approx``. SciPy's ``method``,
        ``tr_solver``, ``tr_options`` and ``x_scale="jac"`` choose among its algorithms, and have no
        effect. A ``callback(intermediate_result)`` gets ``x``, ``cost``, ``fun``, ``grad``,
        ``nit``, ``nfev`` and ``njev``.

    Returns
    -------
    Result
        That of `minimize`, in which ``hess`` is the true Hessian of the cost. These fields are a
        fit's, in a ``partial_result`` too:

        - ``cost`` and ``grad``: the cost and its gradient.
        - ``fun``: the residuals, as a vector.
        - ``jac``: J, with each row scaled by ``sqrt(max(ρ′ + 2 z ρ″, eps))`` for a loss, as in
          SciPy. It is sparse if your ``jac`` or ``jac_sparsity`` was, or if it was detected to be
          and m n exceeds 10⁷. Differences leave the column of a fixed variable zero.
        - ``optimality``: ``max(abs(grad))`` over the variables that no bound holds back.
        - ``nfev``, ``njev`` and ``nhev``: all calls of ``fun``, all Jacobians, and the Hessians or
          products with one.

    Raises
    ------
    InputError
        As `minimize` does. It is a `TooLargeError` if J is too dense to difference in the memory.

    Notes
    -----
    Residuals that are masked at x0 are left out, of the result's ``fun`` and ``jac`` too. Your
    ``jac`` and ``jac_sparsity`` keep all their rows. A residual that is masked only at a later
    point marks that point as outside the domain.

    `Result.standard_errors` takes each residual to have variance 1, unless ``absolute_sigma`` is
    False. Its first use measures a differenced Hessian again, which calls ``fun`` and ``jac``.

    Examples
    --------
    >>> import numpy as np
    >>> from pystenmin import least_squares
    >>> t = np.linspace(0, 4, 20)
    >>> y = 2 * np.exp(-0.7 * t)
    >>> fit = least_squares(lambda p: p[0] * np.exp(-p[1] * t) - y, [1, 1], bounds=(0, np.inf))
    >>> fit.success, fit.x.round(6)
    (True, array([2. , 0.7]))
    """
    weighting, hess = Loss(loss, f_scale), settings.pop("hess", None)
    _check(fun, jac, kwargs)
    args = tuple(args) if isinstance(args, tuple | list) else (args,)
    if kwargs:
        args = (*args, dict(kwargs))
        fun, jac, hess = map(_with_keywords, (fun, jac, hess))
    model = Model(fun, jac, hess, args, jac_sparsity, weighting, diff_step)
    options = Options(
        bounds=scipy_calls.sides(bounds, x0),
        fixed=fixed,
        ftol=ftol,
        verify=verify,
        max_nfev=max_nfev,
        **_own(settings),
    )
    return options.lead(lambda: solve_by(_fit, model, x0, options))


def _fit(model: Model, x0: Any, options: Options) -> Result:
    return drive(Fit.of(model, x0, options), options)


def _check(fun: Any, jac: Any, kwargs: Any) -> None:
    if isinstance(fun, Terms):
        raise ArgumentError("A Terms or Squares returns its sum, so it goes to minimize.")
    if not callable(fun):
        raise ArgumentError(f"fun must be callable, not {type(fun).__name__}.")
    if not (
        jac is None or callable(jac) or (isinstance(jac, str) and jac in scipy_calls.JAC_NAMES)
    ):
        raise ArgumentError(
            f"jac must be a callable, 'jax', 'torch', or None for finite differences, not {jac!r}."
        )
    if not (kwargs is None or isinstance(kwargs, Mapping)):
        raise ArgumentError(f"kwargs must be a dict or None, not {type(kwargs).__name__}.")


def _with_keywords(function: Any) -> Any:
    return scipy_calls.WithKeywords(function) if callable(function) else function


def _own(settings: dict[str, Any]) -> dict[str, Any]:
    """Without those that choose among SciPy's algorithms, and say nothing about the problem."""
    own = {k: value for k, value in settings.items() if k not in ("tr_solver", "tr_options")}
    for name, choices in ("method", ("trf", "dogbox", "lm")), ("x_scale", ("jac",)):
        if isinstance(own.get(name), str) and own[name] in choices:
            del own[name]
    for name in "hessp", "hess_approx":
        if own.pop(name, None) is not None:
            raise ArgumentError(
                f"least_squares has no option {name}. It is made from the Jacobian."
            )
    if unknown := own.keys() - OPTION_NAMES:
        raise TypeError(f"least_squares() got an unexpected keyword argument {min(unknown)!r}")
    return own

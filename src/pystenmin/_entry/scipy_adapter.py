"""``minimize`` as a custom method of ``scipy.optimize.minimize``."""

import numbers
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.optimize import OptimizeWarning

from .._base.errors import ArgumentError, NotFiniteError, warn
from .._functions.functions import Functions
from .._results.result import HISTORY, Result
from .._results.status import Status
from .._run import checks
from .._run.options import OPTION_NAMES, Options
from .._run.setup import solve

# Options of SciPy's methods that would change the answer or the cost, with what serves instead.
_REFUSED_OPTIONS = {
    "fatol": "ftol, which is relative",
    "norm": "gtol, which bounds max|g|",
    **dict.fromkeys(("xatol", "xrtol"), "xtol"),
    **dict.fromkeys(("eps", "finite_diff_rel_step"), "ndigit and x_scale, which set the steps"),
    **dict.fromkeys(("max_trust_radius", "stepmx"), "max_step"),
}


def scipy_method(
    fun: Callable[..., Any],
    x0: Any,
    args: Any = (),
    *,
    jac: Any = None,
    hess: Any = None,
    hessp: Any = None,
    bounds: Any = None,
    constraints: Any = (),
    tol: float | None = None,
    disp: bool = False,
    **options: Any,
) -> Result:
    """A ``method`` for ``scipy.optimize.minimize``, and so for ``basinhopping`` or ``shgo``.

    Parameters
    ----------
    fun, x0, args, jac, hess, hessp, bounds
        As in `minimize`. A ``hess`` of "2-point" or "3-point" means differences, and a quasi-Newton
        one is refused. SciPy drops a ``jac`` that is a string, so call `minimize` itself for JAX or
        PyTorch.
    constraints
        They are refused, unless there are none.
    tol : float, optional
        The default of ``gtol``.
    disp : bool
        The default of ``verbose``.
    **options
        The other keywords of `minimize`. ``maxfun`` and ``maxfev`` are ``max_nfev``, and a limit
        that is not whole is rounded up. ``return_all`` keeps x0 and the iterates in the result's
        ``allvecs``. An option of another method that would change the run, such as ``xatol`` or
        ``eps``, is refused with what to use instead. Any other keyword gives an OptimizeWarning,
        unless its value is None or False.

    Returns
    -------
    Result
        A start where f is not finite gives one that has failed, so that a global search goes on.

    Examples
    --------
    >>> from scipy.optimize import minimize, rosen
    >>> from pystenmin import scipy_method
    >>> minimize(rosen, [-1.2, 1.0], method=scipy_method, options={"maxfun": 1000}).x.round(4)
    array([1., 1.])
    """
    if not (constraints is None or _is_empty(constraints)):
        raise ArgumentError(
            "pystenmin takes bounds, and cannot honour other constraints. Change variables, add a "
            "penalty, or use a method such as 'trust-constr'."
        )
    if isinstance(hess, str) and hess in ("2-point", "3-point"):
        hess = None
    if type(fun).__name__ == "MemoizeJac" and jac == getattr(fun, "derivative", None):
        # SciPy wraps a fun with jac=True in a cache, which is not safe for workers to share.
        fun, jac = fun.fun, True  # type: ignore[attr-defined]
    functions = Functions(
        fun, jac, hess, hessp, options.pop("hess_approx", None), checks.arguments(args)
    )
    iterates = [np.array(x0)] if options.pop("return_all", False) else None
    own = _own_options(_with_limits(options))
    if own.get("gtol") is None:
        own["gtol"] = tol
    own.setdefault("verbose", disp)
    if iterates is not None:
        own["callback"] = _recording(iterates, own.get("callback"))
    chosen = Options(bounds=bounds, **own)
    try:
        result = chosen.lead(lambda: solve(functions, x0, chosen))
    except NotFiniteError as error:
        # A global search starts wherever it lands, and goes on after a local one that fails.
        if (f := getattr(error, "_value_at_start", None)) is None:
            raise
        result = _failure(np.array(x0, float), f, str(error))
    if iterates is not None:
        result["allvecs"] = iterates
    return result


# shgo takes its method for a string, and looks up which arguments to pass by this name.
scipy_method.lower = lambda: "_custom"  # type: ignore[attr-defined]


def _with_limits(options: dict[str, Any]) -> dict[str, Any]:
    """SciPy's limits under our names. It goes on while a count is below one, whole or not."""
    options = dict(options)
    calls = [options.pop(name, None) for name in ("maxfun", "maxfev", "max_nfev")]
    options["max_nfev"] = min((each for each in calls if each is not None), default=None)
    for name in "maxiter", "max_nfev":
        if isinstance(limit := options.get(name), numbers.Real) and float(limit) % 1 > 0:
            options[name] = np.ceil(float(limit))
    return options


def _recording(iterates: list[np.ndarray], callback: Callable | None) -> Callable:
    """A callback that keeps each x, and then calls the user's own."""
    wants_result = callback is not None and checks.wants_result(callback)

    def record(intermediate_result: Any) -> None:
        iterates.append(intermediate_result.x.copy())
        if callback is not None and wants_result:
            callback(intermediate_result=intermediate_result)
        elif callback is not None:
            callback(intermediate_result.x)

    return record


def _failure(x0: np.ndarray, f: float, message: str) -> Result:
    return Result(
        x=x0,
        fun=f,
        success=False,
        status=Status.NOT_FINITE,
        message=message,
        curvature="unknown",
        nfev=1,
        history=np.zeros(0, HISTORY),
        active_mask=np.zeros(x0.shape, int),
        **dict.fromkeys(("jac", "hess", "hess_inv")),
        **dict.fromkeys(("nit", "njev", "nhev"), 0),
        **dict.fromkeys(("time", "function_time", "solver_time"), 0.0),
    )


def _is_empty(constraints: Any) -> bool:
    return isinstance(constraints, tuple | list | dict) and not constraints


def _own_options(options: dict[str, Any]) -> dict[str, Any]:
    foreign = [
        name
        for name, value in options.items()
        if name not in OPTION_NAMES and value is not None and value is not False
    ]
    for name in foreign:
        if name in _REFUSED_OPTIONS:
            raise ArgumentError(
                f"pystenmin cannot honour the option {name}. Use {_REFUSED_OPTIONS[name]}."
            )
    if foreign:
        warn(f"Unknown solver options: {', '.join(foreign)}", OptimizeWarning)
    return {name: value for name, value in options.items() if name in OPTION_NAMES}

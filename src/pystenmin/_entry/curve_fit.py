"""Fit a model to data, with the arguments and results of ``scipy.optimize.curve_fit``."""

from __future__ import annotations

import inspect
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy.linalg
import scipy.sparse
from numpy.typing import ArrayLike
from scipy.optimize import OptimizeWarning

from .._autodiff import libraries
from .._base import memory
from .._base.arrays import precision, real_array
from .._base.errors import ArgumentError, ConvergenceError, ShapeError, warn
from .._base.signatures import signature_of
from .._fit.samples import Samples
from .._functions.variables import Variables
from .._run import checks
from .._run.bounds import apply_bounds
from . import scipy_calls
from .least_squares import least_squares

_INVOLVED = 0.02  # a parameter's least share in a null direction, beside the largest, to be named


@memory.advising("You could free some memory, or use least_squares, which forms no covariance.")
def curve_fit(
    f: Callable[..., Any],
    xdata: Any,
    ydata: ArrayLike,
    p0: ArrayLike | None = None,
    sigma: ArrayLike | None = None,
    absolute_sigma: bool = False,
    check_finite: bool | None = None,
    bounds: Any = (-np.inf, np.inf),
    method: str | None = None,
    jac: Callable[..., Any] | str | None = None,
    *,
    full_output: bool = False,
    nan_policy: str | None = None,
    **kwargs: Any,
) -> tuple[Any, ...]:
    """Find the parameters p for which ``f(xdata, *p)`` is nearest to ``ydata``.

    It has the arguments and results of ``scipy.optimize.curve_fit``, and runs `least_squares`.

    Parameters
    ----------
    f : callable
        The model, ``f(xdata, *p)``.
    xdata : array_like or object
        Where the data were measured: m numbers, k rows of m, or anything that ``f`` takes.
    ydata : array_like
        The m measurements. Samples that are masked, here or in ``xdata``, are left out.
    p0 : array_like or None
        The start. None: 1 for each parameter in the signature of ``f``, or a point within bounds.
    sigma : float, array_like or None
        The standard deviations of ``ydata``, or their m by m covariance.
    absolute_sigma : bool
        False scales the covariance by the variance of the weighted residuals.
    check_finite : bool or None
        Whether to refuse data that are not finite. None: yes, unless there is a ``nan_policy``.
    bounds : (lower, upper) or scipy.optimize.Bounds
        Equal bounds fix a parameter, which then takes no degree of freedom.
    method : str or None
        SciPy's "lm", "trf" and "dogbox" are accepted, and have no effect.
    jac : callable, "jax", "torch" or None
        ``jac(xdata, *p)`` returns the m by n Jacobian of ``f``. "jax" or "torch": ``f`` is written
        with that library, and for PyTorch arrays in ``xdata`` reach it as tensors. None, or one of
        SciPy's names for them: differences.
    full_output : bool
        Also return a dict of ``nfev`` and the weighted residuals ``fvec``, the message, and 1.
        The dict does not have MINPACK's QR factors.
    nan_policy : "raise", "omit" or None
        "omit" leaves out the samples that have a NaN.
    **kwargs
        Options of `least_squares`. Of those of ``scipy.optimize.leastsq``, ``maxfev`` is
        ``max_nfev``, ``epsfcn`` is the square of ``diff_step``, ``diag`` is 1 / ``x_scale``,
        ``Dfun`` and ``col_deriv`` work as there, and ``factor`` has no effect.

    Returns
    -------
    popt : numpy.ndarray
        The parameters.
    pcov : numpy.ndarray
        Their covariance, from the inverse of JᵀJ, with zeros for those that are fixed. If the data
        do not determine them all it is infinite, and an OptimizeWarning says which they are.

    Raises
    ------
    ConvergenceError
        A RuntimeError, if no minimum was found. Its ``result`` is the failed fit.
    InputError
        A ValueError, for data or an argument that cannot be used.

    Notes
    -----
    The covariance comes from JᵀJ, as SciPy's and NIST's do, whereas `Result.standard_errors` uses
    the true Hessian. The rank of J is judged with unit columns, so it does not depend on the units.

    Examples
    --------
    >>> import numpy as np
    >>> from pystenmin import curve_fit
    >>> t = np.arange(6.0)
    >>> y = [2.02, 0.98, 0.51, 0.23, 0.13, 0.05]
    >>> popt, pcov = curve_fit(lambda t, a, rate: a * np.exp(-rate * t), t, y)
    >>> popt.round(2), np.sqrt(pcov.diagonal()).round(2)
    (array([2.02, 0.71]), array([0.01, 0.01]))
    """
    if not callable(f):
        raise ArgumentError(f"f must be callable, not {type(f).__name__}.")
    samples = Samples.checked(xdata, ydata, sigma, check_finite, nan_policy)
    jac, transposed = kwargs.pop("Dfun", None) or jac, kwargs.pop("col_deriv", False)
    options = _as_for_least_squares(kwargs | {"method": method or "trf"})
    start = np.ones(_parameter_count(f)) if p0 is None else np.ravel(real_array(p0, "p0"))
    bounds = scipy_calls.sides(bounds, start)
    x, layout = checks.starting_point(start, precision(options.get("dtype", np.float64)))
    _, variables, box = apply_bounds(bounds, options.get("fixed"), x, layout)
    if p0 is None and box is not None:
        start = variables.point(_within(*box))

    curve = _Curve(f, jac, bool(transposed))
    derivative = curve.jacobian if callable(jac) else jac
    fit = least_squares(
        curve.residuals,
        start,
        args=_arrays_for(jac, samples),
        jac=derivative,
        bounds=bounds,
        **options,
    )
    if not fit.success:
        raise ConvergenceError(f"Optimal parameters not found: {fit.message}", fit)
    exact = callable(jac) or jac in ("jax", "torch")
    pcov = _covariance(fit, variables, exact, absolute_sigma)
    if full_output:
        return fit.x, pcov, {"nfev": fit.nfev, "fvec": fit.fun}, fit.message, 1
    return fit.x, pcov


@dataclass(frozen=True, eq=False)
class _Curve:
    """The weighted residuals of a model, given the fields of Samples in any library's arrays."""

    f: Callable[..., Any]
    jac: Any
    transposed: bool

    def residuals(self, p: Any, x: Any, y: Any, weights: Any) -> Any:
        model = self.f(x, *p)
        model = np.asarray(model) if isinstance(model, list | tuple) else model
        if (shape := tuple(np.shape(model))) not in (tuple(y.shape), (), (1,)):
            raise ShapeError(f"f returned shape {shape}, but ydata has shape {tuple(y.shape)}.")
        r = model - y
        r = (r.to_numpy() if hasattr(r, "to_numpy") else r).reshape(-1)  # from pandas
        if weights is None:
            return r
        return weights @ r if weights.ndim == 2 else weights * r

    def jacobian(self, p: np.ndarray, x: Any, y: np.ndarray, weights: Any) -> Any:
        rows = self.jac(x, *p)
        if not scipy.sparse.issparse(rows):
            rows = real_array(rows, "The result of jac")
        rows = rows.T if self.transposed else rows
        if weights is None or rows.shape[:1] != (y.size,):  # least_squares judges the shape
            return rows
        return (weights if weights.ndim == 2 else scipy.sparse.diags_array(weights)) @ rows


def _arrays_for(jac: Any, samples: Samples) -> tuple:
    """PyTorch does not mix its tensors with NumPy's arrays."""
    if not (isinstance(jac, str) and jac == "torch"):
        return tuple(samples)
    torch = libraries.load(jac, "backend").Residuals.module
    return tuple(torch.tensor(each) if isinstance(each, np.ndarray) else each for each in samples)


def _as_for_least_squares(kwargs: dict[str, Any]) -> dict[str, Any]:
    """The options of SciPy's ``leastsq`` under our names."""
    options = dict(kwargs)
    if "args" in options or "kwargs" in options:
        raise ArgumentError("curve_fit takes no args. Put them in xdata, or in f itself.")
    options.pop("factor", None)  # MINPACK's first radius
    if maxfev := options.pop("maxfev", None):
        options.setdefault("max_nfev", maxfev)
    if error := checks.number(options.pop("epsfcn", None), "epsfcn", zero=True):
        options.setdefault("diff_step", error**0.5)
    if (diag := options.pop("diag", None)) is not None:
        options.setdefault("x_scale", 1 / real_array(diag, "diag"))
    return options


def _parameter_count(f: Callable) -> int:
    try:
        kinds = [each.kind for each in signature_of(f).parameters.values()]
    except ValueError:  # some built-in functions have no signature
        kinds = []
    count = sum(kind <= inspect.Parameter.POSITIONAL_OR_KEYWORD for kind in kinds) - 1
    if count < 1:
        raise ArgumentError("The signature of f does not show its parameters, so p0 is needed.")
    return count


def _within(lower: np.ndarray, upper: np.ndarray) -> np.ndarray:
    """SciPy's start: 1, or one unit inside a single bound, or midway between two."""
    below, above = np.isfinite(lower), np.isfinite(upper)
    with np.errstate(invalid="ignore"):
        middle = lower / 2 + upper / 2
    return np.select([below & above, below, above], [middle, lower + 1, upper - 1], 1)


def _covariance(fit: Any, variables: Variables, exact: bool, absolute_sigma: bool) -> np.ndarray:
    """By the singular values of J with unit columns, so that its rank does not depend on units."""
    n = variables.size
    free = np.arange(n) if variables.free is None else variables.free
    pcov, spare = np.zeros((n, n)), fit.fun.size - free.size
    if not free.size:
        return pcov
    jacobian = (fit.jac.toarray() if scipy.sparse.issparse(fit.jac) else fit.jac)[:, free]
    if not np.isfinite(jacobian).all():
        return _unknown(n, "the Jacobian is not finite at the solution")
    lengths = np.linalg.norm(jacobian, axis=0)
    lengths[lengths == 0] = 1
    _, values, directions = scipy.linalg.svd(jacobian / lengths, full_matrices=spare < 0)
    eps = np.finfo(fit.x.dtype).eps
    error = eps * np.sqrt(fit.fun.size) if exact else np.sqrt(eps)
    if (rank := np.count_nonzero(values > error * values[0])) < free.size:
        shares = np.linalg.norm(directions[rank:], axis=0)
        named = variables.listing(np.flatnonzero(shares >= _INVOLVED * shares.max()))
        return _unknown(n, f"the data do not determine {named.replace('x[', 'p[')}")
    if not (absolute_sigma or spare):
        return _unknown(n, "there are no more samples than parameters")
    root = directions / values[:, None] / lengths
    pcov[np.ix_(free, free)] = root.T @ root * (1 if absolute_sigma else 2 * fit.cost / spare)
    return pcov


def _unknown(n: int, reason: str) -> np.ndarray:
    warn(f"Covariance of the parameters could not be estimated: {reason}.", OptimizeWarning)
    return np.full((n, n), np.inf)

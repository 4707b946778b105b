"""What ``minimize`` returns."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy.optimize import OptimizeResult

from .._base.errors import ArgumentError, ConvergenceError, warn
from .._functions.names import Names
from .._uncertainty.endpoint import Endpoint
from .._uncertainty.inverse import InverseHessian
from .plot import plot_history

HISTORY = np.dtype(
    [
        ("nit", "i8"),
        ("fun", "f8"),
        ("max_gradient", "f8"),
        ("step", "f8"),
        ("kind", "U9"),
        ("shift", "f8"),
        ("nfev", "i8"),
        ("njev", "i8"),
        ("nhev", "i8"),
        ("time", "f8"),
        ("solver", "U6"),
        ("reason", "U8"),
        ("blend", "f8"),
    ]
)


class Result(OptimizeResult):
    """The outcome of a run: a ``scipy.optimize.OptimizeResult`` that pickles.

    ``x``, ``fun``, ``jac`` and ``hess`` belong to one point, the best that was accepted.

    Attributes
    ----------
    x : numpy.ndarray or dict
        The point, in the form of x0.
    fun : float
        The value of f there.
    jac : numpy.ndarray, dict or None
        The gradient, or None if the run ended before it was known. A fixed variable has its entry
        too, which is 0 if only f was given.
    hess : scipy.sparse.csr_array or None
        The Hessian, with both triangles, and with empty rows for fixed variables. It is None if the
        run was cut short before it was known. It is computed at the first use if it would have cost
        more than the run, or ``verify`` is False.
    hess_inv : scipy.sparse.linalg.LinearOperator or None
        The inverse of the Hessian, with ``diagonal()``, ``toarray()`` and ``todense()``. Variables
        that a bound holds have zero rows. At the first use a differenced Hessian is measured again,
        more accurately, and factored. It warns and raises as `standard_errors` does.
    active_mask : numpy.ndarray or dict
        It is -1 for a variable that is fixed or on its lower bound, 1 on its upper, and 0 if free.
    success : bool
        Whether ``x`` is a solution.
    status : Status
        Why the run ended.
    message : str
        The same in words, with a remedy for a failure.
    curvature : str
        "definite", "singular", "indefinite" or "unknown", of the free variables' Hessian at ``x``.
    nit : int
        The number of iterations.
    nfev, njev, nhev : int
        The calls of ``fun``, of ``jac``, and of ``hess``, ``hessp`` or ``hess_approx``, with those
        for differences, detection and checks. With ``jac=True`` a call counts in the first two.
    time, function_time, solver_time : float
        The seconds in all; in your functions and callback, or waiting for workers; and the rest.
    history : numpy.ndarray
        A structured array with a row for each iterate, x0 included. Its columns are:

        - ``nit``, ``fun`` and ``max_gradient``: the iteration, f and ``max(abs(g))``.
        - ``step``: the 2-norm of ``step / x_scale``, for the step that led here.
        - ``kind``: whether that was a "newton", "tensor", "lbfgs" or negative "curvature" step, or
          in a fit a "marquardt" step or one "bent" to follow the residuals.
        - ``shift``: what was added to the scaled Hessian's diagonal for it.
        - ``solver`` and ``reason``: whether it was found by a "factor", "cg" or "lbfgs", and why.
        - ``blend``: the share of the true Hessian in it, beside ``hess_approx``.
        - ``nfev``, ``njev``, ``nhev`` and ``time``: the totals so far.

    Examples
    --------
    >>> from scipy.optimize import rosen, rosen_der
    >>> from pystenmin import minimize
    >>> result = minimize(rosen, [-1.2, 1.0], jac=rosen_der).raise_for_status()
    >>> result.curvature, result.hess.toarray().round().tolist()
    ('definite', [[802.0, -400.0], [-400.0, 200.0]])
    >>> len(result.history) == result.nit + 1
    True
    """

    InverseHessian = InverseHessian

    def standard_errors(self, absolute_sigma: bool = True) -> Any:
        """The square roots of the diagonal of H⁻¹, in the shape of x, or in a dict like it.

        They are the standard errors of the estimates when f is a negative log-likelihood. A
        variable that is fixed, or held by a bound, has 0. They are right to 1%, or a RuntimeWarning
        says why they may not be.

        Parameters
        ----------
        absolute_sigma : bool
            False scales a least-squares fit by its residual variance: twice the cost, over the
            number of residuals less that of the free variables. Use it unless the residuals are
            divided by their known standard deviations.

        Raises
        ------
        numpy.linalg.LinAlgError
            If ``hess_inv`` is None, or the Hessian is indefinite or singular to within its error.
            The message names the variables that f does not determine.

        Examples
        --------
        >>> from pystenmin import minimize
        >>> fit = minimize(lambda x: 2 * (x[0] - 1) ** 2 + 8 * x[1] ** 2, [0.0, 1.0])
        >>> fit.standard_errors().round(4).tolist()
        [0.5, 0.25]
        """
        residuals = self._residuals(absolute_sigma)
        names = Names.of(self.x)
        errors = self._inverse()._standard_errors(names.shapes if names else np.shape(self.x))
        self._warn_if_doubtful()
        errors = errors * self._variance(residuals) ** 0.5
        return names.split(errors) if names else errors

    def covariance(self, which: Any = None, absolute_sigma: bool = True) -> np.ndarray:
        """The dense covariance of ``x[which]``, flattened, or of all x.

        A few variables of a large problem take conjugate gradients, and no factorization. What
        ``standard_errors`` says of held variables, accuracy and failures holds here too.

        Parameters
        ----------
        which : index, optional
            Anything that can index x: integers, slices, arrays of integers, or a mask. For named
            variables it is a name, or a dict of names and indices, which come in its order.
        absolute_sigma : bool
            As for ``standard_errors``.

        Examples
        --------
        >>> from pystenmin import least_squares
        >>> fit = least_squares(lambda x: [x[0] - 1, x[1] - x[0], x[2] - x[1]], [0.0, 0.0, 0.0])
        >>> fit.covariance([0, 2]).round(4).tolist()
        [[1.0, 1.0], [1.0, 3.0]]
        """
        residuals = self._residuals(absolute_sigma)
        covariance = self._inverse()._covariance(self._positions(which))
        self._warn_if_doubtful()
        return covariance * self._variance(residuals)

    def _inverse(self) -> Any:
        if self.hess_inv is None:
            raise np.linalg.LinAlgError(f"The run ended with no Hessian. {self.message}")
        return self.hess_inv

    def _positions(self, which: Any) -> np.ndarray:
        """Where the entries of ``x[which]`` stand in the flat x."""
        if names := Names.of(self.x):
            return np.arange(names.size) if which is None else names.positions(which)
        numbers = np.arange(np.size(self.x)).reshape(np.shape(self.x))
        try:
            return np.ravel(numbers if which is None else numbers[which])
        except IndexError as error:
            raise ArgumentError(
                f"which must index x, whose shape is {numbers.shape}: {error}."
            ) from None

    def _residuals(self, absolute_sigma: bool) -> int | None:
        """How many there are, if they are to set the scale."""
        if not isinstance(absolute_sigma, bool | np.bool_):
            raise ArgumentError(f"absolute_sigma must be True or False, not {absolute_sigma!r}.")
        if absolute_sigma:
            return None
        count = np.size(self.fun) if "cost" in self else self._inverse()._residuals
        if count is None:
            raise ArgumentError(
                "absolute_sigma=False needs residuals to estimate their variance from. Use "
                "least_squares, or minimize a sum of Squares."
            )
        return int(count)

    def _variance(self, residuals: int | None) -> float:
        if residuals is None:
            return 1.0
        if residuals <= (estimated := self.hess_inv._estimated()):
            raise np.linalg.LinAlgError(
                f"With {residuals:,} residuals and {estimated:,} free variables, nothing is left "
                "to estimate the variance from. Pass absolute_sigma=True."
            )
        return 2 * float(self.get("cost", self.fun)) / (residuals - estimated)

    def _warn_if_doubtful(self) -> None:
        if not self.success:
            warn(f"These standard errors are of a point that is not a solution. {self.message}")
        elif not self.nhev and not self.hess_inv._was_checked():
            warn(
                "These standard errors come from a differenced Hessian that was stored with no "
                "measure of its error. Solve again from result.x to have them checked."
            )

    def raise_for_status(self) -> "Result":
        """Raise ConvergenceError unless the run succeeded. Returns the result, for chaining."""
        if not self.success:
            raise ConvergenceError(self.message, self)
        return self

    def plot(self, axes: Any = None) -> Any:
        """Draw f and ``max(abs(g))`` by iteration, and return the Matplotlib figure.

        ``axes`` is a pair of axes to draw on. By default a new figure is made.
        """
        return plot_history(self.history, axes)

    # Until its first use, "hess" may hold the Endpoint that can compute it.

    def __getitem__(self, key: Any) -> Any:
        value = super().__getitem__(key)
        if isinstance(value, Endpoint):
            value = self[key] = value.assembled()
        return value

    def __iter__(self) -> Iterator:
        return super().__iter__()  # a dict that defines this is copied through __getitem__

    def get(self, key: Any, default: Any = None) -> Any:
        return self[key] if key in self else default  # noqa: SIM401

    def pop(self, key: Any, *default: Any) -> Any:
        self.get(key)
        return super().pop(key, *default)

    def items(self) -> Any:
        return self._entries().items()

    def values(self) -> Any:
        return self._entries().values()

    def copy(self) -> dict:
        return self._entries()

    def __copy__(self) -> "Result":
        return Result(super().items())

    def _entries(self) -> dict:
        """A plain copy, as for a pickle. The rest is not lost with a Hessian that is."""
        try:
            self.get("hess")
        except Exception as error:
            warn(f"This copy of the result has None for hess. {error}")
        return {k: None if isinstance(v, Endpoint) else v for k, v in super().items()}

    def __repr__(self) -> str:
        try:
            return "\n".join(f"{label:>9}: {text}" for label, text in self._summary())
        except AttributeError:  # the user has removed entries
            return super().__repr__()

    def _summary(self) -> list[tuple[str, Any]]:
        # A result of least_squares has the residuals and their Jacobian in fun and jac.
        value, slope = ("cost", "grad") if "cost" in self else ("fun", "jac")
        f, g = getattr(self, value), getattr(self, slope)
        if names := Names.of(self.x):
            g = names.join(g, slope)
            x = "\n".join(_brief(value, f"{name}: ") for name, value in self.x.items())
            x = x.replace("\n", "\n" + " " * 11)
        else:
            x = _brief(self.x)
        return [
            ("message", self.message),
            ("success", self.success),
            ("status", repr(self.status).strip("<>")),
            (value, f),
            ("x", x),
            (f"max|{slope}|", "unknown" if g is None else f"{np.abs(g).max():.3g}"),
            ("curvature", self.curvature),
            ("nit", f"{self.nit} (nfev {self.nfev}, njev {self.njev}, nhev {self.nhev})"),
            ("time", f"{self.time:.3g} s ({self.function_time:.3g} s in your functions)"),
        ]


def _brief(array: Any, prefix: str = "") -> str:
    return prefix + np.array2string(np.asarray(array), 200, 6, prefix=prefix, threshold=6)

"""What ``minimize`` returns."""

from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import numpy as np
from scipy.optimize import OptimizeResult

from .._base.errors import ConvergenceError, warn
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
    """The outcome of a run. ``x``, ``fun``, ``jac`` and ``hess`` belong to one point, the best.

    Attributes
    ----------
    x, fun, jac
        The point, f there, and the gradient (None if the run ended before it was known).
    hess : scipy.sparse.csr_array or None
        The Hessian, both triangles. None if the run was cut short before it was known. If the
        run had no need of it, it is computed at the first use.
    hess_inv : scipy.sparse.linalg.LinearOperator or None
        The inverse of the Hessian, with ``diagonal()``, ``toarray()`` and ``todense()``. At the
        first use a differenced Hessian is measured again, more accurately, and factored.
    success : bool
        Whether ``x`` is a solution.
    status : Status
        Why the run ended. ``message`` says so in words, with a remedy for a failure.
    curvature : str
        "definite", "singular", "indefinite" or "unknown", of the Hessian at ``x``.
    nit, nfev, njev, nhev : int
        The iterations, and the calls of the user's own functions.
    history : numpy.ndarray
        A structured array with a row for each iterate, x0 included.
    time, function_time, solver_time : float
        Seconds in all, inside the user's functions, and outside them.
    """

    InverseHessian = InverseHessian

    def standard_errors(self) -> np.ndarray:
        """The square roots of the diagonal of H⁻¹, in the shape of x.

        They are the standard errors of the estimates when f is a negative log-likelihood. A
        variable that is fixed, or held at a bound, has 0. They are right to 1%, or a RuntimeWarning
        says why they may not be.

        Raises
        ------
        numpy.linalg.LinAlgError
            If the Hessian is unknown, indefinite, or singular to within its error. The message
            names the variables that f does not determine.
        """
        if self.hess_inv is None:
            raise np.linalg.LinAlgError(f"The run ended with no Hessian. {self.message}")
        errors = self.hess_inv._standard_errors(np.shape(self.x))
        if not self.success:
            warn(f"These standard errors are of a point that is not a solution. {self.message}")
        elif not self.nhev and not self.hess_inv._was_checked():
            warn(
                "These standard errors come from a differenced Hessian that was stored with no "
                "measure of its error. Solve again from result.x to have them checked."
            )
        return errors

    def raise_for_status(self) -> "Result":
        """Raise ConvergenceError unless the run succeeded. Returns the result, for chaining."""
        if not self.success:
            raise ConvergenceError(self.message, self)
        return self

    def plot(self, axes: Any = None) -> Any:
        """Draw the convergence from ``history`` on two Matplotlib axes, and return the figure."""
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
        """A plain copy, as for a pickle. A Hessian that cannot be had is None."""
        with suppress(Exception):
            self.get("hess")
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
        return [
            ("message", self.message),
            ("success", self.success),
            ("status", repr(self.status).strip("<>")),
            (value, f),
            ("x", np.array2string(self.x, max_line_width=200, threshold=6, precision=6)),
            (f"max|{slope}|", "unknown" if g is None else f"{np.abs(g).max():.3g}"),
            ("curvature", self.curvature),
            ("nit", f"{self.nit} (nfev {self.nfev}, njev {self.njev}, nhev {self.nhev})"),
            ("time", f"{self.time:.3g} s ({self.function_time:.3g} s in your functions)"),
        ]

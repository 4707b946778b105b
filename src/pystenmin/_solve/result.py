"""What ``minimize`` returns."""

from typing import Any

import numpy as np
from scipy.optimize import OptimizeResult

from .._base.errors import ConvergenceError
from .inverse import InverseHessian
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
    ]
)


class Result(OptimizeResult):
    """The outcome of a run. ``x``, ``fun``, ``jac`` and ``hess`` belong to one point, the best.

    Attributes
    ----------
    x, fun, jac
        The point, f there, and the gradient (None if the run ended before it was known).
    hess : scipy.sparse.csr_array or None
        The Hessian, both triangles. None if the run was cut short before it was known.
    hess_inv : scipy.sparse.linalg.LinearOperator or None
        The inverse of ``hess``, which is factored at the first use.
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

    def raise_for_status(self) -> "Result":
        """Raise ConvergenceError unless the run succeeded. Returns the result, for chaining."""
        if not self.success:
            raise ConvergenceError(self.message, self)
        return self

    def plot(self, axes: Any = None) -> Any:
        """Draw the convergence from ``history`` on two Matplotlib axes, and return the figure."""
        return plot_history(self.history, axes)

    def __repr__(self) -> str:
        try:
            return "\n".join(f"{label:>9}: {text}" for label, text in self._summary())
        except AttributeError:  # the user has removed entries
            return super().__repr__()

    def _summary(self) -> list[tuple[str, Any]]:
        return [
            ("message", self.message),
            ("success", self.success),
            ("status", repr(self.status).strip("<>")),
            ("fun", self.fun),
            ("x", np.array2string(self.x, max_line_width=200, threshold=6, precision=6)),
            ("max|jac|", "unknown" if self.jac is None else f"{np.abs(self.jac).max():.3g}"),
            ("curvature", self.curvature),
            ("nit", f"{self.nit} (nfev {self.nfev}, njev {self.njev}, nhev {self.nhev})"),
            ("time", f"{self.time:.3g} s ({self.function_time:.3g} s in your functions)"),
        ]

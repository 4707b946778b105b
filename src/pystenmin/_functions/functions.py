"""What a solve is given to work with, whoever made it: the user, a library or an entry point."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np


class Linearized(Protocol):
    """What the step for squares needs of the residuals r and their Jacobian J, besides JᵀJ.

    Points have all the entries of x, and so have the flat vectors returned. With a loss, Jᵀ carries
    its weights.
    """

    def columns(self, x: np.ndarray) -> np.ndarray:
        """The diagonal of JᵀJ."""

    def bend(self, x: np.ndarray, trial: np.ndarray) -> np.ndarray:
        """Jᵀ(r(trial) − r − J(trial − x)), with r and J at x."""

    def is_whole(self, x: np.ndarray) -> bool:
        """Whether ``hess_approx`` is all of JᵀJ, with no dense rows left out."""

    def noise(self) -> float:
        """The relative error in the residuals if the first Jacobian has shown it, or 0."""

    def hessian_price(self) -> float:
        """About how many Jacobians a Hessian costs."""

    def accept(self, x: np.ndarray) -> None:
        """x is the iterate, so what is known there is to be kept."""

    def release(self) -> None:
        """The iteration is over: give back what memory only it needed."""

    def go_central(self) -> None:
        """Take any differences for J as central ones from now on."""


class Tally(Protocol):
    """The calls of the user's functions so far, and the time spent in them."""

    @property
    def nfev(self) -> int: ...

    @property
    def njev(self) -> int: ...

    @property
    def nhev(self) -> int: ...

    @property
    def seconds(self) -> float: ...


@dataclass(frozen=True)
class Functions:
    """f and whichever of its derivatives there are, as ``minimize`` describes them.

    Each is called as ``function(x, *args)``, and ``hessp`` as ``hessp(x, v, *args)``. ``jac`` is
    True if ``fun`` returns (f, g), or names the library that is yet to differentiate it. A matrix
    may come in any format that a MatrixReader takes.
    A sum of squares has ``squares``, and then ``hess_approx`` is JᵀJ. There is a ``tally``
    if these are our own functions, which call the user's. If our ``hess`` may fall back on
    differences, ``has_differenced`` says whether it has.
    """

    fun: Callable[..., Any]
    jac: Callable[..., Any] | bool | str | None = None
    hess: Callable[..., Any] | None = None
    hessp: Callable[..., Any] | None = None
    hess_approx: Callable[..., Any] | None = None
    args: tuple = ()
    squares: Linearized | None = None
    tally: Tally | None = None
    count_residuals: Callable[[], int] | None = None  # of a sum of Squares, once it is evaluated
    has_differenced: Callable[[], bool] | None = None

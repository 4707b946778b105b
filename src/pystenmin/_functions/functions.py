"""What a solve is given to work with, whoever made it: the user, a library or an entry point."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Functions:
    """f and whichever of its derivatives there are, as ``minimize`` describes them.

    Each is called as ``function(x, *args)``, and ``hessp`` as ``hessp(x, v, *args)``. ``jac`` is
    True if ``fun`` returns (f, g). A matrix may come in any format that a MatrixReader takes.
    """

    fun: Callable[..., Any]
    jac: Callable[..., Any] | bool | None = None
    hess: Callable[..., Any] | None = None
    hessp: Callable[..., Any] | None = None
    hess_approx: Callable[..., Any] | None = None
    args: tuple = ()

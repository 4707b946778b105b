"""Functions that are sums of many small terms, as the user states them."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from numpy.typing import ArrayLike

from .._base.arrays import real_array
from .._functions.losses import Loss
from . import libraries
from .family import Family
from .summation import Summation


class Terms:
    """The sum over k of ``function(x[index[k]], data[0][k], data[1][k], ..., *args)``.

    Give it to ``minimize`` as ``fun``. The Hessian's pattern then comes from ``index``, and its
    values from the Hessians of the terms. Sums add to one another, and can be called as f is.

    Parameters
    ----------
    function : callable
        One term, written with JAX or PyTorch, which returns one number. It is applied to all
        terms at once, so it must choose with ``where`` and not with ``if``.
    index : array_like of int, shape (terms, size)
        The rows of x that each term receives. A row may appear twice in a term.
    *data : array_like
        Arrays with one row for each term.
    """

    _families: tuple[Family, ...]

    def __init__(self, function: Callable[..., Any], index: ArrayLike, *data: Any) -> None:
        self._families = (Family.checked(function, index, data, None),)

    def __call__(self, x: Any, *args: Any) -> Any:
        """The sum at x: a float, or for an x of JAX or PyTorch a value that it can follow."""
        library = libraries.owner(x)
        if library is not None:
            total = libraries.load(library, "terms").total
            return sum((total(family, x, args) for family in families(self)), x[:0].sum())
        x = real_array(x, "x")
        return Summation(families(self), None, x.shape, args).value_and_gradient(x)[0]

    def __add__(self, other: Terms) -> Terms:
        if not isinstance(other, Terms):
            return NotImplemented
        both = Terms.__new__(Terms)
        both._families = self._families + other._families
        return both

    def __radd__(self, other: int) -> Terms:
        """So that ``sum`` works on a list of them."""
        return self if isinstance(other, int) and other == 0 else NotImplemented

    def __repr__(self) -> str:
        return " + ".join(f"<{each.name} of {len(each.index):,} terms>" for each in self._families)


class Squares(Terms):
    """Like ``Terms``, where ``function`` returns residuals r, and the term is ½ Σ r².

    Parameters
    ----------
    function, index, *data
        As for ``Terms``. The residuals of a term may have any shape.
    loss : "linear", "soft_l1", "huber", "cauchy" or "arctan"
        The ρ of ``scipy.optimize.least_squares``: each r² becomes f_scale² ρ((r / f_scale)²).
    f_scale : float
        The size of residual at which the loss starts to soften.
    """

    def __init__(
        self,
        function: Callable[..., Any],
        index: ArrayLike,
        *data: Any,
        loss: str = "linear",
        f_scale: float = 1.0,
    ) -> None:
        self._families = (Family.checked(function, index, data, Loss(loss, f_scale)),)


def families(terms: Terms) -> list[Family]:
    """The families in a sum that have any terms."""
    return [family for family in terms._families if len(family.index)]

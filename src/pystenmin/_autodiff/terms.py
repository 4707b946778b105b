"""Functions that are sums of many small terms, as the user states them."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._base.arrays import real_array
from .._base.errors import ArgumentError
from .._functions.losses import Loss
from .._functions.names import Names, Packed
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
    index : array_like of int, shape (terms, size), or dict
        The rows of x that each term receives. A row may appear twice in a term. For named
        variables it is a dict of such arrays, or of shape (terms,), and a term receives a dict.
    *data : array_like
        Arrays with one row for each term.

    Examples
    --------
    >>> from pystenmin import Terms, minimize
    >>> gaps = Terms(lambda ends, gap: (ends[1] - ends[0] - gap) ** 2, [[0, 1], [1, 2]], [1.0, 3.0])
    >>> minimize(gaps, [0, 0, 0], fixed=[True, False, False]).x.round(6)
    array([0., 1., 4.])
    """

    _families: tuple[Family, ...]

    def __init__(
        self, function: Callable[..., Any], index: ArrayLike | Mapping[str, ArrayLike], *data: Any
    ) -> None:
        self._families = (Family.checked(function, index, data, None),)

    def __call__(self, x: Any, *args: Any) -> Any:
        """The sum at x: a float, or for an x of JAX or PyTorch a value that it can follow."""
        if isinstance(x, Mapping):
            flat, names = _packed(x)
            return flattened(self, names)(flat, *args)
        library = libraries.owner(x)
        if library is not None:
            total = libraries.load(library, "terms").total
            return sum((total(family, x, args) for family in families(self)), x[:0].sum())
        x = real_array(x, "x")
        return Summation(families(self), None, x.shape, args).value_and_gradient(x)[0]

    def __add__(self, other: Terms) -> Terms:
        if not isinstance(other, Terms):
            return NotImplemented
        return _sum_of(self._families + other._families)

    def __radd__(self, other: int) -> Terms:
        """So that ``sum`` works on a list of them."""
        return self if isinstance(other, int) and other == 0 else NotImplemented

    def __getstate__(self) -> dict[str, Any]:
        """Plain data, so that a pickle names no private class."""
        plain = [vars(each) | {"loss": each.loss and vars(each.loss)} for each in self._families]
        return vars(self) | {"_families": plain}

    def __setstate__(self, state: dict[str, Any]) -> None:
        def family(stored: Any) -> Family:
            if isinstance(stored, Family):  # as an earlier release stored it
                return stored
            return Family(**stored | {"loss": stored["loss"] and Loss(**stored["loss"])})

        vars(self).update(state, _families=tuple(map(family, state["_families"])))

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
    loss_on : "residual" or "term"
        "term" applies the loss once to the sum of a term's r², as Ceres and GTSAM do.

    Examples
    --------
    >>> from pystenmin import Squares, minimize
    >>> seen = [[1.0, 2.0], [1.0, 2.0], [1.0, 2.0], [90.0, 2.0]]
    >>> cost = Squares(
    ...     lambda v, at: v["point"] - at, {"point": [0] * 4}, seen, loss="huber", loss_on="term"
    ... )
    >>> minimize(cost, {"point": [[0.0, 0.0]]}).x["point"].round(3)
    array([[1.333, 2.   ]])
    """

    def __init__(
        self,
        function: Callable[..., Any],
        index: ArrayLike | Mapping[str, ArrayLike],
        *data: Any,
        loss: str = "linear",
        f_scale: float = 1.0,
        loss_on: str = "residual",
    ) -> None:
        if not (isinstance(loss_on, str) and loss_on in ("residual", "term")):
            raise ArgumentError(f"loss_on must be 'residual' or 'term', not {loss_on!r}.")
        weighting = Loss(loss, f_scale, on_terms=loss_on == "term")
        self._families = (Family.checked(function, index, data, weighting),)


def families(terms: Terms) -> list[Family]:
    """The families in a sum that have any terms."""
    return [family for family in terms._families if len(family.index)]


def gap_in_data(terms: Terms) -> str:
    """A sentence on the first NaN in the data, if there is one."""
    for family in terms._families:
        for k, array in enumerate(family.data):
            if (gaps := np.isnan(array)).any():
                where = np.argwhere(gaps)[0].tolist()
                return f" In {family.name}, data[{k}]{where} is NaN or masked: drop that term."
    return ""


def flattened(terms: Terms, names: Names) -> Terms:
    """A sum that is indexed by name, as one of the flat vector that holds these names."""
    return _sum_of(tuple(family.flattened(names) for family in terms._families))


def _sum_of(parts: tuple[Family, ...]) -> Terms:
    total = Terms.__new__(Terms)
    total._families = parts
    return total


def _packed(x: Mapping) -> Packed:
    """With the vector in the library of the values, if they have one."""
    library = next(filter(None, map(libraries.owner, x.values())), None)
    if library is None:
        return Packed.of(x)
    module = libraries.load(library, "backend").Residuals.module
    arrays = {k: v if libraries.owner(v) else module.asarray(v) for k, v in x.items()}
    flat = module.concatenate([array.reshape(-1) for array in arrays.values()])
    return Packed(flat, Names({name: tuple(array.shape) for name, array in arrays.items()}))

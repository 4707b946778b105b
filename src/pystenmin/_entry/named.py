"""State a problem in named variables as one in a flat vector, and name what comes back."""

from __future__ import annotations

import functools
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import scipy.optimize
import scipy.sparse

from .._autodiff.terms import Terms, flattened
from .._base.arrays import real_array
from .._base.errors import ArgumentError, ShapeError
from .._fit.problem import Model
from .._functions.adapters import Adapter, GradientAdapter, PairAdapter, ProductAdapter
from .._functions.functions import Functions
from .._functions.names import Names, Packed
from .._results.result import Result
from .._run import checks
from .._run.bounds import box_sides
from .._run.options import Options


def solve_by(
    job: Callable[[Any, Any, Options], Result], given: Any, x0: Any, options: Options
) -> Result:
    """``job(given, x0, options)`` for any x0, where ``given`` is Functions or a Model."""
    if not isinstance(x0, Mapping):
        for name in "bounds", "fixed", "x_scale":
            if isinstance(getattr(options, name), Mapping):
                raise ArgumentError(f"{name} is a dict, but x0 is not, so it has no names.")
        return job(given, x0, options)
    start = Packed.of(x0)
    names = start.names
    if not names.size:
        raise ShapeError("x0 is empty. There must be at least one variable.")
    flat = _model(given, names) if isinstance(given, Model) else _functions(given, names)
    try:
        result = job(flat, start, _options(options, names))
    except BaseException as error:
        if (partial := getattr(error, "partial_result", None)) is not None:
            _name_fields(partial, names)
        raise
    _name_fields(result, names)
    return result


def _name_fields(result: Any, names: Names) -> None:
    # In a fit, jac is the matrix.
    for field in "x", "grad" if "cost" in result else "jac", "active_mask":
        if isinstance(result.get(field), np.ndarray):
            result[field] = names.split(result[field])


def _options(options: Options, names: Names) -> Options:
    bounds, fixed, x_scale = options.bounds, options.fixed, options.x_scale
    if isinstance(bounds, Mapping):
        names.check(bounds, "bounds")
        pairs = {name: _pair(name, pair) for name, pair in bounds.items() if pair is not None}
        bounds = scipy.optimize.Bounds(
            names.fill({name: pair[0] for name, pair in pairs.items()}, -np.inf, "The lower bound"),
            names.fill({name: pair[1] for name, pair in pairs.items()}, np.inf, "The upper bound"),
        )
    if isinstance(fixed, Mapping):
        masks = {k: checks.mask(v, f"fixed[{k!r}]") for k, v in fixed.items() if v is not None}
        fixed = names.fill(masks, False, "fixed")
    if isinstance(x_scale, Mapping):
        x_scale = names.fill(x_scale, 1.0, "x_scale")
    callback = options.callback
    if callback is not None:
        show = _show_result if checks.wants_result(callback) else _show_x
        callback = functools.partial(show, callback, names)
    return replace(options, bounds=bounds, fixed=fixed, x_scale=x_scale, callback=callback)


def _pair(name: Any, pair: Any) -> tuple[Any, Any]:
    if hasattr(pair, "lb"):  # which has made a number into an array of one
        lower, upper = (np.squeeze(s) if np.size(s) == 1 else s for s in box_sides(pair))
        return lower, upper
    if not (isinstance(pair, tuple | list) or np.ndim(pair)) or len(pair) != 2:
        raise ShapeError(
            f"bounds[{name!r}] must be one pair (lower, upper) for the whole variable."
        )
    return pair[0], pair[1]


def _show_x(callback: Callable, names: Names, x: np.ndarray) -> None:
    callback(names.split(x))


def _show_result(callback: Callable, names: Names, *, intermediate_result: Any) -> None:
    _name_fields(intermediate_result, names)
    callback(intermediate_result=intermediate_result)


def _functions(given: Functions, names: Names) -> Functions:
    if isinstance(given.fun, Terms):
        fun = flattened(given.fun, names)
    else:
        fun = _wrapped(PairAdapter if given.jac is True else Adapter, given.fun, names)
    return replace(
        given,
        fun=fun,
        jac=_wrapped(GradientAdapter, given.jac, names),
        hess=_wrapped(Adapter, given.hess, names),
        hessp=_wrapped(ProductAdapter, given.hessp, names),
        hess_approx=_wrapped(Adapter, given.hess_approx, names),
    )


def _model(given: Model, names: Names) -> Model:
    return replace(
        given,
        fun=Adapter(given.fun, names),
        jac=_wrapped(_Jacobian, given.jac, names),
        hess=_wrapped(Adapter, given.hess, names),
    )


def _wrapped(kind: type[Adapter], function: Any, names: Names) -> Any:
    return kind(function, names) if callable(function) else function


class _Jacobian(Adapter[Names]):
    """It may come whole, or as a dict with the columns of each name."""

    def convert(self, returned: Any) -> Any:
        if not isinstance(returned, Mapping):
            return returned
        self.layout.check(returned, "The result of jac", every=True)
        blocks = {name: self._columns(name, returned[name]) for name in self.layout.shapes}
        if len({block.shape[0] for block in blocks.values()}) > 1:
            rows = ", ".join(f"{block.shape[0]} at {name!r}" for name, block in blocks.items())
            raise ShapeError(f"The result of jac needs a row for each residual, but has {rows}.")
        if any(map(scipy.sparse.issparse, blocks.values())):
            return scipy.sparse.hstack([scipy.sparse.csr_array(each) for each in blocks.values()])
        return np.hstack(list(blocks.values()))

    def _columns(self, name: Any, block: Any) -> Any:
        what, shape = f"The result of jac, at {name!r},", self.layout.shapes[name]
        place = self.layout.slices[name]
        size = place.stop - place.start
        block = block if scipy.sparse.issparse(block) else real_array(block, what)
        if block.shape[1:] == (size,):
            return block
        if block.shape[block.ndim - len(shape) :] != shape:
            raise ShapeError(
                f"{what} has shape {block.shape}, but that variable has shape {shape}."
            )
        return block.reshape(-1, size)

"""The intake of a fit: from what the user gave to residuals that can be evaluated."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from time import perf_counter
from typing import Any

import numpy as np

from .._autodiff import libraries
from .._autodiff.callables import Residuals
from .._base.arrays import precision, real_array
from .._base.errors import ArgumentError
from .._derivatives.differences import Bounds
from .._functions.losses import Loss
from .._functions.residuals import ResidualFunction
from .._functions.variables import Variables
from .._run import checks
from .._run.bounds import apply_bounds
from .._run.options import Options


@dataclass(frozen=True)
class Model:
    """The functions of a fit, as ``least_squares`` describes them. ``hess`` is of the cost."""

    fun: Callable[..., Any]
    jac: Callable[..., Any] | str | None
    hess: Callable[..., Any] | None
    args: tuple
    jac_sparsity: Any
    loss: Loss
    diff_step: Any


@dataclass(frozen=True)
class Fit:
    """A model, its start and its residuals. Vectors have an entry for fixed variables too."""

    model: Model
    start: Any  # x0 as the run is to get it
    x0: np.ndarray
    box: Bounds
    typx: np.ndarray
    diff_step: np.ndarray | None
    residuals: ResidualFunction
    library: Residuals | None  # JAX or PyTorch, if one of them differentiates the residuals
    started: float

    @classmethod
    def of(cls, model: Model, x0: Any, options: Options) -> Fit:
        """Check the arguments. Nothing is evaluated yet."""
        started = perf_counter()
        x, variables = checks.starting_point(x0, precision(options.dtype))
        shape, box = variables.shape, _box(options, x, variables)
        typx = checks.typical_sizes(options.x_scale, x, variables)
        steps = None if model.diff_step is None else _relative_steps(model.diff_step, shape)
        deadline = checks.deadline(options.max_time, started)
        library: Residuals | None = None
        if model.jac in ("jax", "torch"):
            library = libraries.load(str(model.jac), "backend").Residuals(model.fun, model.args)
            residuals = ResidualFunction(library, (), shape, None, deadline)
        else:
            residuals = ResidualFunction(model.fun, model.args, shape, options.workers, deadline)
        return cls(model, x0, x.reshape(shape), box, typx, steps, residuals, library, started)


def _relative_steps(diff_step: Any, shape: tuple[int, ...]) -> np.ndarray:
    steps = abs(checks.broadcast(real_array(diff_step, "diff_step"), shape, "diff_step")).ravel()
    if not np.isfinite(steps).all():
        raise ArgumentError("diff_step must be finite, or None.")
    return steps


def _box(options: Options, x0: np.ndarray, layout: Variables) -> Bounds:
    """The bounds on every entry of x, fixed or not."""
    unknowns, variables, box = apply_bounds(options.bounds, options.fixed, x0, layout)
    if box is None and variables.free is None:
        return None
    lower, upper = box or (np.full_like(unknowns, side) for side in (-np.inf, np.inf))
    return variables.point(lower).ravel(), variables.point(upper).ravel()

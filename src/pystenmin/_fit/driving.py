"""Run the core on the cost of a fit."""

from __future__ import annotations

import functools
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from .._autodiff import libraries
from .._autodiff.callables import Products, Residuals
from .._functions.functions import Functions
from .._functions.losses import Loss
from .._functions.workers import local_args
from .._results.result import Result
from .._run import checks
from .._run.options import Options
from .._run.setup import Fitting, solve
from . import fields
from .jacobian_sources import Coloured, Given
from .problem import Fit
from .sum_of_squares import SumOfSquares


def drive(fit: Fit, options: Options) -> Result:
    """Minimize the cost, and return a result with a fit's fields."""
    model, residuals, library, shape = fit.model, fit.residuals, fit.library, fit.x0.shape
    jacobians: Given | Coloured
    if callable(model.jac):
        args = local_args(options.workers, model.args)
        jacobians = Given(model.jac, args, residuals, shape, fit.typx, fit.box)
    else:
        noise = checks.noise(options.ndigit, fit.x0.dtype) or 0.0
        jacobians = Coloured(
            residuals,
            model.jac_sparsity,
            shape,
            fit.typx,
            fit.box,
            noise,
            library,
            fit.diff_step,
        )
    squares = SumOfSquares(residuals, jacobians, model.loss, fit.box)

    hess: Callable | None = None
    hessp: Callable | None = None
    if model.hess is not None:
        hess = functools.partial(_with_args, model.hess, model.args)
    elif library is None:
        hess, hessp = squares.hessian, squares.product
    else:
        cost = functools.partial(_cost_in, library, model.fun, model.loss)
        products = Products(libraries.load(str(model.jac), "backend").Backend(cost, model.args))
        hessp = functools.partial(squares.library_product, products)
    functions = Functions(
        squares.cost, squares.gradient, hess, hessp, squares.stand_in, (), squares, squares
    )
    options = replace(options, workers=None, callback=fields.reporting(options.callback, squares))
    fitting = Fitting(library is not None, jacobians.differenced, fit.started)
    try:
        with residuals:
            result = solve(functions, fit.start, options, fitting)
    except BaseException as error:
        fields.amend(error, fit, squares)
        raise
    fields.restate(result, fit, squares.at(result.x))
    squares.forget()
    squares.go_central()
    return result


def _with_args(function: Callable, args: tuple, x: np.ndarray) -> Any:
    return function(x, *args)


def _cost_in(library: Residuals, fun: Callable, loss: Loss, x: Any, *args: Any) -> Any:
    return loss.cost(library.vector(fun(x, *args)), library.module)

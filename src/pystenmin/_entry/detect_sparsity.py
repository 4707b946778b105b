"""The public face of sparsity detection."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import scipy.sparse
from numpy.typing import ArrayLike

from .._base import memory
from .._base.errors import ArgumentError
from .._derivatives import noise as _noise
from .._derivatives.differences import Steps
from .._derivatives.domain import Domain
from .._derivatives.gradient_source import GradientSource
from .._functions.adapters import GradientAdapter
from .._functions.functions import Functions
from .._functions.names import Packed
from .._functions.objective import Objective
from .._run import checks


@memory.advising("You could free some memory, or build the pattern from the model's structure.")
def detect_sparsity(
    jac: Callable[..., Any],
    x0: ArrayLike | Mapping[str, ArrayLike],
    args: tuple = (),
    *,
    x_scale: ArrayLike | Mapping[str, ArrayLike] | None = None,
    workers: Any = None,
) -> scipy.sparse.csr_array:
    """Find which entries of a Hessian are not zero around a point, from the gradient alone.

    Parameters
    ----------
    jac : callable
        ``jac(x, *args)`` returns the gradient. It is called at random points near ``x0``, the
        same ones every time.
    x0 : array_like or dict
        A point inside the function's domain, as ``minimize`` takes it.
    args : tuple
        Further arguments of ``jac``.
    x_scale : array_like
        The typical size of each variable, 1 by default. It is a first guess, which
        the gradient's own behaviour corrects.
    workers : int or map-like
        Evaluates the gradients side by side, as in ``minimize``.

    Returns
    -------
    scipy.sparse.csr_array
        Ones at the entries of both triangles and on the whole diagonal, ready to be passed as
        ``hess_sparsity``. A piecewise function may have other entries far from ``x0``.

    Raises
    ------
    InputError
        If the Hessian is too dense to hold, or the gradient is not finite around ``x0``.

    Examples
    --------
    >>> from scipy.optimize import rosen_der
    >>> from pystenmin import detect_sparsity
    >>> detect_sparsity(rosen_der, [1.0, 2.0, 3.0]).toarray()
    array([[1., 1., 0.],
           [1., 1., 1.],
           [0., 1., 1.]])
    """
    if not callable(jac):
        raise ArgumentError(f"jac must be callable, not {type(jac).__name__}.")
    if isinstance(x0, Mapping):
        start = Packed.of(x0)
        names = start.names
        sizes = names.fill(x_scale, 1.0, "x_scale") if isinstance(x_scale, Mapping) else x_scale
        return _detect(GradientAdapter(jac, names), start, args, sizes, workers)
    return _detect(jac, x0, args, x_scale, workers)


def _detect(
    jac: Callable, x0: Any, args: Any, x_scale: Any, workers: Any
) -> scipy.sparse.csr_array:
    x, variables = checks.starting_point(x0, np.dtype(np.float64))
    typx = checks.typical_sizes(x_scale, x, variables)
    args = checks.arguments(args)
    flat = variables.adapt(Functions(jac, jac)).jac
    with (
        Objective(None, flat, args, x.size, x.dtype, workers) as objective,
        np.errstate(all="ignore"),
    ):
        noise = _noise.relative_noise(objective.gradients, x, typx, x.size)
        noise = max(noise, objective.precision)
        domain = Domain(objective, guarded=False)
        source = GradientSource(domain, typx, noise, Steps(typx, noise, from_values=False))
        (g,) = objective.gradients([x.copy()])
        pattern = source.mend(source.detect(x, 0, g), x, 0, g, None)
    return pattern.full_matrix(np.ones(pattern.nz))

"""Check a user's derivatives against differences, with the routines of fortran/derivatives."""

from collections.abc import Callable, Iterable, Iterator
from typing import Any

import numpy as np

from .._base.arrays import cast
from .._base.errors import DerivativeError, warn
from .._core import core_for
from .._core.constants import (
    CHECK_COLUMNS,
    LEN_IP,
    LEN_RP,
    MSG_GRADIENT,
    MSG_HESSIAN,
    P_COLUMN,
    P_ESTIMATE,
    P_FAULTS,
    P_GIVEN,
    P_ROW,
    P_STAGE,
    P_UNCHECKED,
)
from .._functions.variables import Variables
from .._matrix.pattern import Pattern
from .differences import Bounds, Gradients, Values
from .domain import core_bounds

# The row, the column (-1 in a gradient), the value given, and the value that differences give.
Fault = tuple[int, int, float, float]


def check_gradient(
    values: Values,
    x: np.ndarray,
    f: float,
    g: np.ndarray,
    typx: np.ndarray,
    noise: float,
    bounds: Bounds = None,
    variables: Variables | None = None,
) -> None:
    """Raise DerivativeError unless ``g`` is the gradient at ``x``."""
    if faults := _slope_faults("jac", values, x, f, g, typx, noise, bounds):
        label = (variables or Variables(x.shape)).label
        lines = [
            f"  {label(i, 'jac')} is {given:.6g}, but differences give {estimate:.6g}"
            for i, _, given, estimate in faults
        ]
        raise DerivativeError(_message("jac is not the gradient of fun", lines), MSG_GRADIENT)


def check_product(
    gradients: Gradients,
    multiply: Callable[[np.ndarray, np.ndarray], np.ndarray],
    x: np.ndarray,
    g: np.ndarray,
    typx: np.ndarray,
    noise: float,
    bounds: Bounds = None,
    variables: Variables | None = None,
) -> None:
    """Raise DerivativeError unless ``multiply(x, v)`` is the gradient of vᵀg, for a random v."""
    rng = np.random.default_rng(765)
    shares = rng.uniform(0.5, 1, x.size) * rng.choice((-1, 1), x.size)
    vector = cast(shares * np.maximum(abs(x), typx), x.dtype)
    product = cast(multiply(x, vector), x.dtype).copy()

    def slope(gradient: np.ndarray) -> float:
        with np.errstate(all="ignore"):
            return float(vector.astype(np.float64) @ gradient)

    def slopes(points: Iterable[np.ndarray]) -> Iterator[float]:
        return map(slope, gradients(points))

    if faults := _slope_faults("hessp", slopes, x, slope(g), product, typx, noise, bounds):
        label = (variables or Variables(x.shape)).label
        lines = [
            f"  {label(i, 'hessp(x0, v)')} is {given:.6g}, but differences give {estimate:.6g}"
            for i, _, given, estimate in faults
        ]
        verdict = "hessp is not the Hessian of fun times v, for a random v"
        raise DerivativeError(_message(verdict, lines), MSG_HESSIAN)


def check_hessian(
    evaluate: Values | Gradients,
    pattern: Pattern,
    hessian: np.ndarray,
    x: np.ndarray,
    at_x: float | np.ndarray,
    typx: np.ndarray,
    noise: float,
    bounds: Bounds = None,
    variables: Variables | None = None,
) -> None:
    """Raise DerivativeError unless ``hessian`` is right.

    ``at_x`` is what ``evaluate`` gives at ``x``: the gradient if there is one, or else f.
    """
    core = core_for(x.dtype)
    routine = core.stm_check_hessian if np.ndim(at_x) else core.stm_check_hessian_values
    box = core.stm_check_box(x, typx, *core_bounds(x, bounds))
    arguments = (pattern.colptr, pattern.rowind, hessian, x, at_x, box, noise)
    work = np.empty(CHECK_COLUMNS * x.size, x.dtype)
    if faults := _run("hess", routine, arguments, (work,), evaluate, x, at_x):
        lines, label = [], (variables or Variables(x.shape)).matrix_label
        for i, j, given, estimate in faults:
            stored = pattern.contains(np.array(i), np.array(j))
            claim = f"{given:.6g}" if stored else "missing from the matrix"
            lines.append(f"  {label(i, j, 'hess')} is {claim}, but differences give {estimate:.6g}")
        raise DerivativeError(_message("hess is not the Hessian of fun", lines), MSG_HESSIAN)


def _slope_faults(
    name: str,
    values: Values,
    x: np.ndarray,
    f: float,
    g: np.ndarray,
    typx: np.ndarray,
    noise: float,
    bounds: Bounds,
) -> list[Fault]:
    core = core_for(x.dtype)
    box = core.stm_check_box(x, typx, *core_bounds(x, bounds))
    return _run(name, core.stm_check_gradient, (x, f, g, box, noise), (), values, x, f)


def _run(
    name: str,
    routine: Callable,
    arguments: tuple,
    work: tuple,
    evaluate: Callable,
    x: np.ndarray,
    answer: Any,
) -> list[Fault]:
    ip, rp = np.zeros(LEN_IP, np.int32), np.zeros(LEN_RP, x.dtype)
    while True:
        point = np.empty(x.size, x.dtype)
        routine(*arguments, point, answer, *work, ip, rp)
        if not ip[P_STAGE]:
            break
        (answer,) = evaluate([point])
    if ip[P_UNCHECKED]:
        warn(
            f"Some entries of {name} could not be checked, because x0 is on the edge of the "
            "region where the function is finite. Check from a point inside it."
        )
    return [
        (ip[P_ROW + k] - 1, ip[P_COLUMN + k] - 1, rp[P_GIVEN + k], rp[P_ESTIMATE + k])
        for k in range(1, ip[P_FAULTS] + 1)
    ]


def _message(verdict: str, lines: list[str]) -> str:
    advice = "If fun is not smooth or not accurate at x0, set ndigit or check_derivatives=False."
    return "\n".join([f"{verdict}. The worst entries found at x0:", *lines, advice])

"""Measure the error in a function's values, on which the steps of all differences depend.

A function computed in float32 does not change at all over the usual double-precision step. On a
very short line a smooth function is a parabola, and what is left over is noise.
"""

import functools
import math
from collections.abc import Callable

import numpy as np

from .differences import Bounds
from .domain import within
from .probing import outward_steps

_DOUBLE = float(np.finfo(np.float64).eps)
_SINGLE = float(np.finfo(np.float32).eps)
_SPACING = 2.0**-20  # eight float32 roundings
# Uneven, because equal steps along a straight line can all be rounded alike.
_NODES = np.sqrt([0, 2, 5, 11, 17, 29, 41, 53])
_SAMPLES = 16  # of the noise, over all outputs. Each node after the third gives one of each
_SHORTER, _LINES = 2.0**-13, 3  # each line beside the last, down to units of 1e-14
_SHAPELESS = 0.01  # a parabola that misses by this share of the values' range does not fit them
_ROWS = 1024  # entries of a gradient that are looked at
_WORST = 1e-4  # with more noise than this, longer steps would lose more than they gain


def relative_noise(
    evaluate: Callable, x: np.ndarray, typx: np.ndarray, outputs: int, bounds: Bounds = None
) -> float:
    """The relative error of a function with that many ``outputs``, near a float64 point."""
    for scale in _SHORTER ** np.arange(_LINES):
        noise, too_long = _on_line(evaluate, x, typx, scale, outputs, bounds)
        if not too_long:
            break
    return min(noise, _WORST)


def _on_line(
    evaluate: Callable, x: np.ndarray, typx: np.ndarray, scale: float, outputs: int, bounds: Bounds
) -> tuple[float, bool]:
    """The noise if the sizes are ``scale`` times the report's, and whether they must be less.

    Over a line that is far too long for some variable, a smooth function looks like noise.
    """
    rng = np.random.default_rng(1994)
    offset, direction = (outward_steps(x, typx, ratio * scale, rng) for ratio in (1e-3, 1.0))
    if bounds is not None:
        offset = within(x, offset, bounds)
        direction = np.copysign(direction, offset)
    nodes = _NODES[: 3 + math.ceil(_SAMPLES / outputs)]

    def table(base: np.ndarray, steps: np.ndarray) -> np.ndarray:
        along = direction
        if bounds is not None:  # a variable with no room for the whole line stays put
            end = base + 2 * steps[-1] * direction
            along = np.where((bounds[0] <= end) & (end <= bounds[1]), direction, 0)
        answers = evaluate(base + step * along for step in steps)
        return np.array([np.ravel(answer)[:: outputs // _ROWS + 1] for answer in answers])

    with np.errstate(all="ignore"):
        for base in x + offset, x + within(x, -offset, bounds), x + offset / 1024:
            values = table(base, _SPACING * nodes)
            if np.isfinite(values).all():
                break
        else:
            return _DOUBLE, False
        spacing = _SPACING
        while not (varying := np.ptp(values, axis=0) > 0).any():
            spacing *= 128
            if spacing > 0.1:
                return _DOUBLE, False
            values = table(base, spacing * nodes)
        values = values[:, varying]
        if (values == values.astype(np.float32)).all():
            return _SINGLE, False

        size = abs(values[0]) + np.ptp(values, axis=0) / (spacing * nodes[-1])
        noise = 8 * _scatter(values, size)
        if not noise > 64 * _DOUBLE:
            return _DOUBLE, False
        # A function that bends sharply looks noisy too, but not on a shorter line.
        closer = table(base, spacing / 8 * nodes)[:, varying]
        if 0 < 8 * _scatter(closer, size) < noise / 16:
            return _DOUBLE, False
        spread = np.ptp(values, axis=0)
        if _scatter(values, spread) > _SHAPELESS:
            # It is no noise if it exceeds the function, or if the slope at its start explains it.
            nearest = table(base, _SHORTER * spacing * nodes)[:, varying]
            steep = 2 * np.ptp(nearest, axis=0) / _SHORTER > spread
            smooth = _scatter(nearest, spread) < _SHORTER * _SHAPELESS
            if np.mean((spread > abs(values).min(axis=0)) | (steep & smooth)) > 0.5:
                return noise, True
        # Where x is rounded to float32 inside, the noise may be far larger at other points.
        # f is then flat within a rounding, and jumps half way to the next.
        rounded = base.astype(np.float32)
        base = rounded.astype(np.float64)
        if bounds is not None:  # a box may be narrower than that rounding
            base = np.clip(base, *bounds)
        direction = np.spacing(rounded).astype(np.float64)
        flat = table(base, np.array([0, 0.5 - 2.0**-12, 0.5 + 2.0**-12]))
        if (flat[0] == flat[1]).all() and (flat[1] != flat[2]).any():
            noise = max(noise, _SINGLE)
    return noise, False


def _scatter(values: np.ndarray, size: np.ndarray) -> float:
    """The relative standard deviation from a parabola, in the noisier columns."""
    residual = _beyond_parabola(len(values)) @ ((values - values[0]) / size)
    deviation = np.sqrt((residual**2).mean(axis=0))
    return float(np.sort(deviation)[3 * deviation.size // 4])


@functools.cache
def _beyond_parabola(points: int) -> np.ndarray:
    """Orthonormal combinations of values at the first nodes that are zero for any parabola."""
    return np.linalg.qr(np.vander(_NODES[:points], 3), "complete")[0][:, 3:].T

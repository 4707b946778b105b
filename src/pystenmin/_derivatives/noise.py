"""Measure the error in a function's values, on which the steps of all differences depend.

A function computed in float32 does not change at all over the usual double-precision step. On a
very short line a smooth function is a parabola, and what is left over is noise.
"""

import functools
from collections.abc import Callable

import numpy as np

from .differences import Values
from .probing import outward_steps

_DOUBLE = float(np.finfo(np.float64).eps)
_SINGLE = float(np.finfo(np.float32).eps)
_SPACING = 2.0**-20  # eight float32 roundings
# Uneven, because equal steps along a straight line can all be rounded alike.
_NODES = np.sqrt([0, 2, 5, 11, 17, 29, 41, 53])
_ROWS = 1024  # entries of a gradient that are looked at
_WORST = 1e-4  # with more noise than this, longer steps would lose more than they gain


def relative_noise(evaluate: Callable, x: np.ndarray, typx: np.ndarray, outputs: int) -> float:
    """The relative error of a function with that many ``outputs``, near a float64 point."""
    rng = np.random.default_rng(1994)
    offset, direction = (outward_steps(x, typx, ratio, rng) for ratio in (1e-3, 1.0))
    nodes = _NODES[:4] if outputs >= 16 else _NODES

    def table(base: np.ndarray, steps: np.ndarray) -> np.ndarray:
        answers = evaluate(base + step * direction for step in steps)
        return np.array([np.ravel(answer)[:: outputs // _ROWS + 1] for answer in answers])

    with np.errstate(all="ignore"):
        for base in x + offset, x - offset, x + offset / 1024:
            values = table(base, _SPACING * nodes)
            if np.isfinite(values).all():
                break
        else:
            return _DOUBLE
        spacing = _SPACING
        while not (varying := np.ptp(values, axis=0) > 0).any():
            spacing *= 128
            if spacing > 0.1:
                return _DOUBLE
            values = table(base, spacing * nodes)
        values = values[:, varying]
        if (values == values.astype(np.float32)).all():
            return _SINGLE

        size = abs(values[0]) + np.ptp(values, axis=0) / (spacing * nodes[-1])
        noise = 8 * _scatter(values, size)
        if not noise > 64 * _DOUBLE:
            return _DOUBLE
        # A function that bends sharply looks noisy too, but not on a shorter line.
        closer = table(base, spacing / 8 * nodes)[:, varying]
        if 0 < 8 * _scatter(closer, size) < noise / 16:
            return _DOUBLE
        # Where x is rounded to float32 inside, the noise may be far larger at other points.
        base = base.astype(np.float32).astype(np.float64)
        direction = base * 2.0**-27
        if not np.ptp(table(base, np.arange(2)), axis=0).any():
            noise = max(noise, _SINGLE)
    return min(noise, _WORST)


def _scatter(values: np.ndarray, size: np.ndarray) -> float:
    """The relative standard deviation from a parabola, in the noisier columns."""
    residual = _beyond_parabola(len(values)) @ ((values - values[0]) / size)
    deviation = np.sqrt((residual**2).mean(axis=0))
    return float(np.sort(deviation)[3 * deviation.size // 4])


@functools.cache
def _beyond_parabola(points: int) -> np.ndarray:
    """Orthonormal combinations of values at the first nodes that are zero for any parabola."""
    return np.linalg.qr(np.vander(_NODES[:points], 3), "complete")[0][:, 3:].T


def step_noise(values: Values, x: np.ndarray, f: float, typx: np.ndarray, noise: float) -> float:
    """The error in f relative to how much f varies, which a large constant in f makes larger."""
    ratio, variables = 0.01, np.unique(np.linspace(0, x.size - 1, 3).astype(int))
    steps = np.zeros((variables.size, x.size), x.dtype)
    outward = np.copysign(ratio * np.maximum(abs(x), typx), x)
    steps[np.arange(variables.size), variables] = outward[variables]
    with np.errstate(all="ignore"):
        near, far = (np.fromiter(values(x + times * steps), float) - f for times in (1, 2))
        variation = (abs(near) / ratio + abs(far - 2 * near) / ratio**2).max()
    if not 0 < variation < abs(f):
        return noise
    return max(noise, min(noise * abs(f) / float(variation), _WORST))

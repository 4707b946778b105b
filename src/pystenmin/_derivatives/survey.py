"""Differences of the gradient that need no pattern, with steps from the core's survey."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .._core import core_for
from .._core.constants import LEN_IP, LEN_SURVEY, MAX_ATTEMPTS, P_STAGE, SURVEY_COLUMNS
from .differences import Bounds, Gradients
from .domain import Domain, core_bounds

_PRODUCTS_PER_SURVEY = 64  # which keeps surveys to a few percent of the gradients


class Survey(NamedTuple):
    """For each variable a forward step, and a distance over which the curvature changes little.

    ``noise`` is the error in the gradient, relative to its change over those distances.
    """

    steps: np.ndarray
    sizes: np.ndarray
    noise: float


def survey(
    gradients: Gradients,
    x: np.ndarray,
    f: float,
    g: np.ndarray,
    sizes: np.ndarray,
    noise: float,
    bounds: Bounds,
) -> Survey:
    """Improve on ``sizes`` at ``x``. It takes two gradients if they are about right."""
    routine, aim = core_for(x.dtype).stm_survey, noise**0.5
    steps, answer, limits = aim * sizes, g, core_bounds(x, bounds)
    work, ip = np.empty(SURVEY_COLUMNS * x.size, x.dtype), np.zeros(LEN_IP, np.int32)
    rp = np.zeros(LEN_SURVEY, x.dtype)
    while True:
        point = np.empty_like(x)
        error = routine(x, f, g, noise, *limits, steps, point, answer, work, ip, rp)
        if not ip[P_STAGE]:
            break
        (answer,) = gradients([point])
    return Survey(steps, steps / error, error**2)


class Products:
    """The Hessian times a vector, by a forward difference of the gradient."""

    def __init__(self, domain: Domain, typx: np.ndarray, noise: float) -> None:
        self._domain, self._typx, self._noise = domain, typx, noise
        self.last: Survey | None = None
        self._surveyed_at, self._age = typx, 0

    def survey(self, x: np.ndarray, f: float, g: np.ndarray) -> Survey:
        """The last survey, or a new one once x has moved and the last has served its time."""
        if self.last is None:
            sizes = np.maximum(abs(x), self._typx)
        elif self._age >= _PRODUCTS_PER_SURVEY and not np.array_equal(x, self._surveyed_at):
            sizes = self.last.steps / self._noise**0.5
        else:
            return self.last
        domain = self._domain
        self.last = survey(domain.far_gradients, x, f, g, sizes, self._noise, domain.bounds)
        self._surveyed_at, self._age = x.copy(), 0
        return self.last

    def multiply(self, x: np.ndarray, f: float, g: np.ndarray, vector: np.ndarray) -> np.ndarray:
        """Not finite if the gradient is not, on either side of ``x``."""
        steps = self.survey(x, f, g).steps
        self._age += 1
        # A variable may have outgrown its step since the survey.
        steps = np.maximum(steps, self._noise**0.75 * abs(x))
        product, rest = self._difference(x, g, vector, steps)
        if self._domain.bounds is not None and rest.any():
            product += self._difference(x, g, rest, steps)[0]
        return product

    def _difference(
        self, x: np.ndarray, g: np.ndarray, vector: np.ndarray, steps: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """The product with as much of ``vector`` as bounds let go one way, and the rest of it."""
        routine, limits = core_for(x.dtype).stm_product_step, core_bounds(x, self._domain.bounds)
        for attempt in range(1, MAX_ATTEMPTS + 1):
            length, point, rest = routine(x, vector, steps, attempt, *limits)
            if length == 0:
                return np.zeros_like(x), rest
            (product,) = self._domain.gradients([point])
            with np.errstate(all="ignore"):
                product -= g
                product /= length
            if np.isfinite(product).all():
                break
            self._age = _PRODUCTS_PER_SURVEY
        return product, rest

"""Functions that read this module's globals, which a worker gets from its own import."""

import os
import warnings

import chain
import numpy as np

from pystenmin import minimize

N = 12
WEIGHT = 1.0
LOAD = np.zeros(N)
PENALTY = 0.0


def quartic(x):
    return np.sum((x - 1) ** 2) + WEIGHT * np.sum(x**4)


def quartic_jac(x):
    return 2 * (x - 1) + 4 * WEIGHT * x**3


def work(x):
    return LOAD @ x.ravel()


def loaded(x):
    return np.sum(x**2) - work(x)


def walled(x):
    """The wall is met only on the last stretch to the minimum at 0."""
    return np.sum(x**4) + PENALTY * np.sum(np.maximum(0.01 - x, 0) ** 3)


def rounded_otherwise(x, home):
    """Terms that cancel, added in an order that depends on the process."""
    terms = np.concatenate([1e3 + x, [chain.fun(x)], -1e3 - x])
    return sum(terms if os.getpid() == home else terms[::-1])


def noisy(x):
    return chain.fun(x) + 1e-10 * np.random.default_rng().standard_normal()


def solve_with_workers(_):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        result = minimize(x0=chain.X0, workers=2, **chain.SOURCES["pattern"])
    return chain.bits(result), [str(warning.message) for warning in caught]

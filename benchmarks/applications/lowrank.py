"""Hessians that one global term makes dense, and a regression whose factor fills in.

The grid cases are a loaded membrane in a quartic well: alone, with (Σx − c)², or with a
log-sum-exp. "norm" is a Gross–Pitaevskii energy of x/‖x‖. A case that ends in "-approx" gives the
sparse part of its Hessian as ``hess_approx``.
"""

from functools import partial
from pathlib import Path

import numpy as np
import scipy.sparse
from from_gradient import Counted, gradient_job
from job import Job
from scipy.special import expit


def _grid(side: int) -> tuple[scipy.sparse.csr_array, np.ndarray, np.ndarray]:
    """The five-point Laplacian, and the coordinates in [−1, 1]²."""
    chain = scipy.sparse.diags_array([-1.0, 2.0, -1.0], offsets=[-1, 0, 1], shape=(side, side))
    t, s = np.indices((side, side)).reshape(2, -1) * 2 / (side - 1) - 1
    return scipy.sparse.csr_array(scipy.sparse.kronsum(chain, chain)), s, t


def _membrane(
    side: int, well: float, mean: float | None = None, sharpness: float = 0, approx: bool = False
) -> Job:
    laplacian, s, t = _grid(side)
    load = (1 + 2 * np.sin(3 * s) * np.cos(2 * t)) / 1000

    def soft_maximum(x: np.ndarray) -> tuple[float, np.ndarray]:
        top = x.max()
        shares = np.exp(sharpness * (x - top))
        return sharpness * top + np.log(shares.sum()), shares / shares.sum()

    def both(x: np.ndarray) -> tuple[float, np.ndarray]:
        tension, spring = laplacian @ x, well * x * x * x
        f, gradient = x @ (tension / 2 + spring / 4 - load), tension + spring - load
        if mean is not None:
            excess = x.sum() - mean * x.size
            f, gradient = f + excess**2, gradient + 2 * excess
        if sharpness:
            value, shares = soft_maximum(x)
            f, gradient = f + value, gradient + sharpness * shares
        return f, gradient

    def sparse_part(x: np.ndarray) -> scipy.sparse.csr_array:
        diagonal = 3 * well * x * x + sharpness**2 * soft_maximum(x)[1]
        return laplacian + scipy.sparse.diags_array(diagonal)

    if approx:
        options = {"jac": True, "hess_approx": sparse_part}
        return Job(Counted(both), np.zeros(side**2), options=options)
    return gradient_job(both, np.zeros(side**2), direct=mean is None and not sharpness)


def _condensate(side: int, trap: float, repulsion: float) -> Job:
    laplacian, s, t = _grid(side)
    squared_radius = s * s + t * t
    linear = 1000 * (laplacian + scipy.sparse.diags_array(trap * squared_radius))

    def both(x: np.ndarray) -> tuple[float, np.ndarray]:
        length = np.linalg.norm(x)
        u = x / length
        single, mutual = linear @ u, 1000 * repulsion * u * u * u
        force = single + mutual
        return u @ (single + mutual / 2), (force - (u @ force) * u) * (2 / length)

    return gradient_job(both, np.exp(-4 * squared_radius), direct=False)


def _logistic(documents: int, words: int, length: int, ridge: float) -> Job:
    """Bags of words whose frequencies follow Zipf's law."""
    random, zipf = np.random.default_rng(0), 1 / np.arange(1, words + 1)
    drawn = random.choice(words, documents * length, p=zipf / zipf.sum())
    places = np.arange(drawn.size) // length, drawn
    counts = scipy.sparse.csr_array((np.ones(drawn.size), places), shape=(documents, words))
    labels = random.random(documents) < expit(counts @ random.normal(0, 0.5, words))
    by_word = counts.T.tocsr()

    def both(w: np.ndarray) -> tuple[float, np.ndarray]:
        score = counts @ w
        f = np.logaddexp(0, score).sum() - score @ labels + ridge * (w @ w) / 2
        return f, by_word @ (expit(score) - labels) + ridge * w

    return gradient_job(both, np.zeros(words), direct=False)


_TUNING = {
    "plain": partial(_membrane, 141, 1e-3),
    "sum": partial(_membrane, 141, 1e-3, mean=0.1),
    "lse": partial(_membrane, 141, 1e-3, sharpness=10),
    "sum-approx": partial(_membrane, 141, 1e-3, mean=0.1, approx=True),
    "lse-approx": partial(_membrane, 141, 1e-3, sharpness=10, approx=True),
    "norm": partial(_condensate, 141, 0.05, 50),
    "logistic": partial(_logistic, 50_000, 20_000, 20, 1),
}
_KEPT_OUT = {
    "plain-250": partial(_membrane, 250, 1e-5),
    "sum-lse": partial(_membrane, 90, 1e-2, mean=-0.2, sharpness=4),
    "sum-lse-approx": partial(_membrane, 90, 1e-2, mean=-0.2, sharpness=4, approx=True),
    "norm-200": partial(_condensate, 200, 0.2, 500),
    "logistic-weak": partial(_logistic, 20_000, 8_000, 40, 0.05),
}
CASES = tuple(_TUNING)
RELATIVES = tuple(_KEPT_OUT)


def build(case: str, data: Path | None) -> Job:
    return {**_TUNING, **_KEPT_OUT}[case]()

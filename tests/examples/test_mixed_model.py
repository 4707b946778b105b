"""The mixed model example, against quadrature and against dense linear algebra."""

import runpy

import numpy as np
import pytest
import scipy.optimize
import scipy.stats
from common import ROOT
from scipy.special import logsumexp

EXAMPLE = runpy.run_path(str(ROOT / "examples" / "mixed_model.py"))


def test_one_factor_agrees_with_the_integral_itself():
    """With large counts the approximation is close, and each level has its own integral."""
    random, level = np.random.default_rng(0), np.arange(96) % 12
    counts = random.poisson(np.exp(3 + 0.5 * random.normal(size=12)[level]))
    nodes = np.linspace(-6, 6, 601)

    def exact(theta):
        means = np.exp(theta[0] + np.exp(theta[1]) * nodes)
        terms = scipy.stats.poisson.logpmf(counts[:, None], means).reshape(8, 12, -1).sum(axis=0)
        return -logsumexp(terms + scipy.stats.norm.logpdf(nodes), b=0.02, axis=1).sum()

    fit = EXAMPLE["Model"](counts, np.ones((96, 1)), level[None]).fit()
    best = scipy.optimize.minimize(exact, [3, -0.7], method="Nelder-Mead")
    assert fit.fun == pytest.approx(best.fun, abs=0.02)
    np.testing.assert_allclose(fit.x, best.x, atol=2e-3)

    def mixed(a, b):
        return sum(s * t * exact(best.x + s * a + t * b) for s in (1, -1) for t in (1, -1)) / 4e-4

    hessian = [[mixed(a, b) for a in np.eye(2) / 100] for b in np.eye(2) / 100]
    errors = np.sqrt(np.linalg.inv(hessian).diagonal())
    np.testing.assert_allclose(fit.standard_errors(), errors, rtol=0.01)


def test_crossed_factors_agree_with_a_dense_computation():
    model, theta = EXAMPLE["simulate"](pupils=30, markers=6), EXAMPLE["TRUTH"]
    Z, sd = model.Z.toarray(), np.repeat(np.exp(theta[2:]), [30, 6])
    u = np.zeros(36)
    for _ in range(30):
        mean = np.exp(model.X @ theta[:2] + Z @ u)
        hessian = Z.T * mean @ Z + np.diag(sd**-2)
        u -= np.linalg.solve(hessian, Z.T @ (mean - model.counts) + u / sd**2)
    joint = scipy.stats.poisson.logpmf(model.counts, mean).sum()
    joint += scipy.stats.norm.logpdf(u, scale=sd).sum()
    laplace = np.linalg.slogdet(hessian / (2 * np.pi))[1] / 2 - joint
    assert model.laplace(theta) == pytest.approx(laplace, abs=1e-7)
    errors = np.sqrt(np.linalg.inv(hessian).diagonal())
    np.testing.assert_allclose(model.mode(theta).standard_errors(), errors, rtol=1e-6)

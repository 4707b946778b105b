"""Seeded properties of the iteration on functions that nobody chose."""

import numpy as np
import pytest
from common import CAMPAIGN

from pystenmin import minimize

SEEDS = range(40 * CAMPAIGN)


@pytest.mark.parametrize("seed", SEEDS)
def test_a_coercive_quartic_ends_at_a_second_order_point(seed):
    rng = np.random.default_rng(seed)
    n = rng.integers(1, 12)
    a = rng.standard_normal((n, n)) * (rng.random((n, n)) < 0.4)
    a, c = a + a.T, rng.standard_normal(n) * rng.integers(2)
    scale = 10.0 ** rng.integers(-30, 30)
    result = minimize(
        lambda x: scale * (np.sum(x**4) / 4 + x @ a @ x / 2 + c @ x),
        rng.standard_normal(n) * rng.choice([0, 1, 1e3]),
        jac=lambda x: scale * (x**3 + a @ x + c),
        hess=lambda x: scale * (np.diag(3 * x**2) + a),
        method=rng.choice(["tensor", "newton"]),
    )
    assert result.success
    assert np.abs(result.jac).max() / scale < 1e-6
    assert np.linalg.eigvalsh(np.diag(3 * result.x**2) + a)[0] > -1e-6


@pytest.mark.parametrize("strategy", ["robust", "paper"])
@pytest.mark.parametrize("seed", SEEDS)
def test_answers_that_belong_to_no_function_end_the_run_in_good_order(seed, strategy):
    rng = np.random.default_rng(seed)
    n = rng.integers(1, 5)
    dtype = rng.choice([np.float64, np.float32])
    top = np.log10(np.finfo(dtype).max) - 1
    odd = rng.choice([0, 0.02, 0.3])
    calls = 0

    def nonsense(*shape):
        nonlocal calls
        calls += 1
        assert calls < 100_000
        values = rng.uniform(-1, 1, shape) * 10 ** (rng.uniform(-top, top) * rng.integers(2))
        strange = rng.choice([0, np.nan, np.inf, -np.inf], shape)
        return np.where((rng.random(shape) < odd) & (calls > 2), strange, values).astype(dtype)

    def fun(x):
        assert np.isfinite(x).all()
        return nonsense()

    result = minimize(
        fun,
        rng.standard_normal(n),
        jac=lambda x: nonsense(n),
        hess=lambda x: np.tril(nonsense(n, n)),
        strategy=strategy,
        dtype=dtype,
        maxiter=50,
    )
    assert result.nit <= 50
    assert np.isfinite(result.x).all()
    assert np.isfinite(result.fun)
    assert np.isfinite(result.jac).all()

"""Hessians from gradients that are good enough for fourth-order equations on fine meshes."""

import numpy as np
import pytest
import scipy.sparse as sp

from pystenmin import minimize


def beam(n, stiffness=1.0, quartic=0.0, stop=np.inf):
    """f and g of a beam that is at rest in the shape ``best``, with a penalty beyond ``stop``."""
    t = np.arange(1, n + 1) / (n + 1)
    best = 16 * (t * (1 - t)) ** 2
    bend = sp.diags_array([-1.0, 2, -1], offsets=[-1, 0, 1], shape=(n, n)).tocsr()

    def energy(x):
        d, over = x - best, np.maximum(abs(x) - stop, 0)
        moment = stiffness * (bend @ d)
        f = moment @ (bend @ d) / 2 + quartic * np.sum(d**4) + over @ over / 2
        return f, bend @ moment + 4 * quartic * d**3 + np.sign(x) * over

    return energy, best, bend @ bend


@pytest.mark.parametrize("n", [2000, 3000])
@pytest.mark.parametrize("uneven", [False, True])
@pytest.mark.parametrize("start", [0, 0.3])
def test_a_quadratic_of_condition_1e13_takes_a_few_steps(n, uneven, start):
    rng = np.random.default_rng(n)
    energy, best, pattern = beam(n, rng.uniform(0.5, 2, n) * 1e3 if uneven else 1.0)
    options = {"jac": True, "hess_sparsity": pattern, "maxiter": 100}
    direct = minimize(energy, start * best**2, linear_solver="direct", **options)
    default = minimize(energy, start * best**2, **options)  # which counts L-BFGS steps too
    assert direct.nit <= 8 and default.njev <= 150
    for result in direct, default:
        assert result.success
        np.testing.assert_allclose(result.x, best, atol=1e-6)


def test_it_is_solved_from_the_gradient_alone():
    energy, best, _ = beam(2000)
    result = minimize(energy, np.zeros(2000), jac=True, maxiter=400)
    assert result.success and result.njev < 600
    np.testing.assert_allclose(result.x, best, atol=1e-6)


@pytest.mark.parametrize("extra", [{"quartic": 1e-10}, {"quartic": 1e-6}, {"stop": 1.2}])
def test_long_steps_come_back_from_a_weak_bend_or_a_kink(extra):
    energy, best, pattern = beam(2000, **extra)
    result = minimize(energy, np.zeros(2000), jac=True, hess_sparsity=pattern, maxiter=100)
    assert result.success and result.nit <= 25
    np.testing.assert_allclose(result.x, best, atol=1e-6)
    assert abs(result.hess - pattern).max() < 1e-9

"""hess_approx shapes the steps. The answer, the verdict and result.hess are those of the true H."""

import numpy as np
import pytest
from scipy import sparse
from scipy.optimize import rosen, rosen_der, rosen_hess

from pystenmin import Status, minimize, problems


class Truss:
    """Half the squared misfits of the lengths in a braced strip, from a rough start."""

    def __init__(self, columns=60, noise=0.01):
        rng = np.random.default_rng(3)
        rest = np.indices((columns, 2)).reshape(2, -1).T.astype(float)
        self.ends = np.argwhere(np.triu(np.linalg.norm(rest[:, None] - rest, axis=2) < 2.3, 1))
        self.lengths = self._spans(rest)[1] + rng.normal(0, noise, len(self.ends))
        self.x0 = rest * [0.7, 1] + rng.normal(0, 0.1, rest.shape)

    def _spans(self, x):
        spans = x[self.ends[:, 0]] - x[self.ends[:, 1]]
        return spans, np.linalg.norm(spans, axis=1)

    def _rows(self, vectors):
        columns = (2 * self.ends[:, :, None] + np.arange(2)).ravel()
        rows = np.repeat(np.arange(len(vectors)), 4)
        return sparse.csr_array((np.c_[vectors, -vectors].ravel(), (rows, columns)))

    def fun(self, x):
        spans, lengths = self._spans(x)
        misfit = lengths - self.lengths
        return misfit @ misfit / 2, self._rows(spans / lengths[:, None]).T @ misfit

    def gauss_newton(self, x):
        spans, lengths = self._spans(x)
        jacobian = self._rows(spans / lengths[:, None])
        return jacobian.T @ jacobian

    def hess(self, x):
        spans, lengths = self._spans(x)
        across = self._rows(spans[:, ::-1] * [1, -1] / lengths[:, None])
        tension = sparse.diags_array(1 - self.lengths / lengths)
        return self.gauss_newton(x) + across.T @ tension @ across

    def solve(self, anchored=True, **options):
        bounds = np.full((*self.x0.shape, 2), [-np.inf, np.inf])
        if anchored:
            bounds[0], bounds[1, 1] = self.x0[0, :, None], self.x0[1, 1]
        options = {"hess": self.hess, "hess_approx": self.gauss_newton, **options}
        return minimize(self.fun, self.x0, jac=True, bounds=bounds, **options)


def test_a_stand_in_takes_a_fraction_of_the_iterations():
    truss = Truss()
    blended, alone = truss.solve(), truss.solve(hess_approx=None)
    assert (blended.success, blended.curvature) == (True, "definite")
    assert blended.fun == pytest.approx(alone.fun, rel=1e-9)
    assert blended.nit <= alone.nit / 2


def test_the_true_hessian_earns_its_place_where_residuals_are_large():
    truss = Truss(20, noise=0.2)
    blended = truss.solve()
    stand_in_only = truss.solve(hess=truss.gauss_newton, hess_approx=None)
    assert blended.success
    assert blended.nit < 0.7 * stand_in_only.nit


@pytest.mark.parametrize("noise", [0.01, 0.1])
def test_gauge_freedom_costs_nothing_and_is_reported(noise):
    truss = Truss(noise=noise)
    free, anchored = truss.solve(anchored=False), truss.solve()
    assert (free.success, free.curvature) == (True, "singular")
    assert free.fun == pytest.approx(anchored.fun, rel=1e-9)
    assert free.nit <= anchored.nit + 1
    np.testing.assert_allclose(free.hess.toarray(), truss.hess(free.x).toarray(), atol=1e-13)


WRONG = {
    "huge": lambda x: 1e6 * np.eye(x.size),
    "tiny": lambda x: 1e-6 * np.eye(x.size),
    "zero": lambda x: np.zeros((x.size, x.size)),
    "negative": lambda x: -rosen_hess(x),
    "rank one": lambda x: np.ones((x.size, x.size)),
    "not finite": lambda x: np.full((x.size, x.size), np.nan),
}


@pytest.mark.parametrize("hess", [rosen_hess, None], ids=["exact", "differenced"])
@pytest.mark.parametrize("name", WRONG)
def test_a_wrong_stand_in_costs_only_iterations(name, hess):
    result = minimize(rosen, np.full(8, 1.5), jac=rosen_der, hess=hess, hess_approx=WRONG[name])
    assert (result.success, result.curvature) == (True, "definite")
    assert result.nit < 150
    np.testing.assert_allclose(result.x, 1, atol=1e-7)
    np.testing.assert_allclose(result.hess.toarray(), rosen_hess(result.x), rtol=1e-5, atol=1e-4)


def test_a_definite_stand_in_does_not_hide_a_saddle():
    result = minimize(
        lambda x: x[0] ** 2 + (x[1] ** 2 - 1) ** 2,
        [1.0, 0.0],
        jac=lambda x: np.array([2 * x[0], 4 * x[1] * (x[1] ** 2 - 1)]),
        hess_approx=lambda x: 2 * np.eye(2),
    )
    assert result.success
    assert abs(result.x[1]) == pytest.approx(1)


@pytest.mark.parametrize("maxiter", [0, 1, 2])
def test_a_run_that_is_cut_short_returns_the_true_hessian(maxiter):
    problem = problems.least_squares("wood", 8)
    derivatives = {"jac": problem.jac, "hess": problem.hess, "hess_approx": WRONG["huge"]}
    result = minimize(problem.fun, problem.x0, x_scale=3, maxiter=maxiter, **derivatives)
    assert (result.status, result.nit) == (Status.ITERATIONS, maxiter)
    np.testing.assert_allclose(result.hess.toarray(), problem.hess(result.x).toarray(), rtol=1e-14)


def test_steps_go_most_of_the_way_to_the_edge_of_the_domain():
    """On Σ x - w log x from far above w, each Newton step ends outside."""
    w = np.geomspace(1e-6, 1, 50)
    with np.errstate(invalid="ignore", divide="ignore"):
        result = minimize(
            lambda x: np.sum(x - w * np.log(x)),
            np.full(50, 2.0),
            jac=lambda x: 1 - w / x,
            hess=lambda x: sparse.diags_array(w / x**2),
        )
    assert result.nit < 40
    np.testing.assert_allclose(result.x, w, rtol=1e-6)


def test_a_stand_in_that_lacks_curvature_is_damped():
    """JᵀJ for a peak that starts beside the data is all but singular."""
    t = np.linspace(-3, 3, 40)

    def jacobian(x):
        bump = np.exp(-((t - x[1]) ** 2))
        return np.c_[bump, 2 * x[0] * (t - x[1]) * bump]

    def both(x):
        misfit = x[0] * jacobian(x)[:, 0] - np.exp(-(t**2)) - 0.1 * np.cos(5 * t)
        return misfit @ misfit / 2, jacobian(x).T @ misfit

    result = minimize(both, [1e-5, 2], jac=True, hess_approx=lambda x: jacobian(x).T @ jacobian(x))
    assert result.success
    assert abs(result.x[1]) < 1e-6
    assert result.history["shift"][result.history["blend"] < 1].any()

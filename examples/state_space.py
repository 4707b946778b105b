"""Estimate a drifting event rate from daily counts: the posterior mode, with standard errors.

    count[t] ~ Poisson(exp(level + drift[t]))        level ~ Normal(0, LEVEL_SD²)
    drift[t] = PERSISTENCE drift[t−1] + Normal(0, SHOCK_SD²), from its stationary distribution

The Hessian is tridiagonal in the drifts, with one dense row for the level. Its inverse at the mode
is the covariance of the Laplace approximation, and ``result.hess_inv`` applies that inverse
without forming it. The counts are simulated.

python examples/state_space.py [days]
"""

import sys

import numpy as np
from scipy import sparse

import pystenmin

PERSISTENCE, SHOCK_SD, LEVEL_SD = 0.95, 0.15, 10.0
TRUE_LEVEL = 1.5


def simulate(days: int) -> tuple[np.ndarray, np.ndarray]:
    """The true log rates, and counts drawn from them."""
    random = np.random.default_rng(0)
    drift = random.normal(0, SHOCK_SD, days)
    drift[0] /= np.sqrt(1 - PERSISTENCE**2)
    for day in range(1, days):
        drift[day] += PERSISTENCE * drift[day - 1]
    return TRUE_LEVEL + drift, random.poisson(np.exp(TRUE_LEVEL + drift))


def log_rate_matrix(days: int) -> sparse.csr_array:
    """Maps the variables, the drifts and then the level, to the log rates."""
    return sparse.csr_array(sparse.hstack([sparse.eye_array(days), np.ones((days, 1))]))


def prior_precision(days: int) -> sparse.csr_array:
    diagonal = np.r_[np.sqrt(1 - PERSISTENCE**2), np.ones(days - 1)]
    shocks = sparse.diags_array([diagonal, np.full(days - 1, -PERSISTENCE)], offsets=[0, -1])
    return sparse.csr_array(sparse.block_diag([shocks.T @ shocks / SHOCK_SD**2, [[LEVEL_SD**-2]]]))


def posterior_mode(counts: np.ndarray) -> pystenmin.Result:
    design, precision = log_rate_matrix(counts.size), prior_precision(counts.size)

    def minus_log_posterior(x: np.ndarray) -> tuple[float, np.ndarray]:
        log_rate, pull = design @ x, precision @ x
        rate = np.exp(log_rate)
        return rate.sum() - counts @ log_rate + x @ pull / 2, design.T @ (rate - counts) + pull

    def hess(x: np.ndarray) -> sparse.csr_array:
        return design.T @ sparse.diags_array(np.exp(design @ x)) @ design + precision

    result = pystenmin.minimize(minus_log_posterior, np.zeros(counts.size + 1), jac=True, hess=hess)
    result.raise_for_status()
    return result


def standard_error(result: pystenmin.Result, weights: np.ndarray) -> float:
    """The standard error of weights @ x, for the price of one sparse solve."""
    return np.sqrt(weights @ (result.hess_inv @ weights))


def main(days: int = 100_000) -> None:
    true_log_rate, counts = simulate(days)
    result = posterior_mode(counts)
    print(f"{days} days: mode found in {result.nit} iterations")

    quantities = {"level": (np.eye(1, days + 1, days)[0], TRUE_LEVEL)}
    for day in (0, days // 2, days - 1):
        weights = log_rate_matrix(days)[[day]].toarray()[0]
        quantities[f"log rate on day {day}"] = weights, true_log_rate[day]
    for name, (weights, truth) in quantities.items():
        estimate, error = weights @ result.x, standard_error(result, weights)
        print(f"{name:>24}: {estimate:6.3f} ± {error:.3f}   (true value {truth:.3f})")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))

"""Choose the hyperparameters of a scikit-learn Gaussian process, through its ``optimizer``.

The kernel has a length scale for each of the ten measurements in the diabetes data of Efron,
Hastie, Johnstone and Tibshirani (2004), which come with scikit-learn. The scale of a measurement
that does not help goes to its upper bound.

python examples/gaussian_process.py [number of patients, up to 442]
"""

import sys
import warnings
from typing import NamedTuple
from unittest.mock import patch

import numpy as np
from sklearn.datasets import load_diabetes
from sklearn.exceptions import ConvergenceWarning
from sklearn.gaussian_process import GaussianProcessRegressor
from sklearn.gaussian_process.kernels import RBF, ConstantKernel, WhiteKernel
from sklearn.preprocessing import scale

import pystenmin


class Fit(NamedTuple):
    process: GaussianProcessRegressor
    calls: int  # of the likelihood with its gradient


def optimizer(objective, theta: np.ndarray, bounds: np.ndarray) -> tuple[np.ndarray, float]:
    """scikit-learn takes whatever this returns for a minimum, so a failure is told here."""
    result = pystenmin.minimize(objective, theta, jac=True, bounds=bounds)
    if not result.success:  # raising would lose the other starts of n_restarts_optimizer
        warnings.warn(result.message, stacklevel=2)
    return result.x, result.fun


def fit(inputs: np.ndarray, targets: np.ndarray, optimizer) -> Fit:
    kernel = ConstantKernel() * RBF(np.ones(inputs.shape[1]), (0.1, 100)) + WhiteKernel()
    process = GaussianProcessRegressor(kernel, optimizer=optimizer, normalize_y=True)
    likelihood = process.log_marginal_likelihood
    with (
        patch.object(process, "log_marginal_likelihood", wraps=likelihood) as counter,
        warnings.catch_warnings(),
    ):
        # A length scale on its bound is expected here.
        warnings.filterwarnings("ignore", "The optimal value found", ConvergenceWarning)
        process.fit(inputs, targets)
    return Fit(process, counter.call_count)


def main(patients: int = 442) -> dict[str, Fit]:
    inputs, targets = load_diabetes(return_X_y=True)
    data = scale(inputs[:patients]), targets[:patients]
    fits = {"scikit-learn": fit(*data, "fmin_l_bfgs_b"), "pystenmin": fit(*data, optimizer)}
    for name, (process, calls) in fits.items():
        value = process.log_marginal_likelihood_value_
        print(f"{name:12} log marginal likelihood {value:.8f} after {calls} calls")
    print(fits["pystenmin"].process.kernel_)
    return fits


if __name__ == "__main__":
    main(*map(int, sys.argv[1:2]))

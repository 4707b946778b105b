"""A Poisson mixed model with crossed random effects, fitted by the Laplace approximation.

A count has the mean exp(Xβ + Zu), where u holds a normal effect for each pupil and each marker.
The likelihood of β and of the two standard deviations is an integral over u. With h(u) the negative
log density of the counts and u together, û its minimizer and H its sparse Hessian there,

    −log L ≈ h(û) + ½ log det H − ½ (number of effects) log 2π.

So an inner ``minimize`` finds û, ``LDL.slogdet`` gives the determinant, and an outer ``minimize``
works from that value alone. ``standard_errors()`` then serves both: the outer result for the
parameters, and the inner one for the effects, given the parameters.
"""

from dataclasses import dataclass

import numpy as np
import scipy.sparse as sp
from scipy.special import gammaln

from pystenmin import LDL, Result, minimize

TRUTH = np.array([0.8, 0.5, np.log(0.6), np.log(0.3)])
NAMES = ["intercept", "slope", "log sd, pupils", "log sd, markers"]


@dataclass
class Model:
    """``groups`` has a row for each factor, with each count's level. θ is β, then the log sds."""

    counts: np.ndarray
    X: np.ndarray
    groups: np.ndarray

    def __post_init__(self) -> None:
        self.levels = self.groups.max(axis=1) + 1
        blocks = [sp.eye_array(g.max() + 1, format="csr")[g] for g in self.groups]
        self.Z = sp.hstack(blocks, format="csr")
        self.Zt = self.Z.T.tocsr()

    def mode(self, theta: np.ndarray) -> Result:
        """The minimum of h, less the 2π that the approximation would take away again."""
        beta, log_sd = np.split(theta, [self.X.shape[1]])
        offset, precision = self.X @ beta, np.repeat(np.exp(-2 * log_sd), self.levels)
        constant = self.levels @ log_sd + gammaln(self.counts + 1).sum()

        def h(u: np.ndarray) -> tuple[float, np.ndarray]:
            eta = offset + self.Z @ u
            mean = np.exp(eta)
            value = np.sum(mean - self.counts * eta) + precision @ u**2 / 2 + constant
            return value, self.Zt @ (mean - self.counts) + precision * u

        def hess(u: np.ndarray) -> sp.csr_array:
            return self.Zt * np.exp(offset + self.Z @ u) @ self.Z + sp.diags_array(precision)

        return minimize(h, np.zeros(precision.size), jac=True, hess=hess)

    def laplace(self, theta: np.ndarray) -> float:
        """−log L, or infinity at parameters so wild that there is no mode."""
        mode = self.mode(theta)
        return mode.fun + LDL(mode.hess).slogdet()[1] / 2 if mode.success else np.inf

    def fit(self) -> Result:
        start = np.zeros(self.X.shape[1] + self.levels.size)
        dense = np.ones((start.size, start.size))
        return minimize(self.laplace, start, hess_sparsity=dense, max_step=2).raise_for_status()


def simulate(pupils: int = 300, markers: int = 30, each: int = 5, seed: int = 0) -> Model:
    random, size = np.random.default_rng(seed), pupils * each
    X = np.c_[np.ones(size), random.normal(size=size)]
    groups = np.array([np.arange(size) % pupils, random.permutation(size) % markers])
    pupil, marker = (random.normal(size=g.max() + 1)[g] for g in groups)
    eta = X @ TRUTH[:2] + np.exp(TRUTH[2:]) @ [pupil, marker]
    return Model(random.poisson(np.exp(eta)), X, groups)


def main() -> None:
    model = simulate()
    fit = model.fit()
    print(f"log-likelihood {-fit.fun:.3f}\n{'':16} estimate  std. error     truth")
    for row in zip(NAMES, fit.x, fit.standard_errors(), TRUTH, strict=True):
        print("{:16} {:8.3f} {:11.3f} {:9.3f}".format(*row))
    effects = model.mode(fit.x)
    best = effects.x[: model.levels[0]].argmax()
    print(
        f"The best pupil's effect is {effects.x[best]:.2f} ± {effects.standard_errors()[best]:.2f}."
    )


if __name__ == "__main__":
    main()

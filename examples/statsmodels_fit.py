"""Fit two statsmodels models by pystenmin, and by the optimizer that statsmodels would use.

One is a state-space model, an ARMA(2, 1) for the yearly sunspot numbers. The other is a Poisson
regression with bounds, for visits to a doctor in the RAND Health Insurance Experiment. Both sets
of data come with statsmodels, which this needs.

python examples/statsmodels_fit.py
"""

from collections.abc import Callable
from typing import NamedTuple
from unittest.mock import patch

import numpy as np
import statsmodels.api as sm

import pystenmin


class Fit(NamedTuple):
    log_likelihood: float
    params: np.ndarray
    converged: bool
    calls: dict[str, int]


def from_values(fun, x0, jac, hess, **options) -> pystenmin.Result:
    """For a state-space model, whose ``hess`` raises and whose ``jac`` is wrong for an AR(2)."""
    return pystenmin.scipy_method(fun, x0, **options)


def within(limits: list[tuple]) -> Callable[..., pystenmin.Result]:
    """statsmodels passes ``bounds=None`` to a callable method, whatever it was given."""

    def method(fun, x0, bounds, **options):
        return pystenmin.scipy_method(fun, x0, bounds=limits, **options)

    return method


def counted_fit(model, **options) -> Fit:
    """The count of ``loglike`` includes the calls from which a model differences its score."""
    with (
        patch.object(model, "loglike", wraps=model.loglike) as loglike,
        patch.object(model, "score", wraps=model.score) as score,
        patch.object(model, "hessian", wraps=model.hessian) as hessian,
    ):
        fit = model.fit(maxiter=500, disp=False, **options)
    calls = {"loglike": loglike.call_count, "score": score.call_count}
    calls["hessian"] = hessian.call_count
    return Fit(fit.llf, np.asarray(fit.params), fit.mle_retvals["converged"], calls)


def sunspots() -> dict[str, Fit]:
    numbers = sm.datasets.sunspots.load().data["SUNACTIVITY"].to_numpy()
    model = sm.tsa.SARIMAX(numbers, order=(2, 0, 1), trend="c")
    return {
        "statsmodels": counted_fit(model),
        "pystenmin": counted_fit(model, method="minimize", min_method=from_values),
    }


def visits() -> dict[str, Fit]:
    """No coefficient but the constant may be negative."""
    data = sm.datasets.randhie.load()
    model = sm.Poisson(data.endog, sm.add_constant(data.exog))
    limits = [(None, None)] + [(0, None)] * data.exog.shape[1]
    shared = {"start_params": np.zeros(len(limits)), "method": "minimize"}
    return {
        "statsmodels": counted_fit(model, min_method="L-BFGS-B", bounds=limits, **shared),
        "pystenmin": counted_fit(model, min_method=within(limits), **shared),
    }


def main() -> dict[str, dict[str, Fit]]:
    studies = {"sunspots": sunspots(), "visits": visits()}
    for study, fits in studies.items():
        print(study)
        for name, fit in fits.items():
            calls = ", ".join(f"{count} of {function}" for function, count in fit.calls.items())
            remark = "" if fit.converged else " (not converged)"
            print(f"  {name:12} log likelihood {fit.log_likelihood:.7f}{remark}; calls: {calls}")
    return studies


if __name__ == "__main__":
    main()

"""A small problem with a known minimizer, for the tests of the interface.

f = sum(cosh(x - t)) + sum((d[i+1] - d[i])**2) / 2 with d = x - t, which is least, n, at x = t.
"""

import pickle

import numpy as np
import scipy.sparse as sp

N = 8
X0 = np.zeros(N)


def target(n=N):
    return np.linspace(1, 2, n)


def fun(x):
    d = x - target(len(x))
    return np.cosh(d).sum() + (np.diff(d) ** 2).sum() / 2


def jac(x):
    d = x - target(len(x))
    return np.sinh(d) - np.diff(np.diff(d), prepend=0, append=0)


def both(x):
    return fun(x), jac(x)


def dense_hess(x):
    steps = np.diff(np.eye(len(x)), axis=0)
    return np.diag(np.cosh(x - target(len(x)))) + steps.T @ steps


def hess(x):
    return sp.csr_array(dense_hess(x))


def sparsity(n=N):
    return np.arange(1, n), np.arange(n - 1)


# Every way in which the derivatives can be had.
SOURCES = {
    "exact": dict(fun=fun, jac=jac, hess=hess),
    "joint": dict(fun=both, jac=True, hess=hess),
    "pattern": dict(fun=fun, jac=jac, hess_sparsity=sparsity()),
    "joint pattern": dict(fun=both, jac=True, hess_sparsity=sparsity()),
    "detected": dict(fun=fun, jac=jac),
    "hess alone": dict(fun=fun, hess=hess),
    "f and pattern": dict(fun=fun, hess_sparsity=sparsity()),
    "f alone": dict(fun=fun),
}


def wrapped(source, wrapper):
    """The arguments of a source, with ``wrapper(name, function)`` in place of each function."""
    return {k: wrapper(k, v) if callable(v) else v for k, v in SOURCES[source].items()}


def anew(source):
    """The arguments of a source, as functions for which no pattern is remembered."""
    return wrapped(source, lambda name, function: lambda x: function(x))


def abroad(function, points):
    """A map that sends its function away as processes would, without the time to start them."""
    return map(pickle.loads(pickle.dumps(function)), points)


def assert_solved(result, atol=1e-4):
    assert result.success, result.message
    np.testing.assert_allclose(result.x, target(result.x.size), atol=atol, rtol=0)


def bits(result):
    """All that two runs of one problem must share."""
    hessian = np.empty(0) if result.hess is None else result.hess.data
    arrays = result.x, result.jac, hessian, result.history["fun"]
    return result.status, result.nit, *(array.tobytes() for array in arrays)

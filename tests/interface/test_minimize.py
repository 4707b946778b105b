"""The arguments of minimize and the contents of its result."""

import collections
import copy
import pickle

import chain
import numpy as np
import pytest
import scipy.sparse as sp
from chain import SOURCES, X0, N, assert_solved
from scipy.optimize import OptimizeResult

import pystenmin
from pystenmin import InputError, Status, minimize
from pystenmin._core import names
from pystenmin._matrix import pattern

EXACT = dict(x0=X0, **SOURCES["exact"])


@pytest.mark.parametrize("source", SOURCES)
@pytest.mark.parametrize("strategy", ["robust", "paper"])
@pytest.mark.parametrize("method", ["tensor", "newton"])
def test_every_source_of_derivatives_solves_and_is_counted(source, strategy, method):
    calls = collections.Counter()

    def counting(name, function):
        return lambda x: (calls.update([name]), function(x))[1]

    options = chain.wrapped(source, counting)
    result = minimize(x0=X0, strategy=strategy, method=method, **options)
    assert_solved(result)
    njev = calls["fun" if options.get("jac") is True else "jac"]
    assert (result.nfev, result.njev, result.nhev) == (calls["fun"], njev, calls["hess"])
    assert result.fun == chain.fun(result.x)
    np.testing.assert_allclose(result.jac, chain.jac(result.x), atol=1e-6)
    np.testing.assert_allclose(result.hess.toarray(), chain.dense_hess(result.x), atol=1e-3)
    assert result.curvature == "definite"
    direct = minimize(x0=X0, strategy=strategy, method=method, linear_solver="direct", **options)
    assert ("tensor" in direct.history["kind"]) == (method == "tensor")


def test_a_joint_function_is_called_once_at_each_point():
    apart, joint = minimize(**EXACT), minimize(x0=X0, **SOURCES["joint"])
    assert chain.bits(joint) == chain.bits(apart)
    assert joint.nfev == apart.nfev


@pytest.mark.parametrize("args", [(3.0,), 3.0, np.array([3.0])])
def test_args_reach_every_function(args):
    result = minimize(
        lambda x, c: ((x - c) ** 2).sum(),
        X0,
        args,
        jac=lambda x, c: 2 * (x - c),
        hess=lambda x, c: 2 * np.eye(N),
    )
    np.testing.assert_allclose(result.x, 3)


@pytest.mark.parametrize("source", ["exact", "pattern"])
def test_single_precision(source):
    seen = set()
    options = chain.wrapped(source, lambda _, f: lambda x: (seen.add(x.dtype), f(x))[1])
    result = minimize(x0=X0, dtype=np.float32, **options)
    assert_solved(result, 1e-2)
    assert seen | {result.x.dtype, result.jac.dtype, result.hess.dtype} == {np.dtype("f4")}


def test_options_reach_the_core():
    assert [minimize(**EXACT, maxiter=k).nit for k in (0, 1, 2.0)] == [0, 1, 2]
    loose, tight = minimize(**EXACT, gtol=0.1), minimize(**EXACT, gtol=1e-13)
    assert abs(tight.jac).max() <= 1e-13 < abs(loose.jac).max() <= 0.1
    assert minimize(**EXACT, gtol=0, xtol=0.1, strategy="paper").status == Status.STEP
    assert minimize(**EXACT, f_scale=1e4, strategy="paper").nit < tight.nit
    step = minimize(**EXACT, max_step=0.01, x_scale=4, maxiter=1).x
    assert np.linalg.norm(step / 4) == pytest.approx(0.01)
    assert_solved(minimize(**EXACT, maxiter=np.inf, max_step=np.inf, max_time=np.inf))


def test_ndigit_sets_the_steps_of_differences():
    def rounded(x):
        return float(f"{chain.fun(x):.6e}")

    result = minimize(rounded, X0, hess_sparsity=chain.sparsity(), ndigit=7, maxiter=50)
    assert_solved(result, 1e-2)


def test_check_derivatives_passes_the_right_and_refuses_the_wrong():
    assert_solved(minimize(**EXACT, check_derivatives=True))
    wrong = {-8: dict(jac=lambda x: -chain.jac(x)), -9: dict(hess=lambda x: 2 * chain.hess(x))}
    for code, change in wrong.items():
        with pytest.raises(pystenmin.DerivativeError) as error:
            minimize(**EXACT | change, check_derivatives=True)
        assert error.value.code == code


@pytest.mark.parametrize("strategy", ["robust", "paper"])
def test_a_wrong_gradient_points_to_the_check(strategy):
    result = minimize(**EXACT | dict(jac=lambda x: -chain.jac(x)), strategy=strategy)
    assert not result.success
    assert "check_derivatives" in result.message


@pytest.mark.parametrize(
    ("change", "message", "code"),
    [
        (dict(x0=[]), "x0 is empty", -1),
        (dict(x0=[0, np.nan]), r"x0\[1\] is nan", -10),
        (dict(x0=[1e300], dtype="f4"), r"x0\[0\].*float32", -10),
        (dict(x0="abc"), "x0 must hold real numbers", -12),
        (dict(fun=lambda x: np.inf), r"fun\(x0\) is inf", -10),
        (dict(fun=lambda x: np.nan), r"fun\(x0\) is nan", -10),
        (dict(fun=lambda x: 1e300, dtype="f4"), r"fun\(x0\) is inf", -10),
        (dict(fun=lambda x: None), "return statement", -12),
        (dict(fun=lambda x: x), "sum of the squared", -1),
        (dict(fun=chain.both), "jac=True", -1),
        (dict(fun=3), "fun must be callable", -12),
        (dict(jac=True), r"pair \(f, g\)", -12),
        (dict(jac=lambda x: x[1:]), r"jac has shape \(7,\)", -1),
        (dict(jac=lambda x: x.reshape(2, 4)), r"jac has shape \(2, 4\)", -1),
        (dict(jac=lambda x: 1.0), r"jac has shape \(\)", -1),
        (dict(jac=lambda x: sp.csr_array(x[None])), "jac is sparse", -12),
        (dict(jac="3-point"), "jac must be", -12),
        (dict(hess=np.eye(N)), "lambda x: H", -12),
        (dict(hess=lambda x: sp.eye(5)), r"hess has shape \(5, 5\)", -1),
        (dict(hess_sparsity=([0, 8], [0, 1])), r"Entry 1 of hess_sparsity is at \(8, 1\)", -5),
        (dict(hess_sparsity=([0], [-1])), "from 0 to 7", -5),
        (dict(hess_sparsity=([0, 1], [0])), "2 row indices but 1", -2),
        (dict(hess_sparsity=([0.5], [0])), "must be integers", -12),
        (dict(hess_sparsity=sp.eye(7)), "hess_sparsity has shape", -1),
        (dict(method="BFGS"), "'tensor' or 'newton'", -12),
        (dict(strategy=None), "'robust' or 'paper'", -12),
        (dict(gtol=-1), "gtol must be", -12),
        (dict(xtol=np.nan), "xtol must be", -12),
        (dict(maxiter=2.5), "maxiter must be a whole", -12),
        (dict(max_step=0), "max_step must be a positive", -12),
        (dict(max_time="1"), "max_time must", -12),
        (dict(f_scale=-1), "f_scale must", -12),
        (dict(ndigit=0), "ndigit must", -12),
        (dict(x_scale=[1, 1, 0, 1, 1, 1, 1, 1]), r"x_scale\[2\] is 0", -12),
        (dict(x_scale=[1, 1]), "x_scale has shape", -1),
        (dict(dtype=int), "dtype must be", -12),
        (dict(callback=3), "callback must be", -12),
        (dict(callback=lambda x, state: None), r"callback\(x\) or", -12),
        (dict(verbose="yes"), "verbose must be", -12),
        (dict(workers=0), "workers must be", -12),
        (dict(threads=0), "threads must be", -12),
    ],
)
def test_bad_input_is_named(change, message, code):
    with pytest.raises(InputError, match=message) as error:
        minimize(**EXACT | change)
    assert isinstance(error.value, ValueError)
    assert error.value.code == pickle.loads(pickle.dumps(error.value)).code == code


def test_result_pickles_and_prints_briefly():
    problem = pystenmin.problems.broyden_tridiagonal(2000)
    result = minimize(problem.fun, problem.x0, jac=problem.jac, hess=problem.hess)
    assert isinstance(result, OptimizeResult)
    column = result.hess_inv @ problem.x0
    for twin in (pickle.loads(pickle.dumps(result)), copy.deepcopy(result)):
        assert chain.bits(twin) == chain.bits(result)
        assert twin.status is result.status
        np.testing.assert_array_equal(twin.hess_inv @ problem.x0, column)
    assert len(repr(result)) < 500
    assert result.message in str(result)


def test_raise_for_status():
    good, bad = minimize(**EXACT), minimize(**EXACT, maxiter=1)
    assert good.raise_for_status() is good
    with pytest.raises(pystenmin.ConvergenceError, match="Raise maxiter") as error:
        bad.raise_for_status()
    assert pickle.loads(pickle.dumps(error.value)).result.status is Status.ITERATIONS


def test_inverse_hessian():
    result = minimize(**EXACT, x_scale=np.arange(1, N + 1))
    inverse, operator = np.linalg.inv(chain.dense_hess(result.x)), result.hess_inv
    np.testing.assert_allclose(operator @ np.eye(N, dtype=int), inverse)
    np.testing.assert_allclose(operator.T @ np.ones(N), inverse.sum(axis=0))
    np.testing.assert_allclose(operator.rmatvec(np.ones((N, 1))), inverse.sum(axis=0)[:, None])
    singular = minimize(lambda x: x[0] ** 2, [1, 1], jac=lambda x: [2 * x[0], 0])
    with pytest.raises(np.linalg.LinAlgError, match="singular"):
        singular.hess_inv @ np.ones(2)


def test_history_follows_the_iterates():
    iterates = [X0]
    result = minimize(**EXACT, callback=iterates.append)
    history = result.history
    assert list(history["nit"]) == list(range(result.nit + 1))
    assert list(history["fun"]) == [chain.fun(x) for x in iterates]
    assert list(history["max_gradient"]) == [abs(chain.jac(x)).max() for x in iterates]
    np.testing.assert_allclose(
        history["step"][1:], np.linalg.norm(np.diff(iterates, axis=0), axis=1)
    )


def test_a_saddle_under_the_reports_tests_is_called_one():
    signs = np.array([2.0, -2.0])
    result = minimize(
        lambda x: x @ (signs * x) / 2,
        [0, 0],
        jac=lambda x: signs * x,
        hess=lambda x: np.diag(signs),
        strategy="paper",
    )
    assert (result.success, result.curvature) == (False, "indefinite")
    assert "saddle" in result.message


def test_repeated_solves_share_what_derives_from_the_pattern():
    options = chain.anew("detected")
    first = minimize(x0=X0, **options)
    cache = pattern.Pattern.from_matrix(first.hess).cache
    before = dict(cache)
    for again in (options, chain.anew("detected") | dict(hess_sparsity=first.hess)):
        result = minimize(x0=X0, **again)
        assert_solved(result)
        assert result.njev < first.njev
    assert len(before) >= 2  # the colouring and the analysis
    assert all(cache[key] is before[key] for key in cache)


def test_every_ending_of_the_core_is_a_status():
    assert names("END_") == {s: s.name.lower() for s in Status if s is not Status.INTERRUPTED}


@pytest.mark.parametrize("own_hessian", [False, True])
def test_a_library_differentiates_with_args_bound(own_hessian):
    torch = pytest.importorskip("torch")

    def fun(x, target):
        return torch.cosh(x - target).sum() + (torch.diff(x - target) ** 2).sum() / 2

    hess = (lambda x, target: chain.hess(x)) if own_hessian else None
    args, direct = (torch.tensor(chain.target()),), {"linear_solver": "direct"}
    result = minimize(fun, X0, args, jac="torch", hess=hess, **direct)
    exact = minimize(**EXACT, **direct)
    np.testing.assert_allclose(result.history["fun"], exact.history["fun"], rtol=1e-12)

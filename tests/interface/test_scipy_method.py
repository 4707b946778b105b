"""scipy_method inside SciPy's own drivers."""

import chain
import numpy as np
import pytest
from chain import SOURCES, X0, N, assert_solved, bits
from scipy import optimize

from pystenmin import InputError, Status, minimize, scipy_method

EXACT = dict(x0=X0, **SOURCES["exact"])


def through_scipy(**arguments):
    return optimize.minimize(method=scipy_method, **arguments)


@pytest.mark.parametrize("source", SOURCES)
def test_same_run_as_minimize(source):
    arguments = chain.anew(source)
    options = {"hess_sparsity": arguments.pop("hess_sparsity", None), "method": "newton"}
    result = through_scipy(x0=X0, options=options, **arguments)
    direct = minimize(x0=X0, method="newton", **chain.anew(source))
    assert bits(result) == bits(direct)
    assert (result.nfev, result.njev) == (direct.nfev, direct.njev)


def test_tol_is_the_default_of_gtol():
    loose, tight = (bits(minimize(**EXACT, gtol=gtol)) for gtol in (0.1, 1e-12))
    assert loose != tight
    assert bits(through_scipy(**EXACT, tol=0.1)) == loose
    assert bits(through_scipy(**EXACT, tol=0.1, options={"gtol": 1e-12})) == tight


@pytest.mark.parametrize(
    ("theirs", "ours"),
    [
        ({"maxfun": 4}, {"max_nfev": 4}),
        ({"maxfev": 4.0, "maxfun": 9}, {"max_nfev": 4}),
        ({"maxiter": 2.5}, {"maxiter": 3}),
        ({"maxiter": np.inf, "maxfev": np.inf}, {}),
        ({"ftol": 0.5}, {"ftol": 0.5}),
    ],
)
@pytest.mark.filterwarnings("error")
def test_scipys_limits(theirs, ours):
    result, direct = through_scipy(**EXACT, options=theirs), minimize(**EXACT, **ours)
    assert (bits(result), result.status) == (bits(direct), direct.status)


def test_return_all_keeps_the_iterates_and_the_callback():
    seen = []
    result = through_scipy(**EXACT, callback=seen.append, options={"return_all": True})
    assert [chain.fun(x) for x in result.allvecs] == result.history["fun"].tolist()
    np.testing.assert_array_equal(result.allvecs, [X0, *seen])


def test_shgo_finds_both_wells_within_its_bounds():
    def wells(x):
        return (x[0] ** 2 - 1) ** 2 + x[0] / 2 + x[1]

    local = {"method": scipy_method}
    result = optimize.shgo(
        wells, [(-2, 2), (0, 1)], n=32, sampling_method="sobol", minimizer_kwargs=local
    )
    low, _, high = np.sort(np.roots([4, 0, -4, 0.5]))
    np.testing.assert_allclose(result.xl[[0, -1]], [[low, 0], [high, 0]], atol=1e-6)


def test_disp_prints(capsys):
    result = through_scipy(**EXACT, options={"disp": True})
    assert result.message in capsys.readouterr().out


def test_forward_differences_by_their_scipy_name():
    assert_solved(through_scipy(**EXACT | dict(jac="2-point", hess="2-point")))


@pytest.mark.filterwarnings("error")
def test_unknown_keywords():
    assert_solved(scipy_method(**EXACT, added_in_future=None, return_all=False))
    with pytest.warns(optimize.OptimizeWarning, match="maxitre") as caught:
        assert_solved(through_scipy(**EXACT, options={"maxitre": 1}))
    assert caught[0].filename == __file__


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (dict(constraints={"type": "eq", "fun": np.sum}), "constraints"),
        (dict(constraints=[optimize.LinearConstraint(np.ones(N), 0, 1)]), "constraints"),
        (dict(constraints=optimize.NonlinearConstraint(np.sum, 0, 1)), "constraints"),
        (dict(jac=None, hess=None, hessp=lambda x, p: p), "hessp needs jac"),
        (dict(hess=optimize.BFGS()), "hess must be"),
        (dict(hess="cs"), "hess must be"),
        (dict(options={"xatol": 1e-3}), "xatol. Use xtol"),
    ],
)
def test_what_cannot_be_honoured_is_refused(change, message):
    with pytest.raises(InputError, match=message):
        through_scipy(**EXACT | change)


@pytest.mark.parametrize("solve", [minimize, through_scipy])
@pytest.mark.parametrize("takes_result", [False, True])
def test_both_callback_signatures_can_stop_the_run(solve, takes_result):
    seen = []

    def plain(xk):
        seen.append(xk)
        if len(seen) == 2:
            raise StopIteration

    def modern(*, intermediate_result):
        assert intermediate_result.fun == chain.fun(intermediate_result.x)
        plain(intermediate_result.x)

    result = solve(**EXACT, callback=modern if takes_result else plain)
    assert (result.status, result.success, result.nit) == (Status.CALLBACK, False, 2)
    np.testing.assert_array_equal(result.x, seen[-1])
    np.testing.assert_allclose(result.hess.toarray(), chain.dense_hess(result.x))


def test_basinhopping_finds_the_lower_well():
    def wells(x):
        return ((x**2 - 1) ** 2 + x / 2).sum(), 4 * x * (x**2 - 1) + 0.5

    local = dict(method=scipy_method, jac=True, tol=1e-9)
    result = optimize.basinhopping(wells, [1, 1], 30, stepsize=2, minimizer_kwargs=local, seed=1)
    np.testing.assert_allclose(result.x, np.roots([4, 0, -4, 0.5]).min())
    assert result.minimization_failures == 0
    assert result.nfev > 30


def test_basinhopping_survives_a_hop_outside_the_domain():
    def fun(x):
        return np.inf if (x <= 0).any() else np.sum(x - np.log(x))

    local = {"method": scipy_method}
    hops = {"niter": 10, "stepsize": 1.5, "seed": 0}
    result = optimize.basinhopping(fun, np.full(3, 2.0), minimizer_kwargs=local, **hops)
    assert result.minimization_failures > 0
    assert result.fun == pytest.approx(3)


def test_the_refusal_of_a_nested_solve_is_not_taken_for_our_own():
    def fun(x):
        return minimize(lambda y: np.nan, x).fun

    with pytest.raises(InputError, match="is nan"):
        optimize.minimize(fun, [1.0], method=scipy_method)


def test_three_point_means_differences():
    assert through_scipy(**EXACT | {"hess": "3-point"}).success

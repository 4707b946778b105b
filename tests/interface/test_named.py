"""Named variables, beside the same problems packed by hand."""

import pickle
import warnings

import chain
import numpy as np
import pytest
import scipy.sparse
from chain import SOURCES, X0, N
from numpy.testing import assert_allclose, assert_array_equal
from scipy.optimize import Bounds

from pystenmin import DerivativeError, InputError, Status, detect_sparsity, least_squares, minimize

# Not in alphabetical order, which is JAX's.
START = {"slope": 0.0, "grid": np.zeros((2, 3)), "last": [0]}


def packed(v):
    return np.r_[v["slope"], np.ravel(v["grid"]), v["last"]]


def named(x):
    return {"last": x[7:], "grid": x[1:7].reshape(2, 3), "slope": x[0]}


def fun(v):
    assert list(v) == list(START) and isinstance(v["slope"], np.floating)
    return chain.fun(packed(v))


def jac(v):
    return named(chain.jac(packed(v)))


def hess(v):
    return chain.hess(packed(v))


def both(v):
    return fun(v), jac(v)


TWINS = {chain.fun: fun, chain.jac: jac, chain.hess: hess, chain.both: both}


def by_name(source):
    """As functions for which no pattern is remembered."""
    return chain.wrapped(source, lambda name, function: lambda v: TWINS[function](v))


def assert_twins(result, flat):
    assert (result.status, result.nit, result.nfev) == (flat.status, flat.nit, flat.nfev)
    for field in "x", "jac", "active_mask":
        assert {k: np.shape(v) for k, v in result[field].items()} == {
            k: np.shape(v) for k, v in START.items()
        }
        assert_array_equal(packed(result[field]), flat[field])
    assert_array_equal(result.hess.toarray(), flat.hess.toarray())
    assert_array_equal(packed(result.standard_errors()), flat.standard_errors())


@pytest.mark.parametrize("source", SOURCES)
def test_every_kind_of_derivative_gives_the_packed_run(source):
    result = minimize(x0=START, check_derivatives=True, **by_name(source))
    chain.assert_solved(flat := minimize(x0=X0, check_derivatives=True, **chain.anew(source)))
    assert_twins(result, flat)


def test_products_and_a_stand_in():
    flat = dict(
        chain.anew("detected"), hessp=lambda x, v: chain.hess(x) @ v, hess_approx=chain.hess
    )
    ours = dict(
        by_name("detected"), hessp=lambda x, v: named(hess(x) @ packed(v)), hess_approx=hess
    )
    assert_twins(minimize(x0=START, **ours), minimize(x0=X0, **flat))


@pytest.mark.parametrize("source", ["exact", "joint", "f alone"])
def test_bounds_fixed_and_x_scale_may_leave_names_out(source):
    options = dict(
        bounds={"grid": (None, [9, 1.2, 9]), "slope": Bounds(1.1, 5)},
        fixed={"grid": [[False], [True]]},
        x_scale={"last": 3},
    )
    lower = [1.1, -np.inf, -np.inf, -np.inf, 0, 0, 0, -np.inf]
    upper = [5, 9, 1.2, 9, 0, 0, 0, np.inf]
    flat = minimize(x0=X0, bounds=Bounds(lower, upper), x_scale=[1] * 7 + [3], **chain.anew(source))
    result = minimize(x0=START, **options, **by_name(source))
    assert result.x["slope"] == 1.1 and not result.x["grid"][1].any()
    assert_twins(result, flat)


def test_the_pattern_counts_in_the_order_of_the_dict():
    pattern = detect_sparsity(jac, START, x_scale={"slope": 2})
    assert_array_equal(pattern.toarray(), chain.dense_hess(X0) != 0)


def test_a_detected_pattern_is_remembered():
    functions = by_name("detected")
    first, second = (minimize(x0=START, linear_solver="direct", **functions) for _ in range(2))
    assert second.njev < first.njev


def test_workers_and_single_precision():
    assert_twins(minimize(fun, START, workers=chain.abroad), minimize(lambda x: chain.fun(x), X0))
    assert minimize(fun, START, jac=jac, dtype=np.float32).x["grid"].dtype == np.float32


def test_callbacks_and_a_partial_result_are_named():
    seen = []

    def interrupt(intermediate_result):
        seen.append(intermediate_result)
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt) as caught:
        minimize(fun, START, jac=jac, callback=interrupt)
    for state in seen[0], caught.value.partial_result:
        assert_array_equal(packed(state.jac), packed(jac(state.x)))
    result = minimize(fun, START, jac=jac, callback=seen.append)
    assert fun(seen[-1]) == result.fun


@pytest.mark.parametrize("fixed", [None, True])
def test_a_pickle_is_whole_and_names_nothing_private(fixed):
    result = minimize(fun, START, jac=jac, fixed=fixed)
    stored = pickle.dumps(result)
    assert b"pystenmin." not in stored
    assert_array_equal(
        packed(pickle.loads(stored).standard_errors()), packed(result.standard_errors())
    )
    assert "grid: [[" in repr(pickle.loads(stored))


def test_covariance_by_name():
    result = minimize(fun, START, jac=jac, hess=hess)
    inverse = np.linalg.inv(chain.dense_hess(chain.target()))
    chosen = [
        (None, range(N)),
        ("grid", range(1, 7)),
        ("slope", [0]),
        ({"last": 0, "grid": (1, [2, 0])}, [7, 6, 4]),
    ]
    for which, rows in chosen:
        assert_allclose(result.covariance(which), inverse[np.ix_(rows, rows)], rtol=1e-5)
    for which, words in ("gird", "key 'gird'"), ({"grid": 2}, "at 'grid'"), ([0], "a name"):
        with pytest.raises(InputError, match=words):
            result.covariance(which)


def spoiled(key, value):
    return lambda v: {k: g for k, g in (jac(v) | {key: value}).items() if g is not None}


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (dict(x0={}), "x0 is empty"),
        (dict(x0=START | {"grid": {"a": 1}}), r"x0\['grid'\] must hold real numbers"),
        (dict(x0=START | {"grid": [[0, 0, 0], [0, 0, np.nan]]}), r"grid\[1, 2\] in x0 is nan"),
        (dict(jac=spoiled("last", None)), "jac lacks the key 'last'"),
        (dict(jac=spoiled("extra", 1)), "jac has the key 'extra', but the variables are 'slope', "),
        (
            dict(jac=spoiled("grid", np.ones((3, 2)))),
            r"at 'grid', has shape \(3, 2\), but .* \(2, 3\)",
        ),
        (dict(bounds={"gird": (0, 1)}), "bounds has the key 'gird'"),
        (dict(bounds={"grid": (0, 1, 2)}), r"bounds\['grid'\] must be one pair"),
        (dict(bounds={"grid": (0, [1, 2])}), r"upper bound, at 'grid', has shape \(2,\)"),
        (dict(bounds={"grid": ([0, 2, 0], 1)}), r"bounds on grid\[0, 1\] are 2.0 and 1.0"),
        (dict(fixed={"grid": [0, 1, 0]}), r"fixed\['grid'\] must be a mask"),
        (dict(fixed={"gird": True}), "fixed has the key 'gird'"),
        (dict(fixed={"slope": True}, bounds={"slope": (1, 2)}), "slope is fixed at 0.0, outside"),
        (dict(x_scale={"last": -1}), r"last\[0\] in x_scale is -1"),
        (dict(x0=X0, fixed={"slope": True}), "fixed is a dict, but x0 is not"),
    ],
)
def test_a_wrong_key_or_shape_is_named(change, words):
    with pytest.raises(InputError, match=words):
        minimize(**dict(fun=fun, x0=START, jac=jac) | change)


def test_a_wrong_derivative_is_named_though_variables_are_fixed():
    wrong = np.arange(N) == 5
    options = dict(check_derivatives=True, fixed={"slope": True})
    with pytest.raises(DerivativeError, match=r"grid\[1, 1\] in jac is"):
        minimize(fun, START, jac=lambda v: named(packed(jac(v)) + wrong), **options)
    with pytest.raises(
        DerivativeError, match=r"hess\[5, 5\], between grid\[1, 1\] and grid\[1, 1\]"
    ):
        minimize(fun, START, jac=jac, hess=lambda v: hess(v) + np.diag(wrong), **options)


def test_a_variable_that_runs_off_or_is_redundant_is_named():
    result = minimize(
        lambda v: np.sum(v["a"] ** 2) - v["b"][1] + v["b"][0] ** 2, {"a": [1, 1], "b": [0, 0]}
    )
    assert result.status is Status.UNBOUNDED and "b[1] run" in result.message
    fit = least_squares(lambda v: [v["a"][0], v["a"][1] + v["b"] - 1], {"a": [1, 1], "b": 3})
    for each in fit, pickle.loads(pickle.dumps(fit)):
        with pytest.raises(np.linalg.LinAlgError, match=r"a\[1\] and b\."):
            each.standard_errors()


T = np.linspace(0, 4, 30)
Y = 2 * np.exp(-0.7 * T) + 1 - 0.1 * T + np.random.default_rng(0).normal(0, 0.01, 30)


def residuals(v, y, xp=np):
    t = xp.asarray(T)
    return v["size"] * xp.exp(-v["rate"] * t) + v["line"][0] + v["line"][1] * t - xp.asarray(y)


def blocks(v, y):
    curve = np.exp(-v["rate"] * T)
    return {"line": np.c_[np.ones(30), T], "rate": -v["size"] * T * curve, "size": curve}


JACOBIANS = {
    "differences": None,
    "blocks": blocks,
    "a sparse block": lambda v, y: (
        blocks(v, y) | {"line": scipy.sparse.csr_array(np.c_[np.ones(30), T])}
    ),
    "a matrix": lambda v, y: np.column_stack([blocks(v, y)[name] for name in v]),
    "jax": "jax",
    "torch": "torch",
}


@pytest.mark.parametrize("kind", JACOBIANS)
def test_a_fit(kind):
    modules = {"jax": "jax.numpy", "torch": "torch"}
    xp, seen = pytest.importorskip(modules.get(kind, "numpy")), []
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        fit = least_squares(
            lambda v, y: residuals(v, y, xp),
            {"size": 1, "rate": 1, "line": [1, 0]},
            (Y,),
            jac=JACOBIANS[kind],
            bounds={"rate": (0, None)},
            fixed={"line": [True, False]},
            callback=lambda intermediate_result: seen.append(intermediate_result),
        )
    flat = least_squares(lambda p: p[0] * np.exp(-p[1] * T) + 1 + p[2] * T - Y, [1, 1, 0])
    assert fit.success and fit.jac.shape == (30, 4) and fit.grad["line"].shape == (2,)
    assert_allclose([fit.x["size"], fit.x["rate"], *fit.x["line"]], np.insert(flat.x, 2, 1), 1e-5)
    errors = fit.standard_errors(absolute_sigma=False)
    assert_allclose(errors["line"], [0, flat.standard_errors(absolute_sigma=False)[2]], 1e-3)
    assert_allclose(seen[-1].fun, residuals(seen[-1].x, Y), atol=1e-12)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"line": np.ones((30, 3))}, r"at 'line', has shape \(30, 3\)"),
        ({"rate": np.ones(29)}, "30 at 'size', 29 at 'rate'"),
    ],
)
def test_a_wrong_block_of_the_jacobian_is_named(change, words):
    with pytest.raises(InputError, match=words):
        least_squares(
            residuals,
            {"size": 1, "rate": 1, "line": [1, 0]},
            (Y,),
            jac=lambda v, y: blocks(v, y) | change,
        )


def test_the_bounds_of_a_fit_are_pairs_by_name():
    with pytest.raises(InputError, match="a pair for each name"):
        least_squares(lambda v: v["a"], {"a": 1}, bounds=({"a": 0}, {"a": 2}))


def test_the_parameters_of_a_pytorch_module():
    torch = pytest.importorskip("torch")
    rng = np.random.default_rng(0)
    inputs, targets = (torch.tensor(rng.normal(size=(20, k)), dtype=torch.float32) for k in (3, 2))
    model = torch.nn.Linear(3, 2)
    before = model.weight.detach().clone()

    def loss(parameters):
        return ((torch.func.functional_call(model, parameters, (inputs,)) - targets) ** 2).sum()

    result = minimize(loss, dict(model.named_parameters()), jac="torch")
    best = np.linalg.lstsq(np.c_[inputs.double(), np.ones(20)], targets.double(), rcond=None)[0]
    assert_allclose(np.c_[result.x["weight"], result.x["bias"]], best.T, atol=1e-8)
    assert torch.equal(model.weight, before)

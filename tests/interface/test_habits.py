"""Habits of users' code that trip other solvers. Each gives the clean result or a clear error."""

import sys
from fractions import Fraction

import chain
import numpy as np
import pytest
import scipy.sparse as sp
from chain import SOURCES, X0, N, assert_solved, bits

from pystenmin import InputError, Status, least_squares, minimize

EXACT = dict(x0=X0, **SOURCES["exact"])


@pytest.mark.parametrize(
    "x0",
    [
        [0] * N,
        (0.0,) * N,
        [Fraction(0)] * N,
        np.zeros(N),
        np.zeros(N, int),
        np.zeros(N, bool),
        np.zeros(N, np.float32),
        np.zeros(N, np.longdouble),
        np.zeros(N, ">f8"),
        np.zeros(2 * N)[::-2],
        np.frombuffer(bytes(8 * N)),
        np.frombuffer(bytearray(8 * N + 1), offset=1),
        np.broadcast_to(0.0, N),
        np.ma.zeros(N),
    ],
)
def test_any_x0_gives_the_same_run_and_is_not_changed(x0):
    result = minimize(**EXACT | dict(x0=x0))
    assert bits(result) == bits(minimize(**EXACT))
    assert not np.any(x0)


def test_the_result_does_not_alias_a_starting_point_that_is_the_answer():
    x0 = chain.target()
    assert not np.shares_memory(minimize(**EXACT | dict(x0=x0)).x, x0)


@pytest.mark.parametrize("x0", [0, 0.0, np.float32(0), np.array(0.0), [0]])
@pytest.mark.parametrize(
    "derivatives",
    [
        {},
        dict(jac=lambda x: np.sinh(x - 1)),
        dict(jac=lambda x: np.sinh(x - 1), hess=lambda x: np.cosh(x - 1)),
        dict(jac=lambda x: np.sinh(x[0] - 1), hess=lambda x: np.cosh(x[0] - 1)),
    ],
)
def test_one_variable(x0, derivatives):
    result = minimize(lambda x: np.cosh(x - 1), x0, **derivatives)
    assert_solved(result)
    assert result.x.shape == (1,)


@pytest.mark.parametrize(
    "box", [float, np.array, np.atleast_1d, np.atleast_2d, lambda f: [f], Fraction]
)
def test_f_in_any_box(box):
    assert bits(minimize(**EXACT | dict(fun=lambda x: box(chain.fun(x))))) == bits(
        minimize(**EXACT)
    )


@pytest.mark.parametrize(
    "box", [list, tuple, lambda g: g[:, None], lambda g: g[None], lambda g: g.repeat(2)[::2]]
)
def test_gradient_in_any_box(box):
    clean = bits(minimize(**EXACT))
    assert bits(minimize(**EXACT | dict(jac=lambda x: box(chain.jac(x))))) == clean
    joint = dict(fun=lambda x: [chain.fun(x), box(chain.jac(x))], jac=True)
    assert bits(minimize(**EXACT | joint)) == clean


def test_tensors_that_are_part_of_a_graph():
    torch = pytest.importorskip("torch")

    def as_tensor(function):
        return lambda x: torch.tensor(function(x), requires_grad=True) * 1

    fun, jac, hess = map(as_tensor, (chain.fun, chain.jac, chain.dense_hess))
    result = minimize(fun, torch.zeros(N, requires_grad=True), jac=jac, hess=hess)
    assert bits(result) == bits(minimize(**EXACT))


@pytest.mark.parametrize("name", ["x0", "fun", "jac", "hess"])
def test_complex_values_are_refused(name):
    change = X0 + 0j if name == "x0" else lambda x: EXACT[name](x) * (1 + 0j)
    with pytest.raises(InputError, match=f"{name} is complex"):
        minimize(**EXACT | {name: change})


@pytest.mark.parametrize("outside", [np.inf, (np.inf, None), (np.nan, 0)])
def test_a_joint_function_needs_no_gradient_outside_its_domain(outside):
    def fun(x):
        return (x - np.log(x), 1 - 1 / x) if x > 0 else outside

    assert_solved(minimize(fun, 5.0, jac=True))


def test_floating_point_traps_are_left_to_the_users_own_code():
    def hess(x):
        return np.array([[2, 1e-300], [1e-300, 2]])

    with np.errstate(all="raise"):
        result = minimize(
            lambda x: float(x[0]) ** 2 + float(x[1]) ** 2 + 1e-300,
            [1, 1e-300],
            jac=lambda x: 2 * x.astype(float) + 1e-300,
            hess=hess,
            dtype=np.float32,
            gtol=1e-300,
        )
    np.testing.assert_allclose(result.x, 0, atol=1e-6)


def test_a_masked_value_is_outside_the_domain():
    result = minimize(lambda x: x - np.ma.log(x), 5.0, jac=lambda x: 1 - 1 / x)
    assert_solved(result)


@pytest.mark.parametrize("source", SOURCES)
@pytest.mark.parametrize("workers", [None, map])
def test_functions_that_overwrite_x_keep_it_or_reuse_a_buffer(source, workers):
    kept = []

    def overwriting(name, function):
        return lambda x: (function(x), x.fill(np.nan))[0]

    def keeping(name, function):
        return lambda x: (kept.append((x, x.copy())), function(x))[1]

    def reusing(name, function):
        f, g, h = np.empty(1), np.empty(N), chain.hess(X0)

        def reuse(x):
            f[:], g[:], h.data[:] = chain.fun(x), chain.jac(x), chain.hess(x).data
            return {chain.fun: f, chain.jac: g, chain.hess: h, chain.both: (f, g)}[function]

        return reuse

    clean = bits(minimize(x0=X0, **SOURCES[source]))
    for habit in (overwriting, keeping, reusing):
        assert bits(minimize(x0=X0, workers=workers, **chain.wrapped(source, habit))) == clean
    assert kept
    assert all(np.array_equal(x, original) for x, original in kept)


def test_callbacks_that_keep_or_overwrite_their_iterates():
    kept = []
    result = minimize(
        **EXACT, callback=lambda intermediate_result: kept.append(intermediate_result)
    )
    assert [chain.fun(state.x) for state in kept] == list(result.history["fun"][1:])
    assert all(np.array_equal(state.jac, chain.jac(state.x)) for state in kept)

    def overwrite(intermediate_result):
        intermediate_result.x[:] = intermediate_result.jac[:] = np.nan

    for callback in (overwrite, lambda x: x.fill(np.nan)):
        assert bits(minimize(**EXACT, callback=callback)) == bits(result)


def test_a_constant_hessian_is_neither_changed_nor_returned():
    matrix = sp.csr_array(([1.0, 3, 3, 1], [1, 0, 1, 0], [0, 2, 4]))
    result = minimize(
        lambda x: x @ (matrix @ x) / 2,
        [1, 2],
        jac=lambda x: matrix @ x,
        hess=lambda x: matrix,
        x_scale=[3, 7],
    )
    assert result.success
    assert (list(matrix.data), list(matrix.indices)) == ([1, 3, 3, 1], [1, 0, 1, 0])
    assert not np.shares_memory(result.hess.data, matrix.data)


@pytest.mark.parametrize("box", [np.float32, lambda f: float(np.float32(f))])
@pytest.mark.parametrize("x0", [X0, X0 + 0.1234567])
@pytest.mark.parametrize("strategy", ["robust", "paper"])
def test_an_objective_computed_in_single_precision(box, x0, strategy):
    def fun(x):
        return box(chain.fun(x.astype(np.float32)))

    result = minimize(fun, x0, strategy=strategy, maxiter=50)
    assert result.status != Status.ITERATIONS
    np.testing.assert_allclose(result.x, chain.target(), atol=2e-2)


def test_a_gradient_computed_in_single_precision():
    def jac(x):
        return chain.jac(x.astype(np.float32)).astype(np.float32)

    assert_solved(minimize(chain.fun, X0 + 0.1234567, jac=jac))


@pytest.mark.parametrize("layout", ["csr", "csc", "coo", "dia", "bsr", "lil", "dok"])
@pytest.mark.parametrize("part", [np.asarray, np.tril, np.triu])
def test_hessian_in_any_format_and_triangle(layout, part):
    def hess(x):
        return sp.coo_array(part(chain.dense_hess(x))).asformat(layout)

    result, clean = minimize(**EXACT | dict(hess=hess)), minimize(**EXACT)
    np.testing.assert_allclose(result.history["fun"], clean.history["fun"], rtol=1e-13)
    np.testing.assert_allclose(result.hess.toarray(), chain.dense_hess(result.x), rtol=1e-15)


@pytest.mark.parametrize("form", [np.asarray, sp.csr_array, sp.coo_array, sp.dia_array])
def test_hessian_entries_that_are_zero_at_x0(form):
    def hess(x):
        return form(np.array([[2 + 2 * x[1] ** 2, 4 * x[0] * x[1]], [0, 2 + 2 * x[0] ** 2]]))

    result = minimize(
        lambda x: ((x - 0.5) ** 2).sum() + (x[0] * x[1]) ** 2,
        [0, 0],
        jac=lambda x: 2 * x - 1 + 2 * x * x[::-1] ** 2,
        hess=hess,
    )
    assert result.success
    assert result.hess[1, 0] == pytest.approx(4 * result.x.prod())
    assert result.hess[1, 0] > 0.5


def test_an_asymmetric_hessian_is_refused():
    with pytest.raises(InputError, match="hess is not symmetric"):
        minimize(**EXACT | dict(hess=lambda x: chain.dense_hess(x) + np.eye(N, k=1) / 2))


@pytest.mark.parametrize(
    "pattern",
    [
        chain.sparsity()[::-1],
        ([*range(1, N)] * 2, [*range(N - 1)] * 2),
        tuple(index.astype(np.uint64) for index in chain.sparsity()),
        np.eye(N, k=1, dtype=bool),
        sp.eye(N, k=-1),
        sp.csr_array((np.zeros(N - 1), chain.sparsity()), shape=(N, N)),
    ],
)
def test_a_pattern_in_any_form_needs_no_diagonal(pattern):
    result = minimize(chain.fun, X0, jac=chain.jac, hess_sparsity=pattern)
    assert bits(result) == bits(
        minimize(chain.fun, X0, jac=chain.jac, hess_sparsity=chain.hess(X0))
    )


@pytest.mark.parametrize("given", [(), ("jac",), ("jac", "hess")])
@pytest.mark.parametrize("strategy", ["robust", "paper"])
def test_a_variable_that_f_does_not_use_stays_where_it_is(given, strategy):
    derivatives = dict(
        jac=lambda x: np.append(chain.jac(x[:N]), 0),
        hess=lambda x: sp.csr_array(np.pad(chain.dense_hess(x[:N]), (0, 1))),
    )
    options = {name: derivatives[name] for name in given}
    result = minimize(lambda x: chain.fun(x[:N]), [*X0, 7], strategy=strategy, **options)
    assert (result.success, result.curvature) == (True, "singular")
    np.testing.assert_allclose(result.x, [*chain.target(), 7], atol=1e-4)


def test_a_fractional_power_of_a_negative_number_is_named():
    with pytest.raises(InputError, match=r"complex.*return NaN"):
        minimize(lambda x: float(x[0]) - 2 * float(x[0]) ** 0.5, 50)


def test_indices_in_a_list_are_told_to_be_a_tuple():
    with pytest.raises(InputError, match=r"tuple: \(rows, cols\)"):
        minimize(lambda x: x @ x, np.ones(3), hess_sparsity=[[0, 1, 2], [0, 1, 2]])


@pytest.mark.skipif(sys.version_info < (3, 14), reason="annotations are lazy from Python 3.14 on")
def test_an_annotation_may_name_a_type_that_only_checkers_import():
    seen = []

    def callback(intermediate_result: OnlyForCheckers) -> None:  # noqa: F821
        seen.append(intermediate_result.fun)

    def residuals(x: OnlyForCheckers):  # noqa: F821
        return x - 1

    assert minimize(lambda x: x @ x, [1.0], callback=callback).fun == seen[-1]
    assert least_squares(residuals, [0.0], callback=callback).success

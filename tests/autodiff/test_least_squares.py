"""least_squares, against SciPy's and against fits that are known."""

import contextlib
import pickle
import sys
import warnings

import numpy as np
import pytest
import scipy.optimize
import scipy.sparse
from numpy.testing import assert_allclose

from pystenmin import ArgumentError, NotFiniteError, ShapeError, Squares, Status, least_squares
from pystenmin._derivatives.jacobian_sparsity import detect
from pystenmin._fit.sum_of_squares import _gram

TIMES = np.linspace(0, 3, 40)
SAMPLES = 2 * np.exp(-0.9 * TIMES) + 0.5 + np.random.default_rng(0).normal(0, 0.03, 40)
SAMPLES[::9] += 1
TIGHT = {"ftol": 1e-15, "xtol": 1e-15, "gtol": 1e-15}


def decay(p, xp=np):
    return p[0] * xp.exp(-p[1] * xp.asarray(TIMES)) + p[2] - xp.asarray(SAMPLES)


def decay_jacobian(p):
    fall = np.exp(-p[1] * TIMES)
    return np.column_stack([fall, -p[0] * TIMES * fall, np.ones(40)])


def chain(x, xp=np):
    return xp.concatenate([3 * (x[1:] - x[:-1] ** 2), 1 - x])


def chain_jacobian(x):
    n = x.size
    top = scipy.sparse.diags_array(
        [-6 * x[:-1], np.full(n - 1, 3.0)], offsets=[0, 1], shape=(n - 1, n)
    )
    return scipy.sparse.vstack([top, -scipy.sparse.eye_array(n)])


def recording(fun, calls):
    return lambda x: calls.append(x.copy()) or fun(x)


@pytest.mark.parametrize("jac", [None, decay_jacobian])
@pytest.mark.parametrize("loss", ["linear", "soft_l1", "huber", "cauchy", "arctan"])
def test_the_fields_are_those_of_scipy(loss, jac):
    calls, options = [], {"loss": loss, "f_scale": 0.2}
    ours = least_squares(recording(decay, calls), [1.5, 1, 0.5], jac=jac, **options)
    theirs = scipy.optimize.least_squares(decay, [1.5, 1, 0.5], decay_jacobian, **options, **TIGHT)
    assert ours.success and ours.nfev == len(calls)
    assert ours.cost == pytest.approx(theirs.cost, rel=1e-11)
    for field in ("x", "fun", "jac", "grad", "optimality", "active_mask"):
        assert_allclose(ours[field], theirs[field], atol=2e-5, err_msg=field)


def test_the_hessian_is_the_true_one_and_the_result_can_be_stored():
    result = pickle.loads(pickle.dumps(least_squares(decay, [1, 1, 0], jac=decay_jacobian)))
    slopes = [decay_jacobian(p).T @ decay(p) for p in result.x + 1e-30j * np.eye(3)]
    assert_allclose(result.hess.toarray(), np.imag(slopes) * 1e30, rtol=1e-7)
    assert "cost" in repr(result)


@pytest.mark.parametrize("unit", [1e-9, 1e9])
@pytest.mark.parametrize("start", [0, 1])
def test_differences_fit_their_steps_to_the_units(unit, start):
    expected = scipy.optimize.least_squares(decay, [1, 1, 0], decay_jacobian, **TIGHT).x
    result = least_squares(lambda y: decay(y / [1, unit, 1]), [1, start * unit, 0.1])
    assert_allclose(result.x / [1, unit, 1], expected, rtol=1e-5)
    assert_allclose(result.jac * [1, unit, 1], decay_jacobian(result.x / [1, unit, 1]), atol=1e-8)


def test_a_peak_is_found_from_far_away():
    def peak(p):
        return p[0] / p[1] * np.exp(-(((np.linspace(400, 500, 35) - p[2]) / p[1]) ** 2) / 2)

    result = least_squares(lambda p: peak(p) - peak([1.5, 4, 450]), [1, 10, 500], maxiter=100)
    assert result.success
    assert_allclose(abs(result.x), [1.5, 4, 450], rtol=1e-6)


def test_differences_lengthen_their_steps_for_noise():
    result = least_squares(lambda p: decay(p).round(8), [1, 1, 0], maxiter=6)
    assert_allclose(result.jac, decay_jacobian(result.x), atol=1e-4)


def test_differences_keep_to_the_side_where_the_function_is_defined():
    result = least_squares(lambda x: np.exp(x) - 3 if x[0] <= 1 else np.nan, [1.0], maxiter=0)
    assert_allclose(result.jac, [[np.e]], rtol=1e-8)


@pytest.mark.parametrize("given", ["jac", "jac_sparsity", "nothing"])
def test_a_sparse_problem_takes_evaluations_that_do_not_grow_with_n(given):
    x0 = np.full(5000, 0.5)
    options = {"jac": chain_jacobian, "jac_sparsity": chain_jacobian(x0)}
    result = least_squares(chain, x0, **{k: v for k, v in options.items() if k == given})
    assert result.success and result.nfev < 1000
    assert_allclose(result.x, 1, atol=1e-6)
    assert abs(result.jac - chain_jacobian(result.x)).max() < 1e-8


@pytest.mark.parametrize(
    ("m", "n", "row"), [(1, 17, 17), (90, 70, 3), (300, 65, 40), (900, 4099, 5)]
)
def test_detection_finds_any_pattern(m, n, row):
    rng, calls = np.random.default_rng(n), []
    matrix = scipy.sparse.random_array((m, n), density=row / n, format="csr", random_state=rng)
    fun = recording(lambda x: np.sin(matrix @ x), calls)
    found = detect(lambda points: map(fun, points), np.zeros(n), np.full(n, 0.01), False)
    assert (found != matrix.astype(bool)).nnz == 0
    assert len(calls) < (n / 8 if n > 1000 else 3 * n)


@pytest.mark.parametrize("given", [False, True])
def test_entries_that_appear_later_are_found(given):
    def fun(x):
        return np.r_[x - 9, np.maximum(x[:20] + x[20:] - 10, 0)]

    if given:
        with pytest.warns(RuntimeWarning, match="jac_sparsity lacks entries"):
            result = least_squares(fun, np.zeros(40), jac_sparsity=np.eye(60, 40))
    else:
        result = least_squares(fun, np.zeros(40))
    assert_allclose(result.x, 19 / 3, rtol=1e-7)


def test_a_dense_row_is_left_out_of_the_stand_in():
    n = 20_000
    steps = 2 * scipy.sparse.eye_array(n - 2, n, k=1) - scipy.sparse.eye_array(n - 2, n)
    jacobian = scipy.sparse.vstack([steps, np.ones((1, n)), np.arange(n)[None] / n], format="csr")
    assert _gram(jacobian).nnz < 3 * n and _gram(jacobian).diagonal().all()
    wanted = np.sin(np.arange(n) / 999)
    result = least_squares(lambda x: jacobian @ (x - wanted), np.zeros(n), jac=lambda x: jacobian)
    assert result.success
    assert_allclose(result.x, wanted, atol=1e-5)


def test_a_library_gives_the_exact_jacobian_with_a_dense_row(library):
    name, xp = library
    n = 100

    def fun(x, xp):
        return xp.concatenate([chain(x.ravel(), xp), (x**2).mean()[None] - 1])

    result = least_squares(fun, np.full((n // 2, 2), 0.5), (xp,), jac=name)
    assert result.success and result.x.shape == result.grad.shape == (n // 2, 2)
    assert_allclose(result.x, 1, atol=1e-6)
    x = result.x.ravel()
    assert_allclose(result.jac, np.vstack([chain_jacobian(x).toarray(), 2 * x / n]), rtol=1e-13)


def test_a_library_takes_a_loss(library):
    ours = least_squares(decay, [1, 1, 0], (library[1],), jac=library[0], loss="huber", f_scale=0.1)
    theirs = scipy.optimize.least_squares(decay, [1, 1, 0], loss="huber", f_scale=0.1, **TIGHT)
    assert_allclose(ours.x, theirs.x, rtol=1e-6)


@pytest.mark.parametrize("jac", [None, decay_jacobian])
@pytest.mark.parametrize(
    "bounds",
    [
        ([0, 0, -np.inf], [1.5, 9, 0.7]),
        scipy.optimize.Bounds([0, 0, -np.inf], [1.5, 9, 0.7]),
        [(0, 1.5), (0, 9), (None, 0.7)],
    ],
)
def test_bounds_hold_for_every_call(bounds, jac):
    calls, box = [], np.array([[0, 0, -np.inf], [1.5, 9, 0.7]])
    ours = least_squares(
        recording(decay, calls), [1.5, 0, 0], jac=jac and recording(jac, calls), bounds=bounds
    )
    theirs = scipy.optimize.least_squares(decay, [1, 1, 0], bounds=box, **TIGHT)
    assert ours.success and ours.optimality < 1e-5 and ours.active_mask.any()
    assert_allclose(ours.x, theirs.x, rtol=1e-5)
    assert (ours.active_mask == theirs.active_mask).all()
    assert ((box[0] <= calls) & (calls <= box[1])).all()


def test_a_fixed_variable_never_moves():
    calls, lower, upper = [], np.full(40, -np.inf), np.full(40, np.inf)
    lower[7] = upper[7] = 1
    result = least_squares(recording(chain, calls), np.full(40, 0.5), bounds=(lower, upper))
    assert_allclose(result.x, 1, atol=1e-6)
    assert {x[7] for x in calls} == {1}


def test_scipys_spellings_and_its_callback():
    seen = []

    def callback(intermediate_result):
        seen.append(intermediate_result)
        raise StopIteration

    options = {"jac": "2-point", "method": "trf", "x_scale": "jac", "bounds": (-np.inf, np.inf)}
    result = least_squares(decay, [1, 1, 0], callback=callback, **options)
    assert result.status == Status.CALLBACK and seen[0].cost == result.cost
    assert_allclose(seen[0].fun, decay(seen[0].x))


def test_workers_take_the_differences():
    batches = []

    def workers(function, points):
        batches.append(len(points))
        return map(function, points)

    assert (
        least_squares(decay, [1, 1, 0], workers=workers).x == least_squares(decay, [1, 1, 0]).x
    ).all()
    assert max(batches) == 6


def test_single_precision():
    result = least_squares(
        lambda x: chain(x).astype(np.float32), np.full(30, 0.5), dtype=np.float32
    )
    assert result.success and result.x.dtype == np.float32
    assert_allclose(result.x, 1, atol=1e-3)


@pytest.mark.parametrize(
    ("options", "error", "words"),
    [
        ({"fun": Squares(sum, [[0]])}, ArgumentError, "goes to minimize"),
        ({"fun": lambda p: []}, ShapeError, "no residuals"),
        ({"fun": lambda p: decay(p)[: 40 if p[0] == 1 else 9]}, ShapeError, "9 residuals, but 40"),
        ({"fun": lambda p: [np.inf, 1], "loss": "arctan"}, NotFiniteError, "x0"),
        ({"fun": lambda p: p * 1j}, ArgumentError, "complex"),
        ({"jac": lambda p: decay_jacobian(p).T}, ShapeError, r"\(3, 40\), but needs a row"),
        ({"jac": True}, ArgumentError, "jac must be"),
        ({"jac_sparsity": np.eye(3)}, ShapeError, "jac_sparsity"),
        ({"loss": lambda z: z}, ShapeError, "two derivatives"),
        ({"hessp": len}, ArgumentError, "made from the Jacobian"),
        ({"bounds": ([0, 0], [1, 1, 1])}, ArgumentError, r"\(lower, upper\)"),
    ],
)
def test_bad_input_is_named(options, error, words):
    with pytest.raises(error, match=words):
        least_squares(**{"fun": decay, "x0": [1, 1, 0], **options})


@pytest.mark.parametrize("given", [False, True])
@pytest.mark.parametrize("seed", range(4))
def test_a_redundant_parameter_has_no_standard_errors(seed, given):
    y = 3 * TIMES + np.random.default_rng(seed).normal(0, 1, 40)

    def jac(p):
        return np.outer(TIMES, p[::-1])

    fits = [
        least_squares(lambda p: p[0] * p[1] * TIMES - y, [1, 2], jac=jac if given else None),
        least_squares(lambda p: (p[0] + p[1]) * TIMES - y, [1, 2]),
    ]
    for fit in fits:
        with pytest.raises(np.linalg.LinAlgError, match=r"singular.*x\[0\] and x\[1\]"):
            fit.standard_errors()


@pytest.mark.parametrize("degree", [1, 2])
@pytest.mark.parametrize("seed", range(3))
def test_standard_errors_against_years_are_right_or_say_so(degree, seed):
    design = np.vander(np.arange(1990.0, 2021), degree + 1)
    y = 0.3 * np.arange(31) + np.random.default_rng(seed).normal(0, 1, 31)
    fit = least_squares(lambda p: design @ p - y, np.ones(degree + 1))
    expected = np.linalg.norm(np.linalg.inv(np.linalg.qr(design, "r")), axis=1)
    # A line is within reach of the differences. A parabola may be refused.
    refusals = (RuntimeWarning, np.linalg.LinAlgError) if degree == 2 else ()
    with warnings.catch_warnings(), contextlib.suppress(*refusals):
        warnings.simplefilter("error")
        assert_allclose(fit.standard_errors(), expected, rtol=0.01)


def test_standard_errors_notice_data_that_have_changed():
    times = TIMES.copy()
    fit = least_squares(lambda p: p[0] * times + p[1] - SAMPLES, [1, 2])
    times *= 2
    exact = np.linalg.inv(np.vander(TIMES, 2).T @ np.vander(TIMES, 2)).diagonal()
    np.testing.assert_allclose(fit.standard_errors() ** 2, exact, rtol=1e-4)


@pytest.mark.parametrize("target", [-1, 1])
def test_optimality_leaves_out_a_fixed_variable(target):
    bounds = [0, -np.inf, -np.inf], [0, np.inf, np.inf]
    fit = least_squares(lambda x: x - target, np.zeros(3), jac=lambda x: np.eye(3), bounds=bounds)
    assert fit.optimality < 1e-12 and fit.grad[0] == -target
    assert fit.active_mask.tolist() == [-1, 0, 0]


@pytest.mark.parametrize("start", [1e-300, 1e-30, -1e-25, 1e-20, 1e-12])
def test_a_start_next_to_zero_does_not_hide_its_column(start):
    assert_allclose(least_squares(lambda x: x - 1, [start], maxiter=0).jac, [[1]], rtol=1e-7)
    assert_allclose(least_squares(lambda x: x - 1, [start]).x, 1)


def test_a_callable_may_still_be_the_one_further_argument():
    assert_allclose(least_squares(lambda x, model: model(x) - 1, [1.0], np.exp).x, 0, atol=1e-8)


def test_a_list_of_args_is_unpacked():
    assert_allclose(least_squares(lambda x, a, b: a * x - b, [0.0], args=[2, 6]).x, 3)


def test_scipys_defaults_may_be_spelt_out():
    defaults = dict.fromkeys(["max_nfev", "diff_step", "tr_solver", "tr_options", "kwargs", "ftol"])
    assert least_squares(decay, [1, 1, 0], **defaults).success
    assert least_squares(decay, [1, 1, 0], tr_options={}, kwargs={}).success


@pytest.mark.parametrize("given", [False, True])
def test_function_time_is_of_the_users_functions_alone(given, monkeypatch):
    now, calls = [0.0], []
    for name, module in list(sys.modules.items()):
        if name.startswith("pystenmin.") and hasattr(module, "perf_counter"):
            monkeypatch.setattr(module, "perf_counter", lambda: now[0])

    def lasting(seconds, function):
        def slow(x):
            now[0] += seconds
            calls.append(seconds)
            return function(x)

        return slow

    monkeypatch.setattr("pystenmin._fit.sum_of_squares._gram", lasting(1000, _gram))
    jac = lasting(1, chain_jacobian) if given else None
    fit = least_squares(lasting(1, chain), np.full(30, 0.5), jac=jac, callback=lasting(1, len))
    assert fit.function_time == calls.count(1) and fit.time == now[0]
    assert fit.solver_time == 1000 * calls.count(1000) > 0


def test_messages_speak_of_residuals_and_not_of_a_hessian(library, monkeypatch):
    with pytest.raises(ArgumentError, match="its result from x") as caught:
        least_squares(lambda p: np.asarray(p) - 1, [0.0, 0.0], jac=library[0])
    assert "gradient" not in str(caught.value)
    monkeypatch.setattr("pystenmin._matrix.formats.INDEX_LIMIT", 100)
    with pytest.raises(MemoryError, match=r"Jacobian needs 120 entries, and the limit is 100\.$"):
        least_squares(decay, [1, 1, 0])

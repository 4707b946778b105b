"""Calls that were written for SciPy's least_squares, and data as they come."""

import pickle

import chain
import numpy as np
import pytest
import scipy.optimize
import scipy.sparse
from numpy.testing import assert_allclose, assert_array_equal

from pystenmin import ArgumentError, NotFiniteError, Status, TooLargeError, least_squares

pytestmark = pytest.mark.filterwarnings("error")

T = np.linspace(0, 4, 50)
Y = 2 * np.exp(-0.7 * T) + np.random.default_rng(0).normal(0, 0.02, 50)
LOW = ([0, 0], [1.5, np.inf])


def decay(p, t=T, y=Y):
    return p[0] * np.exp(-p[1] * t) - y


def slopes(p, t=T, y=Y):
    return np.c_[np.exp(-p[1] * t), -p[0] * t * np.exp(-p[1] * t)]


def needy(p, t, *, y):
    return decay(p, t, y)


CALLS = {
    "jac": ((decay, [1, 1], slopes), {}),
    "a name": ((decay, [1, 1], "2-point"), dict(ftol=1e-12, max_nfev=100)),
    "jac and args": ((decay, [1, 1], slopes), dict(args=(T[:9], Y[:9]))),
    "bounds": ((decay, [1, 1], "3-point", LOW), {}),
    "up to the loss": ((decay, [1, 1], slopes, LOW, "trf", 1e-13, 1e-9, 1e-9, 1, "huber", 0.1), {}),
    "kwargs": ((needy, [1, 1]), dict(args=(T,), kwargs={"y": 2 * Y})),
    "kwargs of jac": ((decay, [1, 1], slopes), dict(kwargs={"t": 2 * T})),
    "only kwargs": ((lambda p, y: decay(p, y=y), [1, 1], "2-point"), dict(kwargs={"y": -Y})),
    "tr_solver": ((decay, [1, 1]), dict(tr_solver="lsmr", tr_options={"regularize": False})),
    "diff_step": ((decay, [1, 1]), dict(diff_step=[1e-5, 1e-6])),
}


@pytest.mark.parametrize("call", CALLS)
def test_a_call_of_scipys_gives_its_answer(call):
    given, named = CALLS[call]
    ours, theirs = least_squares(*given, **named), scipy.optimize.least_squares(*given, **named)
    assert ours.success
    assert_allclose(ours.x, theirs.x, rtol=1e-4)
    assert ours.cost == pytest.approx(theirs.cost, rel=1e-6)


def test_the_third_argument_is_args_if_fun_needs_it():
    assert_allclose(least_squares(lambda x, name: x - len(name), [1.0], "cs").x, 2)
    assert_allclose(least_squares(lambda x, name="": x - len(name), [1.0], "four").x, 4)
    with pytest.raises(ArgumentError, match=r"jac must be .* '4-point'"):
        least_squares(lambda x: x, [1.0], "4-point")


@pytest.mark.parametrize(
    ("given", "named", "words"),
    [
        ((slopes, LOW), dict(bounds=LOW), "multiple values"),
        ((None,) * 20, {}, "too many"),
        ((), dict(max_nfevs=3), r"least_squares\(\) .* 'max_nfevs'"),
    ],
)
def test_a_call_that_cannot_bind(given, named, words):
    with pytest.raises(TypeError, match=words):
        least_squares(decay, [1, 1], *given, **named)


def test_keywords_reach_workers():
    alone = least_squares(needy, [1, 1], args=(T,), kwargs={"y": Y})
    assert_array_equal(
        least_squares(needy, [1, 1], (T,), kwargs={"y": Y}, workers=chain.abroad).x, alone.x
    )
    assert pickle.loads(pickle.dumps(least_squares)) is least_squares


def test_diff_step_is_the_first_step_of_each_variable():
    points = []
    least_squares(lambda p: points.append(p.tolist()) or decay(p), [4, 1], diff_step=[0.125, 0.25])
    assert [4.5, 1] in points and [4, 1.25] in points


def test_a_long_diff_step_costs_a_smooth_fit_no_accuracy():
    fit = least_squares(decay, [1, 1], diff_step=0.1)
    assert fit.success
    assert_allclose(fit.x, least_squares(decay, [1, 1], slopes).x, rtol=1e-5)


def test_the_callback_is_told_the_calls_so_far():
    calls, seen = [], []

    def callback(intermediate_result):
        seen.append((intermediate_result.nfev, len(calls)))

    least_squares(lambda p: calls.append(p) or decay(p), [1, 1], callback=callback)
    told, made = zip(*seen, strict=True)
    assert told == made


@pytest.mark.parametrize("most", [1, 2, 3])
def test_max_nfev_leaves_out_the_differences(most):
    given, differenced = (
        least_squares(decay, [9, 9], jac=j, max_nfev=most) for j in (slopes, None)
    )
    assert given.nfev <= most < differenced.nfev
    for fit in given, differenced:
        assert (fit.status, fit.success) == (Status.EVALUATIONS, False)
        assert_array_equal(fit.fun, decay(fit.x))
        assert_allclose(fit.jac, slopes(fit.x), atol=1e-5)


@pytest.mark.parametrize("jac", [None, slopes])
def test_a_partial_result_is_a_fit_and_costs_no_call(jac):
    for last in range(2, least_squares(decay, [1, 1], jac=jac).nfev, 3):
        calls = []

        def interrupted(p, calls=calls, last=last):
            calls.append(p)
            if len(calls) >= last:
                raise KeyboardInterrupt
            return decay(p)

        with pytest.raises(KeyboardInterrupt) as caught:
            least_squares(interrupted, [1, 1], jac=jac)
        partial = caught.value.partial_result
        assert len(calls) == last
        assert_array_equal(partial.fun, decay(partial.x))
        assert partial.cost == pytest.approx(partial.fun @ partial.fun / 2)
        if partial.jac is not None:
            assert_allclose(partial.grad, slopes(partial.x).T @ partial.fun, atol=1e-5)


GAPS = np.arange(50) % 7 == 5
MASKED = np.ma.masked_invalid(np.where(GAPS, np.nan, Y))


@pytest.mark.parametrize(
    "options",
    [
        {},
        dict(jac=slopes),
        dict(jac=lambda *given: scipy.sparse.coo_array(slopes(*given))),
        dict(jac_sparsity=np.ones((50, 2))),
        dict(workers=chain.abroad),
    ],
)
def test_masked_residuals_are_left_out(options):
    fit = least_squares(decay, [1, 1], (T, MASKED), **options)
    without = scipy.optimize.least_squares(decay, [1, 1], slopes, args=(T[~GAPS], Y[~GAPS]))
    assert fit.success and fit.jac.shape == without.jac.shape
    assert_allclose(fit.fun, without.fun, atol=1e-6)


def test_a_mask_that_marks_the_domain_is_not_taken_for_a_gap():
    def logs(x):
        return np.ma.log(x) - [-3, 1]

    assert_allclose(least_squares(logs, [9.0, 1]).x, np.exp([-3, 1]))
    with pytest.raises(ArgumentError, match="Residual 1 is masked at x0"):
        least_squares(lambda x: np.ma.log(x - [0, 1]) - x, [1.0, 1])
    with pytest.raises(ValueError, match="all of them are masked"):
        least_squares(logs, [-1.0, -1])


@pytest.mark.parametrize(
    ("fun", "words"),
    [
        (lambda p: decay(p, y=np.where(T[17] == T, np.nan, Y)), "Residual 17 is nan at x0. If"),
        (lambda p: decay(p, y=MASKED.filled(np.inf)), "5 is -inf at x0, and 6 more of the 50"),
        (lambda p: decay(p, y=MASKED.filled(np.nan)).reshape(10, 5), r"Residual \[1, 0\] is nan"),
        (lambda p: decay(p, np.where(T[17] == T, np.nan, T), MASKED), "Residual 17 is nan"),
        (lambda p: p * [1, 1e200], "largest is residual 1, at 1e.200"),
    ],
)
def test_a_residual_that_is_not_finite_is_named(fun, words):
    with pytest.raises(NotFiniteError, match=words):
        least_squares(fun, [1, 1])


def test_the_advice_for_complex_residuals_fits_both_parts():
    def response(p):
        return p[0] / (1 + 1j * p[1] * T) - 3 / (1 + 0.2j * T)

    with pytest.raises(ArgumentError, match=r"stacked: numpy.concatenate\(\[r.real, r.imag\]\)"):
        least_squares(response, [1, 1])
    fit = least_squares(lambda p: np.concatenate([response(p).real, response(p).imag]), [1, 1])
    assert_allclose(fit.x, [3, 0.2])


@pytest.mark.parametrize("seed", range(8))
def test_a_float32_model_beside_float64_data(seed):
    def wave(t, a, frequency, phase, offset):
        return a * np.sin(2 * np.pi * frequency * t + phase) + offset

    t = np.linspace(0, 2, 80, dtype=np.float32)
    y = wave(t.astype(float), 2, 1.1, 0.4, 0.5) + np.random.default_rng(seed).normal(0, 0.05, 80)
    best = scipy.optimize.least_squares(lambda p: wave(t.astype(float), *p) - y, [2, 1.1, 0.4, 0.5])
    fit = least_squares(lambda p: wave(t, *p.tolist()) - y, [1.5, 1, 0, 0])
    assert fit.success
    assert fit.cost == pytest.approx(best.cost, rel=1e-4)


@pytest.mark.parametrize(
    ("bounds", "taken"),
    [
        ([(0, 5), (0, 5)], r"0 ≤ x\[0\] ≤ 0 and 5 ≤ x\[1\] ≤ 5"),
        ([(0, 5), (0.1, 10)], r"0 ≤ x\[0\] ≤ 0.1 and 5 ≤ x\[1\] ≤ 10"),
    ],
)
def test_bounds_that_may_be_two_pairs_say_how_they_were_read(bounds, taken):
    with pytest.warns(RuntimeWarning, match=taken) as caught:
        least_squares(decay, [1, 1], bounds=bounds)
    assert caught[0].filename == __file__


@pytest.mark.parametrize(
    "bounds",
    [([0, 0], [5, 5]), ([0, 0.1], [5, 9]), ([0, 0], [np.inf] * 2), [(0, None), (0.1, 9)], (0, 5)],
)
def test_bounds_with_one_sensible_reading_are_taken_in_silence(bounds):
    assert_allclose(least_squares(decay, [1, 1], bounds=bounds).x, [2, 0.7], rtol=0.02)


@pytest.mark.parametrize("n", [16, 400])
def test_a_dense_jacobian_beyond_the_memory_is_refused(n, monkeypatch):
    monkeypatch.setattr("pystenmin._base.memory.available", lambda: 10**7)
    t = np.linspace(0, 1, 70_000)
    with pytest.raises(TooLargeError, match=r"too dense.*10 MB is available.*minimize"):
        least_squares(lambda x: t * (x @ x - 1), np.ones(n))

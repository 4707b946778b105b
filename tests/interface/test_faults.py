"""Exceptions, Ctrl-C, threads, nesting, memory and nonsense."""

import dataclasses
import gc
import itertools
import signal
import sys
import weakref
from concurrent.futures import ThreadPoolExecutor

import chain
import numpy as np
import pytest
import scipy.sparse as sp
from chain import SOURCES, X0, N, bits
from common import CAMPAIGN

from pystenmin import InputError, NotFiniteError, Status, minimize, problems
from pystenmin._matrix import pattern

EXACT = dict(x0=X0, **SOURCES["exact"])


def failing_at(call, error):
    """A wrapper whose functions, between them, raise ``error`` at that call."""
    calls = itertools.count()

    def wrap(name, function):
        def fail(x):
            if next(calls) == call:
                raise error
            return function(x)

        return fail

    return wrap


@pytest.mark.parametrize("source", SOURCES)
@pytest.mark.parametrize("kind", [KeyboardInterrupt, StopIteration, NotFiniteError])
def test_an_exception_comes_out_as_itself_with_the_best_point(source, kind):
    clean = minimize(x0=X0, **chain.anew(source))
    calls = clean.nfev + clean.nhev + clean.njev * callable(SOURCES[source].get("jac"))
    for call in np.linspace(0, calls - 1, 8).astype(int):
        error = kind("mine")
        options = chain.wrapped(source, failing_at(call, error))
        with pytest.raises(kind) as caught:
            minimize(x0=X0, workers=map if call % 2 else None, **options)
        assert caught.value is error
        assert error.__context__ is None
        best = error.partial_result
        if call == 0:
            assert best is None
            continue
        assert (best.status, best.success) == (Status.INTERRUPTED, False)
        assert best.fun == chain.fun(best.x) == clean.history["fun"][best.nit]
        if best.jac is not None:
            np.testing.assert_allclose(best.jac, chain.jac(best.x), atol=1e-5)
    assert best.nit >= clean.nit - 1
    assert bits(minimize(x0=X0, **SOURCES[source])) == bits(clean)


def test_ctrl_c_in_the_callback():
    seen = []

    def callback(x):
        seen.append(x)
        signal.raise_signal(signal.SIGINT)

    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt) as caught:
            minimize(**EXACT, callback=callback)
    finally:
        signal.signal(signal.SIGINT, previous)
    np.testing.assert_array_equal([caught.value.partial_result.x], seen)
    assert "partial_result" in caught.value.__notes__[0]


def test_ctrl_c_between_any_two_lines_of_the_package():
    def interrupt_at(line):
        lines = itertools.count()

        def trace(frame, event, argument):
            if not frame.f_globals.get("__name__", "").startswith("pystenmin._run.host"):
                return None
            if event == "line" and next(lines) == line:
                raise KeyboardInterrupt
            return trace

        previous = sys.gettrace()
        sys.settrace(trace)
        try:
            return minimize(**EXACT)
        except KeyboardInterrupt as error:
            return getattr(error, "partial_result", None)
        finally:
            sys.settrace(previous)

    clean = minimize(**EXACT)
    for line in itertools.count():
        best = interrupt_at(line)
        if best is not None:
            assert best.fun == chain.fun(best.x)
            assert best.jac is None or np.array_equal(best.jac, chain.jac(best.x))
            if best.success:
                break
    assert line > 100
    assert bits(best) == bits(clean)


def test_an_exception_that_takes_no_attributes():
    @dataclasses.dataclass(frozen=True)
    class FrozenError(Exception):
        pass

    with pytest.raises(FrozenError):
        minimize(x0=X0, **chain.wrapped("exact", failing_at(4, FrozenError())))


def test_eight_threads_give_the_bits_of_a_lone_solve():
    design = problems.optimal_design(12)

    def solve(k):
        sources = dict(hess=design.hess), dict(hess_sparsity=design.hess_sparsity), {}
        return bits(minimize(design.fun, design.x0, jac=design.jac, **sources[k % 3]))

    alone = [solve(k) for k in range(3)]
    pattern.forget()
    interval = sys.getswitchinterval()
    sys.setswitchinterval(1e-5)
    try:
        with ThreadPoolExecutor(8) as pool:
            assert list(pool.map(solve, range(18))) == alone * 6
    finally:
        sys.setswitchinterval(interval)


@pytest.mark.parametrize("source", ["exact", "detected"])
def test_a_solve_inside_every_function_changes_no_bits(source):
    inner = set()

    def nesting(name, function):
        return lambda x: (inner.add(bits(minimize(x0=X0 - 1, **SOURCES[source]))), function(x))[1]

    outer = minimize(x0=X0, **chain.wrapped(source, nesting))
    assert bits(outer) == bits(minimize(x0=X0, **SOURCES[source]))
    assert inner == {bits(minimize(x0=X0 - 1, **SOURCES[source]))}


def test_ten_thousand_solves_do_not_grow_memory():
    def solve(k):
        hess = 2 * np.eye(1 + k % 20)  # more patterns than are remembered
        minimize(lambda x: x @ x, hess[0], jac=lambda x: 2 * x, hess=lambda x: hess)

    def blocks_after(count):
        for k in range(count):
            solve(k // 50)
        gc.collect()
        return sys.getallocatedblocks()

    before = blocks_after(1000)
    assert blocks_after(10_000) - before < 500


@pytest.mark.parametrize("source", ["exact", "detected"])
def test_a_solve_is_freed_without_the_cycle_collector(source):
    options = chain.anew(source)
    held = weakref.ref(options["jac"])
    gc.disable()
    try:
        result = minimize(x0=X0, **options)
        del options
        result.hess_inv @ X0  # until this first use, a differenced Hessian needs the functions
        assert held() is None
    finally:
        gc.enable()
    assert result.success


NONSENSE = [
    *(None, True, False, 0, 1, -3, 2**31, 10**400, -(10**400), 0.5, 1e-320, 1e308, 1j),
    *(np.nan, np.inf, -np.inf, "", "paper", b"1", [], (), {}, {1: 2}, [[]], [None], [[1], [1, 2]]),
    *(([], []), ([0], [9]), (0, 0), ([2**63], [0]), ([[0]], [[0]]), object(), range(N), Ellipsis),
    *(np.zeros(N), np.ones((N, N)), np.ones((N, 1)), np.full(N, np.nan), np.full(N, 1e308)),
    *(np.full(N, 1e-308), np.full((N, N), np.inf), np.zeros((N, N)), np.zeros((0, 0)), np.float32),
    *(np.zeros(N, "M8[s]"), np.zeros(N, "i4,i4"), np.ma.masked, sp.eye(N), sp.csr_array((N, N))),
]
ARGUMENTS = [
    *("x0", "jac", "hess", "hess_sparsity", "method", "strategy", "gtol", "xtol", "max_step"),
    *("max_time", "x_scale", "f_scale", "ndigit", "check_derivatives", "verbose", "dtype"),
    *("maxiter", "callback", "workers", "threads", "bounds", "fixed", "ftol", "verify", "max_nfev"),
]


def run_or_refuse(**arguments):
    """The result of a run, which must describe a finite point, or None if it was refused."""
    try:
        result = minimize(**arguments)
    except InputError:
        return None
    assert np.isfinite(result.x).all()
    assert result.message in repr(result)
    return result


@pytest.mark.filterwarnings("ignore::RuntimeWarning:chain", "ignore::RuntimeWarning:numpy")
@pytest.mark.filterwarnings("error::RuntimeWarning:pystenmin")
@pytest.mark.parametrize("name", ARGUMENTS)
def test_any_argument_is_used_or_refused(name):
    for value in NONSENSE:
        if name in ("jac", "hess", "callback") and callable(value):
            continue
        if name == "x0" and isinstance(value, dict) and value:  # named variables
            continue
        result = run_or_refuse(**EXACT | dict(maxiter=30) | {name: value})
        if result is not None:
            assert result.fun == pytest.approx(chain.fun(result.x), rel=1e-6)


@pytest.mark.filterwarnings("ignore::RuntimeWarning:chain", "ignore::RuntimeWarning:numpy")
@pytest.mark.filterwarnings("error:.*encountered in:RuntimeWarning:pystenmin")
@pytest.mark.filterwarnings("ignore:hess_sparsity lacks", "ignore:The solve goes on")
@pytest.mark.parametrize("source", SOURCES)
def test_functions_that_now_and_then_return_nonsense(source):
    rng = np.random.default_rng(1)

    def erratic(name, function):
        def call(x):
            assert np.isfinite(x).all()
            if rng.random() > rate:
                return function(x)
            if rng.random() < 0.2:
                return NONSENSE[rng.integers(len(NONSENSE))]
            factor = rng.choice([0, -1, 1e-300, 1e30, 1e300, np.inf, -np.inf, np.nan])
            with np.errstate(all="ignore"):
                value = function(x)
                return (value[0], value[1] * factor) if function is chain.both else value * factor

        return call

    finished = 0
    for _ in range(30 * CAMPAIGN):
        rate = rng.choice([0.01, 0.1, 0.5])
        result = run_or_refuse(
            x0=X0,
            maxiter=10,
            strategy=str(rng.choice(["robust", "paper"])),
            dtype=rng.choice(["f4", "f8"]),
            check_derivatives=rng.random() < 0.1,
            **chain.wrapped(source, erratic),
        )
        finished += result is not None
    assert finished

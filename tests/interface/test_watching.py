"""The table, the progress lines, the clock and the plot."""

import sys
import threading

import chain
import numpy as np
import pytest
from chain import SOURCES, X0

from pystenmin import Status, minimize
from pystenmin._functions import objective
from pystenmin._run import display, host, outcome, setup

EXACT = dict(x0=X0, **SOURCES["exact"])


def test_nothing_is_printed_unasked(capfd):
    minimize(x0=X0, **SOURCES["detected"])
    assert capfd.readouterr() == ("", "")


def test_the_table_has_a_row_for_each_iterate(capsys):
    result = minimize(**EXACT, verbose=1)
    lines = capsys.readouterr().out.splitlines()
    rows = [line.split() for line in lines if line.split()[0].isdigit()]
    assert [int(row[0]) for row in rows] == list(result.history["nit"])
    np.testing.assert_allclose([float(row[1]) for row in rows], result.history["fun"])
    assert result.message in lines


def test_a_long_phase_shows_progress_and_leaves_no_thread(monkeypatch):
    shown = threading.Event()

    def watching(text, flush):
        if "... computing the Hessian" in text:
            shown.set()

    def slow_hess(x):
        assert shown.wait(120)
        raise KeyError

    monkeypatch.setattr(display, "QUIET_SECONDS", 0.01)
    monkeypatch.setattr(display, "print", watching, raising=False)
    with pytest.raises(KeyError):
        minimize(**EXACT | dict(hess=slow_hess), verbose=1)
    assert not [thread for thread in threading.enumerate() if "pystenmin" in thread.name]


@pytest.fixture
def ticking(monkeypatch):
    """Wraps functions so that each call takes one second, on a clock that otherwise stands."""
    now = [0.0]
    for module in (outcome, host, setup, objective):
        monkeypatch.setattr(module, "perf_counter", lambda: now[0])

    def wrap(name, function):
        def slow(x):
            now[0] += 1
            return function(x)

        return slow

    return wrap


@pytest.mark.parametrize("source", SOURCES)
def test_max_time_stops_wherever_it_falls(source, ticking):
    whole = minimize(x0=X0, **chain.wrapped(source, ticking))
    for limit in np.linspace(0, whole.time - 2, 12).round():
        result = minimize(x0=X0, max_time=limit, **chain.wrapped(source, ticking))
        assert (result.status, result.success) == (Status.TIME, False)
        assert limit < result.time <= limit + 2
        assert result.fun == chain.fun(result.x) == whole.history["fun"][result.nit]
        if result.jac is not None:
            np.testing.assert_allclose(result.jac, chain.jac(result.x), atol=1e-5)
        if result.hess is not None:
            np.testing.assert_allclose(result.hess.toarray(), chain.dense_hess(result.x), atol=1e-3)
        assert result.message in repr(result)


def test_max_time_stops_workers_between_chunks(ticking):
    result = minimize(ticking("fun", chain.fun), np.zeros(100), max_time=20, workers=map)
    assert result.status == Status.TIME
    assert result.nfev < 100


def test_the_time_in_the_users_functions_is_told_apart(ticking):
    options = chain.wrapped("exact", ticking)
    result = minimize(x0=X0, callback=ticking("callback", len), **options)
    assert (
        result.function_time == result.time == result.nfev + result.njev + result.nhev + result.nit
    )
    assert result.solver_time == 0


def test_plot_draws_the_history():
    figure_module = pytest.importorskip("matplotlib.figure")
    result = minimize(**EXACT, maxiter=2)
    figure = figure_module.Figure()
    assert result.plot(figure.subplots(1, 2)) is figure
    excess, gradient = (axes.lines[0].get_ydata() for axes in figure.axes)
    np.testing.assert_array_equal(excess, result.history["fun"][:2] - result.fun)
    np.testing.assert_array_equal(gradient, result.history["max_gradient"])


def test_plot_without_matplotlib_names_the_package(monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    with pytest.raises(ImportError, match="pip install matplotlib"):
        minimize(**EXACT).plot()


def test_max_time_breaks_into_the_detection_of_sparsity(ticking):
    def solve(**options):
        jac = ticking("jac", lambda x: np.sinh(x - 1) + x.mean())  # dense: a gradient a column
        return minimize(fun, np.zeros(200), jac=jac, linear_solver="direct", **options)

    def fun(x):
        return np.cosh(x - 1).sum() + x.sum() ** 2 / (2 * x.size)

    assert solve(maxiter=1).njev > 400
    result = solve(max_time=50)
    assert (result.status, result.nit, result.njev) == (Status.TIME, 0, 51)
    assert result.hess is None and not result.x.any()

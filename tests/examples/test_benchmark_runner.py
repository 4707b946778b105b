"""The benchmark's rule, its statistics, and its survival of a solver that dies or hangs."""

import importlib
import json
import signal
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
import scipy.optimize

from pystenmin import problems

pytest.importorskip("psutil")
pytest.importorskip("threadpoolctl")
BENCHMARKS = Path(__file__).parents[2] / "benchmarks"


@pytest.fixture
def suite(monkeypatch):
    monkeypatch.syspath_prepend(BENCHMARKS)
    names = ("cases", "profiles", "referee", "solvers", "table_one", "tables", "worker")
    return SimpleNamespace(**{name: importlib.import_module(f"suite.{name}") for name in names})


def judge(suite, solver, problem, seconds=60):
    records = []
    referee = suite.referee.Referee(problem, 1e-5, seconds, "wall", lambda r, x: records.append(r))
    solve = suite.solvers.SOLVERS[solver](referee, problem.x0, problem.hess_sparsity)
    referee.start()
    with pytest.raises(suite.referee.Finished):
        solve()
    [record] = records
    return record


def test_the_run_ends_at_the_first_small_gradient(suite):
    problem, norms = problems.broyden_tridiagonal(30), []

    def jac(x):
        norms.append(abs(problem.jac(x)).max())
        return problem.jac(x)

    options = {"xtol": 1e-14}
    scipy.optimize.minimize(
        problem.fun, problem.x0, jac=jac, hess=problem.hess, method="Newton-CG", options=options
    )
    first = np.argmax(np.array(norms) <= 1e-5)
    record = judge(suite, "newton-cg", problem)
    assert (record["outcome"], record["njev"]) == ("solved", first + 1)
    assert record["gradient"] == norms[first]


def test_products_with_one_hessian_count_as_one(suite):
    record = judge(suite, "trust-ncg", problems.broyden_tridiagonal(30))
    assert 0 < record["nhev"] <= record["njev"]


def test_the_time_limit_ends_a_run(suite):
    record = judge(suite, "newton-cg", problems.broyden_tridiagonal(30), seconds=-1)
    assert record["outcome"] == "time limit"


def test_a_gradient_with_nan_is_not_small(suite):
    problem = SimpleNamespace(jac=lambda x: np.array([0, np.nan]))
    referee = suite.referee.Referee(problem, 1e-5, np.inf, "wall", print)
    referee.jac(np.zeros(2))
    assert not referee.finished


def run(gradients, x=0.0, outcome="solved"):
    counts = dict.fromkeys(("nfev", "njev", "nhev", "seconds"), gradients)
    return {"outcome": outcome, "f": 0.0, "x": [x], **counts}


def test_table_one_follows_the_reports_exclusions(suite):
    failed = run(99, outcome="time limit")
    counted = [(run(5), run(10)), (run(9), run(10)), (run(16), run(10))]
    one_sided = [(run(7), failed), (run(7), failed), (failed, run(7))]
    excluded = [(failed, failed), (run(2), run(3)), (run(5, x=1), run(50))]
    row = suite.table_one.compare(counted + one_sided + excluded)
    assert row == pytest.approx([3, 1, 2, 2, 1, 3, 1, 1, 1, 0.72 ** (1 / 3)])


def test_means_and_profiles_leave_failures_out(suite):
    failed = run(1, outcome="time limit")
    one = {"a": run(2), "b": run(8), "c": failed, "d": failed}
    other = {"a": run(4), "b": run(1), "c": run(5), "d": failed}
    assert suite.tables.mean_ratio(one, other, "nhev") == pytest.approx(2)
    ratios = suite.profiles.ratios_to_best({"one": one, "other": other}, "nhev")
    assert ratios["one"].tolist() == [1, 8, np.inf, np.inf]
    assert ratios["other"].tolist() == [2, 1, 1, np.inf]


@pytest.mark.parametrize(
    ("fault", "outcome"), [(signal.SIGKILL, "crashed"), (signal.SIGSTOP, "time limit")]
)
def test_a_lost_worker_costs_one_run(suite, monkeypatch, fault, outcome):
    worker = suite.worker.Worker("l-bfgs-b", "wall")
    receive = worker._receive

    def strike_as_the_clock_starts(seconds):
        message = receive(seconds)
        if message == "starting":
            worker._process.send_signal(fault)
        return message

    try:
        with monkeypatch.context() as patch:
            patch.setattr(worker, "_receive", strike_as_the_clock_starts)
            if fault == signal.SIGSTOP:
                patch.setattr(suite.cases.Case, "seconds", -1.5)  # leaves half a second of grace
            lost = worker.run(suite.cases.Case("whole", "design-300", "x0"))
        assert lost["outcome"].startswith(outcome)
        assert worker.run(suite.cases.Case("whole", "design-5", "x0"))["outcome"] == "solved"
    finally:
        worker.close()


def test_the_command_stores_records_and_reports_them(tmp_path):
    options = "--set whole --problem broyden-1e4 --solver paper --clock cpu --results"
    command = [sys.executable, BENCHMARKS / "run.py", *options.split(), tmp_path]
    subprocess.run(command, check=True, timeout=300)
    record = json.loads((tmp_path / "whole/paper.x0.json").read_text())["broyden-1e4"]
    assert (record["nfev"], record["njev"], record["nhev"]) == (5, 5, 4)  # the report's counts
    assert f"{record['seconds']:.3g} (4)" in (tmp_path / "whole.x0.md").read_text("utf-8")


@pytest.mark.parametrize(
    ("x", "gradient", "expected"),
    [(0, 3, 0), (0, -3, 3), (0.25, 3, 0.25), (-0.5, 3, 0.5), (1e20, 3, 3)],
)
def test_with_bounds_the_gradient_is_projected(suite, x, gradient, expected):
    bounds, records = scipy.optimize.Bounds([0.0], [np.inf]), []
    problem = SimpleNamespace(fun=np.sum, jac=lambda x: np.full(1, gradient), bounds=bounds)
    referee = suite.referee.Referee(problem, -1, np.inf, "wall", lambda r, x: records.append(r))
    referee.jac(np.full(1, x, float))
    referee.finish("stopped")
    assert records[0]["gradient"] == expected


def test_a_slight_twist_leaves_the_bar_elastic(suite):
    """Then f = −½ twist² J/4, where J = 0.140577 is the torsion constant of the unit square."""
    record = judge(suite, "l-bfgs-b", suite.cases.obstacles.torsion(30, twist=2))
    assert record["f"] == pytest.approx(-0.140577 / 2, rel=5e-3)


def test_the_bearing_is_the_integral_that_defines_it(suite):
    def pressure(angle, y):
        return np.sin(angle) * np.sin(np.pi * y / 20)

    # With ε = 0.1: ∫(1 + ε cos)³cos² = π(1 + 9ε²/4), and with sin² it is π(1 + 3ε²/4).
    exact = 10 * np.pi * (1.0225 / 2 + 1.0075 * (np.pi / 20) ** 2 / 2) - 0.1 * np.pi * (40 / np.pi)
    nodes = np.arange(1, 101) / 101
    values = pressure(2 * np.pi * nodes[:, None], 20 * nodes).ravel()
    assert suite.cases.load("bearing-100").fun(values) == pytest.approx(exact, rel=1e-3)

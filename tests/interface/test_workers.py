"""Evaluations spread over workers give the bits of a serial run."""

import multiprocessing
import os
import signal
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from contextlib import suppress

import abroad
import chain
import numpy as np
import pytest
from chain import SOURCES, X0, bits

from pystenmin import InputError, detect_sparsity, least_squares, minimize
from pystenmin._functions import workers as _workers
from pystenmin._functions.objective import Objective


def jac_that_signs(x, folder):
    (folder / str(os.getpid())).touch()
    return chain.jac(x)


class TwoPartError(Exception):
    """Pickles, but does not unpickle."""

    def __init__(self, first, second):
        super().__init__(first + second)


def jac_that_fails_abroad(x, home, how):
    if os.getpid() == home:
        return chain.jac(x)
    if how == "exit":
        os._exit(1)
    if how == "interrupt":
        with suppress(FileExistsError):
            os.mkdir("interrupted")  # one Ctrl-C between all the processes
            os.kill(home, signal.SIGINT)
        time.sleep(3600)
    raise KeyError("abroad") if how == "raise" else TwoPartError("two ", "parts")


def fun_with_args(x, *args):
    return chain.fun(x)


def test_a_count_starts_processes_and_ends_them(tmp_path):
    result = minimize(fun_with_args, X0, (tmp_path,), jac=jac_that_signs, workers=2)
    serial = minimize(x0=X0, **chain.anew("detected"))
    assert (bits(result), result.njev) == (bits(serial), serial.njev)
    assert len(list(tmp_path.iterdir())) > 1
    assert not multiprocessing.active_children()


@pytest.fixture
def ctrl_c_raises(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, previous)


@pytest.fixture(autouse=True, scope="module")
def quick_processes():
    """Spares each process the import of SciPy."""
    multiprocessing.set_forkserver_preload(["pystenmin", "pytest"])


@pytest.mark.parametrize(
    ("how", "kind", "message"),
    [
        ("raise", KeyError, "abroad"),
        ("unpicklable", RuntimeError, "TwoPartError: two parts"),
        ("exit", InputError, "died"),
        ("interrupt", KeyboardInterrupt, None),
    ],
)
def test_a_failure_among_processes_is_raised_at_once(how, kind, message, ctrl_c_raises):
    with pytest.raises(kind, match=message) as error:
        minimize(fun_with_args, X0, (os.getpid(), how), jac=jac_that_fails_abroad, workers=2)
    assert error.value.partial_result.fun == chain.fun(X0)
    assert not multiprocessing.active_children()


def test_processes_change_function_and_a_pool_of_ones_own_serves():
    serial = bits(minimize(x0=X0, **SOURCES["exact"]))
    with multiprocessing.get_context("forkserver").Pool(2) as pool:
        for workers in (2, pool):
            result = minimize(x0=X0, workers=workers, check_derivatives=True, **SOURCES["exact"])
            assert bits(result) == serial


def test_a_function_that_cannot_be_pickled_is_explained():
    with pytest.raises(InputError, match="cannot be pickled"):
        minimize(lambda x: chain.fun(x), X0, workers=2)


@pytest.mark.parametrize("source", ["pattern", "joint pattern", "detected", "f alone"])
def test_an_executor_or_its_map(source):
    serial = minimize(x0=X0, **chain.anew(source))
    with ThreadPoolExecutor(3) as pool:
        for workers in (pool, pool.map, 1):
            result = minimize(x0=X0, workers=workers, **chain.anew(source))
            assert (bits(result), result.nfev, result.njev) == (
                bits(serial),
                serial.nfev,
                serial.njev,
            )


DIAGONAL = np.arange(abroad.N), np.arange(abroad.N)


@pytest.mark.parametrize("jac", [None, abroad.quartic_jac])
def test_a_global_that_workers_miss_is_named(jac, monkeypatch):
    """At x0 = 0 the weight does not show."""
    monkeypatch.setattr(abroad, "WEIGHT", 1.01)
    with pytest.raises(InputError, match=r"WEIGHT is 1\.01 here and 1\.0 there") as error:
        minimize(abroad.quartic, np.zeros(abroad.N), jac=jac, workers=2)
    assert not error.value.partial_result.success
    assert not multiprocessing.active_children()


@pytest.fixture
def pool():
    with multiprocessing.get_context("forkserver").Pool(2) as pool:
        yield pool


def test_one_load_that_workers_miss_is_no_success_at_the_start(pool, monkeypatch):
    for node in (0, 5, abroad.N - 1):
        monkeypatch.setattr(abroad, "LOAD", np.eye(abroad.N)[node])
        with pytest.raises(InputError, match="LOAD holds other data"):
            x0 = np.zeros((3, 4))
            minimize(abroad.loaded, x0, hess_sparsity=DIAGONAL, ndigit=15, workers=pool)


def test_the_last_answers_are_checked(pool, monkeypatch):
    monkeypatch.setattr(abroad, "PENALTY", 1.0)
    objective = Objective(abroad.walled, None, (), 1, float, pool)
    with pytest.raises(InputError, match=r"PENALTY is 1\.0 here"), objective:
        for x in (4.0, 2.0, 1.0, 0.5, 0.0):
            objective.value(np.array([x]))
            list(objective.values([np.array([x - 1e-6]), np.array([x + 1e-6])]))
        reached = x
    assert reached == 0


def test_detection_checks_its_workers(pool, monkeypatch):
    monkeypatch.setattr(abroad, "WEIGHT", 2)
    with pytest.raises(InputError, match=r"entry \d+ of the gradient is"):
        detect_sparsity(abroad.quartic_jac, np.ones(abroad.N), workers=pool)


def test_rounding_and_noise_are_no_difference(pool):
    for fun, args in [(abroad.rounded_otherwise, (os.getpid(),)), (abroad.noisy, ())]:
        result = minimize(fun, X0, args, hess_sparsity=chain.sparsity(), workers=pool)
        np.testing.assert_allclose(result.x, chain.target(), atol=1e-3)


def test_inside_another_pool_the_result_is_the_same(pool):
    serial = bits(minimize(x0=X0, **SOURCES["pattern"]))
    result, (warning,) = pool.apply(abroad.solve_with_workers, [0])
    assert result == serial
    assert "itself a worker" in warning
    with ProcessPoolExecutor(1, multiprocessing.get_context("forkserver")) as executor:
        assert executor.submit(abroad.solve_with_workers, 0).result() == (serial, [])


def test_inside_joblib_the_result_is_the_same():
    loky = pytest.importorskip("joblib.externals.loky")
    with loky.ProcessPoolExecutor(1) as executor:
        result, (warning,) = executor.submit(abroad.solve_with_workers, 0).result()
    assert result == bits(minimize(x0=X0, **SOURCES["pattern"]))
    assert "itself a worker" in warning


class Counted:
    """Counts its journeys."""

    journeys = 0

    def __reduce__(self):
        Counted.journeys += 1
        return float, (1,)


def test_a_dask_cluster(monkeypatch):
    distributed = pytest.importorskip("distributed")
    options = dict(n_workers=1, threads_per_worker=2, host="127.0.0.1", dashboard_address=None)
    options |= dict(worker_dashboard_address="127.0.0.1:0", scheduler_kwargs={"dashboard": False})
    options["scheduler_kwargs"]["dashboard_address"] = "127.0.0.1:0"
    serial = bits(minimize(x0=X0, **chain.anew("detected")))
    with distributed.LocalCluster(**options) as cluster, distributed.Client(cluster) as client:
        for workers in (client, client.map, client.get_executor().map):
            Counted.journeys = 0
            functions = chain.wrapped("detected", lambda name, f: lambda x, data: f(x))
            assert bits(minimize(x0=X0, args=(Counted(),), workers=workers, **functions)) == serial
            assert Counted.journeys == 1

        def fun(x, scale, named, pair):
            return pair[0](chain.fun(scale * x - named["shift"]))

        args = client.scatter(np.full(8, 2.0)), client.scatter({"shift": 1.0}), (abs, "x")
        result = minimize(fun, X0, args, hess_sparsity=chain.sparsity(), workers=client)
        np.testing.assert_allclose(result.x, (chain.target() + 1) / 2, atol=1e-5)

        for jac in (None, lambda x, scale: np.diag(scale)):
            fit = least_squares(lambda x, s: s * x - 1, X0, args[:1], jac=jac, workers=client)
            np.testing.assert_allclose(fit.x, 0.5)

        monkeypatch.setattr(abroad, "WEIGHT", 3.0)
        with pytest.raises(InputError, match=r"WEIGHT is 3\.0 here"):
            minimize(abroad.quartic, np.ones(abroad.N), workers=client)


def test_functions_can_be_evaluated_after_the_solve():
    def fun(x):
        if x[0] < 0:
            raise InputError("the user's own")
        return x.sum()

    with Objective(fun, None, (), 1, float, 2) as objective:
        objective.deadline = 0.0
    assert list(objective.values(np.full(1, k, float) for k in range(3))) == [0, 1, 2]
    with pytest.raises(InputError, match="the user's own"):
        objective.value(-np.ones(1))
    assert not multiprocessing.active_children()


@pytest.mark.parametrize("workers", [lambda f, xs: [], lambda f, xs: None, lambda f, xs: xs])
def test_what_is_not_a_map_is_refused(workers):
    with pytest.raises(InputError, match="as map does"):
        minimize(chain.fun, X0, workers=workers)


def test_chunks_grow_to_a_bound_on_memory(monkeypatch):
    monkeypatch.setattr(_workers, "_CHUNK_NUMBERS", 320)
    monkeypatch.setattr(_workers, "_SLOW_CHUNK_SECONDS", np.inf)
    sizes = []

    def recording(function, points):
        sizes.append(len(points))
        return map(function, points)

    objective = Objective(np.sum, None, (), 10, float, recording)
    values = objective.values(np.full(10, k, float) for k in range(100))
    assert list(values) == list(range(0, 1000, 10))
    assert sizes == [8, 16, 32, 32, 12]

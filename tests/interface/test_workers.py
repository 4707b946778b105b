"""Evaluations spread over workers give the bits of a serial run."""

import multiprocessing
import os
import signal
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import chain
import numpy as np
import pytest
from chain import SOURCES, X0, bits

from pystenmin import InputError, minimize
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


def test_a_dask_cluster():
    distributed = pytest.importorskip("distributed")
    options = dict(n_workers=1, threads_per_worker=2, host="127.0.0.1", dashboard_address=None)
    options |= dict(worker_dashboard_address="127.0.0.1:0", scheduler_kwargs={"dashboard": False})
    options["scheduler_kwargs"]["dashboard_address"] = "127.0.0.1:0"
    serial = bits(minimize(x0=X0, **chain.anew("detected")))
    with distributed.LocalCluster(**options) as cluster, distributed.Client(cluster) as client:
        for workers in (client, client.map, client.get_executor().map):
            assert bits(minimize(x0=X0, workers=workers, **chain.anew("detected"))) == serial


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

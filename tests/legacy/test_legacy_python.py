"""What pystenmin.legacy adds to the Fortran interface."""

import gc
import io
import pickle
import re
import signal
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
from common import fortran_constants
from legacy_driver import ARGUMENTS, Driver, broyden, call_python
from numpy.testing import assert_array_equal
from scipy import sparse

from pystenmin import InputError, legacy
from pystenmin._base import memory
from pystenmin.legacy import _run


@pytest.fixture
def runs(monkeypatch):
    """The handle of each run that is begun, which is zero once its memory is freed."""
    handles, begin = [], _run._Run.open

    def record(run, *arguments):
        handles.append(run._handle)
        begin(run, *arguments)

    monkeypatch.setattr(_run._Run, "open", record)
    return handles


def test_the_arguments_are_those_of_the_fortran_routine():
    source = (Path(__file__).parents[2] / "fortran" / "api" / "tensd.f").read_text()
    listed = re.search(r"TENSD\((.*?)\)", source, re.DOTALL)[1]
    assert re.findall(r"\w+", listed.lower()) == ARGUMENTS
    assert len(ARGUMENTS) == 33


def test_the_signatures_have_the_length_of_the_text():
    constants = fortran_constants("host.inc")
    signatures = (Path(__file__).parents[2] / "signatures" / "legacy.pyf").read_text()
    assert set(re.findall(r"character\*(\d+)", signatures)) == {str(constants["LEN_TEXT"])}


@pytest.mark.parametrize(("dtype", "ndigit"), [(np.float64, 15), (np.float32, 6)])
def test_dfault(dtype, ndigit):
    typx, eps = np.zeros(4, dtype), float(np.finfo(dtype).eps)
    defaults = legacy.dfault(3, typx)
    assert list(typx) == [1, 1, 1, 0]
    assert defaults == pytest.approx(
        {
            **{"fscale": 1, "gradtl": eps ** (1 / 3), "steptl": eps ** (2 / 3), "ilim": 150},
            **{"stepmx": 0, "ipr": 6, "method": 1, "grdflg": 0, "hsnflg": 0, "ndigit": ndigit},
            **{"inform": 0, "msg": 1},
        }
    )
    assert pickle.loads(pickle.dumps(defaults)).ilim == 150


@pytest.mark.parametrize(
    ("entry", "dtype"), [(legacy.tensdo, np.float64), (legacy.tensso, np.float32)]
)
def test_the_short_entry_honours_typx_and_msg(entry, dtype, capsys):
    typx = [0, 2, 0.5, 0]
    d = broyden(4, dtype, typx=typx)
    result = entry(
        *(d.n, list(d.x0), d.nz, list(d.irn), d.lirn, list(d.icn), d.licn, d.fcn, d.typx, 0),
        *(d.xpls, None, d.gpls, d.hess, d.wrk, d.lwrk, d.iwrk, d.liwrk, d.htv, None),
    )
    long = call_python(broyden(4, dtype, typx=typx, grdflg=0, hsnflg=0))
    assert (result.termcd, result.fpls, capsys.readouterr().out) == (1, long.fpls, "")
    assert list(d.typx) == [1, 2, 0.5, 1]


def test_the_report_goes_through_python(capsys):
    reports = []
    for msg in range(3):
        call_python(broyden(msg=msg, ilim=3))
        reports.append(capsys.readouterr().out)
    iterations = [re.findall(r"ITERATION K += +(\d+)", report) for report in reports]
    assert reports[0] == ""
    assert iterations[1:] == [["0", "3"], ["0", "1", "2", "3", "3"]]
    file = call_python(broyden(msg=1, ilim=3, ipr=io.StringIO())).ipr
    assert (file.getvalue(), capsys.readouterr().out) == (reports[1], "")


def test_the_report_keeps_large_figures_readable(capsys):
    call_python(broyden(msg=1, ilim=10**12, stepmx=1e200))
    report = capsys.readouterr().out
    assert "ITERATION LIMIT    = 2147483647\n" in report
    assert "MAXIMUM STEP SIZE  = 0.1000000000000E+201\n" in report


def test_the_report_does_not_call_a_maximum_a_solution(capsys):
    driver = Driver(lambda x: -(x @ x), lambda x: -2 * x, lambda x: [[-2.0]], [0.0], [[1]], msg=1)
    assert call_python(driver).termcd == 1
    report = capsys.readouterr().out
    assert "INDEFINITE" in report and "PROBABLY SOLUTION" not in report


def read_only(array):
    array.flags.writeable = False
    return array


@pytest.mark.parametrize(
    ("name", "value", "code", "words"),
    [
        ("xpls", [0.0] * 12, -12, "xpls is a list"),
        ("gpls", np.zeros(12, np.float32), -12, "gpls is float32"),
        ("hess", np.zeros(66)[::2], -12, "hess is not contiguous"),
        ("typx", read_only(np.ones(12)), -12, "typx is read-only"),
        ("irn", [1] * 33, -12, "ush writes irn"),
        ("icn", np.zeros(33), -12, "icn must hold integers"),
        ("x0", np.zeros(12, complex), -12, "x0 is complex"),
        ("x0", np.zeros(11), -1, "n = 12"),
        ("xpls", np.zeros((12, 1)), -1, r"shape \(12, 1\)"),
        ("irn", np.zeros(32, int), -2, "lirn = 33"),
        ("hess", np.zeros(32), -2, "licn = 33"),
        ("wrk", np.zeros(83), -3, "lwrk = 84"),
        ("iwrk", np.zeros(211, int), -3, "liwrk = 212"),
        ("n", 12.0, -12, "n must be an integer"),
        ("n", 2**32 + 12, -11, "beyond the limit"),
        ("gradtl", None, -12, "gradtl"),
        ("ipr", "report.txt", -12, "ipr"),
        ("fcn", None, -12, "fcn must be a function"),
        ("fcn", lambda n, x: None, -12, "return statement"),
        ("fcn", lambda n, x: x, -12, "one number"),
        ("ugr", lambda n, x, g: 2 * x, -12, "in place"),
        ("ugr", lambda n, x, g: None, -10, r"did not set g\[0\]"),
        ("ugr", lambda n, x, g: g[:-1].fill(1), -10, r"did not set g\[[1-9]"),
        ("ugr", lambda n, x, g: g.fill(np.nan), -10, "NaN or infinite"),
        ("ugr", legacy.dugr, -12, "grdflg = 0"),
        ("ush", legacy.dush, -12, "hsnflg = 0"),
        ("ush", lambda *arguments: None, -12, "nz that ush returns"),
    ],
)
def test_an_unusable_argument_is_named(name, value, code, words, runs):
    driver = broyden()
    setattr(driver, name, value)
    with pytest.raises(InputError, match=words) as raised:
        legacy.tensd(*driver.arguments())
    assert raised.value.code == code
    assert not np.any(runs)


@pytest.mark.parametrize("dtype", [np.int64, np.uint64, np.uint32])
def test_a_wide_index_does_not_wrap_into_range(dtype):
    driver = broyden(hsnflg=0)
    driver.irn = driver.irn.astype(dtype)
    assert call_python(driver).termcd == 1
    driver.irn[0] += dtype(min(2**32, np.iinfo(dtype).max - 1))
    assert call_python(driver).msg == -5


@pytest.mark.parametrize("name", ["fcn", "ugr", "ush"])
@pytest.mark.parametrize("error", [KeyError("mine"), KeyboardInterrupt(), StopIteration()])
def test_an_exception_reaches_the_caller_as_itself(name, error, runs):
    driver = broyden()
    routine, calls = getattr(driver, name), []

    def failing(*arguments):
        calls.append(None)
        if len(calls) == 3:
            raise error
        return routine(*arguments)

    with pytest.raises(type(error)) as raised:
        legacy.tensd(*driver.set(**{name: failing}).arguments())
    assert raised.value is error
    assert not np.any(runs)
    assert_array_equal(driver.xpls, driver.points[2 if name == "ush" else 1])
    assert_array_equal(driver.gpls, driver.jac(driver.xpls))


def test_a_routine_may_overwrite_its_x():
    driver = broyden(grdflg=0, hsnflg=0)

    def destructive(n, x):
        f, x[:] = driver.fun(x), np.nan
        return f

    alone = call_python(broyden(grdflg=0, hsnflg=0))
    assert_array_equal(call_python(driver.set(fcn=destructive)).xpls, alone.xpls)


def test_a_waiting_run_is_freed_with_its_iwrk_or_by_a_new_start(runs):
    driver = call_python(broyden(inform=1))
    call_python(driver.set(inform=1))
    assert [bool(handle[0]) for handle in runs] == [False, True]
    del driver
    gc.collect()
    assert not np.any(runs) and not _run._waiting


def test_threads_give_the_bits_of_a_lone_solve():
    def solve(_):
        driver = call_python(broyden(200, hsnflg=0, msg=2, ipr=io.StringIO()))
        return driver.xpls.tobytes(), driver.ipr.getvalue()

    with ThreadPoolExecutor(8) as pool:
        assert set(pool.map(solve, range(16))) == {solve(0)}


def filling():
    """A quadratic whose factor has a dense corner of some 3,000 rows."""
    n, rng = 6000, np.random.default_rng(0)
    links = sparse.coo_array((np.ones(6 * n), rng.integers(n, size=(2, 6 * n))), (n, n))
    matrix = (links + links.T + 100 * sparse.identity(n)).tocsr()
    return Driver(lambda x: x @ matrix @ x / 2, matrix.dot, lambda x: matrix, np.ones(n), matrix)


def test_a_factor_beyond_the_free_memory_is_refused(monkeypatch, runs):
    monkeypatch.setattr(memory, "available", lambda: 20e6)
    driver = call_python(filling())
    assert (driver.msg, isinstance(driver.error, MemoryError)) == (-11, True)
    assert int(re.search(r"needs (\d+) MB", str(driver.error))[1]) > 20
    assert driver.points and not np.any(runs)


def test_ctrl_c_halts_a_long_factorization(monkeypatch, runs):
    driver = filling()
    resume, core = _run._Run._resume, _run.core_for(driver.dtype)
    halt, halted, turns = core.stm_session_halt, threading.Event(), []

    def interrupted(run, call):
        if threading.current_thread() is not threading.main_thread():
            turns.append(None)
            # The first turn only finds that the factor needs room.
            if len(turns) == 2:
                signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)
                halted.wait(30)
        return resume(run, call)

    monkeypatch.setattr(_run._Run, "_resume", interrupted)
    monkeypatch.setattr(core, "stm_session_halt", lambda handle: (halt(handle), halted.set()))
    handler = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            legacy.tensd(*driver.arguments())
    finally:
        signal.signal(signal.SIGINT, handler)
    assert halted.is_set() and not np.any(runs)
    assert_array_equal(driver.xpls, driver.x0)

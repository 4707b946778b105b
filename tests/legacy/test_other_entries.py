"""The entries of pystenmin.legacy beside tensd, against their Fortran namesakes."""

import doctest
import io
import re
from pathlib import Path

import numpy as np
import pytest
from legacy_driver import Driver, broyden, call_python
from numpy.testing import assert_allclose, assert_array_equal

from pystenmin import ArgumentError, ShapeError, legacy
from pystenmin.legacy import _run

PRECISIONS = pytest.mark.parametrize("dtype", [np.float64, np.float32])
ROBUST = {"gradtl": -1.0, "steptl": -1.0, "ilim": 0}


def test_every_fortran_entry_is_there():
    api = Path(__file__).parents[2] / "fortran" / "api"
    source = "".join(file.read_text() for file in api.glob("*.f"))
    names = set(re.findall(r"(?m)^(?:C[SD]|  ) +SUBROUTINE (?!STM_)(\w+)", source))
    names |= {"MCHEPS", "STM_ROBUST", "STM_BOUNDED", "STM_RELEASE"}
    assert {name.lower() for name in names} == set(legacy.__all__)


@pytest.mark.parametrize("name", legacy.__all__)
def test_the_example_runs(name):
    entry, runner = getattr(legacy, name), doctest.DocTestRunner()
    test = doctest.DocTestParser().get_doctest(entry.__doc__, {}, name, None, None)
    failed, attempted = runner.run(test)
    assert not failed and (attempted or entry in (legacy.dugr, legacy.dush))


@PRECISIONS
def test_the_documented_loop_ports_line_by_line(dtype):
    plain, d = call_python(broyden(12, dtype)), broyden(12, dtype, inform=1)
    y, products = np.zeros(d.n, dtype), 0
    while call_python(d).inform == 2:
        legacy.matmv(d.n, d.nz, d.hess, d.irn, d.icn, d.htv, y)
        assert_allclose(y, d.matrix() @ d.htv, atol=1e4 * np.finfo(dtype).eps * abs(d.htv).max())
        d.htv[:] = y
        products += 1
    assert products and d.termcd == 1
    assert_allclose(d.xpls, plain.xpls, atol=1e-5)


def test_matmv_takes_strided_input_and_stays_within_its_arrays():
    hess, x = np.array([2.0, 9, 1, 9, 3, 9, 5, 9])[::2], np.array([1.0, 10, 7])
    legacy.matmv(2, 4, hess, [1, 1, 2, 2**40], [1, 2, 2, 1], x, x)
    assert list(x) == [12, 31, 7]
    with pytest.raises(ShapeError, match="nz = 5"):
        legacy.matmv(2, 5, hess, [1] * 5, [1] * 5, x, x)


@PRECISIONS
def test_optchk_gives_the_options_of_a_run(dtype):
    illegal = {"typx": [-2, 0, 1, 1], "fscale": -3, "gradtl": -1, "ilim": 0, "method": 7}
    d, solved = broyden(4, dtype, **illegal), call_python(broyden(4, dtype, **illegal))
    options = {name: getattr(d, name) for name in legacy.dfault(0, np.ones(0))}
    corrected = legacy.optchk(4, d.x0, d.lirn, d.licn, d.lwrk, d.liwrk, d.typx, **options)
    assert corrected == {name: getattr(solved, name) for name in options} != options
    assert list(d.typx) == [2, 1, 1, 1]
    with pytest.raises(ShapeError, match="LWRK = 27") as refusal:
        legacy.optchk(4, d.x0, d.lirn, d.licn, 27, d.liwrk, d.typx, **options)
    assert refusal.value.code == -3


@PRECISIONS
def test_mcheps(dtype):
    assert legacy.mcheps(dtype) == np.finfo(dtype).eps
    with pytest.raises(ArgumentError, match="float64 or float32"):
        legacy.mcheps(0.0)


@pytest.mark.parametrize(
    ("name", "dtype", "options"),
    [("stumcd", np.float64, {}), ("stumcs", np.float32, {}), ("stm_robust", np.float32, ROBUST)],
)
def test_a_long_entry_prints_what_fortran_prints(fortran, capfd, name, dtype, options):
    theirs = fortran(broyden(12, dtype, msg=2, **options), name)
    printed = capfd.readouterr().out
    ours = call_python(broyden(12, dtype, msg=2, **options), name)
    assert capfd.readouterr().out == printed and "PROBABLY SOLUTION" in printed
    assert_array_equal(ours.xpls, theirs.xpls)


def test_the_short_entry_of_1997_overwrites_typx_and_msg(capsys):
    d = broyden(4, typx=5)
    before = d.n, d.x0, d.nz, d.irn, d.lirn, d.icn, d.licn, d.fcn, d.typx, 0, d.xpls, None, d.gpls
    with pytest.raises(ShapeError, match=r"8\*N"):
        legacy.stumsd(*before, d.hess, d.wrk, 28, d.iwrk, d.liwrk, None)
    out = legacy.stumsd(*before, d.hess, np.zeros(32), 32, d.iwrk, d.liwrk, None)
    assert (out.termcd, out.msg, list(d.typx)) == (1, 1, [1] * 4)
    assert "  STDRUO      ITERATION LIMIT    =  500\n" in capsys.readouterr().out


def test_a_released_run_cannot_be_continued():
    d, waiting = broyden(inform=1), len(_run._waiting)
    assert call_python(d).inform == 2 and len(_run._waiting) == waiting + 1
    legacy.stm_release(d.iwrk)
    assert call_python(d).msg == -12


def test_an_undecided_run_says_why():
    rng, report = np.random.default_rng(0), io.StringIO()
    d = Driver(
        lambda x: x @ x + 1 + 0.1 * rng.normal(), None, None,
        np.full(3, 5.0), np.eye(3), grdflg=0, hsnflg=0, msg=1, ipr=report, **ROBUST,
    )  # fmt: skip
    assert call_python(d, "stm_robust").termcd == 14
    assert (
        " OPTSTP    FUNCTION IS NOISIER THAN NDIGIT SAYS\n"
        " OPTSTP    UNDECIDED WHETHER CURRENT ITERATE IS A SOLUTION\n"
    ) in report.getvalue()

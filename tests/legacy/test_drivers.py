"""Fortran programs built against the installed libraries, and their Python ports.

For another machine, DRIVER_LIBRARIES names the folder of its libraries and DRIVER_RUNNER its
emulator, as in tools/check_platforms.sh.
"""

import functools
import io
import os
import re
import runpy
import subprocess
import sys
from pathlib import Path

import pytest

from pystenmin._cli import toolchain
from pystenmin._cli.compiler import Compiler

HERE = Path(__file__).parent
EXAMPLES = HERE.parents[1] / "examples" / "legacy"
RUNNER = os.environ.get("DRIVER_RUNNER")
native_linux = pytest.mark.skipif(sys.platform != "linux" or bool(RUNNER), reason="needs Linux")

# What the report and the 1997 release print: STEPMX, and f and the scaled gradient at x0.
STARTS = {
    "10000": (0.1000000000000e06, 0.1001100000000e05, 0.3800000000000e02),
    "100 100 0.008": (0.6521118878154e04, 0.4823420295546e-01, 0.1931183217332e-01),
    "50 50 0.008": (0.3295193424014e04, 0.4808237011427e-01, 0.3729334871203e-01),
}
DESIGN_MINIMA = {"100 100 0.008": -0.0113772454342, "50 50 0.008": -0.0113594743382}

BROYDEN_LAYOUT = """
 OPTIM     GRADIENT FLAG      = 1
 OPTIM     HESSIAN FLAG       = 1
 OPTIM     METHOD             = 1
 OPTIM     ITERATION LIMIT    = 500
 OPTIM     MACHINE EPSILON    = 0.2220446049250E-15
 OPTIM     STEP TOLERANCE     = 0.3666852862501E-10
 OPTIM     GRADIENT TOLERANCE = 0.1000000000000E-04
 OPTIM     MAXIMUM STEP SIZE  = 0.1000000000000E+06

 ---------------------------------------------
 RESULT    ITERATION K      =     0
 RESULT    FUNCTION AT X(K)
 RESULT          0.1001100000000E+05
 RESULT    SCALED GRADIENT AT X(K)
 RESULT          0.3800000000000E+02
 ---------------------------------------------

 OPTSTP    RELATIVE GRADIENT CLOSE TO ZERO
 OPTSTP    CURRENT ITERATE IS PROBABLY SOLUTION

 ---------------------------------------------
 RESULT    ITERATION K      =     4
 RESULT    FUNCTION AT X(K)
 RESULT          0.188457???????E-13
 RESULT    SCALED GRADIENT AT X(K)
 RESULT          0.111339???????E-05
 ---------------------------------------------

 RESULT    NUMBER OF FUNCTION EVALUATIONS     5
 RESULT    NUMBER OF GRADIENT EVALUATIONS     5
 RESULT    NUMBER OF HESSIAN EVALUATIONS      4
"""


@pytest.fixture(scope="session")
def program(tmp_path_factory):
    @functools.cache
    def build(source, single=False, blas=""):
        with pytest.MonkeyPatch.context() as patch:
            patch.setenv("FFLAGS", "-fcheck=bounds" * (Compiler().family == "GNU Fortran"))
            patch.setenv("PYSTENMIN_BLAS", "none" if RUNNER else blas)
            if RUNNER:
                folder = os.environ["DRIVER_LIBRARIES"]
                patch.setattr(toolchain, "_library", lambda name: f"{folder}/libstenmin_{name}.a")
            return toolchain.build([source], single, tmp_path_factory.mktemp("driver"))

    return build


@pytest.fixture(params=["fortran"] if RUNNER else ["fortran", "python"])
def example(request, program, monkeypatch, capsys):
    """Runs an example, in each language in turn, and gives what it prints."""

    def run(name, line, single=False):
        if request.param == "fortran":
            return output(program(EXAMPLES / f"{name}.f", single), line)
        monkeypatch.setattr(sys, "stdin", io.StringIO(line))
        runpy.run_path(str(EXAMPLES / f"{name}.py"))["main"](single)
        return capsys.readouterr().out

    return run


def output(command, line=""):
    command = [RUNNER, command] if RUNNER else command
    finished = subprocess.run(command, input=line, capture_output=True, text=True, timeout=300)
    assert (finished.returncode, finished.stderr) == (0, ""), finished.stdout
    return finished.stdout


def figures(report):
    """STEPMX, f and the scaled gradient at x0, and then the last two at the end."""
    return [float(word) for word in re.findall(r"-?0\.\d+E[-+]\d+", report)[3:]]


def iterations(report):
    return int(re.findall(r"ITERATION K += +(\d+)", report)[-1])


def test_broyden_prints_the_reports_output(example):
    pattern = re.escape(BROYDEN_LAYOUT).replace(r"\?", r"\d")
    report = example("broyden", "10000")
    assert re.fullmatch(pattern, report), report


def test_the_names_of_1997_print_their_own_layout(program, tmp_path):
    source = tmp_path / "later.f"
    source.write_text((EXAMPLES / "broyden.f").read_text().replace("CALL TENSD(", "CALL STUMCD("))
    lines = output(program(source), "10000").splitlines()
    assert len(lines) == len(BROYDEN_LAYOUT.splitlines())
    assert set(lines) >= {
        "  STDRUO      GRADIENT FLAG      = 1",
        "  STDRUO      ITERATION LIMIT    =  500",
        "  STDRUO      MACHINE EPSILON    =  0.2220446049250E-15",
        45 * "-",
        "  STRSLT    ITERATION K   =    0",
        "  STRSLT    FUNCTION AT X(K)",
        "  STRSLT        0.1001100000000E+05",
        "  STCHKS    RELATIVE GRADIENT CLOSE TO ZERO",
        "  STRSLT    NUMBER OF FUNCTION EVALUATIONS    5",
        "  STRSLT    NUMBER OF HESSIAN EVALUATIONS    4",
    }


@pytest.mark.parametrize("line", DESIGN_MINIMA)
def test_design_meets_the_reports_figures(example, line):
    report = example("design", line)
    *start, f, gradient = figures(report)
    assert start == pytest.approx(STARTS[line], rel=1e-12)
    assert abs(f - DESIGN_MINIMA[line]) < 1e-8 and gradient <= 1e-5
    assert iterations(report) <= 30 and "PROBABLY SOLUTION" in report


def test_broyden_in_single_precision(example):
    report = example("broyden", "10000", single=True)
    *start, f, gradient = figures(report)
    assert "MACHINE EPSILON    = 0.1192092895508E-06" in report
    assert start == pytest.approx(STARTS["10000"], rel=1e-6)
    assert iterations(report) <= 5 and f < 1e-6 and gradient <= 1e-3


def test_design_in_single_precision(example):
    line = "50 50 0.008"
    report = example("design", line, single=True)
    *start, f, gradient = figures(report)
    assert start == pytest.approx(STARTS[line], rel=1e-5)
    assert f == pytest.approx(DESIGN_MINIMA[line], rel=1e-3) and gradient <= 1e-3
    assert iterations(report) <= 30 and "PROBABLY SOLUTION" in report


def test_design_without_a_system_blas(program):
    line = "50 50 0.008"
    f = figures(output(program(EXAMPLES / "design.f", blas="none"), line))[-2]
    assert abs(f - DESIGN_MINIMA[line]) < 1e-8


@pytest.mark.parametrize("single", [False, True])
def test_every_name_links_and_every_code_is_returned(program, single):
    printed = output(program(HERE / "entries.f", single))
    cases = re.findall(r"(?m)^ ([A-Z]+) +(-?\d+) +(\d+)$", printed)
    assert [(name, int(first), int(second)) for name, first, second in cases] == [
        *(("CODES", msg, 0) for msg in [*range(-1, -11, -1), -12]),
        *(("CODES", 0, termcd) for termcd in range(1, 6)),
        ("STANDINS", 0, 1),
        ("MISTAKE", -10, 0),
        ("MISTAKE", -12, 0),
        ("PRODUCTS", 1, 1),
        *[("UNIT", -1, 0), ("UNIT", 2, 1)] * 2,
        ("TENSDO", 4, 1),
        ("STUMSD", -3, 0),
        ("STUMSD", 1, 1),
        ("DFAULT", 150, 6),
        ("STDFLT", 500, 6),
        ("OPTCHK", 1, 5000),
        ("STUMCD", 2, 1),
        ("LITERALS", 2, 1),
        ("MCHEPS", -22 if single else -51, 0),
    ]
    # Of all those, only STUMSD was to print.
    assert printed.count("STOPPED WITH") == printed.count("ITERATION LIMIT") == 1
    assert " OPTCHK    LWRK = 15, but it must be at least 8*N = 16.\n" in printed
    assert "  STDRUO      ITERATION LIMIT    =  500\n" in printed


@pytest.mark.parametrize("single", [False, True])
def test_the_obstacle_example_touches_where_it_should(program, single):
    """A string under a load of 8 meets a floor 1/4 below its ends at t = 1/4, and f = -4/3."""
    printed = output(program(EXAMPLES / "obstacle.f", single))
    first, last, f = map(float, re.search(r"FROM(.*)TO(.*), F =(.*)", printed).groups())
    assert (first, last, f) == pytest.approx((0.25, 0.75, -4 / 3), abs=0.011)
    assert "PROBABLY SOLUTION" in printed


@native_linux
def test_a_factor_beyond_the_memory_is_refused_with_its_size(program):
    driver = program(HERE / "filling.f", blas="none")
    printed = output(["sh", "-c", 'ulimit -v 200000 && exec "$0"', driver])
    assert re.findall(r"CODES +(-?\d+) +(\d)", printed) == [("-11", "0"), ("1", "1")]
    assert int(re.search(r"needs (\d+) MB", printed)[1]) > 200


@native_linux
@pytest.mark.parametrize("single", [False, True])
def test_the_library_has_no_stray_names_and_no_static_state(single):
    symbols = output(["nm", toolchain.link_arguments(single)[0]])
    p = "s" if single else "d"
    assert {name for name in re.findall(r" T (\w+)_\n", symbols) if name[:4] != "stm_"} == {
        *(f"tens{p}", f"tens{p}o", f"stumc{p}", f"stums{p}", "dfault", "stdflt", "optchk"),
        *("mcheps", "matmv", "dugr", "dush", "stdugr", "stdush"),
    }
    assert not re.findall(r" [BC] \w+| U _gfortran_(?:error_)?stop\w+", symbols)

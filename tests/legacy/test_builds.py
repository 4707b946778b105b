"""Drivers as people have them, under the flags that they use."""

import os
import shlex
import subprocess
from pathlib import Path

import numpy as np
import pytest
from scipy.linalg import blas

from pystenmin._cli.command import main
from pystenmin._cli.compiler import Compiler

HERE = Path(__file__).parent
DESIGN = HERE.parents[1] / "examples" / "legacy" / "design.f"
TYPES = "CD    IMPLICIT DOUBLE PRECISION (A-H,O-Z)\n"
COSH = (HERE / "cosh.f").read_text()
gfortran_only = pytest.mark.skipif(Compiler().family != "GNU Fortran", reason="needs gfortran")


@pytest.fixture(autouse=True)
def workplace(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PYSTENMIN_BLAS", "none")


@pytest.fixture
def run(monkeypatch, capfd):
    def call(*arguments, flags="", status=0):
        monkeypatch.setenv("FFLAGS", flags)
        returned = main(["run", *arguments])
        printed = capfd.readouterr()
        assert returned == status, printed
        return printed

    return call


def save(name, text, encoding="ascii"):
    Path(name).parent.mkdir(exist_ok=True)
    Path(name).write_bytes(text.encode(encoding))
    return name


def assert_solved(printed):
    """MSG, TERMCD, and the minimum of the sum of 5 times cosh(x - 1)."""
    assert [float(word) for word in printed.split()] == pytest.approx([0, 1, 5, 1], abs=5e-3)


def by_makefile(capfd, *arguments, linker=None):
    assert main(["preprocess", "--double", *arguments, "-o", "made.f"]) == 0
    assert main(["config", "--libs"]) == 0
    printed, fortran = capfd.readouterr(), Compiler().command
    subprocess.run([*fortran, "-w", "-c", "made.f"], check=True)
    subprocess.run([*(linker or fortran), "made.o", *shlex.split(printed.out)], check=True)
    assert printed.err == ""
    return subprocess.check_output(["./a.out"], text=True)


@pytest.mark.parametrize(
    ("name", "line", "flags"),
    [
        ("a.f", "      INCLUDE 'outer.h'\n", "-Iinc"),
        ("a.f", '\tinclude"types.h" ! here\n', "-I inc"),
        ("a.F", '#include "inc/outer.h"\n', ""),
        ("a.fpp", "#include <types.h>\n", "-Iinc"),
        ("A.FOR", "#ifdef WANTED\n      INCLUDE 'inc/types.h'\n#endif\n", "-DWANTED"),
    ],
)
def test_markers_in_included_files_are_selected(name, line, flags, run):
    save("inc/outer.h", "      INCLUDE 'types.h'\n")
    save("inc/types.h", TYPES.replace("\n", "\r\n"), "utf-16")
    printed = run(save(name, COSH.replace(TYPES, line)), flags=flags)
    assert_solved(printed.out)
    assert printed.err == ""


def test_a_makefile_gets_included_files_selected_too(capfd):
    save("inc/outer.h", "      INCLUDE 'types.h'\n")
    save("inc/types.h", TYPES)
    source = save("a.f", COSH.replace(TYPES, "      INCLUDE 'outer.h'\n"))
    assert_solved(by_makefile(capfd, source, "-Iinc"))
    assert main(["preprocess", "--double", source]) == 0
    assert "outer.h was not found" in capfd.readouterr().err


def test_an_included_file_without_markers_is_left_to_the_compiler(capfd):
    save("sizes.h", "      PARAMETER (N = 5)\n")
    assert main(["preprocess", "--single", save("a.f", "      INCLUDE 'sizes.h'\n")]) == 0
    assert tuple(capfd.readouterr()) == ("      INCLUDE 'sizes.h'\n", "")


@pytest.mark.parametrize("types", [TYPES, ""])
def test_promoted_reals_meet_the_double_library(types, run):
    printed = run(save("a.f", COSH.replace(TYPES, types)), flags="-fdefault-real-8")
    assert_solved(printed.out)
    assert "added -fdefault-double-8" in printed.err


@pytest.mark.parametrize(
    ("flags", "options", "kind"),
    [
        ("-fdefault-real-8", ["--single"], "REAL"),
        ("-O1 -fdefault-integer-8", [], "INTEGER"),
        pytest.param("-freal-8-real-4", [], "REAL*8", marks=gfortran_only),
    ],
)
def test_a_flag_that_resizes_the_arguments_is_refused(flags, options, kind, run):
    printed = run(save("a.f", COSH), *options, flags=flags, status=125)
    assert f"({flags}) changes the size of {kind}," in printed.err


def test_wide_lines_draw_no_warning_where_they_are_read(run):
    wide = COSH.replace("F, XPLS(1)", "F," + 60 * " " + "XPLS(1)")
    printed = run(save("a.f", wide), flags="-ffixed-line-length-132")
    assert_solved(printed.out)
    assert printed.err == ""


@gfortran_only
@pytest.mark.skipif(os.name != "posix" or os.uname().machine != "x86_64", reason="x86-64's flag")
def test_arrays_beyond_2_gb(run):
    printed = run(save("a.f", COSH.replace("L = 9,", "L = 150000000,\n     &")))
    assert_solved(printed.out)
    assert "added -mcmodel=medium" in printed.err


def test_files_may_follow_an_option(run):
    program, function = COSH.split("\n\n")
    assert_solved(run(save("a.f", program), "--single", save("b.f", function)).out)
    with pytest.raises(SystemExit):
        main(["run", "a.f", "--singel"])


def test_a_driver_in_c(run):
    printed = run(str(HERE / "cosh.c"))
    lines = printed.out.splitlines()
    assert_solved(lines[-1])
    assert "PROBABLY SOLUTION" in printed.out and printed.err == ""


@gfortran_only
def test_a_c_compiler_can_link(capfd):
    assert_solved(by_makefile(capfd, save("a.f", COSH), linker=["cc"]))


def design_with(routine):
    text = DESIGN.read_text().replace(
        "READ (*, *) NX, NY, LAMBDA", "NX = 50; NY = 50; LAMBDA = 8D-3"
    )
    return save("a.f", text + "".join(f"      {line}\n" for line in routine))


def test_a_drivers_own_dgemm_is_not_called(run):
    printed = run(design_with(["SUBROUTINE DGEMM(I)", "STOP 3", "END"]))
    assert "-0.11359474" in printed.out and "its own DGEMM" in printed.err


def test_a_dgemm_that_does_something_else_is_passed_over(capfd):
    source = design_with(["SUBROUTINE DGEMM(I, J, K)", "K = 0", "END"])
    assert "-0.11359474" in by_makefile(capfd, source)


@pytest.mark.parametrize("dtype", [np.float64, np.float32])
def test_what_the_1997_release_brought_along(dtype, run):
    printed = run(str(HERE / "spare.f"), *["--single"] * (dtype == np.float32)).out
    got = np.array(printed.split(), float)

    def call(name, *arguments, **options):
        return getattr(blas, "d" + name)(*arguments, **options)

    x, y = np.array([3.0, -4, 1, 2, -7, 5]), np.array([1.0, 2, 3, 4, 5, 6])
    strides = {"n": 3, "incx": 2, "incy": -1}
    expected = [call("dot", x, y, **strides), call("nrm2", x), call("asum", x, n=3, incx=2)]
    expected += [blas.idamax(x) + 1, 5e30]
    y = call("axpy", x, y, a=2, **strides)
    x, y = call("rot", x, y, *call("rotg", 3, -4), **strides)
    x, y = call("swap", x, y, **strides)
    y = call("copy", call("scal", 3, x), y, n=2)
    expected += [-5, -5 / 3, *x, *y]
    for info in map(np.finfo, (np.float64, np.float32)):
        expected += [info.tiny, info.max, info.eps / 2, info.eps, np.log10(2)]
    expected += [6, 2**31 - 1, 24, 53, 1024]
    np.testing.assert_allclose(got, expected, rtol=1e-5)

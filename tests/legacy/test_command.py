"""The pystenmin command."""

import shlex
import subprocess
import sys
from importlib import metadata
from pathlib import Path

import pytest

import pystenmin
from pystenmin._cli import demo
from pystenmin._cli.command import main
from pystenmin._cli.compiler import Compiler

EXAMPLES = Path(__file__).parents[2] / "examples" / "legacy"


@pytest.fixture(autouse=True)
def workplace(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PYSTENMIN_BLAS", "none")


def write(name, *statements):
    """A source whose statements are indented, unless they begin with a marker."""
    lines = [line if line[:3] in ("CS ", "CD ") else f"      {line}" for line in statements]
    Path(name).parent.mkdir(exist_ok=True)
    Path(name).write_text("\n".join(lines))
    return name


def test_demo_solves_both_problems(capsys):
    assert main(["demo"]) == 0
    printed = capsys.readouterr().out
    assert printed.endswith("Both of the report's problems are solved.\n")
    assert printed.rindex("by minimize") < printed.index("Section 8") < printed.index("Appendix")


def test_demo_does_not_claim_what_it_did_not_do(monkeypatch, capsys):
    minimize = demo.minimize
    monkeypatch.setattr(demo, "minimize", lambda *a, **k: minimize(*a, maxiter=1, **k))
    assert main(["demo"]) == 1
    assert "Only 0" in capsys.readouterr().out


def test_the_version_is_that_of_the_package(capsys):
    with pytest.raises(SystemExit):
        main(["--version"])
    assert capsys.readouterr().out.strip() == pystenmin.__version__ == metadata.version("pystenmin")


def test_run_passes_input_and_status_through():
    files = [
        write("my driver/main.f", "READ (*, *) K", "CALL SHOW(K)", "STOP 7", "END"),
        write("show.FOR", "SUBROUTINE SHOW(K)", "INCLUDE 'parts/x.inc'", "CALL MCHEPS(X)",
              "PRINT *, K, EXPONENT(X)", "END"),
    ]  # fmt: skip
    write("parts/x.inc", "CS    REAL X", "CD    DOUBLE PRECISION X")
    command = [sys.executable, "-m", "pystenmin", "run", *files]
    finished = subprocess.run(command, input="42", capture_output=True, text=True)
    assert (finished.returncode, finished.stdout.split()) == (7, ["42", "-51"])
    assert sorted(path.name for path in Path().iterdir()) == ["my driver", "parts", "show.FOR"]


def test_a_file_as_people_have_it_is_the_same_program(capfd):
    source = (EXAMPLES / "broyden.f").read_bytes().replace(b"READ (*, *) N", b"N = 30")
    Path("clean.f").write_bytes(source)
    lines = [
        line[:2].strip() + b"\t" + line[6:] if k % 2 and line[2:6] == b"    " and line[:2] != b"C "
        else line.ljust(72) + b"BROY%04d" % k
        for k, line in enumerate(source.splitlines())
    ]  # fmt: skip
    comments = [b"\xef\xbb\xbfCSPARSE TEST", b"CDC VERSION, BY MOR\xc9"]
    Path("as found.f").write_bytes(b"\r\n".join(comments + lines))
    reports = []
    for name in ("clean.f", "as found.f"):
        assert main(["run", name, "--single"]) == 0
        reports.append(capfd.readouterr())
    assert reports[0] == reports[1] and "PROBABLY SOLUTION" in reports[0].out


@pytest.mark.parametrize(
    ("statements", "options", "words"),
    [
        (["CALL TENSS", "END"], [], "add --single"),
        (["CALL STUMCD", "END"], ["--single"], "leave out --single"),
        (["X = 1", "CD    X = = 2", "END"], [], "a.f:2:"),
        (["X = 1", "CD X = 2", "END"], [], "a.f:2: 'CD X = 2': if this is code"),
        (["INCLUDE 'a.f'", "END"], [], "includes itself"),
        (["END"], ["absent.f"], "absent.f"),
    ],
)
def test_a_driver_that_does_not_build_is_explained(statements, options, words, capfd):
    assert main(["run", write("a.f", *statements), *options]) == 125
    assert words in capfd.readouterr().err


def test_a_missing_compiler_is_explained(monkeypatch, capsys):
    monkeypatch.setenv("FC", "no-such-compiler")
    assert main(["run", write("a.f", "END")]) == 125
    assert "Install gfortran" in capsys.readouterr().err


def test_a_driver_that_is_killed_has_the_shells_status():
    source = write("a.c", "#include <signal.h>", "int main(void) { return raise(SIGTERM); }")
    assert main(["run", source]) == 128 + 15


@pytest.mark.parametrize("precision", ["--double", "--single"])
def test_preprocess_and_config_serve_a_makefile(precision, monkeypatch, capsys):
    monkeypatch.delenv("PYSTENMIN_BLAS")
    assert main(["preprocess", precision, str(EXAMPLES / "broyden.f"), "-o", "b.f"]) == 0
    assert main(["config", "--libs", *[precision] * (precision == "--single")]) == 0
    subprocess.run([*Compiler().command, "b.f", *shlex.split(capsys.readouterr().out)], check=True)
    assert b"PROBABLY SOLUTION" in subprocess.check_output(["./a.out"], input=b"100")


def test_a_driver_may_have_routines_under_the_librarys_names(capfd):
    source = (EXAMPLES / "broyden.f").read_text().replace("READ (*, *) N", "N = 30")
    Path("main.f").write_text(source)
    own = [(f"SUBROUTINE {name}", "STOP 3", "END") for name in ("DUSH", "MATMV", "OPTCHK")]
    assert main(["run", "main.f", write("own.f", *(line for lines in own for line in lines))]) == 0
    assert "PROBABLY SOLUTION" in capfd.readouterr().out

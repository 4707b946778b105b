"""Compile and link Fortran drivers against the libraries inside the package."""

import os
import re
import shlex
import shutil
import subprocess
import sys
import tempfile
from importlib import resources
from pathlib import Path

from .preprocess import select_precision

# As under the compilers of the 1990s, local variables keep their values between calls and
# argument types may mismatch.
_FLAGS = ("-O2", "-std=legacy", "-fno-automatic", "-ffpe-summary=none")
# Files that go to the compiler as they are. Any other is fixed-form Fortran.
_AS_THEY_ARE = {".f90", ".f95", ".f03", ".f08", ".c", ".o", ".a", ".so", ".dylib"}
_INCLUDE = re.compile(rb"""(?im)^[ \t]+include[ \t]*(['"])(.+?)\1.*$""")
_BLAS_PROBE = """\
      DOUBLE PRECISION A(1), B(1)
      A(1) = 2
      CALL DGEMM('N', 'N', 1, 1, 1, 1D0, A, 1, A, 1, 0D0, B, 1)
      IF (B(1) .NE. 4) STOP 1
      END
"""


class BuildError(Exception):
    """A driver that could not be built."""


def link_arguments(single: bool) -> list[str]:
    """What to give gfortran after a driver's own files."""
    precision = "single" if single else "double"
    return [_library(precision), *(_system_blas() or [_library(f"blas_{precision}")])]


def build(files: list[Path], single: bool, folder: Path) -> Path:
    """Build a program from ``files``, keeping everything that is made in ``folder``."""
    compiler = _compiler()
    if not shutil.which(compiler[0]):
        raise BuildError(
            f"the Fortran compiler {compiler[0]} was not found. Install gfortran (apt install "
            "gfortran, dnf install gcc-gfortran or brew install gcc), or name it in FC."
        )
    sources = _Sources(single, folder)
    program = folder / "driver"
    command = [
        *compiler,
        *_FLAGS,
        *_words("FFLAGS"),
        f"-J{folder}",
        *(f"-I{file.absolute().parent}" for file in files),
        *(sources.prepare(file) for file in files),
        *link_arguments(single),
        *_words("LDFLAGS"),
        *("-o", str(program)),
    ]
    # Standard input is the driver's, so the compiler must not touch it.
    finished = subprocess.run(command, stdin=subprocess.DEVNULL, stderr=subprocess.PIPE)
    messages = finished.stderr.decode(errors="replace")
    print(messages, end="", file=sys.stderr)
    if finished.returncode:
        raise BuildError(_diagnose(messages, single))
    return program


def _diagnose(messages: str, single: bool) -> str:
    other = "d" if single else "s"
    if re.search(rf"(tens{other}o?|stum[cs]{other})_\b", messages):
        return (
            "the driver calls the double-precision library: leave out --single."
            if single
            else "the driver calls the single-precision library: add --single."
        )
    return "the driver did not build; the compiler's messages are above."


class _Sources:
    """Preprocessed copies of a driver's files, and of the files that those include."""

    def __init__(self, single: bool, folder: Path) -> None:
        self._single = single
        self._folder = folder
        self._count = 0

    def prepare(self, file: Path) -> str:
        if file.suffix.lower() in _AS_THEY_ARE:
            return str(file.absolute())
        # A capital F asks the compiler for the C preprocessor too.
        return str(self._copy(file, ".F" if file.suffix == ".F" else ".f", []))

    def _copy(self, file: Path, suffix: str, includers: list[Path]) -> Path:
        if any(file.samefile(includer) for includer in includers):
            raise BuildError(f"{file} includes itself.")
        chain = [*includers, file]
        self._count += 1
        copy = self._folder / f"source{self._count}{suffix}"

        def redirect(line: re.Match[bytes]) -> bytes:
            for place in (chain[0].parent, file.parent, Path()):
                included = place / os.fsdecode(line[2])
                if included.is_file():
                    return f"      INCLUDE '{self._copy(included, '.inc', chain).name}'".encode()
            return line[0]

        source = select_precision(file.read_bytes(), self._single, str(file))
        # The first line makes the compiler's messages name the user's file.
        origin = b'# 1 "%s"\n' % re.sub(rb'["\\\n]', b"_", os.fsencode(file))
        copy.write_bytes(origin + _INCLUDE.sub(redirect, source))
        return copy


def _compiler() -> list[str]:
    return _words("FC") or ["gfortran"]


def _words(variable: str) -> list[str]:
    try:
        return shlex.split(os.environ.get(variable, ""))
    except ValueError as error:
        raise BuildError(f"the variable {variable} cannot be read: {error}.") from None


def _library(name: str) -> str:
    return str(resources.files("pystenmin") / "lib" / f"libstenmin_{name}.a")


def _system_blas() -> list[str] | None:
    """The arguments for a BLAS that links and runs, or None for the package's plain one."""
    if chosen := _words("PYSTENMIN_BLAS"):
        return None if chosen == ["none"] else chosen
    with tempfile.TemporaryDirectory() as folder:
        probe = Path(folder, "probe")
        probe.with_suffix(".f").write_text(_BLAS_PROBE)
        for candidate in (["-lopenblas"], ["-lblas"]):
            link = [*_compiler(), f"{probe}.f", *candidate, "-o", str(probe)]
            if _succeeds(link) and _succeeds([str(probe)]):
                return candidate
    return None


def _succeeds(command: list[str]) -> bool:
    try:
        return not subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True).returncode
    except OSError:
        return False

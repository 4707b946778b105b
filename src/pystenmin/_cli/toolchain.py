"""Compile and link Fortran drivers against the libraries inside the package."""

import re
import sys
import tempfile
from importlib import resources
from pathlib import Path

from .compiler import BuildError, Compiler, execute, note, words
from .preprocess import Preprocessor, origin

# Any file with another suffix is fixed-form Fortran.
_FREE_FORM = {".f90", ".f95", ".f03", ".f08"}
_C = {".c", ".cc", ".cpp", ".cxx"}
_OBJECTS = {".o", ".obj"}
_LIBRARIES = {".a", ".so", ".dylib", ".lib", ".dll"}
# The fixed-form names on which gfortran runs the C preprocessor.
_FOR_CPP = {".F", ".FOR", ".FTN", ".FPP", ".fpp"}

_BEYOND_2_GB = re.compile(r"relocation truncated|relocation .* out of range|relocation overflow")
_LARGE_DATA = "-mcmodel=medium"
_BLAS_PROBE = """\
      DOUBLE PRECISION A(1), B(1)
      A(1) = 2
      CALL DGEMM('N', 'N', 1, 1, 1, 1D0, A, 1, A, 1, 0D0, B, 1)
      IF (B(1) .NE. 4) STOP 1
      END
"""
# Takes the place of fortran/blas/gemm.f.
_BLAS_BYPASS = """\
      SUBROUTINE STM_{letter}GEMM(TA, TB, M, N, K, S, A, LA, B, LB, T, C, LC)
      CHARACTER TA, TB
      INTEGER M, N, K, LA, LB, LC
      {real} S, A(*), B(*), T, C(*)
      CALL STM_PLAIN_GEMM(TA, TB, M, N, K, S, A, LA, B, LB, T, C, LC)
      END
"""


def link_arguments(single: bool) -> list[str]:
    """What to give the Fortran compiler after a driver's own files."""
    precision = "single" if single else "double"
    return [_library(precision), *_system_blas(), _library(f"blas_{precision}")]


def build(files: list[Path], single: bool, folder: Path) -> Path:
    """Build a program from ``files``, keeping everything that is made in ``folder``."""
    compiler = Compiler()
    compiler.require()
    compiler.match_kinds(single, folder)
    job = _Build(compiler, files, single, folder)
    built, messages = job.attempt([])
    if not built and _BEYOND_2_GB.search(messages):
        built, again = job.attempt([_LARGE_DATA])
        if built:
            messages = again
            note(f"added {_LARGE_DATA}, since the driver's arrays take more than 2 GB.")
    print(messages, end="", file=sys.stderr)
    if not built:
        raise BuildError(_diagnose(messages, single))
    # For Windows, the compiler adds .exe.
    return next(folder.glob("driver*"))


def _diagnose(messages: str, single: bool) -> str:
    other = "d" if single else "s"
    if re.search(rf"(tens{other}o?|stum[cs]{other})_\b", messages):
        return (
            "the driver calls the double-precision library: leave out --single."
            if single
            else "the driver calls the single-precision library: add --single."
        )
    if _BEYOND_2_GB.search(messages):
        return (
            f"the driver's arrays take more than 2 GB, and {_LARGE_DATA} does not help here. Make "
            "them smaller (LIRN = LICN = NZ is enough), or ALLOCATE them."
        )
    if re.search(r"(?i)undefined.*\W(_gfortran_|_FortranA)", messages):
        return "the libraries were built by another Fortran compiler: name that one in FC."
    return "the driver did not build; the compiler's messages are above."


class _Build:
    """The files of one driver, from their sources to the program."""

    def __init__(self, compiler: Compiler, files: list[Path], single: bool, folder: Path) -> None:
        self._compiler, self._single, self._folder = compiler, single, folder
        self._beside = [str(file.absolute().parent) for file in files]
        folders = [*compiler.include_folders(), *self._beside]
        copies = _Copies(single, folders, compiler.line_length(), folder)
        self._files = [copies.prepare(file) for file in files]

    def attempt(self, flags: list[str]) -> tuple[bool, str]:
        """Whether the program was built with these further flags, and the tools' messages."""
        self._messages = ""
        fortran = [*self._compiler.fortran(self._folder), *flags]
        inputs: list[str] = []
        objects: list[str] = []
        for file in self._files:
            suffix = file.suffix.lower()
            if suffix not in _OBJECTS | _LIBRARIES:
                command = [*self._compiler.c(), *flags] if suffix in _C else fortran
                source, file = file, self._folder / f"object{len(inputs)}.o"
                includes = [f"-I{folder}" for folder in self._beside]
                if not self._run([*command, *includes, "-c", str(source), "-o", str(file)]):
                    return False, self._messages
            inputs.append(str(file))
            objects += [str(file)] * (suffix not in _LIBRARIES)
        link = [*self._compiler.fortran(), *flags, *inputs, *self._bypass(objects)]
        link += link_arguments(self._single)
        built = self._run([*link, *words("LDFLAGS"), "-o", str(self._folder / "driver")])
        return built, self._messages

    def _run(self, command: list[str]) -> bool:
        succeeded, messages = execute(command)
        self._messages += messages
        return succeeded

    def _bypass(self, objects: list[str]) -> list[str]:
        """A source that keeps the library from the BLAS, if the driver has taken its names."""
        letter, real = ("S", "REAL") if self._single else ("D", "DOUBLE PRECISION")
        taken = self._compiler.defined_names(objects) & {f"{letter.lower()}gemm", "lsame"}
        if not taken:
            return []
        note(
            f"the driver has its own {min(taken).upper()}, so the factorization does without the "
            "BLAS. Rename or remove that routine to speed up a large problem."
        )
        source = self._folder / "bypass.f"
        source.write_text(_BLAS_BYPASS.format(letter=letter, real=real))
        return [str(source)]


class _Copies(Preprocessor):
    """Preprocessed copies of a driver's files, and of the files that those include."""

    def __init__(self, single: bool, folders: list[str], width: int, folder: Path) -> None:
        super().__init__(single, folders, width)
        self._folder, self._count = folder, 0

    def prepare(self, file: Path) -> Path:
        """The file to compile or link for ``file``."""
        if file.suffix.lower() in _FREE_FORM | _C | _OBJECTS | _LIBRARIES:
            return file.absolute()
        result = self.convert(file.read_bytes(), str(file))
        return self._store(str(file), result, ".F" if file.suffix in _FOR_CPP else ".f")

    def embed(self, line: bytes, path: str, source: bytes, result: bytes) -> bytes:
        # A file of its own, since the C preprocessor must not see what INCLUDE brings in.
        form = '#include "{}"\n' if line.lstrip().startswith(b"#") else "      INCLUDE '{}'\n"
        return form.format(self._store(path, result, ".inc").name).encode()

    def miss(self, where: str, wanted: str) -> None:
        # Every folder of the user's is known, so it is the compiler's own file, or an error there.
        if wanted.isidentifier():
            note(f"{where}: warning: CS and CD lines in a file that a macro names stay comments.")

    def _store(self, name: str, text: bytes, suffix: str) -> Path:
        self._count += 1
        copy = self._folder / f"source{self._count}{suffix}"
        copy.write_bytes(origin(name) + text)
        return copy


def _library(name: str) -> str:
    return Path(str(resources.files("pystenmin")), "lib", f"libstenmin_{name}.a").as_posix()


def _system_blas() -> list[str]:
    """The arguments for a BLAS that links and runs. With none, the package's plain one serves."""
    if chosen := words("PYSTENMIN_BLAS"):
        return [] if chosen == ["none"] else chosen
    with tempfile.TemporaryDirectory() as folder:
        source, probe = Path(folder, "probe.f"), Path(folder, "probe.exe")
        source.write_text(_BLAS_PROBE)
        for candidate in ("-lopenblas", "-lblas"):
            link = [*Compiler().command, str(source), candidate, "-o", str(probe)]
            if execute(link)[0] and execute([probe])[0]:
                return [candidate]
    return []

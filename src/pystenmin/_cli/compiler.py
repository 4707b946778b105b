"""The user's Fortran compiler, and what the flags in the environment make of it."""

import functools
import os
import re
import shlex
import shutil
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path

from .preprocess import LAST_COLUMN

# For each family, by a word of its --version: its flags, and the option for a folder of modules.
# As under the compilers of the 1990s, local variables keep their values between calls and
# argument types may mismatch.
_FAMILIES = {
    "GNU Fortran": (["-O2", "-std=legacy", "-fno-automatic", "-ffpe-summary=none"], "-J"),
    "flang": (["-O2", "-fno-automatic"], "-J"),
    "Intel": (["-O2", "-save", "-fp-model=precise"], "-module"),
}
_INCLUDE_OPTIONS = ("-I", "-isystem", "-iquote", "-idirafter")
_KEEP_DOUBLE = "-fdefault-double-8"
_INSTEAD = {
    "INTEGER": ", and declare INTEGER*8 where it is needed",
    "REAL": ", or call TENSD and leave out --single",
}


class BuildError(Exception):
    """A driver that could not be built."""


def words(variable: str) -> list[str]:
    """An environment variable, split as a shell would."""
    text = os.environ.get(variable, "")
    try:
        # On Windows a backslash separates folders, and escapes nothing.
        return shlex.split(text.replace(os.sep, "/"))
    except ValueError as error:
        raise BuildError(f"the variable {variable} cannot be read: {error}.") from None


def execute(command: Sequence[str | Path]) -> tuple[bool, str]:
    """Whether a command succeeds, and all that it prints."""
    try:
        # Standard input is the driver's, so no tool may touch it.
        finished = subprocess.run(
            command, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=subprocess.STDOUT
        )
    except OSError as error:
        return False, f"{command[0]}: {error}\n"
    return not finished.returncode, finished.stdout.decode(errors="replace")


def note(text: str) -> None:
    print(f"pystenmin: {text}", file=sys.stderr)


class Compiler:
    """``command`` is FC, and ``flags`` FFLAGS."""

    def __init__(self) -> None:
        self.command, self.flags = words("FC") or ["gfortran"], words("FFLAGS")

    @functools.cached_property
    def family(self) -> str | None:
        version = execute([*self.command, "--version"])[1]
        return next((name for name in _FAMILIES if name in version), None)

    def require(self) -> None:
        if not shutil.which(self.command[0]):
            raise BuildError(
                f"the Fortran compiler {self.command[0]} was not found. Install gfortran (apt "
                "install gfortran, dnf install gcc-gfortran or brew install gcc), or name it in FC."
            )

    def fortran(self, folder: Path | None = None) -> list[str]:
        """The command that compiles Fortran and leaves modules in ``folder``, or else links."""
        usual, modules = _FAMILIES.get(self.family or "", (["-O2"], "-I"))
        return [*self.command, *usual, *self.flags, *([modules, str(folder)] if folder else [])]

    def c(self) -> list[str]:
        """The command for C. gfortran compiles that too, and for the right machine."""
        usual = self.command if self.family == "GNU Fortran" else ["cc"]
        return [*(words("CC") or usual), "-O2", *words("CFLAGS")]

    def runtime(self) -> list[str]:
        """What gfortran links by itself, and a C compiler has to be told."""
        if self.family != "GNU Fortran":
            return []
        spec = Path(execute([*self.command, "-print-file-name=libgfortran.spec"])[1].strip())
        folder = [f"-L{spec.parent.resolve().as_posix()}"] if spec.is_absolute() else []
        return [*folder, "-lgfortran", "-lm"]

    def defined_names(self, objects: list[str]) -> set[str]:
        """The external names in these files, without underscores at their ends."""
        found, tool = execute([*self.command, "-print-prog-name=nm"])
        symbols = execute([tool.strip() if found else "nm", "-g", *objects])[1]
        return {name.strip("_") for name in re.findall(r" [A-TV-Z] (\w+)", symbols)}

    def include_folders(self) -> list[str]:
        given, folders = [*self.command, *self.flags], []
        for word, following in zip(given, [*given[1:], ""], strict=True):
            for option in _INCLUDE_OPTIONS:
                if word.startswith(option):
                    folders.append(word.removeprefix(option) or following)
        return folders + [f for f in os.environ.get("CPATH", "").split(os.pathsep) if f]

    def line_length(self) -> int:
        """The last column of fixed form, or 0 if there is none."""
        width = LAST_COLUMN
        for word in (*self.command, *self.flags):
            if given := re.fullmatch(r"-ffixed-line-length[-=](\d+|none)", word):
                width = 0 if given[1] == "none" else int(given[1])
            elif word in ("-extend-source", "-132"):
                width = 132
            elif word == "-ffree-form":
                width = 0
        return width

    def match_kinds(self, single: bool, folder: Path) -> None:
        """See that the flags leave the driver's types those of the library, or raise."""
        given = [*self.command[1:], *self.flags]
        if not given:
            return
        reals = {"REAL": 4} if single else {"REAL*8": 8, "DOUBLE PRECISION": 8}
        for kind, size in {"INTEGER": 4, **reals}.items():
            if not self._resizes(kind, size, folder):
                continue
            if kind == "DOUBLE PRECISION":
                # A driver that is promoted from REAL can still call the double library.
                self.flags.append(_KEEP_DOUBLE)
                if self._compiles(kind, f"KIND(X) .EQ. {size}", folder):
                    note(f"added {_KEEP_DOUBLE}, since the library's reals have 8 bytes.")
                    continue
            raise BuildError(
                f"a flag in FC or FFLAGS ({shlex.join(given)}) changes the size of {kind}, which "
                f"has {size} bytes in the library. Leave that flag out{_INSTEAD.get(kind, '')}."
            )

    def _resizes(self, kind: str, size: int, folder: Path) -> bool:
        # Flags that compile nothing at all are for the build itself to report.
        return not self._compiles(kind, f"KIND(X) .EQ. {size}", folder) and self._compiles(
            kind, f"KIND(X) .NE. {size}", folder
        )

    def _compiles(self, kind: str, condition: str, folder: Path) -> bool:
        """Whether ``condition`` holds for an X of type ``kind``. Nothing is run to learn that."""
        probe = folder / "kinds.f"
        lines = f"{kind} X", f"LOGICAL(MERGE(4, -1, {condition})) Y", "READ *, X, Y", "END"
        probe.write_text("".join(f"      {line}\n" for line in lines))
        return execute([*self.fortran(folder), "-w", "-c", probe, "-o", folder / "kinds.o"])[0]

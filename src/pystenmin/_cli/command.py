"""The ``pystenmin`` command."""

import argparse
import shlex
import signal
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from importlib import metadata
from pathlib import Path

from . import preprocess, toolchain
from .compiler import BuildError, Compiler
from .demo import demo
from .reproduce import reproduce

# The status for a failure of ours, which `env` and `timeout` also keep apart from a program's.
_NOT_BUILT = 125
_KILLED_BY_SIGNAL = 128


def main(arguments: Sequence[str] | None = None) -> int:
    parser = _parser()
    # With subcommands, argparse leaves over the files that follow an option.
    options, rest = parser.parse_known_args(arguments)
    if rest:
        if "files" not in options or any(word.startswith("-") and word != "-" for word in rest):
            parser.error(f"unrecognized arguments: {' '.join(rest)}")
        options.files += rest
    try:
        return options.action(options)
    except (OSError, preprocess.SourceError, BuildError) as error:
        print(f"pystenmin: {error}", file=sys.stderr)
        return _NOT_BUILT
    except KeyboardInterrupt:
        return _KILLED_BY_SIGNAL + signal.SIGINT


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="pystenmin", description="Minimize large smooth functions with sparse Hessians."
    )
    parser.add_argument("--version", action="version", version=metadata.version("pystenmin"))
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)

    command = commands.add_parser("demo", help="solve the two problems of the STENMIN report")
    command.set_defaults(action=lambda options: demo())

    command = commands.add_parser(
        "reproduce",
        help="print the figures of the STENMIN report beside ours",
        epilog="The exit status is 1 if a figure is outside its tolerance.",
    )
    command.set_defaults(action=lambda options: reproduce())

    command = commands.add_parser(
        "run",
        help="preprocess, compile, link and run a Fortran driver",
        epilog="FC, FFLAGS, CC, CFLAGS, LDFLAGS and PYSTENMIN_BLAS are read from the environment. "
        f"The exit status is the driver's, or {_NOT_BUILT} if it could not be built.",
    )
    command.add_argument("files", nargs="+", metavar="FILE")
    command.add_argument("--single", action="store_true", help="in single precision")
    command.set_defaults(action=_run)

    command = commands.add_parser("config", help="print what a Makefile needs to link a driver")
    command.add_argument("--libs", action="store_true", required=True, help="the link arguments")
    command.add_argument("--single", action="store_true", help="for single precision")
    command.set_defaults(action=_config)

    command = commands.add_parser("preprocess", help="select the CS or CD lines of Fortran source")
    preprocess.add_arguments(command)
    command.set_defaults(action=preprocess.convert)
    return parser


def _run(options: argparse.Namespace) -> int:
    with tempfile.TemporaryDirectory(prefix="pystenmin-") as folder:
        program = toolchain.build([*map(Path, options.files)], options.single, Path(folder))
        status = subprocess.run([program]).returncode
    return status if status >= 0 else _KILLED_BY_SIGNAL - status


def _config(options: argparse.Namespace) -> int:
    print(shlex.join([*toolchain.link_arguments(options.single), *Compiler().runtime()]))
    return 0

"""Make single- or double-precision Fortran from fixed-form source with CS and CD lines.

The build runs this file once per source, before the package exists, so it imports only a little
of the standard library. It works on bytes: a comment may be in any code page.
"""

import argparse
import codecs
import os
import re
import sys
from collections.abc import Sequence

# UTF-32 comes first, since its little-endian mark begins with that of UTF-16.
_WIDE_ENCODINGS = (
    ("utf-32", (codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)),
    ("utf-16", (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)),
)
LAST_COLUMN = 72
_DOS_END_OF_FILE = b"\x1a"

# What may follow a marker: nothing, or a label field that ends in a tab or at column 6.
_STATEMENT = re.compile(rb" *$|[ 0-9]{0,3}\t|[ 0-9]{3}( |$)|   [^A-Za-z\x80-\xff]")
# CSPARSE, CDC VERSION, CD2VERSION, CS-----
_COMMENT = re.compile(rb"[0-9]*[^ \t0-9]")
_LETTER_IN_COLUMN_6 = re.compile(rb"   [A-Za-z]")
_NO_BREAK_SPACE = re.compile(rb" *\xc2?\xa0")
_TAB_FORMAT = re.compile(rb"[ 0-9]{0,5}\t[1-9]?")
# Fixed form ignores blanks, even inside a word.
_INCLUDE = re.compile(rb"""(?i)[ \t]*i *n *c *l *u *d *e[ \t]*(['"])(?P<name>.+?)\1""")
_CPP_INCLUDE = re.compile(rb"""[ \t]*#[ \t]*include\b[ \t]*["<]?(?P<name>[^">]+)""")


class SourceError(ValueError):
    """Source that could be read in two ways, or not at all."""

    def __init__(self, name: str, line: int, problem: str) -> None:
        super().__init__(f"{name}:{line}: {problem}")


def select_precision(source: bytes, single: bool, name: str, width: int = LAST_COLUMN) -> bytes:
    """``source`` with one precision's markers blanked, line for line and column for column.

    Statements that run past column ``width``, unless that is 0, draw a warning on standard error.
    ``name`` is for messages.
    """
    marker = b"CS" if single else b"CD"
    lines = _split_lines(source, name)
    previous = b""
    for index, line in enumerate(lines):
        if line[:2].upper() == marker:
            doubt = _doubt(line, previous)
            if doubt:
                raise SourceError(name, index + 1, doubt)
            if line.startswith(marker) and not _COMMENT.match(line, 2):
                line = lines[index] = b"  " + line[2:]
        statement, excess = _fields(line, width or len(line) + 6)
        if statement:
            previous = statement
        if re.search(rb"[=(),*+/']", excess):
            _warn(
                f"{name}:{index + 1}",
                f"the compiler ignores {_quote(excess)}, which lies past column {width}; if it is "
                "code, move it to a continuation line",
            )
    return b"".join(line + b"\n" for line in lines)


class Preprocessor:
    """Selects a precision in a source and in all that it includes, from beside it or ``folders``.

    The compiler would read an included file as it is on the disk, with both precisions as comments.
    So one that has to change is written out in place of the line that includes it.
    """

    def __init__(self, single: bool, folders: Sequence[str], width: int = LAST_COLUMN) -> None:
        self._single, self._folders, self._width = single, folders, width

    def convert(self, source: bytes, name: str, includers: Sequence[str] = ()) -> bytes:
        chain = [*includers, name]
        lines = select_precision(source, self._single, name, self._width).splitlines(keepends=True)
        for index, line in enumerate(lines):
            if include := _INCLUDE.match(line) or _CPP_INCLUDE.match(line):
                lines[index] = self._follow(include, chain, index + 1)
        return b"".join(lines)

    def embed(self, line: bytes, path: str, source: bytes, result: bytes) -> bytes:
        """What takes the place of ``line``, which includes a ``source`` that became ``result``."""
        return line if result.splitlines() == source.splitlines() else origin(path) + result

    def miss(self, where: str, wanted: str) -> None:
        """An included file was not found."""
        _warn(
            where,
            f"{wanted} was not found, so any CS and CD lines in it stay comments; name its folder "
            "with -I",
        )

    def _follow(self, include: re.Match[bytes], chain: list[str], number: int) -> bytes:
        line, name, wanted = include.string, chain[-1], os.fsdecode(include["name"].strip())
        for_cpp = include.re is _CPP_INCLUDE
        # As gfortran does, INCLUDE looks first beside the main file, and #include beside its own.
        top, own = os.path.dirname(chain[0]), os.path.dirname(name)
        first = [top] if not for_cpp else [] if b"<" in line else [own]
        paths = (os.path.join(folder, wanted) for folder in (*first, *self._folders, top, own, ""))
        path = next(filter(os.path.isfile, paths), None)
        if path is None:
            self.miss(f"{name}:{number}", wanted)
            return line
        if os.path.realpath(path) in map(os.path.realpath, chain):
            if for_cpp:  # it has a guard against this, or else could never be compiled
                return b"\n"
            raise SourceError(name, number, f"{path} includes itself.")
        with open(path, "rb") as file:
            source = file.read()
        text = self.embed(line, path, source, self.convert(source, path, chain))
        return text if text == line else text + origin(name, number + 1)


def origin(name: str, line: int = 1) -> bytes:
    """The line that makes the compiler's messages name the user's own file."""
    return b'# %d "%s"\n' % (
        line,
        re.sub(rb'["\\\n]', b"_", os.fsencode(name.replace(os.sep, "/"))),
    )


def _warn(where: str, problem: str) -> None:
    print(f"{where}: warning: {problem}", file=sys.stderr)


def _split_lines(source: bytes, name: str) -> list[bytes]:
    """The lines, without line ends or byte-order marks, in an encoding that extends ASCII."""
    for encoding, marks in _WIDE_ENCODINGS:
        if source.startswith(marks):
            try:
                source = source.decode(encoding).encode()
            except UnicodeDecodeError as error:
                number = source[: error.start].decode(encoding, "replace").count("\n") + 1
                raise SourceError(
                    name, number, f"broken {encoding.upper()}; save the file as ASCII or UTF-8"
                ) from None
            break
    # CR CR LF is a Windows line end that was converted twice.
    lines = source.rstrip(_DOS_END_OF_FILE).replace(b"\r\r\n", b"\n").splitlines()
    for number, line in enumerate(lines, 1):
        if b"\0" in line:
            raise SourceError(
                name,
                number,
                "a NUL byte, as in a binary file or UTF-16 without a byte-order mark; "
                "save the file as ASCII or UTF-8",
            )
    # Files that were joined have marks in the middle too.
    return [re.sub(rb"^(\xef\xbb\xbf)+", b"", line) for line in lines]


def _doubt(line: bytes, previous: bytes) -> str | None:
    """Why a line that begins like a marker is neither clearly code nor clearly a comment."""
    marker = line[:2].decode()
    as_comment = "If it is a comment, put a blank after the C."
    if _NO_BREAK_SPACE.match(line, 2):
        return f"a no-break space follows {marker}. Use plain blanks. {as_comment}"
    if _COMMENT.match(line, 2) or not line[2:].strip():
        return None
    fits = _STATEMENT.match(line, 2) or (
        _LETTER_IN_COLUMN_6.match(line, 2) and _continues(line, previous)
    )
    if not marker.isupper():
        if not fits:
            return None
        return f"{_quote(line)}: if this is code, write {marker.upper()} in capitals. {as_comment}"
    if fits:
        return None
    return f"{_quote(line)}: if this is code, begin the statement in column 7. {as_comment}"


def _continues(line: bytes, previous: bytes) -> bool:
    """Whether a letter in column 6 marks a continuation, and not a statement begun too early."""
    unfinished = previous[-1:] in (b",", b"(", b"=", b"+", b"-", b"*") or (
        previous.count(b"(") > previous.count(b")")
    )
    return unfinished or bool(re.match(rb" +[^ =]|[,+*/)-]", line[6:]))


def _fields(line: bytes, width: int) -> tuple[bytes, bytes]:
    """The statement field and what lies past it, both empty for a comment."""
    if line[:1] not in b" \t0123456789":
        return b"", b""
    tab = _TAB_FORMAT.match(line)
    text = line[tab.end() if tab else 6 :].partition(b"!")[0]
    if line[:5].lstrip().startswith(b"!"):
        return b"", b""
    return text[: width - 6].strip(), text[width - 6 :].strip()


def _quote(text: bytes) -> str:
    shown = text.decode("ascii", "replace").rstrip()
    return ascii(shown if len(shown) <= 40 else shown[:37] + "...")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    precision = parser.add_mutually_exclusive_group(required=True)
    precision.add_argument("--single", action="store_true", help="select the CS lines")
    precision.add_argument("--double", action="store_true", help="select the CD lines")
    parser.add_argument(
        "files", nargs="*", metavar="FILE", help="sources, joined in order (default or -: stdin)"
    )
    parser.add_argument("-o", "--output", metavar="OUT", help="the result (default: stdout)")
    parser.add_argument(
        "-I",
        dest="folders",
        action="append",
        default=[],
        metavar="DIR",
        help="a further folder of included files",
    )
    parser.add_argument(
        "--line-length",
        type=int,
        default=LAST_COLUMN,
        metavar="N",
        help="the last column that the compiler reads, or 0 for all (default: %(default)s)",
    )


def convert(options: argparse.Namespace) -> int:
    """Do what the arguments ask, and return the exit status. Nothing is written after an error."""
    try:
        result = b"".join(_convert_file(name, options) for name in options.files or ["-"])
        if options.output is None:
            sys.stdout.buffer.write(result)
        else:
            with open(options.output, "wb") as output:
                output.write(result)
    except (OSError, SourceError) as error:
        print(error, file=sys.stderr)
        return 1
    return 0


def _convert_file(name: str, options: argparse.Namespace) -> bytes:
    preprocessor = Preprocessor(options.single, options.folders, options.line_length)
    if name == "-":
        return preprocessor.convert(sys.stdin.buffer.read(), "<stdin>")
    if options.output and os.path.exists(options.output) and os.path.samefile(name, options.output):
        raise OSError(f"{name}: writing the result over the source would lose its markers")
    with open(name, "rb") as source:
        return preprocessor.convert(source.read(), name)


def main() -> int:
    parser = argparse.ArgumentParser(description="Select the CS or the CD lines of Fortran source.")
    add_arguments(parser)
    return convert(parser.parse_intermixed_args())

import codecs
import contextlib
import re
import subprocess
import sys
from pathlib import Path

import pytest
from common import CAMPAIGN
from hypothesis import given, settings
from hypothesis import strategies as st

from pystenmin._cli.preprocess import SourceError, select_precision

TOOL = Path(__file__).parents[2] / "tools" / "tosngl_todble.py"

SOURCE = b"""\
CSPARSE EXAMPLE
CDC VERSION
CD2VERSION
CS----------
cd to the folder first
CS    REAL X,
CD    DOUBLE PRECISION X,
CS   &  Y
CD   XY
CD
CS 10 X = 1E0
CD10  X = 1D0
CD\tY = X +
CD\t1 X
      END
"""
DOUBLE = b"""\
CSPARSE EXAMPLE
CDC VERSION
CD2VERSION
CS----------
cd to the folder first
CS    REAL X,
      DOUBLE PRECISION X,
CS   &  Y
     XY
\x20\x20
CS 10 X = 1E0
  10  X = 1D0
  \tY = X +
  \t1 X
      END
"""


def double(source):
    return select_precision(source, False, "a.f")


def tool(*arguments, stdin=b""):
    command = [sys.executable, "-S", TOOL, *arguments]
    return subprocess.run(command, input=stdin, capture_output=True)


def test_markers_are_blanked_and_comments_kept():
    assert double(SOURCE) == DOUBLE
    single = select_precision(SOURCE, True, "a.f").splitlines()
    changed = [new for new, old in zip(single, SOURCE.splitlines(), strict=True) if new != old]
    assert changed == [b"      REAL X,", b"     &  Y", b"   10 X = 1E0"]


@pytest.mark.parametrize(
    "saved",
    [
        SOURCE.replace(b"\n", b"\r\n"),
        SOURCE.replace(b"\n", b"\r"),
        SOURCE.replace(b"\n", b"\r\r\n"),
        SOURCE[:-1],
        SOURCE + b"\x1a",
        codecs.BOM_UTF8 + SOURCE,
        SOURCE.replace(b"CD10", codecs.BOM_UTF8 + b"CD10"),
        SOURCE.decode().encode("utf-16"),
        codecs.BOM_UTF16_BE + SOURCE.decode().encode("utf-16-be"),
        SOURCE.decode().encode("utf-32"),
    ],
    ids=range(10),
)
def test_the_way_a_file_was_saved_does_not_matter(saved):
    assert double(saved) == DOUBLE


def test_latin_1_and_sequence_numbers_pass_through(capsys):
    comment = b"C     Mor\xe9 \x85 \x0c\n"
    card = b"CD    X = 1".ljust(72) + b"MAIN0010\n"
    assert double(comment + card) == comment + b"  " + card[2:]
    assert capsys.readouterr().err == ""


def test_code_past_column_72_draws_a_warning(capsys):
    double(b"C" + b"(" * 80 + b"\n" + b"CD    X = 1".ljust(72) + b"+ Y\n")
    assert re.fullmatch(r"a\.f:2: warning: .*'\+ Y'.*column 72.*\n", capsys.readouterr().err)


@pytest.mark.parametrize(
    ("line", "remedy"),
    [
        (b"CD ROM drive", "column 7"),
        (b"CD  DOUBLE PRECISION X", "column 7"),
        (b"CD   DOUBLE PRECISION X", "column 7"),
        (b"CD   X = 1", "column 7"),
        (b"CD1994 version", "column 7"),
        (b"cd    double precision x", "capitals"),
        (b"CD\xc2\xa0   DOUBLE PRECISION X", "no-break"),
        (b"CD\xa0   DOUBLE PRECISION X", "no-break"),
    ],
)
def test_an_ambiguous_line_is_named_when_it_matters(line, remedy):
    source = b"      INTEGER N\n" + line + b"\n"
    with pytest.raises(SourceError, match=rf"^a\.f:2: .*{remedy}"):
        double(source)
    assert select_precision(source, True, "a.f") == source


@pytest.mark.parametrize(
    "source", [SOURCE.decode().encode("utf-16-le"), SOURCE.decode().encode("utf-16")[:-1]]
)
def test_an_unreadable_encoding_is_refused(source):
    with pytest.raises(SourceError, match=r"a\.f:\d+: .*UTF-8"):
        double(source)


PIECES = [b"CD", b"CS", b"cd", b" ", b"   ", b"\t", b"1", b"&", b"X", b"(", b"!", b"\xe9", b"\n"]


@settings(derandomize=True, max_examples=200 * CAMPAIGN, deadline=None, database=None)
@given(st.lists(st.sampled_from(PIECES), max_size=40).map(b"".join))
def test_only_markers_ever_change(source):
    try:
        result = double(source)
    except SourceError as error:
        line = int(str(error).split(":")[1])
        assert source.splitlines()[line - 1][:2].upper() == b"CD"
        return
    for old, new in zip(source.splitlines(), result.splitlines(), strict=True):
        assert new == old or (old[:2], new[:2], new[2:]) == (b"CD", b"  ", old[2:])
    assert double(result) == result


@settings(derandomize=True, max_examples=100 * CAMPAIGN, deadline=None, database=None)
@given(st.sampled_from([b"", b"CD", codecs.BOM_UTF16_LE, codecs.BOM_UTF32_BE]), st.binary())
def test_any_bytes_give_lines_or_a_message(start, rest):
    with contextlib.suppress(SourceError):
        assert not set(double(start + rest)) & set(b"\r\0")


def test_tool_joins_files_and_standard_input(tmp_path):
    first = tmp_path / "my source.f"
    first.write_bytes(SOURCE[:-1])
    assert tool("--double", first, "-", stdin=SOURCE).stdout == 2 * DOUBLE
    assert tool("--double", "-o", tmp_path / "out.f", stdin=SOURCE).returncode == 0
    assert (tmp_path / "out.f").read_bytes() == DOUBLE


def test_tool_loses_nothing_on_an_error(tmp_path):
    source, output = tmp_path / "a.f", tmp_path / "out.f"
    source.write_bytes(SOURCE)
    output.write_bytes(b"earlier")
    for arguments, message in [
        ((source, "-o", source), b"over the source"),
        ((tmp_path / "absent.f", "-o", output), b"absent.f"),
        (("-o", output), b"<stdin>:1:"),
    ]:
        finished = tool("--double", *arguments, stdin=b"CD ROM")
        assert finished.returncode == 1
        assert message in finished.stderr and b"Traceback" not in finished.stderr
    assert (source.read_bytes(), output.read_bytes()) == (SOURCE, b"earlier")

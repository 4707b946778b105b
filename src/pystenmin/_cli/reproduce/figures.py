"""A figure of the report beside ours, and a table of them."""

import textwrap
from typing import NamedTuple


class Figure(NamedTuple):
    """``holds`` is None where the figure is only shown. ``reason`` says why the two may differ."""

    name: str
    printed: str
    ours: str
    tolerance: str = "none"
    holds: bool | None = None
    reason: str = ""


def show(title: str, figures: list[Figure], ours: str = "TENSD") -> int:
    """Print a table with its reasons beneath, and count the figures outside their tolerance."""
    reasons: list[str] = []
    rows = [("", "the report", ours, "tolerance", "")]
    for figure in figures:
        verdict = "" if figure.holds is None else "ok" if figure.holds else "MISMATCH"
        if figure.reason and figure.printed != figure.ours:
            if figure.reason not in reasons:
                reasons.append(figure.reason)
            verdict = f"{verdict:2} [{reasons.index(figure.reason) + 1}]"
        rows.append((figure.name, figure.printed, figure.ours, figure.tolerance, verdict))
    a, b, c, d, _ = (max(map(len, column)) for column in zip(*rows, strict=True))
    print(textwrap.fill(title, 96))
    for name, printed, found, tolerance, verdict in rows:
        print(f"  {name:{a}}  {printed:>{b}}  {found:>{c}}  {tolerance:{d}}  {verdict}".rstrip())
    for number, reason in enumerate(reasons, 1):
        print(textwrap.fill(reason, 96, initial_indent=f"  [{number}] ", subsequent_indent=6 * " "))
    print(flush=True)
    return sum(figure.holds is not None and not figure.holds for figure in figures)

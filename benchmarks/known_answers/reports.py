"""Counts, lists of findings, and the comparison of two builds."""

import collections
import statistics
from collections.abc import Iterable

from .axes import draw
from .builds import Records
from .judging import FAULTS, OUTCOMES

_RANKS = {name: rank for rank, name in enumerate(OUTCOMES)} | {"success": 0, "failure": 1}
_GOOD = ("solved", "success")
# A run that needs this many times the calls, and at least this many more, has got worse.
_DEARER, _MORE_CALLS = 3, 300


def line(record: dict) -> str:
    key = record["key"]
    outcome = f"{key} {', '.join(record['findings'])}: {record.get('said')}"
    measures = f"calls={record.get('calls')} {record.get('misses', '')}"
    return f"{outcome} {measures}" + (f" | {draw(int(key))}" if key.isdigit() else "")


def listing(title: str, lines: list[str], most: int) -> list[str]:
    rest = [f"  and {len(lines) - most} more"] * (len(lines) > most > 0)
    return [f"{title}: {len(lines)}", *(f"  {text}" for text in lines[:most]), *rest]


def counts(records: Iterable[dict]) -> str:
    records = list(records)
    ran = [record for record in records if "calls" in record]
    tally = collections.Counter(name for record in records for name in record["findings"])
    names = dict.fromkeys([*OUTCOMES, *FAULTS, *tally])
    parts = [f"{len(records)} runs", *(f"{name} {tally[name]}" for name in names if tally[name])]
    if ran:
        calls = [record["calls"] for record in ran]
        milliseconds = 1000 * statistics.mean(record["seconds"] for record in ran)
        parts += [f"calls {sum(calls)} (median {statistics.median(calls):g})"]
        parts += [f"{milliseconds:.0f} ms a run"]
    return ", ".join(parts)


def by_axis(records: Records, axis: str) -> list[str]:
    groups = collections.defaultdict(list)
    for key, record in records.items():
        value = getattr(draw(int(key)), axis)
        if axis == "n":
            value = next(most for most in (6, 30, 200, 500, 1500, 5000) if value <= most)
        groups[value].append(record)
    relation = "≤" if axis == "n" else "="
    return [f"{axis}{relation}{value}: {counts(groups[value])}" for value in sorted(groups)]


def findings(records: Records, names: Iterable[str], most: int) -> list[str]:
    lines = []
    for name in names:
        if found := [line(record) for record in records.values() if name in record["findings"]]:
            lines += listing(name, found, most)
    return lines


def is_worse(new: dict, old: dict) -> bool:
    """A worse outcome, or the same one with a new fault. To lose a false success is no loss."""
    (outcome, *faults), (before, *old_faults) = new["findings"], old["findings"]
    if outcome != before:
        return _RANKS[outcome] > _RANKS[before]
    return bool(set(FAULTS) & (set(faults) - set(old_faults)))


def differing_bits(new: dict, old: dict) -> list[str]:
    """The parts that both records have a digest of, and that differ."""
    ours, theirs = new.get("bits"), old.get("bits")
    if not ours or not theirs:
        return ["verdict"] * (new["said"] != old["said"])
    return [name for name in ours if name in theirs and ours[name] != theirs[name]]


def comparison(new: Records, old: Records, most: int) -> tuple[list[str], int]:
    """The report, and how many runs got worse."""
    pairs = [
        (new[key], old[key])
        for key in new
        if "skipped" not in new[key]["findings"] + old[key]["findings"]
    ]

    def both(a: dict, b: dict) -> str:
        return f"{line(a)}\n      was {line(b).partition(' ')[2].partition(' | ')[0]}"

    worse = [both(a, b) for a, b in pairs if is_worse(a, b)]
    solved = [(a, b) for a, b in pairs if a["findings"][0] in _GOOD and b["findings"][0] in _GOOD]
    lost = sum(b["findings"][0] in _GOOD for _, b in pairs) - len(solved)
    dearer = [
        both(a, b)
        for a, b in solved
        if a["calls"] > max(_DEARER * b["calls"], b["calls"] + _MORE_CALLS)
    ]
    changed = [f"{a['key']}: {' '.join(bits)}" for a, b in pairs if (bits := differing_bits(a, b))]
    lines = [
        f"runs that both made: {len(pairs)}",
        *listing("differ in any bit", changed, most),
        f"better: {sum(is_worse(b, a) for a, b in pairs)}",
        f"solved before, and not now: {lost}",
        *listing("worse", worse, most),
        *listing(f"solved with over {_DEARER} times the calls", dearer, most),
    ]
    if solved:
        ratio = statistics.geometric_mean(a["calls"] / b["calls"] for a, b in solved)
        lines.append(f"calls where both solved, now over before: {ratio:.3f} (geometric mean)")
    return lines, len(worse)

"""Table 1 of the STENMIN report: each strategy against the report's Newton method, by rank."""

from statistics import geometric_mean

from pystenmin._cli.reproduce.tally import Outcome, comparable, tally

from .cases import PLACES
from .records import Runs, compare_minima, solved
from .tables import markdown

BASELINE = "paper-newton"
_COUNTS = ("better", "tie", "worse", "only it", "only Newton", "excluded")


def table_one(results: dict[str, Runs]) -> str:
    """Problems are named family/deficiency/place, with anything after that."""
    baseline, rows = results.get(BASELINE, {}), []
    groups = [("n", "", "/0/")]
    for k in (1, 2):
        groups += [(f"n−{k}", place, f"/{k}/{place}") for place in PLACES]
        groups.append((f"n−{k}", "all", f"/{k}/"))
    for solver, runs in results.items():
        for rank, place, mark in groups:
            pairs = [
                (runs[name], baseline[name]) for name in runs if mark in name and name in baseline
            ]
            if pairs and solver != BASELINE:
                rows.append([solver, rank, place, *compare(pairs)])
    ratios = ["f", "gradients", "time", "gradients, geometric mean"]
    return markdown(["solver", "rank", "null directions", *_COUNTS, *ratios], rows)


def compare(pairs: list[tuple[dict, dict]]) -> list[float | None]:
    """The counts, and the ratios over the runs that both solved."""
    outcomes = [
        (_outcome(run), _outcome(newton))
        for run, newton in pairs
        if not (solved(run) and solved(newton) and compare_minima(run, newton))
    ]
    row = tally(outcomes)
    counts = [*row[:5], len(pairs) - row.better - row.tie - row.worse]
    # A few long runs can dominate a ratio of totals, so the geometric mean is given too.
    each = [run.gradients / newton.gradients for run, newton in outcomes if comparable(run, newton)]
    return [*counts, *([*row[5:], geometric_mean(each)] if each else [None] * 4)]


def _outcome(record: dict) -> Outcome:
    return Outcome(solved(record), *map(record.get, ("x", "nfev", "njev", "seconds")))

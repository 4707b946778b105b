"""Table 1 of the STENMIN report: each strategy against the report's Newton method, by rank."""

from collections import Counter
from statistics import geometric_mean

import numpy as np

from .cases import PLACES
from .records import Runs, compare_minima, solved
from .tables import markdown

BASELINE = "paper-newton"
_COUNTS = ("better", "tie", "worse", "only it", "only Newton", "excluded")
_MEASURES = ("nfev", "njev", "seconds")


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
                rows.append([solver, rank, place, *compare(pairs).values()])
    ratios = ["f", "gradients", "time", "gradients, geometric mean"]
    return markdown(["solver", "rank", "null directions", *_COUNTS, *ratios], rows)


def compare(pairs: list[tuple[dict, dict]]) -> dict[str, float | None]:
    """The counts, and the ratios of totals over the runs that both solved, as in section 9."""
    counts: Counter[str] = Counter()
    common = []
    for run, newton in pairs:
        if _excluded(run, newton):
            counts["excluded"] += 1
        elif not solved(newton):
            counts.update(["better", "only it"])
        elif not solved(run):
            counts.update(["worse", "only Newton"])
        else:
            saved = newton["njev"] - run["njev"]
            counts["better" if saved > 1 else "worse" if saved < -1 else "tie"] += 1
            common.append((run, newton))
    row: dict[str, float | None] = {name: counts[name] for name in _COUNTS}
    for key in _MEASURES:
        total = sum(newton[key] for _, newton in common)
        row[key] = sum(run[key] for run, _ in common) / total if common else None
    # A few long runs can dominate a ratio of totals.
    ratios = [run["njev"] / newton["njev"] for run, newton in common]
    row["mean"] = geometric_mean(ratios) if ratios else None
    return row


def _excluded(run: dict, newton: dict) -> bool:
    """Neither converged, both took three gradients at most, or their minimizers differ."""
    if not (solved(run) and solved(newton)):
        return not (solved(run) or solved(newton))
    # A gradient of 1e-5 places a singular minimizer only to a few hundredths.
    same = compare_minima(run, newton) == 0 and np.allclose(run["x"], newton["x"], 0.1, 0.1)
    return max(run["njev"], newton["njev"]) <= 3 or not same

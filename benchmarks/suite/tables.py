"""Markdown tables from the records. Each function takes {solver: {problem: record}}."""

from collections.abc import Iterable, Sequence
from statistics import geometric_mean

from .cases import PEERS
from .records import Runs, compare_minima, solved


def markdown(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    cells = [header, *([_cell(value) for value in row] for row in rows)]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    cells.insert(1, ["-" * width for width in widths])
    lines = [" | ".join(map(str.ljust, row, widths)) for row in cells]
    return "\n".join(f"| {line} |" for line in lines)


def _cell(value: object) -> str:
    return "" if value is None else f"{value:.3g}" if isinstance(value, float) else str(value)


def _both_solved(one: Runs, other: Runs) -> list[tuple[dict, dict]]:
    return [
        (one[name], other[name]) for name in one if solved(one[name]) and solved(other.get(name))
    ]


def mean_ratio(one: Runs, other: Runs, measure: str) -> float | None:
    """The geometric mean of one's measure over the other's, where both solved and used some."""
    pairs = [(a[measure], b[measure]) for a, b in _both_solved(one, other)]
    ratios = [a / b for a, b in pairs if a and b]
    return geometric_mean(ratios) if ratios else None


def summary(results: dict[str, Runs]) -> str:
    ours, ipopt = results.get("pystenmin", {}), results.get("ipopt", {})
    rows = []
    for solver, runs in results.items():
        minima = [compare_minima(*pair) for pair in _both_solved(runs, ipopt)]
        rows.append([
            solver,
            f"{sum(map(solved, runs.values()))} of {len(runs)}",
            mean_ratio(runs, ipopt, "nhev"),
            mean_ratio(runs, ipopt, "seconds"),
            f"{minima.count(-1)} / {minima.count(1)}" if minima else None,
            mean_ratio(ours, runs, "nhev"),
            mean_ratio(runs, ours, "seconds"),
            mean_ratio(runs, results.get("l-bfgs-b", {}), "nfev"),
        ])  # fmt: skip
    header = ["solver", "solved", "Hessians / Ipopt's", "time / Ipopt's"]
    header += ["better / worse minimum than Ipopt", "our Hessians / its", "its time / ours"]
    header += ["values of f / L-BFGS-B's"]
    return markdown(header, rows)


def unsolved(results: dict[str, Runs]) -> str:
    failures = {
        solver: " ".join(name for name in runs if not solved(runs[name]))
        for solver, runs in results.items()
    }
    return "\n".join(
        f"- Not solved by {solver}: {names}" for solver, names in failures.items() if names
    )


def listing(results: dict[str, Runs]) -> str:
    """Every run. A solved one is marked where its minimum differs from Ipopt's."""
    rows = []
    for name in dict.fromkeys(name for runs in results.values() for name in runs):
        ipopt = results.get("ipopt", {}).get(name)
        for solver, runs in results.items():
            if (run := runs.get(name)) is None:
                continue
            outcome = " ".join(run["outcome"].split())[:48]
            if ipopt and solved(run) and solved(ipopt):
                outcome += ["", ", worse minimum", ", better minimum"][compare_minima(run, ipopt)]
            figures = [
                run.get(key)
                for key in ("nhev", "njev", "nfev", "seconds", "own_seconds", "gradient")
            ]
            rows.append([name, solver, *figures, _final_f(run), outcome])
    header = [
        "problem",
        "solver",
        "H",
        "g",
        "f",
        "seconds",
        "in solver",
        "gradient",
        "final f",
        "outcome",
    ]
    return markdown(header, rows)


def _final_f(run: dict) -> str | None:
    return f"{run['f']:.9g}" if "f" in run else None


def whole_solves(results: dict[str, Runs]) -> str:
    """Seconds (Hessians) by solver, and our lead over the best peer at the least minimum."""
    rows = []
    for name in dict.fromkeys(name for runs in results.values() for name in runs):
        finished = {
            solver: runs[name] for solver, runs in results.items() if solved(runs.get(name))
        }
        good = {
            solver: run
            for solver, run in finished.items()
            if all(compare_minima(run, other) <= 0 for other in finished.values())
        }
        cells = {
            solver: "time limit" if runs[name]["outcome"].startswith("time limit") else "failed"
            for solver, runs in results.items()
            if name in runs
        }
        cells |= dict.fromkeys(finished, "worse minimum")
        cells |= {solver: f"{run['seconds']:.3g} ({run['nhev']})" for solver, run in good.items()}
        peers = [good[solver]["seconds"] for solver in (*PEERS, "ipopt-adaptive") if solver in good]
        lead = min(peers) / good["pystenmin"]["seconds"] if peers and "pystenmin" in good else None
        rows.append([name, *map(cells.get, results), lead])
    return markdown(["seconds (Hessians)", *results, "best peer / ours"], rows)


def iteration_costs(results: dict[str, Runs]) -> str:
    """Microseconds an iteration from the second on, with and without the problem's callables."""
    rows = []
    for tensor, newton in (("direct", "direct-newton"), ("paper", "paper-newton")):
        for name, run in results.get(tensor, {}).items():
            other = results.get(newton, {}).get(name, {})
            row: list[object] = [name, tensor]
            for key in ("iteration", "own_iteration"):
                costs = [f"{1e6 * r[key]:,.0f}" if key in r else None for r in (run, other)]
                row += [*costs, run[key] / other[key] if all(costs) else None]
            rows.append(row)
    header = ["problem", "solver", "tensor, µs", "Newton, µs", "ratio"]
    return markdown([*header, "tensor in solver, µs", "Newton in solver, µs", "ratio"], rows)


def growth(results: dict[str, Runs]) -> str:
    """Time, and the peak memory of the whole process, the problem's own arrays included."""
    rows = []
    for solver, runs in results.items():
        for name, run in runs.items():
            base = runs.get("broyden-1e6") if name == "broyden-1e7" else None
            ratio = (
                run["seconds"] / base["seconds"] if base and solved(base) and solved(run) else None
            )
            peak = run["peak_bytes"] / 1e9 if "peak_bytes" in run else None
            rows.append(
                [name, solver, run["outcome"], run.get("nhev"), run.get("seconds"), ratio, peak]
            )
    return markdown(
        ["problem", "solver", "outcome", "Hessians", "seconds", "over n = 10⁶", "peak GB"], rows
    )


def conditions(results: dict[str, Runs]) -> str:
    records = [record for runs in results.values() for record in runs.values()]
    facts = [{**r["machine"], "clock": r["clock"], "run at": r["run"]} for r in records]
    lines = [f"- {key}: {'; '.join(sorted({fact[key] for fact in facts}))}" for key in facts[0]]
    if len({record["run"] for record in records}) > 1:
        lines.append("- These records come from several runs, so ratios of times are only a guide.")
    return "\n".join(lines)

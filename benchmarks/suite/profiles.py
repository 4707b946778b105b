"""Dolan–Moré performance profiles."""

from pathlib import Path

import numpy as np

from .records import Runs, solved
from .solvers import SOLVERS

_WIDEST_RATIO = 128


def ratios_to_best(results: dict[str, Runs], measure: str) -> dict[str, np.ndarray]:
    """Each solver's cost over the least, on the problems that all ran. Failure is infinite."""
    names = sorted(set.intersection(*map(set, results.values())))
    costs = np.array(
        [
            [runs[n][measure] if solved(runs[n]) else np.inf for n in names]
            for runs in results.values()
        ]
    )
    best = costs.min(axis=0)
    with np.errstate(divide="ignore", invalid="ignore"):
        ratios = np.where(costs == best, 1, costs / best)
    return dict(zip(results, np.where(np.isinf(costs), np.inf, ratios), strict=True))


def draw(results: dict[str, Runs], title: str, path: Path) -> None:
    from matplotlib import colormaps
    from matplotlib.figure import Figure

    palette = (*colormaps["tab10"].colors, "black", "navy", *colormaps["Dark2"].colors)
    colours = dict(zip(SOLVERS, palette, strict=False))
    second_order = {solver: runs for solver, runs in results.items() if solver != "l-bfgs-b"}
    panels = ((results, "seconds", "time"), (second_order, "nhev", "Hessians"))
    figure = Figure(figsize=(10, 4), layout="constrained")
    factors = np.geomspace(1, _WIDEST_RATIO, 500)
    for axes, (chosen, measure, label) in zip(figure.subplots(1, 2), panels, strict=True):
        for solver, ratios in ratios_to_best(chosen, measure).items():
            share = (ratios <= factors[:, None]).mean(axis=1)
            width = 2.5 if solver == "pystenmin" else 1.2
            axes.plot(factors, share, label=solver, color=colours[solver], linewidth=width)
        axes.set_xscale("log", base=2)
        axes.xaxis.set_major_formatter("{x:g}")
        axes.set(xlim=(1, _WIDEST_RATIO), ylim=(0, 1.02), ylabel="share of problems solved")
        axes.set_xlabel(f"{label}, within this factor of the best")
        axes.grid(alpha=0.3)
        axes.legend(loc="lower right", fontsize="small")
    figure.suptitle(title)
    figure.savefig(path, dpi=100)

"""The convergence plot."""

from typing import Any

import numpy as np

from .._base.errors import ArgumentError


def plot_history(history: np.ndarray, axes: Any = None) -> Any:
    """Plot the fall of f and of the gradient on two axes, new unless given. Returns the figure."""
    try:
        from matplotlib import pyplot, ticker
    except ImportError as error:
        raise ImportError("Plotting needs Matplotlib: pip install matplotlib") from error
    if axes is None:
        _, axes = pyplot.subplots(1, 2, figsize=(9, 3.5), layout="constrained")
    if np.shape(axes) != (2,):
        raise ArgumentError("axes must be a pair of Matplotlib axes, as from subplots(1, 2).")
    curves = {
        "f − final f": history["fun"] - history["fun"][-1:],
        "max |gradient|": history["max_gradient"],
    }
    for panel, (label, values) in zip(axes, curves.items(), strict=True):
        shown = np.isfinite(values) & (values > 0)
        panel.semilogy(history["nit"][shown], values[shown], marker="o", markersize=4)
        panel.set(xlabel="iteration", ylabel=label)
        panel.xaxis.set_major_locator(ticker.MaxNLocator(integer=True))
        panel.grid(True, alpha=0.3)
    return axes[0].figure

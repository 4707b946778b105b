"""Give public objects their public address, so that a pickle of one outlives any move."""

import inspect
from typing import Any


def publish(module: str, *objects: Any) -> None:
    """Make the classes and functions among ``objects`` name ``module`` as their home."""
    for each in objects:
        if inspect.isclass(each) or inspect.isfunction(each):
            each.__module__ = module

"""The rules of the report's section 9, by which Table 1 compares two methods."""

import math
from typing import NamedTuple

import numpy as np


class Outcome(NamedTuple):
    """How one run ended, and what it cost."""

    solved: bool
    x: np.ndarray
    values: int
    gradients: int
    seconds: float


class Row(NamedTuple):
    better: int
    tie: int
    worse: int
    only_tensor: int
    only_newton: int
    values: float
    gradients: float
    seconds: float


def tally(pairs: list[tuple[Outcome, Outcome]]) -> Row:
    """Count the runs of the tensor method and of Newton's, paired by problem and start."""
    only_tensor = sum(tensor.solved and not newton.solved for tensor, newton in pairs)
    only_newton = sum(newton.solved and not tensor.solved for tensor, newton in pairs)
    common = [pair for pair in pairs if comparable(*pair)]
    saved = [newton.gradients - tensor.gradients for tensor, newton in common]

    def ratio(cost: str) -> float:
        tensor, newton = (sum(getattr(pair[k], cost) for pair in common) for k in (0, 1))
        return tensor / newton if newton else math.nan

    return Row(
        better=sum(each > 1 for each in saved) + only_tensor,
        tie=sum(abs(each) <= 1 for each in saved),
        worse=sum(each < -1 for each in saved) + only_newton,
        only_tensor=only_tensor,
        only_newton=only_newton,
        values=ratio("values"),
        gradients=ratio("gradients"),
        seconds=ratio("seconds"),
    )


def comparable(tensor: Outcome, newton: Outcome) -> bool:
    """Whether both reached the same minimizer, and not both within three gradients."""
    return (
        tensor.solved
        and newton.solved
        and max(tensor.gradients, newton.gradients) > 3
        # A gradient of 1e-5 places a singular minimizer only to a few hundredths.
        and np.allclose(tensor.x, newton.x, 0.1, 0.1)
    )

"""Find the short rows of a Hessian, in any numbering, with gradients in proportion to log n.

The variables are the leaves of a tree with four children to a node. At each level the nodes are
dealt at random into groups, and each group moves once. A row with k entries changes for at most k
groups of a level, so with 6k groups few wrong nodes survive a level, and fewer leave descendants.
"""

from collections.abc import Iterator

import numpy as np

from .._core import core_for
from .probing import Neighbourhood

_ROOM = 2**22  # entries that one call of the decoder may write


def cost(variables: int, row_length: int) -> int:
    """The gradients that ``find_entries`` takes."""
    groups = _groups(row_length)
    return groups * len(_level_sizes(variables, groups))


def find_entries(
    near: Neighbourhood, variables: np.ndarray, row_length: int
) -> tuple[np.ndarray, np.ndarray]:
    """The entries among ``variables``, and a few more, in rows of up to about ``row_length``."""
    m, groups = variables.size, _groups(row_length)
    sizes = _level_sizes(m, groups)
    dealt = [near.rng.permutation(size).astype(np.int32) % groups for size in sizes]

    def members() -> Iterator[np.ndarray]:
        for level, group_of_node in enumerate(dealt):
            group = group_of_node[np.arange(m) >> 2 * (len(sizes) - 1 - level)]
            yield from split(variables, group, groups)

    probes = groups * len(sizes)
    answers = np.zeros((probes // 8, m), np.uint8)
    for bit, changed in enumerate(near.changes(members(), probes)):
        answers[bit // 8] |= (changed if m == near.n else changed[variables]) * np.uint8(
            1 << bit % 8
        )

    bits = np.concatenate([group + level * groups for level, group in enumerate(dealt)])
    offsets = np.cumsum([0, *sizes], dtype=np.int32)
    rows, cols = _decode(np.asfortranarray(answers.view(np.int8)), offsets, bits, 2 * groups)
    return variables[rows], variables[cols]


def split(items: np.ndarray, labels: np.ndarray, fewest: int = 0) -> list[np.ndarray]:
    """The items with each label from 0, in order, in no fewer than ``fewest`` arrays."""
    counts = np.bincount(labels, minlength=fewest)
    # NumPy sorts narrow integers by radix.
    order = np.argsort(labels.astype(np.min_scalar_type(counts.size)), kind="stable")
    return np.split(items[order], counts.cumsum()[:-1])


def _groups(row_length: int) -> int:
    return 8 * max(8, -(-4 * row_length // 5))


def _level_sizes(leaves: int, groups: int) -> list[int]:
    """The number of nodes at each level, from a top that has a group for each."""
    sizes = [leaves]
    while sizes[0] > groups:
        sizes.insert(0, -(-sizes[0] // 4))
    return sizes


def _decode(
    answers: np.ndarray, offsets: np.ndarray, bits: np.ndarray, most: int
) -> tuple[np.ndarray, np.ndarray]:
    core, m = core_for(np.dtype(np.float64)), answers.shape[1]
    chunk = min(m, _ROOM // most + 1)
    room = np.empty((chunk + 4) * most, np.int32)
    counts, cols = [], []
    for first in range(0, m, chunk):
        last = min(first + chunk, m) - 1
        counts.append(core.stm_decode_rows(first, last, offsets, bits, answers, most, room))
        cols.append(room[: counts[-1].sum()].copy())
    return np.repeat(np.arange(m, dtype=np.int32), np.concatenate(counts)), np.concatenate(cols)

"""Find which residuals depend on which variables, with evaluations in proportion to log n.

The variables are the leaves of a tree with four children to a node, and each residual has a list of
the nodes that it may depend on. At each level the nodes are dealt at random into groups, and each
group moves once. A node stays on a list only if the residual changed when its group moved.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
import scipy.sparse

from .._base import memory
from .._base.errors import TooLargeError
from .._core import core_for
from .._matrix.formats import check_count
from .differences import Bounds, Gradients
from .domain import within
from .group_testing import split
from .probing import outward_steps

_GROUPS_PER_NODE = 4  # on the longest list, which keeps the lists within twice their true length
_FEWEST_GROUPS = 16
# A few rows this many times as long as the others are not followed, where there is another way.
_FEW_ROWS, _LONG = 16, 4
# Long moves show weak entries, and those that are zero at x.
_RADIUS = 0.01
# The most numbers of 8 bytes that an entry takes at once, in detection or in differences.
_NUMBERS_PER_ENTRY = 8


def check_room(entries: int) -> None:
    """Refuse a Jacobian of so many entries, unless there is the memory to work on it."""
    check_count(entries, "The Jacobian")
    try:
        memory.allocate(0, _NUMBERS_PER_ENTRY * entries, np.dtype(np.float64))
    except TooLargeError as error:
        raise TooLargeError(
            f"The Jacobian is too dense to difference: with {entries:,} entries it {error}. Use "
            "fewer residuals, or give the cost and its gradient to minimize, which needs no matrix."
        ) from None


def colour_groups(pattern: scipy.sparse.csc_array) -> list[np.ndarray]:
    """Groups of columns that share no row, and cover those that have any entries."""
    by_rows = pattern.tocsr()
    arrays = pattern.indptr, pattern.indices, by_rows.indptr, by_rows.indices
    if not pattern.nnz:
        return []
    colours = core_for(np.dtype(np.float64)).stm_colour_columns(*arrays)
    (columns,) = np.diff(pattern.indptr).nonzero()
    return split(columns.astype(np.int32), colours[columns])


def long_rows(lengths: np.ndarray) -> np.ndarray:
    """Which rows are among the few that would need far more colours than the rest."""
    others = np.sort(lengths)[-_FEW_ROWS - 1] if lengths.size > _FEW_ROWS else 0
    return lengths > _LONG * max(others, _FEWEST_GROUPS)


def corners(
    residuals: Gradients, x: np.ndarray, typx: np.ndarray, bounds: Bounds
) -> tuple[np.ndarray, np.ndarray]:
    """Two random points near x that differ in every variable, if possible within the domain."""
    offsets = outward_steps(x, typx, _RADIUS, np.random.default_rng(1994))
    offsets = within(x, 2 * offsets, bounds) / 2
    for _ in range(8):
        pair = x + offsets, x + 2 * offsets
        if all(np.isfinite(r).all() for r in residuals([each.copy() for each in pair])):
            break
        offsets /= 8
    return pair


def detect(
    residuals: Gradients, base: np.ndarray, moved: np.ndarray, spare_long: bool
) -> scipy.sparse.csc_array:
    """The residuals that change as each variable goes from ``base`` to ``moved``.

    With ``spare_long``, a few long rows are taken to be full.
    """
    n, rng = base.size, np.random.default_rng(1994)
    (reference,) = residuals([base.copy()])
    m = reference.size

    def changes(groups: list[np.ndarray]) -> Iterator[np.ndarray]:
        def corner(group: np.ndarray) -> np.ndarray:
            point = base.copy()
            point[group] = moved[group]
            return point

        return (r != reference for r in residuals(map(corner, groups)))

    rows, nodes, full = np.arange(m), np.zeros(m, int), np.zeros(m, bool)
    levels = max(((n - 1).bit_length() + 1) // 2 - 1, 1)
    for level in range(levels):
        shift, children = 2 * (levels - 1 - level), 4 if level else _FEWEST_GROUPS
        lengths = np.bincount(rows, minlength=m)
        if spare_long:
            full |= long_rows(lengths)
            rows, nodes = rows[~full[rows]], nodes[~full[rows]]
        count = ((n - 1) >> shift) + 1
        check_room(children * rows.size)
        rows, nodes = rows.repeat(children), np.add.outer(4 * nodes, np.arange(children)).ravel()
        rows, nodes = rows[nodes < count], nodes[nodes < count]
        wanted = max(_GROUPS_PER_NODE * lengths[~full].max(initial=0), _FEWEST_GROUPS)
        dealt = rng.permutation(count) % wanted
        groups = split(np.arange(n), dealt[np.arange(n) >> shift])
        rows, nodes = _survivors(rows, nodes, dealt, changes(groups))

    if wanted < n:  # entries that survived by chance would cause fill, so move each apart
        groups, dealt = colour_groups(_pattern(rows, nodes, m, n)), np.zeros(n, int)
        for colour, group in enumerate(groups):
            dealt[group] = colour
        rows, nodes = _survivors(rows, nodes, dealt, changes(groups))
    (whole,) = full.nonzero()
    rows, nodes = np.r_[rows, whole.repeat(n)], np.r_[nodes, np.tile(np.arange(n), whole.size)]
    return _pattern(rows, nodes, m, n)


def _survivors(
    rows: np.ndarray, nodes: np.ndarray, dealt: np.ndarray, changes: Iterator[np.ndarray]
) -> tuple[np.ndarray, np.ndarray]:
    """The pairs whose row changed when the group of their node moved."""
    pairs_of_groups = split(np.arange(rows.size), dealt[nodes], dealt.max() + 1)
    alive = np.zeros(rows.size, bool)
    for changed, pairs in zip(changes, pairs_of_groups, strict=False):
        alive[pairs] = changed[rows[pairs]]
    return rows[alive], nodes[alive]


def _pattern(rows: np.ndarray, cols: np.ndarray, m: int, n: int) -> scipy.sparse.csc_array:
    places = rows.astype(np.int32), cols.astype(np.int32)
    return scipy.sparse.csc_array((np.ones(rows.size, bool), places), shape=(m, n))

"""Find the sparsity of a Hessian from a black-box gradient.

Each round probes a few of the rows still in doubt, chooses from them the cheapest way to propose
entries for the others, and measures the proposal to see which rows remain in doubt.
"""

from __future__ import annotations

import numpy as np

from .._base import memory
from .._base.errors import TooLargeError
from .._matrix.pattern import Pattern
from . import group_testing
from .probing import Neighbourhood

Entries = tuple[np.ndarray, np.ndarray]

FEW_VARIABLES = 32  # up to here, one gradient for each is the cheapest way
_SAMPLES = 8
_ROUNDS = 16
_PATIENCE = 2  # rounds that may achieve next to nothing
MOST_ENTRIES = 10**8
_BYTES_PER_ENTRY = 100  # in the patterns, the colouring, the values and a factor without fill


def explore(
    near: Neighbourhood, known: Pattern | None = None, suspects: np.ndarray | None = None
) -> Pattern:
    """``known`` and the entries that it lacks in the rows ``suspects``, worst first; or all."""
    return _Search(near, known).run(suspects)


class _Search:
    def __init__(self, near: Neighbourhood, known: Pattern | None) -> None:
        self.near, self.n, self.known, self.pattern = near, near.n, known, known
        self.probed = np.zeros(self.n, bool)
        self.seen: list[Entries] = []  # entries that stay, whatever a measurement says
        self.seen_count = self.spent_on_guesses = 0
        self.guessed: set[int] = set()  # offsets of the diagonals that have been proposed

    def run(self, suspects: np.ndarray | None) -> Pattern:
        everything = np.arange(self.n, dtype=np.int32)
        if self.n <= FEW_VARIABLES:
            self._probe(everything)
            return self._with_certain([])
        suspects = everything if suspects is None else suspects.astype(np.int32)
        fruitless = 0
        for _ in range(_ROUNDS):
            suspects = suspects[~self.probed[suspects]]
            if not suspects.size or fruitless == _PATIENCE:
                break
            sample = self._sample(suspects)
            rows, cols = self._probe(sample)
            new = rows != cols if self.pattern is None else ~self.pattern.contains(rows, cols)
            if self.pattern is not None and not new.any():
                # Kinks and noise also put a row in doubt, and no entry would clear it.
                fruitless += 1
                continue
            lengths = (cols[new] == sample[:, None]).sum(axis=1)
            _refuse_if_dense(self.n, suspects.size * int(np.median(lengths)) // 2)
            if self._anticipate(abs(rows - cols)[new]):
                proposal = []
            else:
                proposal = self._propose(suspects, rows, cols, new)
            if self.probed.all():
                return self._with_certain([])
            in_doubt, entries = suspects.size, self.pattern.nz if self.pattern else 0
            suspects = self._measure(proposal)
            assert self.pattern is not None
            if max(in_doubt - suspects.size, self.pattern.nz - entries - 64) < in_doubt / 8:
                fruitless += 1
        assert self.pattern is not None
        return self.pattern

    def _sample(self, suspects: np.ndarray) -> np.ndarray:
        if suspects.size <= _SAMPLES:
            return suspects
        worst = 0 if self.pattern is None else _SAMPLES // 4
        others = self.near.rng.choice(suspects.size - worst, _SAMPLES - worst, replace=False)
        return np.concatenate([suspects[:worst], suspects[worst + others]])

    def _probe(self, columns: np.ndarray) -> Entries:
        """The entries of these columns, at one gradient each."""
        found = [np.empty(0, np.int32)]
        for changed in self.near.changes(columns, columns.size):
            found.append(np.flatnonzero(changed).astype(np.int32))
            self.seen_count += found[-1].size
            _refuse_if_dense(self.n, self.seen_count // 2)
        self.probed[columns] = True
        self.seen.append((np.concatenate(found), np.repeat(columns, [r.size for r in found[1:]])))
        return self.seen[-1]

    def _anticipate(self, offsets: np.ndarray) -> bool:
        """Complete the diagonals, among these, whose entries come and go with x.

        A piecewise function on a mesh switches one kind of entry on in more and more cells. That
        shows as new entries on a diagonal that was measured, here or earlier in the solve. It is
        completed between variables that have a common neighbour.
        """
        distinct = np.unique(offsets).tolist()
        if self.pattern is None or len(distinct) > 16:
            return False
        rows, cols = self.pattern.indices()
        diagonals = np.concatenate([rows - cols, offsets])
        fickle = [
            offset
            for offset in distinct
            if (self.known or offset in self.guessed) and (diagonals == offset).sum() >= 4
        ]
        graph = self.pattern.full_matrix(np.ones(self.pattern.nz, np.float32))
        grew = False
        for offset in fickle:
            (first,) = np.diff(graph[:-offset].multiply(graph[offset:]).tocsr().indptr).nonzero()
            if not self.pattern.contains(first + offset, first).all():
                self.seen.append((first + offset, first))
                grew = True
        return grew

    def _propose(
        self, suspects: np.ndarray, rows: np.ndarray, cols: np.ndarray, new: np.ndarray
    ) -> list[Entries]:
        """Entries that the suspect rows may hold, given those of the sampled columns."""
        # A row that many of the samples share is long, and its own column shows all of it.
        shared, count = np.unique(rows[new], return_counts=True)
        self._probe(shared[(count >= 3) & ~self.probed[shared]])
        in_doubt = np.zeros(self.n, bool)
        in_doubt[suspects] = True
        in_doubt &= ~self.probed
        variables = np.flatnonzero(in_doubt).astype(np.int32)
        local = new & ~self.probed[rows]
        if not local.any() or not variables.size:
            return []

        lengths = np.unique(cols[in_doubt[rows] | local], return_counts=True)[1]
        length = int(min(lengths.max(), 2 * np.median(lengths)))
        cost = min(variables.size, group_testing.cost(variables.size, length))
        offsets, count = np.unique(abs(rows[local] - cols[local]), return_counts=True)
        guess_cost = 4 * offsets.size + 2 * _SAMPLES
        if (
            count[count >= 3].sum() >= local.sum() / 2
            and self.spent_on_guesses + guess_cost <= cost / 3 + 2 * _SAMPLES
            and not _too_many(offsets.size * variables.size)
        ):
            self.spent_on_guesses += guess_cost
            self.guessed.update(offsets.tolist())
            starts = [np.flatnonzero(in_doubt[:-k] & in_doubt[k:]) for k in offsets.tolist()]
            return [(start + k, start) for start, k in zip(starts, offsets, strict=True)]
        if cost == variables.size:
            self._probe(variables)
            return []
        return [group_testing.find_entries(self.near, variables, length)]

    def _measure(self, proposal: list[Entries]) -> np.ndarray:
        """Add the proposed entries that are really there, and return the rows still in doubt."""
        if self.pattern is not None and self.pattern is not self.known:
            proposal.append(self.pattern.indices())
        self.pattern = self._with_certain(proposal)
        proposal.clear()
        present, suspects = self.near.measure(self.pattern)
        if not present.all():
            rows, cols = self.pattern.indices()
            self.pattern = self._with_certain([(rows[present], cols[present])])
        return suspects

    def _with_certain(self, entries: list[Entries]) -> Pattern:
        known = [] if self.known is None else [self.known.indices()]
        return _assemble(self.n, [*entries, *self.seen, *known])


def _assemble(n: int, entries: list[Entries]) -> Pattern:
    rows, cols = (np.concatenate(index, dtype=np.int32) for index in zip(*entries, strict=True))
    return Pattern.from_indices(n, rows, cols)


def _too_many(entries: int) -> bool:
    return entries > 10**6 and entries > min(MOST_ENTRIES, memory.available() / _BYTES_PER_ENTRY)


def _refuse_if_dense(n: int, entries: int) -> None:
    if _too_many(entries):
        raise TooLargeError(
            f"The Hessian is too dense to hold: with n = {n:,} its lower triangle has about "
            f"{entries:,} entries, which need {entries * _BYTES_PER_ENTRY / 1e9:,.1f} GB or more. "
            "Call minimize with linear_solver='iterative', which stores no Hessian."
        )

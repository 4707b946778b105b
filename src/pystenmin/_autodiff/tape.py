"""Straight-line arithmetic on scalars, run by NumPy for many terms at once.

The derivatives of one small term are a few hundred to a few thousand scalar operations, once the
zeros and ones are folded away. Running each as one NumPy call over a stretch of terms is as fast as
compiled code, and there is nothing to compile.
"""

from __future__ import annotations

import functools
import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

# Terms run at a time: enough to hide the cost of a call, and few enough to stay in the cache.
_STRETCH = 2048

# Called as a ufunc is, with the place of the result last.
Operation = Callable[..., Any]


def choose(which: Any, if_false: Any, if_true: Any, out: np.ndarray) -> None:
    """The ``Operation`` of ``where``."""
    out[...] = np.where(which, if_true, if_false)


class OutOfRange(Exception):
    """An integer is too large for a tape, which holds it as a float, or it would wrap round."""


@functools.cache
def within(least: float, most: float) -> Operation:
    """The ``Operation`` that passes on an integer in this range, and raises for any other."""

    def guard(value: Any, out: np.ndarray) -> None:
        if not least <= np.min(value) <= np.max(value) <= most:
            raise OutOfRange
        np.add(value, 0.0, out)  # an integer has no negative zero

    return guard


class Graph:
    """Scalar expressions, each known by its number. Equal ones get the same number.

    Every value is a float64, with 0 and 1 for false and true. A product with zero is zero, as it is
    for the parts of a derivative that JAX leaves out, unless ``keeps_nan`` is set.
    """

    def __init__(self) -> None:
        self.nodes: list[tuple] = []  # (operation, *operands), or () for a leaf
        self.known: dict[int, float] = {}
        self._numbers: dict[Any, int] = {}
        self.keeps_nan = False
        self.zero, self.one = self.constant(0.0), self.constant(1.0)

    def unknown(self) -> int:
        self.nodes.append(())
        return len(self.nodes) - 1

    def constant(self, value: float) -> int:
        name = value, math.copysign(1, value)
        if name not in self._numbers:
            number = self._numbers[name] = self.unknown()
            self.known[number] = value
        return self._numbers[name]

    def apply(self, *node: Any) -> int:
        """The number of ``operation(*operands)``."""
        name = self.keeps_nan and self.zero in node, *node
        number = self._numbers.get(name)
        if number is None:
            number = self._simplify(*node)
            if number is None:
                number = len(self.nodes)
                self.nodes.append(node)
            self._numbers[name] = number
        return number

    def _simplify(self, operation: Operation, *operands: int) -> int | None:
        a, b = operands[0], operands[-1]
        if not self.keeps_nan and (
            (operation is np.multiply and self.zero in operands)
            or (operation is np.divide and a == self.zero and b not in self.known)
        ):
            return self.zero
        if operation is np.multiply or operation is np.add:
            neutral = self.one if operation is np.multiply else self.zero
            if neutral in operands:
                return a + b - neutral
            if a > b:
                return self.apply(operation, b, a)
        elif operation is np.subtract and self.zero in operands:
            return a if b == self.zero else self.apply(np.negative, b)
        elif operation is np.divide and b == self.one:
            return a
        elif operation is choose and (a in self.known or operands[1] == b):
            return operands[1] if a == self.zero else b
        if all(operand in self.known for operand in operands):
            result = np.empty(())
            with np.errstate(all="ignore"):
                operation(*(self.known[operand] for operand in operands), result)
            return self.constant(float(result))
        return None


class Tape:
    """The steps that lead to ``outputs``, each with a register for its result.

    ``shared`` are the unknowns that all terms have in common, and ``inputs`` those of each term.
    """

    def __init__(
        self, graph: Graph, shared: Sequence[int], inputs: Sequence[int], outputs: Sequence[int]
    ) -> None:
        self.known, self.shared, self.outputs = graph.known, list(shared), list(outputs)
        last_use = dict.fromkeys(outputs, len(graph.nodes))
        for number in reversed(range(len(graph.nodes))):
            if number in last_use:
                for operand in graph.nodes[number][1:]:
                    last_use.setdefault(operand, number)
        self.register = {number: place for place, number in enumerate(inputs)}
        self.height = len(inputs)
        self.steps: list[tuple] = []  # (operation, *operands, result)
        free: list[int] = []
        for number in sorted(filter(graph.nodes.__getitem__, last_use)):
            node = graph.nodes[number]
            done = {each for each in node[1:] if last_use[each] == number}
            free += [self.register[each] for each in done if each in self.register]
            if not free:
                free.append(self.height)
                self.height += 1
            self.register[number] = free.pop()
            self.steps.append((*node, number))


class Player:
    """Runs a tape on a fixed number of terms. It owns the registers, so threads need one each."""

    def __init__(self, tape: Tape, shared: np.ndarray, terms: int) -> None:
        self._terms, self._width = terms, even_stretch(terms, _STRETCH)
        self._registers = np.empty((tape.height, self._width))
        rows = list(self._registers)
        scalars = {**tape.known, **dict(zip(tape.shared, shared, strict=True))}
        place = {number: np.array(value) for number, value in scalars.items()}
        place.update((number, rows[row]) for number, row in tape.register.items())
        self._calls = [(step[0], [place[each] for each in step[1:]]) for step in tape.steps]
        self._outputs = [place[number] for number in tape.outputs]

    def __call__(self, *inputs: np.ndarray) -> np.ndarray:
        """A row for each output, from arrays whose rows are the inputs."""
        results = np.empty((len(self._outputs), self._terms))
        loaded = self._registers[: sum(map(len, inputs))]
        with np.errstate(all="ignore"):
            for terms in stretches(self._terms, self._width):
                np.concatenate([each[:, terms] for each in inputs], out=loaded)
                for operation, arrays in self._calls:
                    operation(*arrays)
                for row, output in zip(results[:, terms], self._outputs, strict=True):
                    row[:] = output
        return results


def even_stretch(terms: int, most: int) -> int:
    """The least width that covers the terms in as few stretches as a width of ``most``."""
    return -(-terms // -(-terms // most))


def stretches(terms: int, width: int) -> list[slice]:
    """Slices of one width that cover the terms. The last may overlap the one before."""
    starts = (min(start, terms - width) for start in range(0, terms, width))
    return [slice(start, start + width) for start in starts]

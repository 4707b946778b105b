"""The Hessians of many small independent functions, which are differenced side by side."""

from collections.abc import Callable, Iterable, Iterator

import numpy as np

from .._matrix.pattern import Pattern
from .differences import Bounds, Steps


class BlockHessians:
    """They are the diagonal blocks of one Hessian, so each variable of each has a fitted step.

    Points, gradients and ``bounds`` have this ``shape``: the variables of one, by the functions.
    """

    def __init__(self, shape: tuple[int, ...], bounds: Bounds) -> None:
        self._moving = np.full(shape, True) if bounds is None else bounds[0] < bounds[1]
        if not (n := int(np.count_nonzero(self._moving))):
            return
        numbers = np.zeros(shape, np.int32)
        numbers[self._moving] = np.arange(n)
        i, j = np.tril_indices(shape[0])
        self._measured = self._moving[i] & self._moving[j]
        rows, cols = numbers[i][self._measured], numbers[j][self._measured]
        self._pattern, self._order = Pattern.from_indices(n, rows, cols), np.lexsort((rows, cols))
        bounds = bounds and (bounds[0][self._moving], bounds[1][self._moving])
        self._steps = Steps(np.ones(n), float(np.finfo(float).eps), False, bounds=bounds)

    def __call__(self, gradient: Callable[[np.ndarray], np.ndarray], x: np.ndarray) -> np.ndarray:
        """Their lower triangles at ``x``, by rows, with zeros for a variable that is fixed."""
        moving, blocks = self._moving, np.zeros((len(x) * (len(x) + 1) // 2, x.shape[1]))
        if not moving.any():
            return blocks

        def gradients(points: Iterable[np.ndarray]) -> Iterator[np.ndarray]:
            for point in points:
                moved = x.copy()
                moved[moving] = point
                yield gradient(moved)[moving]

        values, (g,) = np.empty(self._order.size), gradients([x[moving]])
        values[self._order] = self._steps.hessian_from_gradients(
            gradients, self._pattern, x[moving], 0.0, g
        )
        blocks[self._measured] = values
        return blocks

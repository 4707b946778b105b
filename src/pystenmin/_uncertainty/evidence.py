"""The Hessian behind the standard errors, in the form that a pickle keeps."""

from typing import Any, NamedTuple

import numpy as np
import scipy.sparse


class Evidence(NamedTuple):
    """The Hessian of the free variables, and what is known of its accuracy.

    The error along v is within vᵀ(``error``)v, rounding aside. ``drift`` is the change over one
    more Newton step. ``doubt`` says why a differenced Hessian could not be checked. ``definite``
    says that the run's verdict found it so. ``touching`` has the positions in x of the variables
    that lie on a bound which does not hold them. They are counted among the free ones.
    """

    hessian: Any
    error: Any = None
    drift: Any = None
    doubt: str = ""
    definite: bool = False
    touching: np.ndarray | None = None

    def restricted(self, rows: np.ndarray) -> "Evidence":
        """That of the variables in these rows, when the touching ones are held."""
        hessian, error, drift = (None if m is None else block(m, rows) for m in self[:3])
        return self._replace(hessian=hessian, error=error, drift=drift, touching=None)


def block(matrix: Any, positions: np.ndarray) -> Any:
    """The rows and columns at these ascending positions."""
    return matrix if positions.size == matrix.shape[0] else matrix[positions][:, positions]


def spread(matrix: Any, positions: np.ndarray, size: int) -> Any:
    """The inverse of ``block``, with zeros elsewhere."""
    if positions.size == size:
        return matrix
    entries = matrix.tocoo()
    indices = positions[entries.row], positions[entries.col]
    return scipy.sparse.csr_array((entries.data, indices), shape=(size, size))

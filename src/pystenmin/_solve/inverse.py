"""The inverse of the last Hessian."""

from typing import Any

import numpy as np
from scipy.sparse.linalg import LinearOperator

from .._linalg.ldl import LDL


class InverseHessian(LinearOperator):
    """Solves with a sparse symmetric matrix, which is factored when first needed."""

    __qualname__ = "Result.InverseHessian"  # where a pickle finds it

    def __init__(self, hessian: Any, threads: int) -> None:
        super().__init__(hessian.dtype, hessian.shape)
        self._hessian, self._threads = hessian, threads
        self._factor: LDL | None = None

    def __reduce__(self) -> tuple[Any, ...]:
        return InverseHessian, (self._hessian, self._threads)

    def _matmat(self, b: np.ndarray) -> np.ndarray:
        if self._factor is None:
            self._factor = LDL(self._hessian, dtype=self.dtype, threads=self._threads)
        if zeros := self._factor.inertia[2]:
            raise np.linalg.LinAlgError(
                f"The Hessian is singular, with {zeros} zero eigenvalues, so it has no inverse. "
                "Some combination of the variables is not determined by f."
            )
        return self._factor.solve(b)

    _matvec = _matmat

    def _adjoint(self) -> "InverseHessian":
        return self

    _transpose = _adjoint

"""The options of a run, which each entry point fills."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, fields
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from .._base import memory
from .._linalg.mumps import Mumps
from .state import REMEDY


@dataclass(frozen=True, kw_only=True)
class Options:
    """What ``minimize`` takes beside its functions and x0, with the same meanings and defaults.

    The values are the user's own. ``setup`` checks each as it reads it, before any evaluation.
    """

    hess_sparsity: Any = None
    bounds: Any = None
    fixed: Any = None
    method: str = "tensor"
    strategy: str = "robust"
    linear_solver: str | Mumps = "auto"
    gtol: float | None = None
    xtol: float | None = None
    ftol: float | None = None
    verify: bool = True
    maxiter: int | None = None
    max_nfev: int | None = None
    max_step: float | None = None
    max_time: float | None = None
    x_scale: ArrayLike | Mapping[str, ArrayLike] | None = None
    f_scale: float | None = None
    ndigit: float | None = None
    check_derivatives: bool = False
    callback: Callable[..., Any] | None = None
    verbose: int = 0
    dtype: DTypeLike = np.float64
    workers: Any = None
    threads: int = 1

    @property
    def mumps(self) -> Mumps | None:
        """The distributed solver, if that was chosen."""
        return self.linear_solver if isinstance(self.linear_solver, Mumps) else None

    def lead(self, job: Callable[[], Any]) -> Any:
        """Do the part of a solve that evaluates, which among MPI ranks is for rank 0 alone."""
        job = memory.advising(REMEDY)(job)
        return job() if self.mumps is None else self.mumps.run(job)


OPTION_NAMES = frozenset(field.name for field in fields(Options))

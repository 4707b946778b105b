"""The private addresses that pickles of the first release name, kept so that those still open."""

import sys
from types import ModuleType
from typing import Any

from ._base import errors
from ._entry.detect_sparsity import detect_sparsity
from ._entry.minimize import minimize
from ._entry.scipy_adapter import scipy_method
from ._linalg.ldl import LDL
from ._results.result import Result
from ._results.status import Status
from ._uncertainty.inverse import InverseHessian
from .legacy import Scalars


def _restore(A: Any, ordering: Any, dtype: Any, threads: int) -> LDL:
    return LDL(A, ordering=ordering, dtype=dtype, threads=threads)


_FORMER_HOMES: dict[str, list[Any]] = {
    "_detect_sparsity": [detect_sparsity],
    "_errors": [value for name, value in vars(errors).items() if name.endswith("Error")],
    "_ldl": [LDL, _restore],
    "_legacy_run": [Scalars],
    "_minimize": [minimize],
    "_result": [Result, InverseHessian],
    "_scipy": [scipy_method],
    "_status": [Status],
}


def keep_former_homes() -> None:
    """Let ``pickle`` import each of those modules, with what it could have stored from there."""
    for name, objects in _FORMER_HOMES.items():
        module = sys.modules[f"pystenmin.{name}"] = ModuleType(f"pystenmin.{name}", __doc__)
        vars(module).update({each.__name__: each for each in objects})

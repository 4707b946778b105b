"""The compiled core, one module for each precision."""

from types import ModuleType

import numpy as np

from . import _double, _single, constants

# The factorization runs on SciPy's BLAS.
_double.stm_bind_blas()
_single.stm_bind_blas()


def core_for(dtype: np.dtype) -> ModuleType:
    """The extension module whose reals are ``dtype``, which is float64 or float32."""
    return _single if dtype == np.float32 else _double


def names(prefix: str) -> dict[int, str]:
    """The codes that start with ``prefix``, each with the rest of its name in lower case."""
    found = ((name, code) for name, code in vars(constants).items() if name.startswith(prefix))
    return {code: name.removeprefix(prefix).lower() for name, code in found}

"""The compiled core, one module for each precision."""

from types import ModuleType

import numpy as np

from . import _core_double, _core_single

# The factorization runs on SciPy's BLAS.
_core_double.stm_bind_blas()
_core_single.stm_bind_blas()


def core_for(dtype: np.dtype) -> ModuleType:
    """The extension module whose reals are ``dtype``, which is float64 or float32."""
    return _core_single if dtype == np.float32 else _core_double

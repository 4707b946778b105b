"""The Fortran interface, for porting a driver line by line.

Arguments have the order, the names and the meaning that they have in Fortran, and indices count
from 1.

- Arrays are written in place, so an output array must be writable, contiguous and of the right
  precision, which is float32 for `tenss`.
- The scalars that Fortran would write, such as ``fpls`` and ``termcd``, come back by name. Pass
  None for those two, and for an undefined ``nz``.
- ``fcn(n, x)`` returns f, ``ugr(n, x, g)`` fills all of g, and
  ``ush(n, x, nz, licn, hess, irn, icn)`` fills hess, irn and icn and returns nz.
- A negative MSG is raised as a `pystenmin.InputError` with that ``code``. Your own exceptions and
  Ctrl-C pass through, and leave the last iterate in ``xpls`` and ``gpls``.
- Any number for ``ipr`` means ``sys.stdout``, and an open file is used as it is.
- When ``out.inform`` is 2, call ``matmv(n, out.nz, hess, irn, icn, htv, htv)``, and re-enter with
  ``inform=2`` and the same ``iwrk``.
"""

from .._base.public import publish as _publish
from ._auxiliary import (
    dfault,
    dugr,
    dush,
    matmv,
    mcheps,
    optchk,
    stdflt,
    stdugr,
    stdush,
    stm_release,
)
from ._entries import (
    stm_bounded,
    stm_robust,
    stumcd,
    stumcs,
    stumsd,
    stumss,
    tensd,
    tensdo,
    tenss,
    tensso,
)
from ._run import Scalars

__all__ = [
    "dfault",
    "dugr",
    "dush",
    "matmv",
    "mcheps",
    "optchk",
    "stdflt",
    "stdugr",
    "stdush",
    "stm_bounded",
    "stm_release",
    "stm_robust",
    "stumcd",
    "stumcs",
    "stumsd",
    "stumss",
    "tensd",
    "tensdo",
    "tenss",
    "tensso",
]

_publish(__name__, Scalars, *map(globals().get, __all__))

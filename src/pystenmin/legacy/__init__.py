"""The Fortran interface, for porting a driver line by line.

Arguments have the order, the names and the meaning that they have in Fortran, and indices count
from 1. Arrays are written in place. The scalars that Fortran would write come back by name, and
a negative MSG is raised as a `pystenmin.InputError` whose ``code`` is that value.

The routines to supply are ``fcn(n, x) -> f``, ``ugr(n, x, g)``, which fills g, and
``ush(n, x, nz, licn, hess, irn, icn) -> nz``, which fills hess, irn and icn.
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

"""The report's Fortran interface, for porting a driver line by line.

Arguments have the order, the names and the meaning that they have in Fortran, and indices count
from 1. Arrays are written in place. The scalars that Fortran would write come back by name, and
a negative MSG is raised as a `pystenmin.InputError` whose ``code`` is that value.

The routines to supply are ``fcn(n, x) -> f``, ``ugr(n, x, g)``, which fills g, and
``ush(n, x, nz, licn, hess, irn, icn) -> nz``, which fills hess, irn and icn.
"""

from collections.abc import Callable
from typing import Any, NoReturn, TextIO

import numpy as np
from numpy.typing import ArrayLike

from .._base.errors import ArgumentError
from .._base.public import publish as _publish
from .._core import core_for
from . import _arguments as arguments
from ._run import Scalars, solve

__all__ = ["dfault", "dugr", "dush", "tensd", "tensdo", "tenss", "tensso"]
_publish(__name__, Scalars)

_DEFAULTS = (
    *("fscale", "gradtl", "steptl", "ilim", "stepmx", "ipr"),
    *("method", "grdflg", "hsnflg", "ndigit", "inform", "msg"),
)


def dfault(n: int, typx: np.ndarray) -> Scalars:
    """Fill ``typx`` with ones, and return the other defaults for the precision that it has.

    They are ``fscale, gradtl, steptl, ilim, stepmx, ipr, method, grdflg, hsnflg, ndigit, inform``
    and ``msg``, as attributes and as keys.
    """
    dtype = np.dtype(np.float32 if getattr(typx, "dtype", None) == np.float32 else np.float64)
    n = max(arguments.integer(n, "n"), 0)
    arguments.writable(typx, "typx", n, "n", dtype)[:] = 1
    return _defaults(dtype)


def _defaults(dtype: np.dtype) -> Scalars:
    return Scalars(zip(_DEFAULTS, core_for(dtype).stm_dfault(0, np.ones(1, dtype)), strict=True))


def dugr(n: int, x: np.ndarray, g: np.ndarray) -> NoReturn:
    """Stands for ``ugr`` when grdflg is 0."""
    raise ArgumentError("ugr is dugr, which computes nothing. Give a gradient, or set grdflg = 0.")


def dush(
    n: int, x: np.ndarray, nz: int, licn: int, hess: np.ndarray, irn: np.ndarray, icn: np.ndarray
) -> NoReturn:
    """Stands for ``ush`` when hsnflg is 0."""
    raise ArgumentError("ush is dush, which computes nothing. Give a Hessian, or set hsnflg = 0.")


def tensd(
    n: int, x0: ArrayLike, nz: int | None, irn: ArrayLike, lirn: int, icn: ArrayLike, licn: int,
    fcn: Callable[..., Any], ugr: Callable[..., Any], ush: Callable[..., Any], typx: np.ndarray,
    fscale: float, gradtl: float, steptl: float, ilim: int, stepmx: float, ipr: int | TextIO,
    method: int, grdflg: int, hsnflg: int, ndigit: int, msg: int, xpls: np.ndarray,
    fpls: float | None, gpls: np.ndarray, hess: np.ndarray, wrk: np.ndarray, lwrk: int,
    iwrk: np.ndarray, liwrk: int, termcd: int | None, htv: np.ndarray, inform: int,
) -> Scalars:  # fmt: skip
    """Minimize in double precision, with every option.

    Returns ``fpls, termcd, msg, inform, nz`` and the corrected options, as attributes and as keys.
    The ``fpls`` and ``termcd`` passed in are not read. The report goes to ``sys.stdout``, or to
    ``ipr`` if that is an open file.

    With ``inform=1``, a return with ``inform == 2`` asks for ``htv`` to be replaced by its product
    with the Hessian at ``xpls``; then call again with ``inform=2`` and the same ``iwrk``.

    If a routine raises, ``xpls`` and ``gpls`` hold the last iterate.
    """
    return solve(np.dtype(np.float64), locals())


def tenss(
    n: int, x0: ArrayLike, nz: int | None, irn: ArrayLike, lirn: int, icn: ArrayLike, licn: int,
    fcn: Callable[..., Any], ugr: Callable[..., Any], ush: Callable[..., Any], typx: np.ndarray,
    fscale: float, gradtl: float, steptl: float, ilim: int, stepmx: float, ipr: int | TextIO,
    method: int, grdflg: int, hsnflg: int, ndigit: int, msg: int, xpls: np.ndarray,
    fpls: float | None, gpls: np.ndarray, hess: np.ndarray, wrk: np.ndarray, lwrk: int,
    iwrk: np.ndarray, liwrk: int, termcd: int | None, htv: np.ndarray, inform: int,
) -> Scalars:  # fmt: skip
    """`tensd` in single precision: the real arrays are float32."""
    return solve(np.dtype(np.float32), locals())


def tensdo(
    n: int, x0: ArrayLike, nz: int, irn: ArrayLike, lirn: int, icn: ArrayLike, licn: int,
    fcn: Callable[..., Any], typx: np.ndarray, msg: int, xpls: np.ndarray, fpls: float | None,
    gpls: np.ndarray, hess: np.ndarray, wrk: np.ndarray, lwrk: int, iwrk: np.ndarray, liwrk: int,
    htv: np.ndarray, termcd: int | None,
) -> Scalars:  # fmt: skip
    """`tensd` with the options of `dfault`, but for ``typx`` and ``msg``."""
    return _solve_by_default(np.dtype(np.float64), locals())


def tensso(
    n: int, x0: ArrayLike, nz: int, irn: ArrayLike, lirn: int, icn: ArrayLike, licn: int,
    fcn: Callable[..., Any], typx: np.ndarray, msg: int, xpls: np.ndarray, fpls: float | None,
    gpls: np.ndarray, hess: np.ndarray, wrk: np.ndarray, lwrk: int, iwrk: np.ndarray, liwrk: int,
    htv: np.ndarray, termcd: int | None,
) -> Scalars:  # fmt: skip
    """`tensdo` in single precision: the real arrays are float32."""
    return _solve_by_default(np.dtype(np.float32), locals())


def _solve_by_default(dtype: np.dtype, given: dict[str, Any]) -> Scalars:
    return solve(dtype, {**_defaults(dtype), "ugr": dugr, "ush": dush, **given})

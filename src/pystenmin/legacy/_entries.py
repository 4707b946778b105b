"""The entry points that minimize."""

import functools
import inspect
from collections.abc import Callable
from typing import Any, ParamSpec, TextIO

import numpy as np
from numpy.typing import ArrayLike

from .._core.constants import ENTRY_1997, ENTRY_PAPER, ENTRY_ROBUST, ENTRY_SHORT_1997
from . import _arguments as arguments
from ._auxiliary import default_options, dugr, dush, stdflt
from ._bounded import solve_within_bounds
from ._run import Scalars, solve

_DOUBLE, _SINGLE = np.dtype(np.float64), np.dtype(np.float32)
_P = ParamSpec("_P")


def _with_arguments_of(
    model: Callable[_P, Scalars],
) -> Callable[[Callable[[dict[str, Any]], Scalars]], Callable[_P, Scalars]]:
    """Give an entry the long signature of ``model``. Its body gets those arguments as a dict."""
    signature = inspect.signature(model)

    def decorate(body: Callable[[dict[str, Any]], Scalars]) -> Callable[_P, Scalars]:
        @functools.wraps(body)
        def entry(*args: _P.args, **kwargs: _P.kwargs) -> Scalars:
            return body(signature.bind(*args, **kwargs).arguments)

        vars(entry)["__signature__"] = signature
        entry.__annotations__ = model.__annotations__
        return entry

    return decorate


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

    Examples
    --------
    >>> import numpy as np
    >>> from pystenmin import legacy
    >>> x0, typx, xpls, gpls, hess, htv = np.zeros((6, 2))
    >>> wrk, iwrk = np.zeros(16), np.zeros(30, int)
    >>> o = legacy.dfault(2, typx)
    >>> out = legacy.tensd(
    ...     2, x0, 2, [1, 2], 2, [1, 2], 2, lambda n, x: np.cosh(x - 2).sum(), legacy.dugr,
    ...     legacy.dush, typx, o.fscale, o.gradtl, o.steptl, o.ilim, o.stepmx, o.ipr, o.method,
    ...     0, 0, o.ndigit, 0, xpls, None, gpls, hess, wrk, 16, iwrk, 30, None, htv, 0)
    >>> xpls.round(1).tolist()
    [2.0, 2.0]
    """
    return solve(ENTRY_PAPER, _DOUBLE, locals())


@_with_arguments_of(tensd)
def tenss(given: dict[str, Any]) -> Scalars:
    """`tensd` in single precision: the real arrays are float32.

    Examples
    --------
    >>> import numpy as np
    >>> from pystenmin import legacy
    >>> x0, typx, xpls, gpls, hess, htv = np.zeros((6, 2), np.float32)
    >>> wrk, iwrk = np.zeros(16, np.float32), np.zeros(30, int)
    >>> o = legacy.dfault(2, typx)
    >>> out = legacy.tenss(
    ...     2, x0, 2, [1, 2], 2, [1, 2], 2, lambda n, x: np.cosh(x - 2).sum(), legacy.dugr,
    ...     legacy.dush, typx, o.fscale, o.gradtl, o.steptl, o.ilim, o.stepmx, o.ipr, o.method,
    ...     0, 0, o.ndigit, 0, xpls, None, gpls, hess, wrk, 16, iwrk, 30, None, htv, 0)
    >>> xpls.round(1).tolist()
    [2.0, 2.0]
    """
    return solve(ENTRY_PAPER, _SINGLE, given)


@_with_arguments_of(tensd)
def stumcd(given: dict[str, Any]) -> Scalars:
    """The 1997 name of `tensd`, which prints in the layout of that release.

    Examples
    --------
    >>> import numpy as np
    >>> from pystenmin import legacy
    >>> x0, typx, xpls, gpls, hess, htv = np.zeros((6, 2))
    >>> wrk, iwrk = np.zeros(16), np.zeros(30, int)
    >>> o = legacy.stdflt(2, typx)
    >>> out = legacy.stumcd(
    ...     2, x0, 2, [1, 2], 2, [1, 2], 2, lambda n, x: np.cosh(x - 2).sum(), legacy.stdugr,
    ...     legacy.stdush, typx, o.fscale, o.gradtl, o.steptl, o.ilim, o.stepmx, o.ipr, o.method,
    ...     0, 0, o.ndigit, 0, xpls, None, gpls, hess, wrk, 16, iwrk, 30, None, htv, 0)
    >>> xpls.round(1).tolist()
    [2.0, 2.0]
    """
    return solve(ENTRY_1997, _DOUBLE, given)


@_with_arguments_of(tensd)
def stumcs(given: dict[str, Any]) -> Scalars:
    """`stumcd` in single precision: the real arrays are float32.

    Examples
    --------
    >>> import numpy as np
    >>> from pystenmin import legacy
    >>> x0, typx, xpls, gpls, hess, htv = np.zeros((6, 2), np.float32)
    >>> wrk, iwrk = np.zeros(16, np.float32), np.zeros(30, int)
    >>> o = legacy.stdflt(2, typx)
    >>> out = legacy.stumcs(
    ...     2, x0, 2, [1, 2], 2, [1, 2], 2, lambda n, x: np.cosh(x - 2).sum(), legacy.stdugr,
    ...     legacy.stdush, typx, o.fscale, o.gradtl, o.steptl, o.ilim, o.stepmx, o.ipr, o.method,
    ...     0, 0, o.ndigit, 0, xpls, None, gpls, hess, wrk, 16, iwrk, 30, None, htv, 0)
    >>> xpls.round(1).tolist()
    [2.0, 2.0]
    """
    return solve(ENTRY_1997, _SINGLE, given)


@_with_arguments_of(tensd)
def stm_robust(given: dict[str, Any]) -> Scalars:
    """`tensd` with the robust strategy, in the precision of ``xpls``.

    A negative ``gradtl`` or ``steptl`` selects a test that needs no scale, and ``ilim=0`` the
    strategy's own limit. ``termcd`` 1, 2 and 6 mean that a minimum was found.

    Examples
    --------
    >>> import numpy as np
    >>> from pystenmin import legacy
    >>> x0, typx, xpls, gpls, hess, htv = np.zeros((6, 2))
    >>> wrk, iwrk = np.zeros(16), np.zeros(30, int)
    >>> o = legacy.dfault(2, typx)
    >>> out = legacy.stm_robust(
    ...     2, x0, 2, [1, 2], 2, [1, 2], 2, lambda n, x: np.cosh(x - 2).sum(), legacy.dugr,
    ...     legacy.dush, typx, o.fscale, -1, -1, 0, o.stepmx, o.ipr, o.method,
    ...     0, 0, o.ndigit, 0, xpls, None, gpls, hess, wrk, 16, iwrk, 30, None, htv, 0)
    >>> xpls.round(1).tolist()
    [2.0, 2.0]
    """
    return solve(ENTRY_ROBUST, arguments.precision(given["xpls"]), given)


def stm_bounded(
    n: int, x0: ArrayLike, nz: int | None, irn: ArrayLike, lirn: int, icn: ArrayLike, licn: int,
    fcn: Callable[..., Any], ugr: Callable[..., Any], ush: Callable[..., Any], typx: np.ndarray,
    fscale: float, gradtl: float, steptl: float, ilim: int, stepmx: float, ipr: int | TextIO,
    method: int, grdflg: int, hsnflg: int, ndigit: int, msg: int, xpls: np.ndarray,
    fpls: float | None, gpls: np.ndarray, hess: np.ndarray, wrk: np.ndarray, lwrk: int,
    iwrk: np.ndarray, liwrk: int, termcd: int | None, htv: np.ndarray, inform: int,
    lower: ArrayLike, upper: ArrayLike,
) -> Scalars:  # fmt: skip
    """`stm_robust` within ``lower <= x <= upper``.

    An infinity stands for no bound, and equal bounds hold a variable fixed.

    Examples
    --------
    >>> import numpy as np
    >>> from pystenmin import legacy
    >>> x0, typx, xpls, gpls, hess, htv = np.zeros((6, 2))
    >>> wrk, iwrk = np.zeros(16), np.zeros(30, int)
    >>> o = legacy.dfault(2, typx)
    >>> out = legacy.stm_bounded(
    ...     2, x0, 2, [1, 2], 2, [1, 2], 2, lambda n, x: np.cosh(x - 2).sum(), legacy.dugr,
    ...     legacy.dush, typx, o.fscale, -1, -1, 0, o.stepmx, o.ipr, o.method,
    ...     0, 0, o.ndigit, 0, xpls, None, gpls, hess, wrk, 16, iwrk, 30, None, htv, 0,
    ...     [0, 0], [1, np.inf])
    >>> xpls.round(1).tolist()
    [1.0, 2.0]
    """
    return solve_within_bounds(arguments.precision(xpls), locals())


def tensdo(
    n: int, x0: ArrayLike, nz: int, irn: ArrayLike, lirn: int, icn: ArrayLike, licn: int,
    fcn: Callable[..., Any], typx: np.ndarray, msg: int, xpls: np.ndarray, fpls: float | None,
    gpls: np.ndarray, hess: np.ndarray, wrk: np.ndarray, lwrk: int, iwrk: np.ndarray, liwrk: int,
    htv: np.ndarray, termcd: int | None,
) -> Scalars:  # fmt: skip
    """`tensd` with the options of `dfault`, but for ``typx`` and ``msg``.

    Examples
    --------
    >>> import numpy as np
    >>> from pystenmin import legacy
    >>> x0, typx, xpls, gpls, hess, htv = np.zeros((6, 2))
    >>> wrk, iwrk = np.zeros(16), np.zeros(30, int)
    >>> out = legacy.tensdo(
    ...     2, x0, 2, [1, 2], 2, [1, 2], 2, lambda n, x: np.cosh(x - 2).sum(), typx, 0,
    ...     xpls, None, gpls, hess, wrk, 16, iwrk, 30, htv, None)
    >>> xpls.round(1).tolist()
    [2.0, 2.0]
    """
    return _solve_by_default(_DOUBLE, locals())


@_with_arguments_of(tensdo)
def tensso(given: dict[str, Any]) -> Scalars:
    """`tensdo` in single precision: the real arrays are float32.

    Examples
    --------
    >>> import numpy as np
    >>> from pystenmin import legacy
    >>> x0, typx, xpls, gpls, hess, htv = np.zeros((6, 2), np.float32)
    >>> wrk, iwrk = np.zeros(16, np.float32), np.zeros(30, int)
    >>> out = legacy.tensso(
    ...     2, x0, 2, [1, 2], 2, [1, 2], 2, lambda n, x: np.cosh(x - 2).sum(), typx, 0,
    ...     xpls, None, gpls, hess, wrk, 16, iwrk, 30, htv, None)
    >>> xpls.round(1).tolist()
    [2.0, 2.0]
    """
    return _solve_by_default(_SINGLE, given)


def stumsd(
    n: int, x0: ArrayLike, nz: int, irn: ArrayLike, lirn: int, icn: ArrayLike, licn: int,
    fcn: Callable[..., Any], typx: np.ndarray, msg: int, xpls: np.ndarray, fpls: float | None,
    gpls: np.ndarray, hess: np.ndarray, wrk: np.ndarray, lwrk: int, iwrk: np.ndarray, liwrk: int,
    termcd: int | None,
) -> Scalars:  # fmt: skip
    """The 1997 form of `tensdo`, which has no ``htv`` and needs ``lwrk >= 8 * n``.

    It takes ``typx`` and ``msg``, like every other option, from `stdflt`, so it always prints.

    Examples
    --------
    >>> import numpy as np
    >>> from pystenmin import legacy
    >>> x0, typx, xpls, gpls, hess, htv = np.zeros((6, 2))
    >>> wrk, iwrk = np.zeros(16), np.zeros(30, int)
    >>> out = legacy.stumsd(
    ...     2, x0, 2, [1, 2], 2, [1, 2], 2, lambda n, x: np.cosh(x - 2).sum(), typx, 0,
    ...     xpls, None, gpls, hess, wrk, 16, iwrk, 30, None)  # doctest: +ELLIPSIS
    <BLANKLINE>
      STDRUO      GRADIENT FLAG      = 0
    ...
    >>> xpls.round(1).tolist()
    [2.0, 2.0]
    """
    return _solve_as_in_1997(_DOUBLE, locals())


@_with_arguments_of(stumsd)
def stumss(given: dict[str, Any]) -> Scalars:
    """`stumsd` in single precision: the real arrays are float32.

    Examples
    --------
    >>> import numpy as np
    >>> from pystenmin import legacy
    >>> x0, typx, xpls, gpls, hess, htv = np.zeros((6, 2), np.float32)
    >>> wrk, iwrk = np.zeros(16, np.float32), np.zeros(30, int)
    >>> out = legacy.stumss(
    ...     2, x0, 2, [1, 2], 2, [1, 2], 2, lambda n, x: np.cosh(x - 2).sum(), typx, 0,
    ...     xpls, None, gpls, hess, wrk, 16, iwrk, 30, None)  # doctest: +ELLIPSIS
    <BLANKLINE>
      STDRUO      GRADIENT FLAG      = 0
    ...
    >>> xpls.round(1).tolist()
    [2.0, 2.0]
    """
    return _solve_as_in_1997(_SINGLE, given)


def _solve_by_default(dtype: np.dtype, given: dict[str, Any]) -> Scalars:
    return solve(ENTRY_PAPER, dtype, {**default_options(dtype), "ugr": dugr, "ush": dush, **given})


def _solve_as_in_1997(dtype: np.dtype, given: dict[str, Any]) -> Scalars:
    options = stdflt(given["n"], given["typx"])
    return solve(ENTRY_SHORT_1997, dtype, {**given, **options, "ugr": dugr, "ush": dush})

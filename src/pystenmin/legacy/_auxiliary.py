"""The routines that a driver calls around a run."""

from typing import NoReturn, TextIO

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from .._base.arrays import cast
from .._base.errors import ArgumentError
from .._core import core_for
from .._core.constants import ENTRY_PAPER
from . import _arguments as arguments
from ._run import LENGTHS, Scalars, raise_refusal, read_options, release

_DEFAULTS = (
    *("fscale", "gradtl", "steptl", "ilim", "stepmx", "ipr"),
    *("method", "grdflg", "hsnflg", "ndigit", "inform", "msg"),
)


def dfault(n: int, typx: np.ndarray) -> Scalars:
    """Fill ``typx`` with ones, and return the other defaults for the precision that it has.

    They are ``fscale, gradtl, steptl, ilim, stepmx, ipr, method, grdflg, hsnflg, ndigit, inform``
    and ``msg``, as attributes and as keys.

    Examples
    --------
    >>> import numpy as np
    >>> from pystenmin.legacy import dfault
    >>> dfault(3, np.empty(3)).ilim
    150
    """
    return default_options(_fill_typx(n, typx))


def stdflt(n: int, typx: np.ndarray) -> Scalars:
    """The 1997 form of `dfault`, which allows more iterations.

    Examples
    --------
    >>> import numpy as np
    >>> from pystenmin.legacy import stdflt
    >>> stdflt(3, np.empty(3)).ilim
    500
    """
    dtype = _fill_typx(n, typx)
    return Scalars(zip(_DEFAULTS, core_for(dtype).stdflt(0, np.ones(1, dtype)), strict=True))


def default_options(dtype: np.dtype) -> Scalars:
    return Scalars(zip(_DEFAULTS, core_for(dtype).stm_dfault(0, np.ones(1, dtype)), strict=True))


def _fill_typx(n: int, typx: np.ndarray) -> np.dtype:
    dtype = arguments.precision(typx)
    arguments.writable(typx, "typx", max(arguments.integer(n, "n"), 0), "n", dtype)[:] = 1
    return dtype


def optchk(
    n: int, x0: ArrayLike, lirn: int, licn: int, lwrk: int, liwrk: int, typx: np.ndarray,
    fscale: float, gradtl: float, steptl: float, ilim: int, stepmx: float, ipr: int | TextIO,
    method: int, grdflg: int, hsnflg: int, ndigit: int, inform: int, msg: int,
) -> Scalars:  # fmt: skip
    """Check the lengths, and return the options as `tensd` would correct them, without solving.

    ``typx`` is corrected in place, and selects the precision.

    Examples
    --------
    >>> import numpy as np
    >>> from pystenmin.legacy import dfault, optchk
    >>> typx = np.empty(2)
    >>> optchk(2, [3.0, 4.0], 2, 2, 14, 30, typx, **dfault(2, typx)).stepmx
    5000.0
    """
    given, dtype = dict(locals()), arguments.precision(typx)
    core = core_for(dtype)
    n, *lengths = (arguments.integer(given[name], name) for name in LENGTHS)
    raise_refusal(*core.stm_check_lengths(ENTRY_PAPER, n, *lengths))
    start = cast(arguments.readable(x0, "x0", n, "n"), dtype)
    sizes = arguments.writable(typx, "typx", n, "n", dtype)
    options = read_options(dtype, given)
    *corrected, code, text = core.stm_optchk(
        ENTRY_PAPER, n, start, *lengths, sizes, *options.values()
    )
    raise_refusal(code, text)
    return Scalars(zip(options, corrected, strict=True), ipr=ipr)


def matmv(
    n: int, nz: int, hess: ArrayLike, irn: ArrayLike, icn: ArrayLike, x: ArrayLike, y: np.ndarray
) -> None:
    """Set ``y`` to H x, for a symmetric H given by one entry of each pair, as `tensd` returns it.

    ``y`` selects the precision, and may be ``x``. An entry outside the matrix is passed over.

    Examples
    --------
    >>> import numpy as np
    >>> from pystenmin.legacy import matmv
    >>> y = np.empty(2)
    >>> matmv(2, 3, [2.0, 1.0, 3.0], [1, 2, 2], [1, 1, 2], [1.0, 1.0], y)
    >>> y
    array([3., 4.])
    """
    dtype = arguments.precision(y)
    n, nz = max(arguments.integer(n, "n"), 0), max(arguments.integer(nz, "nz"), 0)
    values = cast(arguments.readable(hess, "hess", nz, "nz"), dtype)
    rows = arguments.narrow(arguments.indices(irn, "irn", nz, "nz", written=False))
    columns = arguments.narrow(arguments.indices(icn, "icn", nz, "nz", written=False))
    vector = cast(arguments.readable(x, "x", n, "n"), dtype)
    target, product = arguments.writable(y, "y", n, "n", dtype), np.zeros(n, dtype)
    if n and nz:
        core_for(dtype).matmv(n, nz, values, rows, columns, vector, product)
    target[:] = product


def mcheps(dtype: DTypeLike = np.float64) -> float:
    """Return the machine epsilon of the library for ``dtype``, which is float64 or float32.

    Examples
    --------
    >>> from pystenmin.legacy import mcheps
    >>> mcheps(), mcheps("float32") == 2**-23
    (2.220446049250313e-16, True)
    """
    for precision in map(np.dtype, (np.float64, np.float32)):
        if precision == dtype:
            return core_for(precision).mcheps()
    raise ArgumentError(f"mcheps returns epsilon, and takes float64 or float32, not {dtype!r}.")


def stm_release(iwrk: np.ndarray) -> None:
    """Free a run that returned with ``inform == 2`` and will not be continued.

    After any other return this does nothing. Such a run is also freed with its ``iwrk``.

    Examples
    --------
    >>> import numpy as np
    >>> from pystenmin.legacy import stm_release
    >>> stm_release(np.zeros(30, int))
    """
    if not isinstance(iwrk, np.ndarray):
        raise ArgumentError(f"iwrk must be the run's NumPy array, not a {type(iwrk).__name__}.")
    release(iwrk)


def dugr(n: int, x: np.ndarray, g: np.ndarray) -> NoReturn:
    """Stands for ``ugr`` when grdflg is 0, as in the example of `tensd`. Also named ``stdugr``.

    Examples
    --------
    >>> from pystenmin import legacy
    >>> legacy.stdugr is legacy.dugr
    True
    """
    raise ArgumentError("ugr is dugr, which computes nothing. Give a gradient, or set grdflg = 0.")


def dush(
    n: int, x: np.ndarray, nz: int, licn: int, hess: np.ndarray, irn: np.ndarray, icn: np.ndarray
) -> NoReturn:
    """Stands for ``ush`` when hsnflg is 0, as in the example of `tensd`. Also named ``stdush``.

    Examples
    --------
    >>> from pystenmin import legacy
    >>> legacy.stdush is legacy.dush
    True
    """
    raise ArgumentError("ush is dush, which computes nothing. Give a Hessian, or set hsnflg = 0.")


stdugr, stdush = dugr, dush

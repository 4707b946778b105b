"""STM_BOUNDED, whose session has the free variables alone, as in fortran/api/bounded.f."""

from typing import Any

import numpy as np

from .._base.arrays import cast
from .._base.errors import InputError, NotFiniteError
from .._core import core_for
from .._core.constants import (
    AWAITING_PRODUCT,
    END_GRADIENT,
    ENTRY_ROBUST,
    MSG_DIAGONAL,
    MSG_HESSIAN,
)
from . import _arguments as arguments
from ._run import Call, Scalars, fill_gradient, raise_refusal, solve


def solve_within_bounds(dtype: np.dtype, given: dict[str, Any]) -> Scalars:
    """One call of STM_BOUNDED, whose arguments are ``given`` by name."""
    call, core = Call(ENTRY_ROBUST, dtype, given), core_for(dtype)
    *_, code, text = core.stm_optchk(
        ENTRY_ROBUST, call.n, call.x0, *call.lengths[1:], call.typx.copy(), *call.options.values()
    )
    raise_refusal(code, text)
    lower, upper = (
        cast(arguments.readable(given[name], name, call.n, "n"), dtype)
        for name in ("lower", "upper")
    )
    count, place, code, text = core.stm_number_free(call.n, lower, upper)
    raise_refusal(code, text)
    if call.options["inform"] != AWAITING_PRODUCT:
        call.xpls[:], call.gpls[:] = np.clip(call.x0, lower, upper), 0
    problem = _FreeProblem(call, place, lower, upper)
    result = problem.solve() if count else problem.evaluate()
    if result.termcd and count < call.n and call.has_ugr:
        g = np.empty_like(call.gpls)
        fill_gradient(given["ugr"], call.xpls, g)
        np.copyto(call.gpls, g, where=place == 0)
    return result


class _FreeProblem:
    """The caller's routines and arrays, as the free variables see them.

    ``place`` numbers those variables from 1, and is 0 for the others.
    """

    def __init__(self, call: Call, place: np.ndarray, lower: np.ndarray, upper: np.ndarray) -> None:
        self._call, self._place, self._free = call, place, place > 0
        self._lower, self._upper = lower[self._free], upper[self._free]
        self._nz = call.nz
        # Which of the caller's entries lie between free variables, and those entries.
        self._kept = np.zeros(0, bool)
        self._hess = call.hess.copy()
        self._irn, self._icn = np.zeros(call.irn.size, np.int32), np.zeros(call.licn, np.int32)

    def solve(self) -> Scalars:
        call, free = self._call, self._free
        waiting = call.options["inform"] == AWAITING_PRODUCT
        xpls, gpls = call.xpls[free], call.gpls[free]
        htv = call.htv[free] if waiting else np.zeros_like(xpls)
        given = {
            **call.given,
            **{"n": xpls.size, "x0": xpls.copy(), "typx": call.typx[free]},
            **{"fcn": self._fcn, "ugr": self._ugr, "ush": self._ush},
            **{"irn": self._irn, "icn": self._icn, "hess": self._hess},
            **{"xpls": xpls, "gpls": gpls, "htv": htv},
            "nz": self._pack_entries() if waiting or not call.has_ush else 0,
        }
        try:
            result = solve(ENTRY_ROBUST, xpls.dtype, given, self._lower, self._upper)
        except InputError as error:
            if free.all() or not MSG_HESSIAN <= error.code <= MSG_DIAGONAL:
                raise
            remark = "These numbers leave out the variables with equal bounds, and their entries."
            raise type(error)(f"{error} {remark}", error.code) from None
        finally:
            call.xpls[free], call.gpls[free] = xpls, gpls
        if not call.has_ush:
            call.hess[: self._nz] = 0
            call.hess[: self._nz][self._kept] = self._hess[: result.nz]
        if result.inform == AWAITING_PRODUCT:
            call.htv[:] = 0
            call.htv[free] = htv
        result.nz = self._nz
        return result

    def evaluate(self) -> Scalars:
        """The result when no variable is free."""
        call = self._call
        value = call.given["fcn"](call.n, call.xpls.copy())
        fpls = arguments.real(value, "The value of fcn", call.xpls.dtype)
        if not np.isfinite(fpls):
            raise NotFiniteError("FCN gave NaN or infinity at the one point that the bounds allow.")
        if call.has_ush:
            self._call_ush(call.xpls.copy())
        else:
            call.hess[: max(self._nz, 0)] = 0
        return Scalars(fpls=fpls, termcd=END_GRADIENT, nz=self._nz, **call.options)

    def _whole(self, x: np.ndarray) -> np.ndarray:
        whole = self._call.xpls.copy()
        whole[self._free] = x
        return whole

    def _is_inside(self, x: np.ndarray) -> bool:
        """A probe that is not inside is told what it would be told beyond the domain."""
        return bool(np.all((self._lower <= x) & (x <= self._upper)))

    def _fcn(self, n: int, x: np.ndarray) -> Any:
        call = self._call
        return call.given["fcn"](call.n, self._whole(x)) if self._is_inside(x) else np.inf

    def _ugr(self, n: int, x: np.ndarray, g: np.ndarray) -> None:
        whole = np.full_like(self._call.gpls, np.inf)
        if self._is_inside(x):
            fill_gradient(self._call.given["ugr"], self._whole(x), whole)
        g[:] = whole[self._free]

    def _ush(self, n: int, x: np.ndarray, *_: Any) -> int:
        self._call_ush(self._whole(x))
        return self._pack_entries()

    def _call_ush(self, x: np.ndarray) -> None:
        call, given = self._call, self._call.given
        nz = given["ush"](call.n, x, self._nz, call.licn, given["hess"], given["irn"], given["icn"])
        self._nz = arguments.integer(nz, "The nz that ush returns")

    def _pack_entries(self) -> int:
        """Check the caller's entries, copy those between free variables, and count them."""
        call, nz = self._call, self._nz
        irn, icn = (arguments.narrow(each[: max(nz, 1)]) for each in (call.irn, call.icn))
        self._hess[:] = call.hess
        count, indices, code, text = core_for(call.hess.dtype).stm_pack_triplets(
            call.n, self._place, nz, irn, call.irn.size, icn, call.licn, self._hess
        )
        raise_refusal(code, text)
        self._irn[:count], self._icn[:count] = indices[:count].T
        self._kept = self._free[irn - 1] & self._free[icn - 1]
        return count

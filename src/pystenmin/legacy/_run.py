"""The loop behind `pystenmin.legacy`. It serves the same Fortran session as TENSD does."""

import sys
import threading
import weakref
from collections.abc import Callable
from typing import Any

import numpy as np

from .._base import memory, threads
from .._base.arrays import cast
from .._base.errors import (
    ArgumentError,
    DerivativeError,
    NotFiniteError,
    PatternError,
    ShapeError,
    TooLargeError,
)
from .._core import constants, core_for
from .._core.constants import (
    AWAITING_PRODUCT,
    CALLERS_PRODUCT,
    TASK_DONE,
    TASK_FACTOR,
    TASK_GRADIENT,
    TASK_HESSIAN,
    TASK_PRODUCT,
    TASK_VALUE,
)
from . import _arguments as arguments

_UNSET = -2  # as the bits of a real, a quiet NaN that no arithmetic makes
LENGTHS = ("n", "lirn", "licn", "lwrk", "liwrk")
_REAL_OPTIONS = ("fscale", "gradtl", "steptl", "stepmx")
_OPTIONS = (
    *("fscale", "gradtl", "steptl", "ilim", "stepmx"),
    *("method", "grdflg", "hsnflg", "ndigit", "inform", "msg"),
)
_ERRORS = {
    **dict.fromkeys(range(constants.MSG_WORKSPACE, constants.MSG_DIMENSION + 1), ShapeError),
    **dict.fromkeys(range(constants.MSG_DUPLICATE, constants.MSG_NONZEROS + 1), PatternError),
    **dict.fromkeys((constants.MSG_GRADIENT, constants.MSG_HESSIAN), DerivativeError),
    **{error.code: error for error in (NotFiniteError, TooLargeError, ArgumentError)},
}

# The runs that wait for a product, under the address of their iwrk and their precision.
_waiting: dict[tuple[int, np.dtype], "_Run"] = {}


class Scalars(dict[str, Any]):
    """Values by name, as keys and as attributes."""

    def __getattr__(self, name: str) -> Any:
        if name not in self:
            raise AttributeError(name)
        return self[name]

    def __setattr__(self, name: str, value: Any) -> None:
        self[name] = value


@memory.advising("You could free some memory, or halve the need with single precision.")
def solve(variant: int, dtype: np.dtype, given: dict[str, Any], *bounds: np.ndarray) -> Scalars:
    """One call of the entry point that ``variant`` names, whose arguments are ``given`` by name.

    ``bounds`` are the lower and the upper ones, if any, and leave every variable some room.
    """
    call = Call(variant, dtype, given)
    key = (call.iwrk.ctypes.data, dtype)
    run = _waiting.pop(key, None)
    reentry = call.options["inform"] == AWAITING_PRODUCT
    if run is not None and not reentry:
        run.close()
    if run is None or not reentry:
        run = _Run(dtype, call.n)
    try:
        if reentry:
            run.reenter(call)
        else:
            run.open(call, *bounds)
        termcd = run.serve(call)
    except BaseException:
        run.close()
        raise
    result = Scalars(fpls=run.fpls.item(), termcd=termcd, nz=run.nz, **run.options)
    if termcd:
        run.close()
    else:
        result.inform = AWAITING_PRODUCT
        run.suspend(key, call.iwrk)
    return result


def release(iwrk: np.ndarray) -> None:
    """Free the run that waits on ``iwrk``, in either precision."""
    for dtype in (np.float32, np.float64):
        if run := _waiting.pop((iwrk.ctypes.data, np.dtype(dtype)), None):
            run.close()


def raise_refusal(code: int, text: bytes) -> None:
    if code < 0:
        raise _ERRORS[code](" ".join(text.decode().split()), code)


def read_options(dtype: np.dtype, given: dict[str, Any]) -> dict[str, Any]:
    """The scalar options, in the order in which the core takes them."""
    return {
        name: arguments.real(given[name], name, dtype)
        if name in _REAL_OPTIONS
        else arguments.integer(given[name], name)
        for name in _OPTIONS
    }


def fill_gradient(ugr: Callable[..., Any], x: np.ndarray, g: np.ndarray) -> None:
    # An entry that ugr leaves alone must pass neither for zero nor for a NaN that it computed.
    bits = g.view(f"i{g.itemsize}")
    bits.fill(_UNSET)
    returned = ugr(x.size, x.copy(), g[:])
    if np.ndim(returned) and not np.may_share_memory(returned, g):
        raise ArgumentError("ugr returned an array, but must fill g in place: g[:] = ...")
    if (unset := bits == _UNSET).any():
        raise NotFiniteError(
            f"ugr did not set g[{unset.argmax()}]. It must write the whole gradient in place, "
            "from g[0]: g[:] = ..., not g = ..., and g[:] = 0 before any +=."
        )


class Call:
    """The arguments of one call, checked. Each array is a view of its stated length."""

    def __init__(self, variant: int, dtype: np.dtype, given: dict[str, Any]) -> None:
        self.variant, self.given = variant, given
        self.lengths = [arguments.integer(given[name], name) for name in LENGTHS]
        raise_refusal(*core_for(dtype).stm_check_lengths(variant, *self.lengths))
        self.n, lirn, self.licn, lwrk, liwrk = self.lengths
        self.options = read_options(dtype, given)
        self.nz = 0 if given["nz"] is None else arguments.integer(given["nz"], "nz")
        self.x0 = cast(arguments.readable(given["x0"], "x0", self.n, "n"), dtype)
        self.typx, self.xpls, self.gpls = (
            arguments.writable(given[name], name, self.n, "n", dtype)
            for name in ("typx", "xpls", "gpls")
        )
        self.hess = arguments.writable(given["hess"], "hess", self.licn, "licn", dtype)
        has_ugr, has_ush = (self.options[flag] in (1, 2) for flag in ("grdflg", "hsnflg"))
        self.has_ugr, self.has_ush = has_ugr, has_ush
        self.irn = arguments.indices(given["irn"], "irn", lirn, "lirn", has_ush)
        self.icn = arguments.indices(given["icn"], "icn", self.licn, "licn", has_ush)
        arguments.readable(given["wrk"], "wrk", lwrk, "lwrk")
        self.iwrk = arguments.readable(given["iwrk"], "iwrk", liwrk, "liwrk")
        if self.options["inform"] in (CALLERS_PRODUCT, AWAITING_PRODUCT):
            self.htv = arguments.writable(given["htv"], "htv", self.n, "n", dtype)
            if not isinstance(given["iwrk"], np.ndarray):
                raise ArgumentError("With inform = 1 iwrk names the run: it must be a NumPy array.")
        for name, needed in (("fcn", True), ("ugr", has_ugr), ("ush", has_ush)):
            if needed and not callable(given[name]):
                raise ArgumentError(f"{name} must be a function, not {given[name]!r}.")
        if not hasattr(given["ipr"], "write"):
            arguments.integer(given["ipr"], "ipr")

    def print(self, text: bytes) -> None:
        if text := text.rstrip(b" \0"):
            ipr = self.given["ipr"]
            print(text.decode(), end="", file=ipr if hasattr(ipr, "write") else sys.stdout)


class _Run:
    """A Fortran session, and the buffers through which it asks and is answered."""

    def __init__(self, dtype: np.dtype, n: int) -> None:
        self._core = core_for(dtype)
        self._handle = np.zeros(1, np.int64)
        self._x, self._g = np.zeros(n, dtype), np.zeros(n, dtype)
        self._f, self.fpls = np.zeros(1, dtype), np.zeros(1, dtype)
        self._busy = threading.Lock()  # held while another thread is inside the session
        self._abandon: weakref.finalize | None = None

    def close(self) -> None:
        if self._abandon:
            self._abandon.detach()
        while not self._busy.acquire(timeout=0.01):
            self._core.stm_session_halt(self._handle)
        self._core.stm_session_close(self._handle)
        self._busy.release()

    def open(self, call: Call, *bounds: np.ndarray) -> None:
        budget = int(min(memory.available(), sys.maxsize))
        *corrected, code, text = self._core.stm_session_open(
            self._handle, call.variant, budget, call.n, call.x0, *call.lengths[1:], call.typx,
            *call.options.values(),
        )  # fmt: skip
        raise_refusal(code, text)
        if bounds:
            self._core.stm_session_bound(self._handle, call.n, *bounds)
        self.options = dict(zip(_OPTIONS, corrected, strict=True))
        self._take_pattern(call, call.nz)
        call.print(text)

    def reenter(self, call: Call) -> None:
        if self._abandon:
            self._abandon.detach()
        raise_refusal(*self._core.stm_session_reenter(self._handle, *call.lengths))
        self._g[:] = call.htv

    def suspend(self, key: tuple[int, np.dtype], iwrk: np.ndarray) -> None:
        """Keep the run for a re-entry, for as long as the memory of ``iwrk`` lives."""
        while isinstance(iwrk.base, np.ndarray):
            iwrk = iwrk.base
        self._abandon = weakref.finalize(iwrk, lambda: _waiting.pop(key).close())
        _waiting[key] = self

    def serve(self, call: Call) -> int:
        """Answer the session's tasks. Returns TERMCD, or 0 if it asks for a product."""
        n, given = call.n, call.given
        while True:
            task, code, text = self._resume(call)
            if task == TASK_FACTOR:
                task, code, text = self._resume_interruptibly(call)
            # The user's routines get copies of x, which they are free to keep or to change.
            if task == TASK_VALUE:
                value = given["fcn"](n, self._x.copy())
                self._f[0] = arguments.real(value, "The value of fcn", self._f.dtype)
            elif task == TASK_GRADIENT:
                fill_gradient(given["ugr"], self._x, self._g)
            elif task == TASK_HESSIAN:
                arrays = given["hess"], given["irn"], given["icn"]
                nz = given["ush"](n, self._x.copy(), self.nz, call.licn, *arrays)
                self._take_pattern(call, arguments.integer(nz, "The nz that ush returns"))
            elif task == TASK_PRODUCT:
                call.htv[:] = self._g
                return 0
            else:
                raise_refusal(code, text)
                call.print(text)
                if task == TASK_DONE:
                    return code

    def _resume(self, call: Call) -> tuple[int, int, bytes]:
        return self._core.stm_session_resume(
            self._handle, self._x, self._f, self._g, self.nz, self._irn, self._icn,
            call.hess, call.xpls, self.fpls, call.gpls,
        )  # fmt: skip

    def _resume_interruptibly(self, call: Call) -> tuple[int, int, bytes]:
        """Factor in another thread, since this one hears Ctrl-C only while it runs Python."""

        def factor() -> tuple[int, int, bytes]:
            with self._busy:
                return self._resume(call) if self._handle[0] else (TASK_DONE, 0, b"")

        return threads.wait_for(threads.in_background(factor))

    def _take_pattern(self, call: Call, nz: int) -> None:
        """Copy the indices, so that nothing can change them between their check and their use."""
        self.nz = nz
        count = max(nz, 1)
        self._irn = arguments.narrow(call.irn[:count])
        self._icn = arguments.narrow(call.icn[:count])

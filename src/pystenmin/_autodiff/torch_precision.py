"""Run a user's PyTorch function in double precision, though its data and modules are float32."""

from __future__ import annotations

import contextlib
import copy
import re
import sys
import threading
from collections.abc import Callable, Iterator
from typing import Any

import torch

from .._base.errors import ArgumentError, warn
from .libraries import convert_nested

# The default dtype belongs to the whole process, so threads take turns at changing it.
_default_dtype_lock = threading.RLock()

_WIDER = {
    **dict.fromkeys((torch.float16, torch.bfloat16, torch.float32), torch.float64),
    torch.complex64: torch.complex128,
}
_CASTS = (torch.Tensor.float, torch.Tensor.half, torch.Tensor.bfloat16)


@contextlib.contextmanager
def double_precision() -> Iterator[None]:
    """New tensors are float64, and gradients are recorded."""
    with _default_dtype_lock, torch.inference_mode(False), torch.enable_grad():
        previous = torch.get_default_dtype()
        torch.set_default_dtype(torch.float64)
        try:
            yield
        finally:
            torch.set_default_dtype(previous)


def widen_args(args: tuple) -> tuple:
    """With copies in double precision of the tensors and modules that are not."""

    def widen(value: Any) -> Any:
        if isinstance(value, torch.nn.Module):
            tensors = (*value.parameters(), *value.buffers())
            if any(each.dtype in _WIDER for each in tensors):
                with contextlib.suppress(RuntimeError, TypeError):  # then Caller sees to it
                    return copy.deepcopy(value).double()
        return _widen(value)

    with torch.inference_mode(False):
        return convert_nested(args, widen)


def _widen(value: Any) -> Any:
    if isinstance(value, torch.Tensor):
        return value.to(_WIDER[value.dtype]) if value.dtype in _WIDER else value
    return _WIDER.get(value, value) if isinstance(value, torch.dtype) else value


class Caller:
    """Calls a function so that no narrow tensor, in a closure or a cast, rounds anything.

    That takes a look at every operation. If the first call needs none, later ones run untouched.
    """

    def __init__(self, function: Callable) -> None:
        self._function, self._watch = function, True

    def __call__(self, *inputs: Any, eager: bool = False) -> Any:
        """``eager`` sets aside ``torch.compile``, whose code has no second derivatives."""
        with contextlib.ExitStack() as stack:
            if (eager or self._watch) and "torch._dynamo" in sys.modules:
                compiler = getattr(torch, "compiler", None)
                stance = getattr(compiler, "set_stance", contextlib.nullcontext)
                stack.enter_context(stance("force_eager"))
            widening = stack.enter_context(_Widening()) if self._watch else None
            try:
                result = self._function(*inputs)
            except RuntimeError as error:
                if not re.search("(?i)double.*float|float.*double", str(error)):
                    raise
                raise ArgumentError(
                    f"fun gets x in float64, and mixes it with float32: {error}. Pass those "
                    "tensors or modules in args, or convert them to float64 with .double()."
                ) from error
        self._watch = widening is not None and widening.needed
        return result


class _Widening(torch.overrides.TorchFunctionMode):
    """Each narrow tensor has one wide twin, so that what is written to it can be read back."""

    def __init__(self) -> None:
        super().__init__()
        self.needed = False
        self._twins: dict[int, tuple[Any, Any]] = {}

    def __torch_function__(self, func: Any, types: Any, args: Any = (), kwargs: Any = None) -> Any:
        if func in _CASTS:
            func, self.needed = torch.Tensor.double, True
        args, kwargs = convert_nested((args, kwargs or {}), self._twin)
        result = func(*args, **kwargs)
        if isinstance(result, torch.Tensor) and result.dtype in _WIDER and result.requires_grad:
            name = getattr(func, "__name__", func)
            warn(f"fun rounds x to {result.dtype} in {name}. Keep it in float64.")
        return result

    def _twin(self, value: Any) -> Any:
        if id(value) not in self._twins:
            twin = _widen(value)
            if twin is value:
                return value
            self._twins[id(value)], self.needed = (value, twin), True  # kept, so the id is too
        return self._twins[id(value)][1]

"""Which of JAX and PyTorch a thing belongs to, and the modules that use each."""

from __future__ import annotations

import importlib
import importlib.util
import inspect
import sys
from collections.abc import Callable
from typing import Any

import numpy as np

from .._base.errors import ArgumentError, InputError

# Multiplication by a matrix.
Linear = Callable[[np.ndarray], np.ndarray]

_ARRAYS = {"jax": "Array", "torch": "Tensor"}


def load(library: str, purpose: str) -> Any:
    """Our module for that library and purpose, which imports the library."""
    try:
        importlib.import_module(library)
    except ImportError as error:
        raise ImportError(
            f"Derivatives by {library} need that package. Install it with: pip install {library}"
        ) from error
    return importlib.import_module(f".{library}_{purpose}", __package__)


def owner(value: Any) -> str | None:
    """The library whose array this is, if any."""
    for library, name in _ARRAYS.items():
        if isinstance(value, getattr(sys.modules.get(library), name, ())):
            return library
    return None


def kernel(family: Any, library: str | None, shape: tuple[int, ...], args: tuple) -> Any:
    """The ``Kernel`` of a family. With no library named, the first that can run its function."""
    failures = []
    for each in [library] if library else _candidates(family):
        try:
            return load(each, "terms").Kernel(family, shape, args)
        except Exception as error:
            failures.append(error)
    # A complaint about the function's result comes from the library that could run it.
    raise next((e for e in failures if isinstance(e, InputError) and not e.__cause__), failures[0])


def _candidates(family: Any) -> list[str]:
    imported = [library for library in _ARRAYS if sys.modules.get(library)]
    if not imported:  # the function is plain arithmetic, which either can follow
        installed = (name for name in _ARRAYS if name not in sys.modules)
        return [next(filter(importlib.util.find_spec, installed), "jax")]
    names = getattr(getattr(inspect.unwrap(family.function), "__code__", None), "co_names", ())
    return sorted(imported, key=lambda each: (each not in names, each != family.library))


def not_differentiable(library: str, cause: str, wanted: str = "its result") -> ArgumentError:
    """The error for a function that the library cannot follow."""
    return ArgumentError(
        f'With jac="{library}", fun must compute {wanted} from x with {library} operations '
        f"alone, but {cause}. For a NumPy function, pass its derivative as jac."
    )


def not_batched(library: str, name: str) -> ArgumentError:
    """The error for the function of some terms that cannot be applied to all at once."""
    module = {"jax": "jax.numpy", "torch": "torch"}[library]
    return ArgumentError(
        f"{library} cannot apply the function of {name} to all terms at once. Write it with "
        f"{module} and not NumPy or math, and choose with {module}.where and not with if."
    )


def convert_nested(value: Any, convert: Callable[[Any], Any]) -> Any:
    """``convert`` on whatever lies in tuples, lists and dictionaries.

    One in which nothing changes is not copied, and a dictionary keeps its order.
    """
    if not isinstance(value, tuple | list | dict):
        return convert(value)
    old = list(value.values() if isinstance(value, dict) else value)
    new = [convert_nested(each, convert) for each in old]
    if all(a is b for a, b in zip(old, new, strict=True)):
        return value
    if isinstance(value, dict):
        copy = value.copy()
        copy.update(zip(value, new, strict=True))
        return copy
    return getattr(value, "_make", type(value))(new)

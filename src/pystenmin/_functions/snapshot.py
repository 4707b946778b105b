"""The globals and args that a function reads, to name those that differ between processes."""

import hashlib
import numbers
import pickle
import sysconfig
from collections.abc import Iterator
from types import CodeType, FunctionType, ModuleType
from typing import Any

_MOST_NAMES = 4
_LONGEST_TEXT = 60

# For each name, its value as text if that is short, and else a digest of it.
Snapshot = dict[str, str | bytes]


def snapshot(call: Any) -> Snapshot:
    """What ``call.function`` can see of ``call.args``, and of the globals of the user's code."""
    found = {f"args[{k}]": _summary(arg) for k, arg in enumerate(call.args)}
    libraries = tuple(sysconfig.get_path(name) for name in ("stdlib", "purelib"))
    pending, seen = [call.function], {}
    while pending:
        item = pending.pop()
        if id(item) in seen:
            continue
        seen[id(item)] = item
        if not isinstance(item, FunctionType):
            pending += _wrapped(item)
        elif not item.__code__.co_filename.startswith(libraries):
            for name, value in _globals(item):
                if callable(value):
                    pending.append(value)
                else:
                    found[name] = _summary(value)
    return found


def differences(ours: Snapshot, workers: list[Snapshot]) -> str:
    """A sentence for each of the first few names that some worker has another value for."""
    sentences = {}
    for theirs in workers:
        for name, here in ours.items():
            there = theirs.get(name, "not defined")
            if here != there and isinstance(here, str) and isinstance(there, str):
                sentences[name] = f"{name} is {here} here and {there} there. "
            elif here != there:
                sentences[name] = f"{name} holds other data there. "
    return "".join(sentences[name] for name in sorted(sentences)[:_MOST_NAMES])


def _wrapped(item: Any) -> list:
    """What a partial, a method or an object with ``__call__`` may go on to call."""
    inner = [getattr(item, name, None) for name in ("func", "__func__", "__self__")]
    inner += [*getattr(item, "__dict__", {}).values(), *vars(type(item)).values()]
    return [value for value in inner if callable(value) and not isinstance(value, type)]


def _globals(function: FunctionType) -> Iterator[tuple[str, Any]]:
    names = set(_names(function.__code__))
    for name in names & function.__globals__.keys():
        value = function.__globals__[name]
        if isinstance(value, ModuleType):
            yield from ((f"{name}.{key}", vars(value)[key]) for key in names & vars(value).keys())
        else:
            yield name, value


def _names(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names(constant)


def _summary(value: Any) -> str | bytes:
    plain = value is None or isinstance(value, numbers.Number | str)
    if plain and len(repr(value)) <= _LONGEST_TEXT:
        return repr(value)
    try:
        # A copy may share its parts in another way than the original, which shows in a pickle.
        return hashlib.sha256(pickle.dumps(pickle.loads(pickle.dumps(value)))).digest()
    except Exception:  # it cannot be compared
        return b""

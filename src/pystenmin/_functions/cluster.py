"""A Dask cluster as ``workers``. It gets the function and its args once, and then only points."""

import copy
import sys
from collections.abc import Callable
from typing import Any


def dask_client(mapper: Callable) -> Any:
    """The client whose ``map``, or whose executor's, this is. None for any other callable."""
    distributed = sys.modules.get("distributed")
    if distributed is None or getattr(mapper, "__name__", "") != "map":
        return None
    owner = getattr(mapper, "__self__", None)
    client = getattr(owner, "_client", owner)
    return client if isinstance(client, distributed.Client) else None


def gathered(client: Any, args: tuple) -> tuple:
    """``args``, with the values of any that were scattered over the client's cluster."""
    futures_of = sys.modules["distributed"].futures_of
    return tuple(client.gather(arg) if futures_of(arg) else arg for arg in args)


class Cluster:
    """A map over the cluster, for functions with an attribute ``args`` that holds `local_args`."""

    def __init__(self, client: Any, mapper: Any, args: tuple) -> None:
        futures_of = sys.modules["distributed"].futures_of
        self._client, self._map, self._args = client, mapper, args
        self._scattered = [bool(futures_of(arg)) for arg in args]
        self.local_args = gathered(client, args)
        self._sent_args: Any = None
        self._sent: dict[Callable, Any] = {}

    def __call__(self, function: Callable, points: list) -> Any:
        functions = [self._send(function)] * len(points)
        if self._map.__self__ is not self._client:  # an executor, which has options of its own
            return self._map(_apply, functions, points)
        return self._client.gather(self._map(_apply, functions, points, pure=False))

    def on_each(self, function: Callable, point: Any) -> list:
        """The answer of every worker that may be asked."""
        addresses = list(self._client.nthreads())
        if self._map.__self__ is not self._client or not addresses:
            return list(self(function, [point]))
        options = {"pure": False, "allow_other_workers": True}
        sent, submit = self._send(function), self._client.submit
        return self._client.gather(
            [submit(_apply, sent, point, workers=[address], **options) for address in addresses]
        )

    def close(self) -> None:
        """Let the cluster free what it was sent."""
        self._sent_args, self._sent = None, {}

    def _send(self, function: Any) -> Any:
        # Unlike scattered data, the result of a task outlives the worker that holds it.
        submit = self._client.submit
        if self._sent_args is None:
            pairs = zip(self._args, self._scattered, strict=True)
            parcels = [arg if scattered else _Sealed(arg) for arg, scattered in pairs]
            self._sent_args = submit(_unseal, *parcels, pure=False)
        if function not in self._sent:
            bare = _Sealed(_with_args(function, ()))
            self._sent[function] = submit(_assemble, bare, self._sent_args, pure=False)
        return self._sent[function]


class _Sealed:
    """Keeps Dask from searching a value for tasks and keys."""

    def __init__(self, value: Any) -> None:
        self.value = value


def _unseal(*parcels: Any) -> tuple:
    return tuple(parcel.value if isinstance(parcel, _Sealed) else parcel for parcel in parcels)


def _with_args(function: Any, args: tuple) -> Any:
    function = copy.copy(function)
    function.args = args
    return function


def _assemble(bare: _Sealed, args: tuple) -> Any:
    return _with_args(bare.value, args)


def _apply(function: Callable, point: Any) -> Any:
    return function(point)

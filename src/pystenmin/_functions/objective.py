"""Every call of the user's functions goes through here, to be validated, counted and timed."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator
from time import perf_counter
from typing import Any, NoReturn

import numpy as np

from .._base.arrays import cast, real_array, real_vector
from .._base.errors import (
    ArgumentError,
    DerivativeError,
    InputError,
    OutOfEvaluations,
    OutOfTime,
    PatternError,
    ShapeError,
)
from .._matrix.pattern import same
from .snapshot import snapshot
from .workers import Workers, process_name

_DOUBLE_EPS = float(np.finfo(np.float64).eps)
_SINGLE_MAX = float(np.finfo(np.float32).max)

# f or None, g or None, and the spacing of the coarsest floating-point type that they came in.
Answer = tuple[Any, Any, float]


class _Smuggled(Exception):
    """Carries an exception from a user's function past code that would take it for its own.

    Generators and maps swallow StopIteration, and a nested solve can raise any InputError.
    """


def _deliver(error: _Smuggled) -> NoReturn:
    """Raise the user's own exception, as it was."""
    original = error.args[0]
    context = original.__context__
    try:
        raise original
    finally:
        original.__context__ = context


class Objective:
    """``fun`` and ``jac`` as functions of x alone, with results in ``dtype``.

    ``jac`` is a callable, True (``fun`` returns f and g) or None. Use the object in a ``with``
    block, whose end checks the workers a last time and lets them go. It evaluates after that too,
    in this process and with no deadline. ``nfev``, ``njev`` and ``nhev`` count the calls that were
    asked for, ``seconds`` is the time spent in calls, and ``precision`` the spacing of the coarsest
    type returned.
    A batch raises OutOfTime once ``perf_counter()`` passes ``deadline``, and any call raises
    OutOfEvaluations if it would take ``nfev`` beyond ``max_nfev``. ``phase`` may be set to a few
    words on what the evaluations are for, which the progress lines show.
    """

    def __init__(
        self, fun: Any, jac: Any, args: tuple, n: int, dtype: Any, workers: Any = None
    ) -> None:
        self._workers = None if workers is None else Workers(workers, n, args)
        if self._workers is not None:
            args = self._workers.args
        self.args, self.n, self.dtype = args, n, np.dtype(dtype)
        self.jac = fun if jac is True else jac
        self.hessp: Callable | None = None
        # No function is to be called outside these. None stands for no bound at all.
        self.bounds: tuple[np.ndarray, np.ndarray] | None = None
        self.nfev = self.njev = self.nhev = 0
        self.seconds, self.precision, self.deadline, self.phase = 0.0, _DOUBLE_EPS, math.inf, ""
        self.max_nfev = math.inf
        self.joint = jac is True
        self._fun = _Call(fun, args, n, self.dtype, gives_f=True, gives_g=self.joint)
        self._jac = self._fun
        if not self.joint:
            self._jac = _Call(jac, args, n, self.dtype, gives_f=False, gives_g=True)
        self._closed = False
        self._kept: list[tuple[float, np.ndarray, np.ndarray]] = []

    def __enter__(self) -> Objective:
        return self

    def __exit__(self, kind: object, error: BaseException | None, traceback: object) -> None:
        workers, self._workers = self._workers, None
        self._closed, self._kept = True, []
        self.deadline = self.max_nfev = math.inf
        if workers is not None:
            started = perf_counter()
            try:
                # Workers that differ would be the cause of these complaints too.
                if error is None or isinstance(error, DerivativeError | PatternError):
                    workers.confirm()
            except _Smuggled as smuggled:
                error = smuggled
            finally:
                self.seconds += perf_counter() - started
                workers.close()
        if isinstance(error, _Smuggled):
            _deliver(error)

    def value(self, x: np.ndarray) -> float:
        """f at ``x``, which is neither changed nor kept."""
        if self._workers is not None:
            self._workers.move_on()
        f, g, _ = self._evaluate(self._fun, x.copy())
        if self.joint:
            # A line search accepts its last trial or its lowest, so their gradients are kept.
            lower = [kept for kept in self._kept if not (f <= kept[0] or math.isnan(kept[0]))]
            self._kept = [(f, x.copy(), g.copy()), *sorted(lower, key=lambda kept: kept[0])[:1]]
        return f

    def gradient(self, x: np.ndarray, out: np.ndarray | None = None) -> np.ndarray:
        """g at ``x``, in ``out`` or else in a new array."""
        known = [g for _, point, g in self._kept if same(point, x)]
        g = known[0] if known else self._evaluate(self._jac, x.copy())[1]
        self._kept = []
        if out is None:
            return g.copy()
        out[:] = g
        return out

    def hessian(self, hess: Callable, x: np.ndarray, *vector: np.ndarray) -> Any:
        """Whatever ``hess`` returns at ``x``, for a MatrixReader to check and copy."""
        self.nhev += 1
        x, started = x.copy(), perf_counter()
        try:
            return hess(x, *vector, *self.args)
        except (StopIteration, InputError) as error:
            if self._closed:
                raise
            raise _Smuggled(error) from None
        finally:
            self.seconds += perf_counter() - started

    def product(self, x: np.ndarray, vector: np.ndarray) -> np.ndarray:
        """What ``hessp`` makes of ``vector`` at ``x``. It holds only until the next call."""
        assert self.hessp is not None
        if perf_counter() > self.deadline:
            raise OutOfTime
        returned = self.hessian(self.hessp, x, vector.astype(self.dtype))
        return real_vector(returned, self.n, "The result of hessp")

    def values(self, points: Iterable[np.ndarray]) -> Iterator[float]:
        """f at each of ``points``, lazily and in order. The points are given away."""
        return (answer[0] for answer in self._batch(self._fun, points))

    def gradients(self, points: Iterable[np.ndarray]) -> Iterator[np.ndarray]:
        """g at each of ``points``, lazily and in order. The points are given away."""
        return (answer[1] for answer in self._batch(self._jac, points))

    def _count(self, values: int, gradients: int) -> None:
        if values and self.nfev + values > self.max_nfev:
            raise OutOfEvaluations
        self.nfev += values
        self.njev += gradients

    def _evaluate(self, call: _Call, x: np.ndarray) -> Answer:
        self._count(call.gives_f, call.gives_g)
        started = perf_counter()
        try:
            returned = call.invoke(x)
        except _Smuggled as error:
            if self._closed:
                _deliver(error)
            raise
        finally:
            self.seconds += perf_counter() - started
        answer = call.read(returned)
        if answer[2] > self.precision:
            self.precision = answer[2]
        return answer

    def _batch(self, call: _Call, points: Iterable[np.ndarray]) -> Iterator[Answer]:
        if self._workers is None or self._workers.serial:
            yield from self._here(call, points)
            return
        for chunk in self._workers.chunks(points):
            if len(chunk) == 1:
                yield from self._here(call, chunk)
                continue
            started = perf_counter()
            if started > self.deadline:
                raise OutOfTime
            self._count(call.gives_f * len(chunk), call.gives_g * len(chunk))
            try:
                answers = self._workers.evaluate(call, chunk)
            finally:
                self.seconds += perf_counter() - started
            self.precision = max(self.precision, *(answer[2] for answer in answers))
            yield from answers

    def _here(self, call: _Call, points: Iterable[np.ndarray]) -> Iterator[Answer]:
        for x in points:
            if perf_counter() > self.deadline:
                raise OutOfTime
            yield call.own(self._evaluate(call, x))


class _Call:
    """One of the user's functions and the checks on its result, in a form that workers can take."""

    def __init__(
        self, function: Callable, args: tuple, n: int, dtype: np.dtype, gives_f: bool, gives_g: bool
    ) -> None:
        self.function, self.args, self.n, self.dtype = function, args, n, dtype
        self.gives_f, self.gives_g = gives_f, gives_g
        self.single = dtype.itemsize == 4

    def __call__(self, x: np.ndarray | None) -> tuple:
        """The Answer at ``x``, or for None a snapshot, and then the name of this process."""
        if x is None:
            return snapshot(self), process_name()
        # A worker may receive a read-only point, or one that its scheduler still holds.
        return *self.own(self.read(self.invoke(x.copy()))), process_name()

    def invoke(self, x: np.ndarray) -> Any:
        try:
            return self.function(x, *self.args)
        except (StopIteration, InputError) as error:
            raise _Smuggled(error) from None

    def own(self, answer: Answer) -> Answer:
        """``answer`` without the array that the function may write to at its next call."""
        return (answer[0], answer[1].copy(), answer[2]) if self.gives_g else answer

    def read(self, returned: Any) -> Answer:
        if not self.gives_g:
            if isinstance(returned, float) and not self.single:
                return float(returned), None, _DOUBLE_EPS
            f, eps = self._read_value(returned)
            return f, None, eps
        if not self.gives_f:
            g, eps = self._read_gradient(returned, "The result of jac")
            return None, g, eps
        return self._read_pair(returned)

    def _read_pair(self, returned: Any) -> Answer:
        if isinstance(returned, float) and not math.isfinite(returned):
            returned = returned, None
        if not isinstance(returned, tuple | list) or len(returned) != 2:
            raise ArgumentError(
                f"With jac=True, fun must return the pair (f, g), not {type(returned).__name__}."
            )
        f, f_eps = self._read_value(returned[0])
        if not math.isfinite(f):  # outside its domain a function has no gradient to give
            return f, np.full(self.n, np.nan, self.dtype), f_eps
        g, g_eps = self._read_gradient(returned[1], "The gradient that fun returned")
        return f, g, max(f_eps, g_eps)

    def _read_value(self, value: Any) -> tuple[float, float]:
        eps = _DOUBLE_EPS
        if not isinstance(value, float):
            if isinstance(value, tuple) and len(value) == 2 and not self.gives_g:
                raise ShapeError(
                    "fun returned a pair, not a number. If it is (f, g), pass jac=True."
                )
            if type(value) is complex:
                raise ArgumentError(
                    f"The result of fun is complex, {value:.6g}, and only real problems can be "
                    "solved. If a negative number was raised to a fractional power, return NaN "
                    "there instead, and the step will be shortened."
                )
            array = real_array(value, "The result of fun")
            if array.size != 1:
                raise ShapeError(
                    f"fun returned an array of shape {array.shape}, not one number. "
                    "For least squares, return the sum of the squared residuals."
                )
            value, eps = array.item(), _spacing(array.dtype)
        f = float(value)
        if self.single and abs(f) > _SINGLE_MAX:
            f *= math.inf
        return f, eps

    def _read_gradient(self, value: Any, name: str) -> tuple[np.ndarray, float]:
        g = real_vector(value, self.n, name)
        if g.dtype == self.dtype and not self.single:
            return g, _DOUBLE_EPS
        return cast(g, self.dtype), _spacing(g.dtype)


def _spacing(dtype: np.dtype) -> float:
    return float(np.finfo(dtype).eps) if dtype.kind == "f" else _DOUBLE_EPS

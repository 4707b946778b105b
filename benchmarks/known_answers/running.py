"""One run of whichever pystenmin is on the path, and its record."""

import contextlib
import hashlib
import inspect
import time
import warnings
from collections.abc import Callable
from typing import Any

import numpy as np

from .axes import SQUARES, draw
from .judging import judge
from .problem import OutOfCalls, Problem

CUTEST_RUNS = ("small/hess", "small/jac", "small/paper", "large/hess", "bounded/hess")
# Iterations for the problems that would take most of the time: the first two need a third of a
# second for a Hessian, and the others fall without end.
_CUT_SHORT = {"DMN15102LS": 3, "DMN15103LS": 3, "FLETCBV3": 300, "INDEF": 300}


class Lacking(Exception):
    """This release has no such function or option."""


def solve(problem: Problem, **changes: Any) -> Any:
    """pystenmin's result, or its best point once the calls have run out. Keywords go to it."""
    import pystenmin

    options = problem.options() | changes
    name, function = "minimize", problem.fun
    if problem.spec.given in SQUARES:
        name, function = "least_squares", problem.residuals
    problem.restart()
    try:
        with np.errstate(all="ignore"):
            return _entry(pystenmin, name, options)(function, problem.x0, **options)
    except OutOfCalls as stop:
        return stop.partial_result


def _entry(pystenmin: Any, name: str, options: dict) -> Callable:
    """The function to call, with no analysis left from an earlier run."""
    if not hasattr(pystenmin, name):
        raise Lacking(name)
    lacking = options.keys() - inspect.signature(pystenmin.minimize).parameters.keys()
    if lacking and name == "minimize":
        raise Lacking(*lacking)
    with contextlib.suppress(ImportError):
        from pystenmin._matrix.pattern import forget

        forget()
    return getattr(pystenmin, name)


def digests(result: Any) -> dict[str, str]:
    """A digest of the bits of x, of the verdict, and of each column of the history but the time."""
    history = result.history
    parts = {name: history[name] for name in history.dtype.names if name != "time"}
    parts["x"] = np.asarray(result.x)
    parts["verdict"] = np.array([f"{int(result.status)} {bool(result.success)} {result.curvature}"])
    return {
        name: hashlib.blake2b(
            "\n".join(part).encode() if part.dtype.kind == "U" else part.tobytes(), digest_size=5
        ).hexdigest()
        for name, part in parts.items()
    }


def record(key: str) -> dict[str, Any]:
    """Run a seed such as "17", or a CUTEst problem such as "small/jac/BEALE"."""
    began = time.process_time()
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            fields = _generated(int(key)) if key.isdigit() else _cutest(*key.split("/"))
    except Lacking:
        fields = {"findings": ["skipped"]}
    return {"key": key, **fields, "seconds": round(time.process_time() - began, 4)}


def _summary(result: Any) -> dict[str, Any]:
    said = f"{result.status.name} {result.curvature} nit={result.nit}"
    return {"said": said, "bits": digests(result)}


def _raised(error: Exception) -> dict[str, Any]:
    if isinstance(error, Lacking):
        raise error
    said = f"{error!r:.200}"
    return {"findings": ["raised"], "said": said, "bits": {"verdict": type(error).__name__}}


def _generated(seed: int) -> dict[str, Any]:
    problem = Problem(draw(seed))
    try:
        result = solve(problem)
    except Exception as error:
        return _raised(error)
    judgement = judge(problem, result)
    return {
        "findings": [*judgement.findings, *["out of calls"] * problem.ran_out],
        "calls": problem.calls.total(),
        "misses": f"excess={judgement.excess:.2g} distance={judgement.distance:.2g}",
        **_summary(result),
    }


def _cutest(set_name: str, given: str, name: str) -> dict[str, Any]:
    """With default options. No answer is known, so the run is not judged."""
    from suite import cutest

    import pystenmin

    problem = cutest.load(name)
    options: dict[str, Any] = {"jac": problem.jac}
    if given != "jac":
        options["hess"] = problem.hess
    if given == "paper":
        options["strategy"] = "paper"
    if name in _CUT_SHORT:
        options["maxiter"] = _CUT_SHORT[name]
    if problem.bounds is not None:
        options["bounds"] = problem.bounds
    try:
        result = _entry(pystenmin, "minimize", options)(problem.fun, problem.x0, **options)
    except Exception as error:
        return _raised(error)
    return {
        "findings": ["success" if result.success else "failure"],
        "calls": int(result.nfev + result.njev + result.nhev),
        "misses": f"f={result.fun:.10g}",
        **_summary(result),
    }

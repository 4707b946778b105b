"""CUTEst problems as NumPy and SciPy callables, from a cache of compiled JAX functions.

Tracing and compiling a problem from sif2jax takes seconds, loading it takes milliseconds.
"""

import contextlib
import functools
import hashlib
import importlib
import importlib.metadata
import importlib.util
import json
import os
import pickle
import platform
import sys
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import scipy.sparse
from scipy.optimize import Bounds

from .machine import FEATURES

LARGEST_SMALL = 200
LARGE = """
ARWHEAD BDQRTIC BOX BROYDN3DLS BROYDN7D CHAINWOO COSINE CRAGGLVY CURLY10 CURLY20 CURLY30 DIXMAANB
DIXMAANC DIXMAAND DIXMAANE1 DIXMAANF DIXMAANG DIXMAANH DIXMAANI1 DIXMAANJ DIXMAANK DIXMAANL
DIXMAANM1 DIXMAANN DIXMAANO DIXMAANP DIXON3DQ DQDRTIC DQRTIC DRCAV1LQ DRCAV2LQ EDENSCH EG2 ENGVAL1
FLETBV3M FLETCBV2 FLETCBV3 FLETCHCR FMINSRF2 FREUROTH GENHUMPS GENROSE INDEF LIARWHD NONDQUAR
QUARTC SBRYBND SCURLY10 SCURLY20 SCURLY30 SROSENBR TOINTGSS WOODS
""".split()  # noqa: SIM905
LEFT_OUT = (
    "CHARDIS0",  # a full Hessian in 2,000 variables
    "HS25",  # a loop of 99 terms, which JAX unrolls and is very slow to compile
    "CVXBQP1",  # slow to compile at n = 100,000
)
# Colouring this one's full Hessian would only find that out slowly.
_DENSE = ("HADAMALS",)
_WITHDRAWN = ("BQPGAUSS",)  # in sif2jax's folder of quadratics, but not in its list


@dataclass(frozen=True)
class CutestProblem:
    """``hess`` returns the full matrix in CSR format, always on the entries of hess_sparsity."""

    name: str
    x0: np.ndarray
    fun: Callable[[np.ndarray], float]
    jac: Callable[[np.ndarray], np.ndarray]
    hess: Callable[[np.ndarray], scipy.sparse.csr_array]
    hess_sparsity: scipy.sparse.csr_array
    bounds: Bounds | None = None


@functools.cache
def cache_folder() -> Path:
    """Machine code belongs to one compiler and one processor, so each has a folder of its own."""
    user_cache = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache")
    root = Path(os.environ.get("PYSTENMIN_BENCH_CACHE") or user_cache / "pystenmin-bench")
    processor = platform.machine() + " ".join(FEATURES)
    versions = [f"{name}{importlib.metadata.version(name)}" for name in ("sif2jax", "jaxlib")]
    folder = root / "-".join([*versions, hashlib.sha256(processor.encode()).hexdigest()[:8]])
    folder.mkdir(parents=True, exist_ok=True)
    return folder


def small_names() -> list[str]:
    """Every unconstrained problem with at most LARGEST_SMALL variables."""
    index = cache_folder() / "small.json"
    if not index.exists():
        names = [name for name, p in _sources().items() if p.num_variables() <= LARGEST_SMALL]
        _write(index, json.dumps(sorted(names)).encode())
    return json.loads(index.read_text())


def bounded_names() -> list[str]:
    """Every problem with bounds alone but those LEFT_OUT, from the smallest to the largest."""
    index = cache_folder() / "bounded.json"
    if not index.exists():
        sources = _bounded_sources()
        names = sorted(sources, key=lambda name: (sources[name].num_variables(), name))
        _write(index, json.dumps(names).encode())
    return [name for name in json.loads(index.read_text()) if name not in LEFT_OUT]


def ensure_cached(name: str) -> Path:
    """The problem's file in the cache, compiled first if need be."""
    path = cache_folder() / f"{name}.pickle"
    if not path.exists():
        _write(path, pickle.dumps(_compile(name)))
    return path


def load(name: str) -> CutestProblem:
    _jax()
    from jax.experimental.serialize_executable import deserialize_and_load

    stored = pickle.loads(ensure_cached(name).read_bytes())
    value, gradient, entries = (deserialize_and_load(*code) for code in stored["code"])
    pattern = stored["pattern"]

    def hess(x: np.ndarray) -> scipy.sparse.csr_array:
        matrix = object.__new__(scipy.sparse.csr_array)  # the constructor's checks cost 20 µs
        matrix.__dict__.update(pattern.__dict__, data=np.array(entries(x)))
        return matrix

    return CutestProblem(
        name,
        stored["x0"],
        lambda x: float(np.asarray(value(x))),
        lambda x: np.array(gradient(x)),
        hess,
        pattern,
        Bounds(*stored["bounds"]) if "bounds" in stored else None,
    )


def _write(path: Path, content: bytes) -> None:
    """Write so that no reader ever sees half a file."""
    partial = path.with_suffix(f".{os.getpid()}")
    partial.write_bytes(content)
    partial.replace(path)


@functools.cache
def _jax() -> Any:
    """JAX in double precision, computing in the calling thread."""
    os.environ.update(
        JAX_PLATFORMS="cpu", NPROC="1", XLA_FLAGS="--xla_cpu_multi_thread_eigen=false"
    )
    import jax

    jax.config.update("jax_enable_x64", True)
    jax.config.update("jax_cpu_enable_async_dispatch", False)
    return jax


def _module(name: str) -> Any:
    _jax()
    # The two parent packages spend a minute importing constrained problems, so they are left empty.
    for package in ("sif2jax", "sif2jax.cutest"):
        spec = importlib.util.find_spec(package)
        assert spec is not None
        sys.modules.setdefault(package, importlib.util.module_from_spec(spec))
    return importlib.import_module(f"sif2jax.cutest.{name}")


@functools.cache
def _sources() -> dict[str, Any]:
    problems = _module("_unconstrained_minimisation").unconstrained_minimisation_problems
    return {problem.name: problem for problem in problems}


@functools.cache
def _bounded_sources() -> dict[str, Any]:
    problems = [*_module("_bounded_minimisation").bounded_minimisation_problems]
    # The quadratics share a package with the constrained ones, so they are imported one by one.
    spec = importlib.util.find_spec("sif2jax.cutest._quadratic_problems")
    assert spec is not None
    package = sys.modules.setdefault(spec.name, importlib.util.module_from_spec(spec))
    for pattern in ("*bqp*.py", "torsion?.py"):
        for path in Path(package.__path__[0]).glob(pattern):
            if path.stem.upper() not in _WITHDRAWN:
                module = _module(f"_quadratic_problems.{path.stem}")
                problems.append(getattr(module, path.stem.upper())())
    return {problem.name: problem for problem in problems}


def _compile(name: str) -> dict[str, Any]:
    jax = _jax()
    from jax.experimental.serialize_executable import serialize

    bounded = name in bounded_names()
    source = (_bounded_sources() if bounded else _sources())[name]
    x0, args = np.array(source.y0, dtype=np.float64), source.args

    def objective(x: Any) -> Any:
        # Some bounded problems compute their indices, which asdex can follow only as constants.
        with jax.ensure_compile_time_eval() if bounded else contextlib.nullcontext():
            return source.objective(x, args)

    if x0.size <= LARGEST_SMALL or name in _DENSE:
        pattern = scipy.sparse.csr_array(np.ones((x0.size, x0.size)))

        def entries(x: Any) -> Any:
            return jax.hessian(objective)(x).ravel()
    else:
        pattern, entries = _sparse_hessian(objective, x0)

    functions = (objective, jax.grad(objective), entries)
    code = [serialize(jax.jit(function).lower(x0).compile()) for function in functions]
    jax.clear_caches()
    stored = {"x0": x0, "pattern": pattern, "code": code}
    if bounded:
        stored["bounds"] = [np.array(side, dtype=np.float64) for side in source.bounds]
    return stored


def _sparse_hessian(objective: Callable, x0: np.ndarray) -> tuple[scipy.sparse.csr_array, Callable]:
    """The Hessian's pattern, and a JAX function for its entries in that order."""
    import asdex

    colouring = asdex.hessian_coloring(objective, x0)
    hessian = asdex.hessian_from_coloring(objective, colouring)
    rows, cols = colouring.sparsity.rows, colouring.sparsity.cols
    order = np.lexsort((cols, rows))
    pattern = scipy.sparse.csr_array((np.ones(len(rows)), (rows, cols)), shape=(x0.size, x0.size))
    if np.array_equal(order, np.arange(len(rows))):
        return pattern, lambda x: hessian(x).data
    return pattern, lambda x: hessian(x).data[order]

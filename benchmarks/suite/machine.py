"""The conditions of a run: how they are set, and how they are recorded."""

import contextlib
import importlib.metadata
import os
import platform
from pathlib import Path

import psutil
import threadpoolctl
from numpy._core._multiarray_umath import __cpu_features__

FEATURES = [name for name, present in __cpu_features__.items() if present]

_PACKAGES = """
pystenmin numpy scipy cyipopt-wheels pounce-solver galahad-optrove sif2jax jaxlib asdex
"""
_THREAD_COUNTS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "RAYON_NUM_THREADS")


def environment(solver: str) -> dict[str, str]:
    """One thread, and one kernel for every copy of OpenBLAS.

    The old copy in Ipopt's and GALAHAD's wheels falls back on SSE3 on a newer processor.
    """
    settings = dict.fromkeys(_THREAD_COUNTS, "1")
    if "AVX2" in FEATURES:
        settings["OPENBLAS_CORETYPE"] = "SkylakeX" if "AVX512_SKX" in FEATURES else "Haswell"
    if solver == "galahad":
        settings.update(OMP_CANCELLATION="TRUE", OMP_PROC_BIND="TRUE")
    return {**os.environ, **settings}


def describe() -> dict[str, str]:
    """The hardware, the packages, and the BLAS libraries that this process has loaded."""
    versions = [f"Python {platform.python_version()}"]
    for package in _PACKAGES.split():
        with contextlib.suppress(importlib.metadata.PackageNotFoundError):
            versions.append(f"{package} {importlib.metadata.version(package)}")
    kernels = {
        f"{pool['internal_api']} {pool.get('architecture')} on {pool['num_threads']} thread"
        for pool in threadpoolctl.threadpool_info()
        if pool["user_api"] == "blas"
    }
    memory = f"{psutil.virtual_memory().total / 2**30:.0f} GiB"
    return {
        "hardware": f"{_processor()}, {os.cpu_count()} cores, {memory}, {platform.system()}",
        "versions": ", ".join(versions),
        "BLAS": ", ".join(sorted(kernels)),
    }


def _processor() -> str:
    with contextlib.suppress(OSError):
        for line in Path("/proc/cpuinfo").read_text().splitlines():
            if line.startswith("model name"):
                return line.partition(":")[2].strip()
    return platform.processor() or platform.machine()

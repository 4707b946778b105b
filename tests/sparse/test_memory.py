"""How much memory the process may have, on mock systems, and what is said when it runs out."""

import math
import pickle
from types import SimpleNamespace

import numpy as np
import pytest
from scipy.optimize import rosen, rosen_der

from pystenmin import LDL, TooLargeError, curve_fit, detect_sparsity, least_squares, minimize
from pystenmin._base import memory
from pystenmin._linalg.factor import Factor

GB = 10**9
MACHINE = {"/proc/meminfo": "MemTotal: 9000000 kB\nMemAvailable: 7000000 kB\nSwapFree: 812500 kB\n"}
SYSTEMS = {
    "no limit": ({"/proc/self/cgroup": "0::/a\n", "/sys/fs/cgroup/a/memory.max": "max\n"}, 8),
    "a container": ({"/sys/fs/cgroup/memory.max": f"{2 * GB}\n"}, 2),
    "a soft limit": (
        {"/sys/fs/cgroup/memory.max": f"{4 * GB}\n", "/sys/fs/cgroup/memory.high": f"{3 * GB}\n"},
        3,
    ),
    "a job": (
        {
            "/proc/self/cgroup": "0::/system.slice/job_1\n",
            "/sys/fs/cgroup/system.slice/job_1/memory.max": f"{GB}\n",
            "/sys/fs/cgroup/system.slice/job_2/memory.max": "1\n",
        },
        1,
    ),
    "an ancestor, partly used": (
        {
            "/proc/self/cgroup": "0::/job/step/task\n",
            "/sys/fs/cgroup/job/step/task/memory.max": f"{4 * GB}\n",
            "/sys/fs/cgroup/job/memory.max": f"{5 * GB}\n",
            "/sys/fs/cgroup/job/memory.stat": f"anon {2 * GB}\nfile {3 * GB}\nanon_thp {GB}\n",
        },
        3,
    ),
    "all used": (
        {"/sys/fs/cgroup/memory.max": f"{GB}\n", "/sys/fs/cgroup/memory.stat": f"anon {2 * GB}\n"},
        0,
    ),
    "version 1": (
        {
            "/proc/self/cgroup": "5:cpu,cpuacct:/other\n4:memory:/slurm/job:1/step\n0::/\n",
            "/sys/fs/cgroup/memory/other/memory.limit_in_bytes": "1\n",
            "/sys/fs/cgroup/memory/slurm/job:1/step/memory.limit_in_bytes": f"{2**63 - 4096}\n",
            "/sys/fs/cgroup/memory/slurm/job:1/memory.limit_in_bytes": f"{3 * GB}\n",
            "/sys/fs/cgroup/memory/slurm/job:1/memory.stat": f"rss 5\ntotal_rss {GB}\n",
        },
        2,
    ),
    "part of the tree, mounted elsewhere": (
        {
            "/proc/self/cgroup": "4:memory:/box/job\n",
            "/proc/self/mountinfo": "3 2 0:9 /box /cg/m rw shared:1 - cgroup cgroup rw,memory\n",
            "/cg/m/job/memory.limit_in_bytes": f"{GB}\n",
        },
        1,
    ),
}


def pretend(monkeypatch, platform, files):
    monkeypatch.setattr(memory, "sys", SimpleNamespace(platform=platform))
    monkeypatch.setattr(memory, "os", SimpleNamespace())
    monkeypatch.setattr(memory, "_read", lambda path: files.get(str(path), ""))


@pytest.mark.parametrize(("files", "gigabytes"), SYSTEMS.values(), ids=SYSTEMS)
def test_the_tightest_limit_on_the_process_holds(monkeypatch, files, gigabytes):
    pretend(monkeypatch, "linux", MACHINE | files)
    assert memory.available() == gigabytes * GB


def test_a_system_that_tells_nothing_sets_no_limit(monkeypatch):
    pretend(monkeypatch, "unknown", {})
    assert memory.available() == math.inf


def test_windows_is_asked_in_its_own_way(monkeypatch):
    def fill(status):
        status[1:] = range(1, 8)
        return status[0] == memory.ctypes.sizeof(status)

    pretend(monkeypatch, "win32", {})
    windll = SimpleNamespace(kernel32=SimpleNamespace(GlobalMemoryStatusEx=fill))
    monkeypatch.setattr(memory.ctypes, "windll", windll, raising=False)
    assert memory.available() == 4  # ullAvailPageFile


def test_this_machine_has_no_more_than_it_holds():
    psutil = pytest.importorskip("psutil")
    assert 0 < memory.available() <= psutil.virtual_memory().total + psutil.swap_memory().total


def exhaust(*_, **__):
    np.empty(2**62, np.uint8)


def test_vectors_that_would_be_granted_but_not_fit_are_refused(monkeypatch):
    monkeypatch.setattr(memory, "available", lambda: 1e8)
    with pytest.raises(TooLargeError, match=r"1,000,000 variables needs 128 MB.*float32"):
        minimize(pytest.fail, np.zeros(1_000_000), jac=True)


@pytest.mark.parametrize(
    "job",
    [
        lambda: minimize(rosen, np.zeros(3), linear_solver="direct"),
        lambda: least_squares(np.sin, np.ones(3), linear_solver="direct"),
        lambda: curve_fit(exhaust, [1, 2], [1, 2], p0=[1]),
        lambda: detect_sparsity(exhaust, np.zeros(9)),
        lambda: LDL(np.eye(3)),
    ],
)
def test_running_out_anywhere_comes_with_a_remedy(job, monkeypatch):
    monkeypatch.setattr(Factor, "factor", exhaust)
    with pytest.raises(TooLargeError, match=r"memory ran out \(Unable to allocate.*You could"):
        job()


def test_standard_errors_that_run_out_come_with_a_remedy(monkeypatch):
    result = minimize(rosen, np.zeros(3), jac=rosen_der)
    monkeypatch.setattr(Factor, "selected_inverse", exhaust)
    with pytest.raises(TooLargeError, match="You could"):
        result.standard_errors()


def test_a_run_that_runs_out_keeps_its_best_point():
    with pytest.raises(TooLargeError) as caught:
        minimize(rosen, np.zeros(3), jac=rosen_der, callback=exhaust)
    error = pickle.loads(pickle.dumps(caught.value))
    assert error.partial_result.fun < rosen(np.zeros(3))
    assert isinstance(caught.value.__cause__, MemoryError)


def test_the_default_does_without_a_factor_that_the_system_refuses(monkeypatch):
    monkeypatch.setattr(Factor, "factor", exhaust)
    result = minimize(rosen, np.zeros(3), jac=rosen_der)
    assert result.success
    np.testing.assert_allclose(result.x, 1, atol=1e-6)


def test_a_memory_error_of_the_users_own_kind_passes_as_itself():
    class Full(MemoryError):
        pass

    def fun(x):
        raise Full

    with pytest.raises(Full):
        minimize(fun, np.zeros(3))

"""How much memory the process may have, on mock systems."""

import math
from types import SimpleNamespace

import pytest

from pystenmin._base import memory

GB = 10**9
MACHINE = {"/proc/meminfo": "MemTotal: 9000000 kB\nMemAvailable: 7000000 kB\nSwapFree: 812500 kB\n"}
SYSTEMS = {
    "no limit": ({"/proc/self/cgroup": "0::/a\n", "/sys/fs/cgroup/a/memory.max": "max\n"}, 8),
    "a container": ({"/sys/fs/cgroup/memory.max": f"{2 * GB}\n"}, 2),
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

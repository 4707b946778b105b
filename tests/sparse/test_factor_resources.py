"""Threads, interrupts, memory and the BLAS under the factorization."""

import ctypes
import os
import shutil
import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
import scipy.sparse
from symmetric import arrow, band, factored, grid, hubs_and_spokes, shifted, solve

import pystenmin
from pystenmin import LDL
from pystenmin._base import memory
from pystenmin._base import threads as _threads
from pystenmin._base.errors import OutOfTime
from pystenmin._core.constants import F_COMPLETE, F_HALT, F_PIECES
from pystenmin._linalg import factor as _factor
from pystenmin._matrix.pattern import Pattern

ROOT = Path(__file__).parents[2]
linux_only = pytest.mark.skipif(sys.platform != "linux", reason="uses Linux's process controls")


def run_python(program):
    prelude = "import numpy as np, pystenmin\nfrom symmetric import *\n"
    command = [sys.executable, "-c", prelude + program]
    here = Path(__file__).parent
    done = subprocess.run(command, cwd=here, capture_output=True, text=True, timeout=300)
    assert done.returncode == 0, done.stderr
    return done.stdout


def comes_true(condition):
    return any(condition() or time.sleep(0.01) for _ in range(6000))


@pytest.fixture
def eager_threads(monkeypatch):
    monkeypatch.setattr(_factor, "_ENTRIES_PER_THREAD", 1)


@pytest.mark.parametrize(
    "matrix",
    [
        grid(14, 14, 14),
        shifted(grid(50, 50), 2.345),
        shifted(grid(30, 30), 4),
        scipy.sparse.block_diag([shifted(grid(9, 9), 3.3)] * 40 + [-grid(30, 30)]),
        arrow(3000, -1, 1),
        hubs_and_spokes(40, [1, 3] * 200),
    ],
    ids=["definite", "indefinite", "delays", "forest", "star", "thin leaves"],
)
def test_any_count_of_threads_gives_the_same_bits(matrix, eager_threads):
    b = np.arange(matrix.shape[0])
    alone = LDL(matrix)
    for threads in (2, 5, 1000, -1):
        factor = LDL(matrix, threads=threads)
        assert factor.inertia == alone.inertia
        assert (factor.solve(b) == alone.solve(b)).all()
    assert factored(matrix, threads=2).arrays[0][F_PIECES] > 2


def test_threads_give_up_together(eager_threads):
    factor = factored(shifted(grid(50, 50), 0.5), definite=True, threads=3)
    assert factor.arrays[0][F_COMPLETE] == 0


def test_the_tree_runs_children_first_and_side_by_side():
    meeting, finished = threading.Barrier(2, timeout=60), []

    def task(node, lane):
        if node in (0, 1):
            meeting.wait()
        finished.append((node, lane))

    _threads.run_tree(task, [2, 2, 4, 4, -1], [9, 8, 5, 2, 1], 2, halt=meeting.abort)
    order, lanes = [node for node, _ in finished], dict(finished)
    assert order[-1] == 4
    assert order.index(2) > max(order.index(0), order.index(1))
    assert {lanes[0], lanes[1]} == {0, 1}


def test_the_work_is_done_when_no_thread_can_start(eager_threads, monkeypatch):
    def refuse(thread):
        raise RuntimeError("can't start new thread")

    monkeypatch.setattr(threading.Thread, "start", refuse)
    assert LDL(-grid(40, 40), threads=4).inertia == (0, 1600, 0)


def test_threads_share_one_factor():
    matrices, b = [grid(25, 25), shifted(grid(25, 25), 2.345)], np.ones(625)
    answers = {LDL(matrix).solve(b).tobytes() for matrix in matrices}
    factor = LDL(matrices[0])

    def use(index):
        if index % 5 == 0:
            factor.refactor(matrices[index % 2])
        return factor.solve(b).tobytes()

    with ThreadPoolExecutor(8) as pool:
        assert set(pool.map(use, range(200))) == answers


def test_scipys_blas_is_held_to_one_thread_and_let_go():
    threadpoolctl = pytest.importorskip("threadpoolctl")

    def counts():
        pools = threadpoolctl.threadpool_info()
        return [pool["num_threads"] for pool in pools if pool["internal_api"] == "openblas"]

    if not counts():
        pytest.skip("the BLAS is not OpenBLAS")
    with threadpoolctl.threadpool_limits(2):
        before = counts()
        with _threads.serial_blas:
            LDL(grid(30, 30))
            assert 1 in counts()
        assert counts() == before


@linux_only
def test_ctrl_c_halts_the_fronts_and_loses_nothing(monkeypatch):
    monkeypatch.setattr(_factor, "_LARGE", 0)
    matrix, b = grid(30, 30), np.ones(900)
    factor = LDL(matrix)
    before, core, heads = factor.solve(b), pystenmin._core._double, []
    piece = core.stm_factor_piece

    def interrupted_piece(*arguments):
        heads.append(arguments[4])
        os.kill(os.getpid(), signal.SIGINT)
        comes_true(lambda: arguments[4][F_HALT])
        arguments[7][:] = np.nan
        piece(*arguments)
        heads.append(np.isnan(arguments[7]).all())

    handler = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
            patch.setattr(core, "stm_factor_piece", interrupted_piece)
            factor.refactor(2 * matrix)
    finally:
        signal.signal(signal.SIGINT, handler)
    join_our_threads()
    assert heads[0][F_HALT] == 1
    assert heads[1], "the fronts went on after the halt"
    assert (factor.solve(b) == before).all()


def join_our_threads():
    for thread in threading.enumerate():
        if thread.name == "pystenmin":
            thread.join()


def test_a_deadline_halts_the_fronts_and_the_inverse(monkeypatch):
    monkeypatch.setattr(_factor, "_LARGE", 0)
    matrix, b = grid(30, 30), np.ones(900)
    factor, core = factored(matrix), pystenmin._core._double
    values, expected = matrix[factor.pattern.indices()], solve(factor, b)
    for name, head, work in (
        ("stm_factor_piece", 4, lambda: factor.factor(values, definite=True)),
        ("stm_selected_inverse", 3, factor.selected_inverse),
    ):
        halted = []

        def long_work(*arguments, head=head, halted=halted):
            halted.append(comes_true(lambda: arguments[head][F_HALT]))

        factor.deadline = time.perf_counter() + 0.01
        with monkeypatch.context() as patch, pytest.raises(OutOfTime):
            patch.setattr(core, name, long_work)
            work()
        join_our_threads()
        assert halted == [True]
        assert not factor.arrays[0][F_COMPLETE]
        factor.deadline = np.inf
        factor.factor(values, definite=False)
        assert (solve(factor, b) == expected).all()


def test_a_deadline_ends_the_analysis_and_none_is_kept(monkeypatch):
    core, ends = pystenmin._core._double, []
    analyse = core.stm_analyse
    monkeypatch.setattr(core, "stm_analyse", lambda *a: (analyse(*a), ends.append(a[-1][1]))[0])
    pattern = Pattern.from_matrix(grid(70, 70, 70))
    with pytest.raises(OutOfTime):
        _factor.Factor(pattern, np.dtype(float), deadline=time.perf_counter())
    join_our_threads()
    assert ends == [0], "the analysis went on to choose the form of the factor"
    assert not pattern.cache


@linux_only
def test_a_fork_and_a_cap_on_memory():
    output = run_python("""
import os, resource
matrix = grid(100, 100)
x = pystenmin.LDL(matrix, threads=2).solve(np.ones(10_000))
if (child := os.fork()) == 0:
    os._exit(int((pystenmin.LDL(matrix, threads=2).solve(np.ones(10_000)) != x).any()))
assert os.waitpid(child, 0)[1] == 0

used = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (used + 2**28, resource.RLIM_INFINITY))
try:
    pystenmin.LDL(arrow(8000, 1, 1e4), ordering=np.arange(8000)[::-1])
except MemoryError as error:
    print(error.code, error)
assert (pystenmin.LDL(matrix).solve(np.ones(10_000)) == x).all()
""")
    assert output.startswith("-11 The factor of this matrix of order 8,000 has 32,004,000 entries")
    assert "MB" in output
    assert "float32" in output


def test_a_factor_beyond_any_memory_is_refused_after_the_analysis():
    n = 300_000
    with pytest.raises(pystenmin.TooLargeError, match=r"45,000,150,000 entries. It needs \d+.* GB"):
        LDL(arrow(n, 1, 2 * n), ordering=np.arange(n)[::-1])


def test_a_refusal_for_delays_says_so_and_keeps_the_old_factor(monkeypatch):
    factor = LDL(arrow(1000, -1, 1))
    monkeypatch.setattr(memory, "_WORTH_CHECKING", 0)
    monkeypatch.setattr(memory, "available", lambda: 2e6)
    with pytest.raises(pystenmin.TooLargeError, match=r"delayed.*2 MB is available"):
        factor.refactor(arrow(1000, 0, 1))
    assert factor.inertia == (1, 999, 0)


def test_the_integer_range_is_a_limit(monkeypatch):
    monkeypatch.setattr(memory, "INDEX_LIMIT", 1000)
    with pytest.raises(pystenmin.TooLargeError, match=r"The analysis .* beyond the limit of 1,000"):
        LDL(band(100, 1), ordering=range(100))


@linux_only
def test_a_blas_with_64_bit_integers_is_recognised():
    numpys = ctypes.CDLL(np.linalg._umath_linalg.__file__)
    if not hasattr(numpys, "scipy_dgemm_64_"):
        pytest.skip("this NumPy has no such BLAS to lend")
    run_python("""
import ctypes, scipy.linalg.cython_blas
wrap = ctypes.pythonapi.PyCapsule_New
wrap.restype, wrap.argtypes = ctypes.py_object, [ctypes.c_void_p] * 3
numpys = ctypes.CDLL(np.linalg._umath_linalg.__file__)
for name in ("dasum", "sgemm", "dgemm"):
    scipy.linalg.cython_blas.__pyx_capi__[name] = wrap(numpys[f"scipy_{name}_64_"], None, None)
pystenmin._core._double.stm_bind_blas()
matrix, b = grid(30, 30), np.ones(900)
assert backward_error(matrix, pystenmin.LDL(matrix).solve(b), b) < 30
""")


@linux_only
@pytest.mark.skipif(not shutil.which("gfortran"), reason="needs gfortran")
def test_the_plain_fortran_blas(tmp_path):
    source = "".join(
        (ROOT / "fortran/blas" / name).read_text() for name in ("plain.f", "spare/gemm.f")
    )
    (tmp_path / "blas.f").write_text(("\n" + source).replace("\nCD ", "\n   "))
    command = ["gfortran", "-shared", "-fPIC", "-fcheck=all", "blas.f", "-o", "blas.so"]
    subprocess.run(command, cwd=tmp_path, check=True)
    dgemm = ctypes.CDLL(str(tmp_path / "blas.so")).dgemm_
    a, b, start = np.random.default_rng(0).standard_normal((3, 9, 9)).transpose(0, 2, 1)
    m, n, k, lead = (ctypes.byref(ctypes.c_int(size)) for size in (5, 3, 7, 9))
    for flags, beta in (("NT", 0), ("NT", 1), ("nn", 2), ("TN", 1), ("TT", 0)):
        c = start.copy("F") if beta else np.full((9, 9), np.nan, order="F")
        scalars = [ctypes.byref(ctypes.c_double(value)) for value in (-2, beta)]
        sizes = flags[:1].encode(), flags[1:].encode(), m, n, k
        operands = scalars[0], a.ctypes, lead, b.ctypes, lead, scalars[1], c.ctypes, lead
        dgemm(*sizes, *operands, ctypes.c_size_t(1), ctypes.c_size_t(1))
        left, right = (x.T if flag == "T" else x for x, flag in zip((a, b), flags, strict=True))
        np.testing.assert_allclose(
            c[:5, :3], beta * start[:5, :3] - 2 * left[:5, :7] @ right[:7, :3]
        )

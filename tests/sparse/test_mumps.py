"""Mumps on two ranks of this machine. The cases are in on_two_ranks.py, and share one start."""

import importlib.util
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from pystenmin import Mumps

CASES = [
    "solves_in_both_precisions",
    "draws_the_line_at_the_least_eigenvalue",
    "each_rank_holds_a_part",
    "the_minimum_is_that_of_one_process",
    "a_fit_is_evaluated_on_rank_0_alone",
    "minimize_raises_on_all",
    "an_error_on_rank_0_is_raised_on_all",
    "an_error_on_rank_1_is_raised_on_all",
    "a_large_error_is_not_gathered",
    "a_factor_that_one_rank_cannot_hold_is_refused_beforehand",
    "ctrl_c_on_either_rank_ends_both",
    "a_factor_does_not_outlive_its_run",
    "bad_use_is_named",
]
# Open MPI, kept to this machine.
MPIEXEC = (
    "mpiexec --allow-run-as-root --oversubscribe --mca btl self,vader --mca oob_tcp_if_include lo"
    " -n 2"
)


WITH_WORKERS = """
from mpi4py import MPI
from scipy.optimize import rosen, rosen_der
import pystenmin

if __name__ == "__main__":
    solver = pystenmin.Mumps(MPI.COMM_WORLD)
    result = pystenmin.minimize(rosen, [0.5] * 8, jac=rosen_der, workers=2, linear_solver=solver)
    assert result.success and abs(result.x - 1).max() < 1e-6
"""


def on_two_ranks(*arguments):
    if not all(map(importlib.util.find_spec, ("mpi4py", "mumps"))) or not shutil.which("ompi_info"):
        pytest.skip("needs Open MPI, mpi4py and PyMUMPS")
    settings = {
        "MPIEXEC_TIMEOUT": "240",
        "OMPI_MCA_mpi_yield_when_idle": "1",
        "OMP_NUM_THREADS": "1",
        "OPENBLAS_NUM_THREADS": "1",
    }
    return subprocess.run(
        [*MPIEXEC.split(), sys.executable, *map(str, arguments)],
        env=os.environ | settings,
        stdin=subprocess.DEVNULL,
        capture_output=True,
        text=True,
    )


def test_on_two_ranks():
    # Under -m mpi4py, a failed assertion on one rank ends the other.
    done = on_two_ranks("-m", "mpi4py", Path(__file__).with_name("on_two_ranks.py"), *CASES)
    assert (done.returncode, done.stdout.split()) == (0, CASES), done.stderr


def test_workers_do_not_start_mpi_again(tmp_path):
    (script := tmp_path / "solve.py").write_text(WITH_WORKERS)
    done = on_two_ranks(script)
    assert done.returncode == 0, done.stderr


def test_the_packages_are_named_where_they_are_missing(monkeypatch):
    monkeypatch.setitem(sys.modules, "mpi4py.MPI", None)
    with pytest.raises(ImportError, match="pip install mpi4py pymumps"):
        Mumps()

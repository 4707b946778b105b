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
    "ctrl_c_on_either_rank_ends_both",
    "a_factor_does_not_outlive_its_run",
    "bad_use_is_named",
]
# Open MPI, kept to this machine.
MPIEXEC = (
    "mpiexec --allow-run-as-root --oversubscribe --mca btl self,vader --mca oob_tcp_if_include lo"
    " -n 2"
)


def test_on_two_ranks():
    if not all(map(importlib.util.find_spec, ("mpi4py", "mumps"))) or not shutil.which("ompi_info"):
        pytest.skip("needs Open MPI, mpi4py and PyMUMPS")
    # Under -m mpi4py, a failed assertion on one rank ends the other.
    program = [sys.executable, "-m", "mpi4py", str(Path(__file__).with_name("on_two_ranks.py"))]
    settings = {
        "MPIEXEC_TIMEOUT": "240",
        "OMPI_MCA_mpi_yield_when_idle": "1",
        "OMP_NUM_THREADS": "1",
        "OPENBLAS_NUM_THREADS": "1",
    }
    done = subprocess.run(
        MPIEXEC.split() + program + CASES,
        env=os.environ | settings,
        stdin=subprocess.DEVNULL,
        capture_output=True,
        text=True,
    )
    assert (done.returncode, done.stdout.split()) == (0, CASES), done.stderr


def test_the_packages_are_named_where_they_are_missing(monkeypatch):
    monkeypatch.setitem(sys.modules, "mpi4py.MPI", None)
    with pytest.raises(ImportError, match="pip install mpi4py pymumps"):
        Mumps()

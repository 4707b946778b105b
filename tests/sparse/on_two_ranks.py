"""What test_mumps.py runs under mpiexec. A case prints its name once all ranks have passed."""

import os
import pickle
import signal
import sys
import threading

import numpy as np
import pytest
import scipy.sparse
from mpi4py import MPI
from symmetric import backward_error, band, grid, shifted

import pystenmin
from pystenmin import Mumps
from pystenmin._base import memory
from pystenmin._linalg import mumps as _mumps
from pystenmin._linalg.analysis import analysis_of
from pystenmin._matrix.pattern import Pattern

WORLD = MPI.COMM_WORLD
SOLVER = Mumps(WORLD)
CUBE = grid(8, 8, 8)


def prepared(matrix, dtype=np.float64, solver=SOLVER):
    factor = solver.factor(Pattern.from_matrix(matrix), dtype)
    assert factor.prepare(values_of(matrix, factor).astype(dtype))
    return factor


def values_of(matrix, factor):
    return scipy.sparse.csr_array(matrix)[factor.pattern.indices()]


def solves_in_both_precisions():
    def solve():
        errors = []
        for dtype in (np.float64, np.float32):
            matrices = CUBE, band(50, 2), band(1, 0)
            for matrix, factor in [(matrix, prepared(matrix, dtype)) for matrix in matrices]:
                b = np.random.default_rng(0).standard_normal((3, matrix.shape[0]))
                factor.solve(x := b.astype(dtype))
                errors.append(backward_error(matrix, x.T, b.T))
        return errors

    errors = SOLVER.run(solve)
    assert len(errors) == 6 and max(errors) < 30


def draws_the_line_at_the_least_eigenvalue():
    def solve():
        verdicts = []
        for side in (4, 18):  # the larger has a root that the ranks share
            matrix, least = grid(side, side, side), 6 - 6 * np.cos(np.pi / (side + 1))
            factor = prepared(matrix)
            scale = 10 ** np.random.default_rng(0).uniform(-50, 50, side**3)
            rows, cols = factor.pattern.indices()
            for shift in (least + 1e-9, 3, 6, np.nan, least - 1e-9):
                values = values_of(shifted(matrix, shift), factor)
                verdicts.append(factor.prepare(values * scale[rows] * scale[cols]))
        ones = prepared(np.ones((2, 2)) + np.eye(2))
        return verdicts, [ones.prepare(np.array([1, 1, 1 + gap])) for gap in (0, 5e-16, 1e-14)]

    assert SOLVER.run(solve) == ([False, False, False, False, True] * 2, [False, False, True])


def wells(side):
    """Double wells on a grid, from a start where the Hessian is indefinite."""
    laplacian, load = grid(side, side, side), np.linspace(0.01, 0.1, side**3)

    def fun(x):
        assert WORLD.rank == 0
        return x @ (laplacian @ x) / 2 + np.sum((x**2 - 1) ** 2 / 4 - load * x)

    return dict(
        fun=fun,
        x0=np.full(side**3, 0.1),
        jac=lambda x: laplacian @ x + x**3 - x - load,
        hess=lambda x: laplacian + scipy.sparse.diags_array(3 * x**2 - 1),
    )


def each_rank_holds_a_part():
    held, run_job = [0], _mumps._run_job

    def watch(instance, job):
        run_job(instance, job)
        held.append(instance.get_info(9))  # the reals of the factor on this rank

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(_mumps, "_run_job", watch)
        result = pystenmin.minimize(**wells(20), linear_solver=SOLVER)
    entries, whole = (
        analysis_of(Pattern.from_matrix(result.hess)).entries,
        WORLD.allreduce(held[-1]),
    )
    assert entries <= whole < 2 * entries
    assert held[-1] < 0.7 * whole


def the_minimum_is_that_of_one_process():
    for change in ({}, {"hess": None}, {"dtype": np.float32}):
        problem = wells(7) | change
        shared = pystenmin.minimize(**problem, linear_solver=SOLVER)
        alone = pystenmin.minimize(**problem, linear_solver="direct") if WORLD.rank == 0 else None
        alone = WORLD.bcast(alone)
        assert shared.success and alone.success
        tolerance = np.finfo(shared.x.dtype).eps ** (1 / 3)
        np.testing.assert_allclose(shared.x, alone.x, atol=tolerance)
        np.testing.assert_allclose(shared.standard_errors(), alone.standard_errors(), rtol=0.01)
        assert (WORLD.bcast(shared.x) == shared.x).all()


def a_fit_is_evaluated_on_rank_0_alone():
    calls = []

    def residuals(x):
        calls.append(x)
        return np.r_[np.diff(x), x**3 - 8]

    fit = pystenmin.least_squares(residuals, np.ones(20), linear_solver=SOLVER)
    np.testing.assert_allclose(fit.x, 2)
    assert bool(calls) == (WORLD.rank == 0)
    assert fit.jac.shape == (39, 20) and fit.nfev == WORLD.bcast(fit.nfev)


def minimize_raises_on_all():
    def callback(x):
        raise ZeroDivisionError

    with pytest.raises(ZeroDivisionError):
        pystenmin.minimize(**wells(4), callback=callback, linear_solver=SOLVER)
    with pytest.raises(pystenmin.ArgumentError, match="gtol"):
        pystenmin.minimize(**wells(4), gtol=1e-6 if WORLD.rank else "tight", linear_solver=SOLVER)


def an_error_on_rank_0_is_raised_on_all():
    class Local(Exception):
        """It cannot be pickled."""

    def fail(error):
        prepared(CUBE)
        raise error

    with pytest.raises(pystenmin.ShapeError, match="wrong"):
        SOLVER.run(lambda: fail(pystenmin.ShapeError("wrong")))
    with pytest.raises(RuntimeError if WORLD.rank else Local, match="mine"):
        SOLVER.run(lambda: fail(Local("mine")))
    with pytest.raises(Exception, match=r"pickle|local object"):
        SOLVER.run(lambda: Local)


def an_error_on_rank_1_is_raised_on_all():
    with pytest.MonkeyPatch.context() as patch, pytest.raises(ImportError, match="PyMUMPS"):
        if WORLD.rank == 1:
            patch.setitem(sys.modules, "mumps", None)
        SOLVER.run(lambda: prepared(CUBE).pattern.n)


def a_large_error_is_not_gathered():
    class Watched(MPI.Intracomm):
        def allgather(self, message):
            assert len(pickle.dumps(message)) < 100  # which stands for its limit of 2 GB
            return super().allgather(message)

    def fail():
        raise ValueError(np.arange(10**6))

    with pytest.raises(ValueError) as caught:
        Mumps(Watched(WORLD)).run(fail)
    assert caught.value.args[0][-1] == 10**6 - 1


def a_factor_that_one_rank_cannot_hold_is_refused_beforehand():
    jobs, run_job = [], _mumps._run_job
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(_mumps, "_run_job", lambda *a: jobs.append(a[1]) or run_job(*a))
        if WORLD.rank == 1:
            patch.setattr(memory, "_WORTH_CHECKING", 0)
            patch.setattr(memory, "available", lambda: 1e6)
        with pytest.raises(pystenmin.TooLargeError, match=r"1 MB is available.*more machines"):
            pystenmin.minimize(**wells(20), linear_solver=SOLVER)
    assert jobs == [_mumps._ANALYSE]


def ctrl_c_on_either_rank_ends_both():
    def endless():
        factor = prepared(CUBE)
        while True:
            factor.prepare(values_of(CUBE, factor))
            factor.solve(np.ones((1, 512)))

    def start_timer():
        if WORLD.rank == victim:
            threading.Timer(delay, os.kill, (os.getpid(), signal.SIGINT)).start()

    signal.signal(signal.SIGINT, signal.default_int_handler)
    start = _mumps._Service.__init__
    for victim in (0, 1):  # noqa: B007
        for delay in np.linspace(0, 0.03, 7):  # noqa: B007
            with pytest.MonkeyPatch.context() as patch, pytest.raises(KeyboardInterrupt):
                patch.setattr(_mumps._Service, "__init__", lambda *a: start(*a) or start_timer())
                SOLVER.run(endless)
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler


def a_factor_does_not_outlive_its_run():
    kept, alone = [], Mumps(MPI.COMM_SELF)
    alone.run(lambda: kept.append(prepared(CUBE, solver=alone)))
    with pytest.raises(RuntimeError, match="have left"):
        kept[0].solve(np.ones((1, 512)))


def bad_use_is_named():
    for comm in ("world", MPI.COMM_NULL):
        with pytest.raises(pystenmin.ArgumentError, match="comm must be"):
            Mumps(comm)
    with pytest.raises(pystenmin.ArgumentError, match="in use"):
        SOLVER.run(lambda: SOLVER.run(list))


if __name__ == "__main__":
    for name in sys.argv[1:]:
        globals()[name]()
        WORLD.Barrier()
        if WORLD.rank == 0:
            print(name, flush=True)

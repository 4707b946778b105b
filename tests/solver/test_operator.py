"""The iteration knows H only through its operator, so dense LAPACK can stand behind it."""

import re
from functools import partial

import numpy as np
import pytest
import scipy.linalg
from common import ROOT, fortran_constants

from pystenmin import minimize, problems
from pystenmin._core import core_for
from pystenmin._run.state import Solver

F = fortran_constants("solver.inc", "operator.inc")
AT = {name: value - 1 for name, value in F.items()}


class DenseOperator:
    def __init__(self, solver):
        self.integers, self.reals, self.typx = solver.integers, solver.reals, solver.typx
        self.columns = solver._state.reshape(F["LEN_V"], -1)

    def answer(self, hessian):
        request, count = self.integers[[AT["I_REQUEST"], AT["I_COLUMNS"]]]
        scaled = hessian * np.outer(self.typx, self.typx)
        operands, product = self.columns[AT["V_OPERAND"] :], self.columns[AT["V_PRODUCT"]]
        if request == F["OP_RENEW"]:
            self.reals[AT["R_H_NORM"]] = abs(scaled).max()
            self.columns[AT["V_DIAGONAL"]] = scaled.diagonal()
            product[:] = scaled @ operands[0]
        elif request == F["OP_PREPARE"]:
            shifted = scaled + self.reals[AT["R_ADDED"]] * np.eye(len(scaled))
            if self.integers[AT["I_HOLDS"]]:
                shifted += np.diag(self.columns[AT["V_ADDED"]])
            self.factor, failed = scipy.linalg.lapack.dpotrf(shifted)
            self.integers[AT["I_DEFINITE"]] = not failed
        elif request == F["OP_SOLVE"]:
            operands[:count] = scipy.linalg.cho_solve((self.factor, False), operands[:count].T).T
        else:
            assert request == F["OP_MULTIPLY"]
            product[:] = scaled @ operands[0]
        self.integers[AT["I_REQUEST"]] = F["NO_REQUEST"]


def solve_densely(problem, x0, typx, **options):
    solver = Solver(x0, typx, **options)
    operator, values, hessian = DenseOperator(solver), [], None
    state = x0.size, solver.integers, solver.reals, solver._state
    while (task := core_for(x0.dtype).stm_iterate(*state)) != F["TASK_DONE"]:
        if task == F["TASK_VALUE"]:
            solver.reals[AT["R_TRIAL_F"]] = problem.fun(solver.trial_x)
        elif task == F["TASK_GRADIENT"]:
            solver.trial_g[:] = problem.jac(solver.trial_x)
        elif task == F["TASK_HESSIAN"]:
            hessian = problem.hess(solver.x).toarray()
        elif task == F["TASK_ITERATE"]:
            values.append(solver.reals[AT["R_F"]])
        else:
            operator.answer(hessian)
    return solver, values


@pytest.mark.parametrize("typx", [1.0, np.linspace(0.5, 2, 12)], ids=["unscaled", "scaled"])
@pytest.mark.parametrize(
    "family, times",
    [
        ("wood", 1),
        ("rosenbrock", 1),
        ("himmelblau", 0),
        ("freudenstein_roth", 1),
        ("arrowhead", 10),
    ],
)
def test_dense_lapack_takes_the_same_iterations(family, times, typx):
    """A long run magnifies rounding, so the two are compared afresh from points all along it."""
    problem, path = problems.least_squares(family, 12), []
    x0 = times * problem.x0 + np.linspace(0, 0.1, 12)
    solve = partial(minimize, problem.fun, jac=problem.jac, hess=problem.hess, x_scale=typx)
    sparse, (dense, _) = solve(x0, callback=path.append), solve_densely(problem, x0, typx)
    assert sparse.success
    assert dense.integers[AT["I_SUCCESS"]] == 1
    np.testing.assert_allclose(dense.x, sparse.x, atol=1e-7)
    clear = np.count_nonzero(sparse.history["fun"] - sparse.fun > 1e-6)
    assert clear >= 4
    for start in [x0, *path][:clear]:
        expected = solve(start, maxiter=4).history["fun"]
        values = solve_densely(problem, start, typx, maxiter=4)[1]
        count = np.count_nonzero(expected - sparse.fun > 1e-6)
        np.testing.assert_allclose(values[:count], expected[:count], rtol=1e-6)


def test_only_the_operator_sees_a_matrix_or_a_factor():
    arrays = re.compile(r"\b(HVAL|COLPTR|ROWIND|FHEAD|ISYM|IFAC|RFAC)\b")
    files = [p for p in (ROOT / "fortran/solver").rglob("*.f") if arrays.search(p.read_text())]
    assert {p.name for p in files if p.parent.name != "operator"} == {"advance.f"}


def test_only_one_file_decides_the_status():
    decides = re.compile(r"IS\(I_(STATUS|SUCCESS)\) *=")
    files = [p for p in (ROOT / "fortran/solver").rglob("*.f") if decides.search(p.read_text())]
    assert [p.name for p in files] == ["status.f"]


def test_the_count_of_hessians_leaves_out_the_last():
    problem = problems.broyden_tridiagonal(12)
    solver, values = solve_densely(problem, problem.x0, 1.0)
    assert solver.integers[AT["I_HESSIANS"]] == len(values) - 1

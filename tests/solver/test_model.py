"""The tensor model and its step, read from the core's state and checked with dense algebra."""

from types import SimpleNamespace

import numpy as np
import pytest
from common import fortran_constants

from pystenmin._core import constants
from pystenmin._linalg.factor import Factor
from pystenmin._matrix.intake import MatrixReader
from pystenmin._run import state

N = 7
SEEDS = range(20)
COMPONENTS = "solver operator iteration driver krylov paper robust search bounds squares claim"
COMPONENTS = [*COMPONENTS.split(), "verdict"]
F = fortran_constants(*(f"{name}.inc" for name in COMPONENTS))


def test_python_counts_places_from_zero_and_keeps_codes():
    assert (constants.I_TENSOR, constants.V_X, constants.F_COMPLETE) == (0, 0, 0)
    assert (F["TASK_VALUE"], F["LEN_V"]) == (constants.TASK_VALUE, constants.LEN_V)


@pytest.mark.parametrize("prefix, length", [("I_", "LEN_IS"), ("R_", "LEN_RS"), ("V_", "LEN_V")])
def test_no_two_names_share_a_place_in_the_state(prefix, length):
    places = [value for name, value in F.items() if name.startswith(prefix)]
    assert len(set(places)) == len(places)
    assert 1 <= min(places) <= max(places) <= F[length]


def second_iteration(seed, eigenvalues, robust=False, null_vector_misses_step=False):
    """Script a first step, answer with a Hessian of that spectrum, and stop at the next trial."""
    rng = np.random.default_rng(seed)
    g0, g1 = rng.standard_normal((2, N))
    f0, f1 = 0.0, -rng.uniform(0.3, 0.7) * (g0 @ g0)
    basis = rng.standard_normal((N, N))
    if null_vector_misses_step:
        basis[:, 0] -= g0 * (g0 @ basis[:, 0]) / (g0 @ g0)
    basis = np.linalg.qr(basis)[0]
    hessian = (basis * eigenvalues) @ basis.T
    # A linear f with a unit Hessian makes the first step -g0, which max_step keeps from growing.
    solver = state.Solver(np.zeros(N), robust=robust, max_step=1.01 * np.linalg.norm(g0))
    reader = MatrixReader(N, np.dtype(float), "hess")
    values, gradients = iter([f0, f1]), iter([g0, g1])
    hessians = iter([np.eye(N), (hessian + hessian.T) / 2])
    while True:
        task = solver.advance()
        if task == constants.TASK_VALUE and solver.integers[constants.I_ITERATION] == 1:
            break
        if task == constants.TASK_VALUE:
            solver.reals[constants.R_TRIAL_F] = next(values)
        elif task == constants.TASK_GRADIENT:
            solver.trial_g[:] = next(gradients)
        elif task == constants.TASK_HESSIAN:
            entries = reader.read(next(hessians))
            solver.matrix = reader.pattern.colptr, reader.pattern.rowind, entries
        elif task == constants.TASK_FACTOR:
            factor = Factor(reader.pattern, np.dtype(float))
            factor.factor(entries, definite=robust)
            solver.factor = factor.arrays
        else:
            assert task == constants.TASK_ITERATE

    columns = solver._state.reshape(-1, N)
    e, b, step = (columns[F[name] - 1] for name in ("V_E", "V_B", "V_TENSOR"))
    gamma = solver.reals[F["R_GAMMA"] - 1]

    def value(d):
        return (
            f1
            + g1 @ d
            + d @ hessian @ d / 2
            + (b @ d / 2 + gamma * (e @ d) ** 2 / 24) * (e @ d) ** 2
        )

    def gradient(d):
        beta = e @ d
        return g1 + hessian @ d + beta**2 * b / 2 + (b @ d * beta + gamma * beta**3 / 6) * e

    def curvature(d):
        beta = e @ d
        mixed = beta * np.outer(b, e)
        return hessian + mixed + mixed.T + (b @ d + gamma * beta**2 / 2) * np.outer(e, e)

    return SimpleNamespace(
        **locals(),
        back=-solver.x,
        branch=solver.integers[F["I_RANK_BRANCH"] - 1],
        tried=solver.integers[F["I_DIRECTION"] - 1] == F["V_TENSOR"],
    )


def stationary_betas(run):
    """e'd at each stationary point of the model, by eliminating d from dense bordered systems."""
    bordered = np.block([[run.hessian, run.e[:, None]], [run.e, 0]])
    betas = np.array([-1.0, 0.0, 1.0, 2.0])
    slopes = []
    for beta in betas:
        d = np.linalg.solve(bordered, np.append(-run.g1 - beta**2 * run.b / 2, beta))[:-1]
        slopes.append(run.e @ run.gradient(d))
    roots = np.roots(np.polyfit(betas, slopes, 3))
    return roots[roots.imag == 0].real


def assert_stationary(run):
    size = np.linalg.norm(run.step)
    assert np.linalg.norm(run.gradient(run.step)) <= 1e-11 * (1 + size) ** 3


@pytest.mark.parametrize("seed", SEEDS)
def test_the_model_interpolates_the_past_iterate(seed):
    run = second_iteration(seed, np.linspace(-2, 3, N))
    np.testing.assert_allclose(run.back, run.g0)
    assert run.value(run.back) == pytest.approx(run.f0, abs=1e-12)
    np.testing.assert_allclose(run.gradient(run.back), run.g0, atol=1e-12)


@pytest.mark.parametrize("seed", SEEDS)
def test_at_rank_n_the_step_is_the_stationary_point_of_least_beta(seed):
    run = second_iteration(seed, np.linspace(-2, 3, N))
    assert run.branch == F["RANK_FULL"]
    assert_stationary(run)
    assert run.e @ run.step == pytest.approx(min(stationary_betas(run), key=abs), rel=1e-8)


@pytest.mark.parametrize("robust", [False, True])
def test_with_a_definite_hessian_the_step_minimizes_the_model(robust):
    runs = [second_iteration(seed, np.linspace(1, 3, N), robust) for seed in SEEDS]
    tried = [run for run in runs if run.tried]
    assert len(tried) > len(runs) / 2
    for run in tried:
        assert_stationary(run)
        assert np.linalg.eigvalsh(run.curvature(run.step))[0] > 0
        assert run.value(run.step) < run.f1


@pytest.mark.parametrize("seed", SEEDS)
def test_at_rank_n_minus_one_the_step_is_the_stationary_point_nearest_a_repeat(seed):
    run = second_iteration(seed, np.arange(N))
    assert run.branch == F["RANK_ONE_SHORT"]
    assert_stationary(run)
    repeat = -np.linalg.norm(run.back)
    nearest = min(stationary_betas(run), key=lambda beta: abs(beta - repeat))
    assert run.e @ run.step == pytest.approx(nearest, rel=1e-8)


@pytest.mark.parametrize(
    "eigenvalues, misses", [([0, 0, 1, 2, 3, 4, 5], False), ([0, 1, 2, 3, 4, 5, 6], True)]
)
def test_at_lower_rank_the_step_is_stationary_for_the_modified_hessian(eigenvalues, misses):
    checked = 0
    for seed in range(60):
        run = second_iteration(seed, eigenvalues, null_vector_misses_step=misses)
        assert run.branch == F["RANK_LOWER"]
        inverse = np.eye(N)
        state.core_for(float).stm_solve(*run.solver.factor, N, N, inverse.reshape(-1))
        assert np.linalg.eigvalsh(inverse)[0] > 0
        np.testing.assert_allclose(np.linalg.inv(inverse), run.hessian, atol=1e-5)
        if run.tried:
            checked += 1
            # Stationary means d = -inverse (g + β² b/2 + τ e), with τ = (b'd) β + γ β³/6.
            beta, along_b, size = run.e @ run.step, run.b @ run.step, np.linalg.norm(run.step)
            rest, q = run.step + inverse @ (run.g1 + beta**2 * run.b / 2), inverse @ run.e
            tau = -(rest @ q) / (q @ q)
            assert np.linalg.norm(rest + tau * q) <= 1e-6 * size
            # b'd can be as large as the inverse, so the equation is judged by the β it implies.
            implied = (tau - run.gamma * beta**3 / 6) / along_b
            assert implied == pytest.approx(beta, abs=1e-6)
    assert checked >= 3

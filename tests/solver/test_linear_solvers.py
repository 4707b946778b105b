"""Steps without a factor, and the choice between them and a factor."""

import pickle
from functools import partial

import numpy as np
import pytest
from scipy import optimize, sparse, special
from scipy.sparse import linalg

from pystenmin import ArgumentError, Status, TooLargeError, minimize, problems, scipy_method
from pystenmin._base import memory
from pystenmin._run import matrices


class Membrane:
    """A loaded grid in a quartic well, and a term that ties all the variables together."""

    def __init__(self, k, tie=None, well=1e-3, dimensions=2):
        line = sparse.diags_array([-1.0, 2.0, -1.0], offsets=[-1, 0, 1], shape=(k, k))
        self.laplacian = line
        for _ in range(dimensions - 1):
            self.laplacian = sparse.kronsum(self.laplacian, line, "csr")
        self.n, self.tie, self.well = k**dimensions, tie, well
        self.load, self.x0 = 0.01 * np.sin(np.linspace(0, 9, self.n)), np.zeros(self.n)

    def _tie(self, x):
        """Its value and gradient, and its Hessian as diag(d) + c u uᵀ."""
        if self.tie == "sum":
            gap = x.sum() - 0.1 * self.n
            return gap**2, 2 * gap, 0, 2, np.ones(self.n)
        if self.tie == "lse":
            p = special.softmax(10 * x)
            return special.logsumexp(10 * x), 10 * p, 100 * p, -100, p
        return 0, 0, 0, 0, np.zeros(self.n)

    def fun(self, x):
        (f, g, *_), force = self._tie(x), self.laplacian @ x
        f += x @ (force / 2 + self.well * x**3 / 4 - self.load)
        return f, g + force + self.well * x**3 - self.load

    def sparse_part(self, x):
        return self.laplacian + sparse.diags_array(3 * self.well * x**2 + self._tie(x)[2])

    def hessp(self, x, v):
        c, u = self._tie(x)[3:]
        return self.sparse_part(x) @ v + c * (u @ v) * u

    def dense(self, x):
        c, u = self._tie(x)[3:]
        return self.sparse_part(x).toarray() + c * np.outer(u, u)

    def error(self, x):
        """The next Newton step, by dense LAPACK."""
        return abs(np.linalg.solve(self.dense(x), self.fun(x)[1])).max()

    def solve(self, **options):
        return minimize(self.fun, self.x0, jac=True, **options)


def solvers(result):
    return list(dict.fromkeys(result.history["solver"][1:]))


@pytest.mark.parametrize("method", ["tensor", "newton"])
@pytest.mark.parametrize("given", [None, "hessp", "dense", "sparse_part"])
@pytest.mark.parametrize("x_scale", [None, np.linspace(0.5, 2, 225)], ids=["unscaled", "scaled"])
def test_conjugate_gradients_reach_the_minimum(given, method, x_scale):
    problem = Membrane(15, "lse", well=1)
    name = {"dense": "hess", "sparse_part": "hess_approx"}.get(given, given)
    options = {name: getattr(problem, given)} if given else {}
    result = problem.solve(linear_solver="iterative", method=method, x_scale=x_scale, **options)
    assert result.success
    assert solvers(result)[-1] == "cg"
    assert ("tensor" in result.history["kind"]) == (method == "tensor")
    assert problem.error(result.x) < 1e-7
    np.testing.assert_allclose(result.hess.toarray(), problem.dense(result.x), atol=1e-5)


def test_the_tensor_step_saves_products_at_a_singular_minimum():
    def gradients(method):
        total = 0
        for family in problems.FAMILIES:
            p = problems.least_squares(family, 120, deficiency=1, where="scattered")
            options = {"linear_solver": "iterative", "gtol": 1e-5, "method": method}
            total += minimize(p.fun, p.x0, jac=p.jac, **options).history["njev"][-1]
        return total

    assert gradients("tensor") < 0.85 * gradients("newton")


@pytest.mark.parametrize("linear_solver", ["auto", "iterative"])
@pytest.mark.parametrize("start", [0, 1], ids=["on it", "on its stable plane"])
def test_a_saddle_is_left_without_a_factor(start, linear_solver):
    weights = np.append(np.linspace(1, 10, 3000), -0.5)
    result = minimize(
        lambda x: (weights @ x**2 + np.sum(x**4), 2 * weights * x + 4 * x**3),
        start * (weights > 0),
        jac=True,
        linear_solver=linear_solver,
    )
    assert result.success
    assert "curvature" in result.history["kind"]
    assert abs(result.x[-1]) == pytest.approx(0.5, rel=1e-5)


@pytest.mark.parametrize("tie", ["sum", "lse"])
def test_a_term_of_low_rank_costs_a_few_products_beside_its_sparse_part(tie):
    problem = Membrane(30, tie)
    result = problem.solve(hess_approx=problem.sparse_part)
    assert result.success
    assert problem.error(result.x) < 1e-7
    assert result.nit <= 8
    assert result.history["njev"][-1] <= 60


def test_an_easy_problem_takes_no_hessian_for_its_steps_and_still_has_one():
    problem = Membrane(25, well=1)
    problem.laplacian = problem.laplacian + 2 * sparse.eye_array(problem.n)
    problem.load *= 1000
    result, direct = problem.solve(), problem.solve(linear_solver="direct")
    assert result.success
    assert solvers(result) == ["lbfgs"]
    assert result.history["njev"][-1] < direct.history["njev"][-1]
    np.testing.assert_allclose(result.x, direct.x, atol=1e-7)
    stored = pickle.loads(pickle.dumps(result))
    np.testing.assert_allclose(stored.hess.toarray(), problem.dense(result.x), atol=1e-5)
    np.testing.assert_allclose(stored.standard_errors(), direct.standard_errors(), rtol=1e-4)


def gradients_to(target, fun, x0, solve):
    """How many calls of ``fun`` it takes ``solve`` to meet an f at or below ``target``."""
    values = []

    def watched(x):
        values.append((answer := fun(x))[0])
        return answer

    solve(watched, x0, jac=True)
    return 1 + np.flatnonzero(np.array(values) <= target)[0]


@pytest.mark.parametrize("tie", [None, "sum"])
def test_lbfgs_keeps_up_with_conjugate_gradients_on_a_quadratic(tie):
    """SciPy's linear solver gives the count. Our call has a dense term, so none is factored."""
    problem = Membrane(60, tie, well=0)
    faint = np.full(problem.n, 1e-3)

    def fun(x):
        f, g = problem.fun(x)
        return f + (faint @ x) ** 2 / 2, g + (faint @ x) * faint

    values, g0 = [], fun(problem.x0)[1]
    matrix = linalg.LinearOperator((problem.n,) * 2, lambda v: fun(v)[1] - g0, dtype=float)
    linalg.cg(matrix, -g0, rtol=1e-12, maxiter=400, callback=lambda x: values.append(fun(x)[0]))
    target = min(values) + 1e-9 * abs(min(values))
    products = 1 + np.flatnonzero(np.array(values) <= target)[0]
    assert gradients_to(target, fun, problem.x0, minimize) < products + 25


def test_lbfgs_learns_the_curvature_of_each_variable():
    random = np.random.default_rng(0)
    design = sparse.random_array((3000, 600), density=0.05, random_state=random, format="csr")
    design.data -= 0.5
    design = design @ sparse.diags_array(10 ** random.uniform(-1, 1, 600))
    labels = random.random(3000) < 0.5

    def fun(w):
        score = design @ w
        f = np.logaddexp(0, score).sum() - score @ labels
        return f, design.T @ (special.expit(score) - labels)

    least = minimize(fun, np.zeros(600), jac=True).fun
    peer = partial(optimize.minimize, method="L-BFGS-B", options={"ftol": 0, "gtol": 0})
    ours, theirs = (gradients_to(least + 1e-4, fun, np.zeros(600), s) for s in (minimize, peer))
    assert ours < theirs / 2


def test_lbfgs_gives_way_where_f_does_not_curve_up():
    centres = np.linspace(100, 200, 500)

    def huber(x):
        slope = np.clip(x - centres, -1, 1)
        return slope @ (x - centres - slope / 2), slope

    result = minimize(huber, np.zeros(500), jac=True)
    assert result.success
    assert result.history["solver"][4] == "cg"
    assert result.nit < 100


@pytest.mark.parametrize("start", [1, 1.5, 3])
def test_lbfgs_does_not_throw_the_ends_of_a_chain_into_another_valley(start):
    problem = problems.broyden_tridiagonal(10_000)
    assert minimize(problem.fun, start * problem.x0, jac=problem.jac).fun < 1e-12


@pytest.mark.parametrize(
    "rank, linear_solver", [(1, "auto"), (3, "auto"), (8, "auto"), (1, "iterative")]
)
def test_a_stiff_penalty_does_not_hide_the_rest_of_the_step(rank, linear_solver):
    """At a condition of 1e11, differenced products alone may not give a verdict."""
    problem, weight = Membrane(50), 1e6
    rows = np.random.default_rng(50).random((rank, problem.n))

    def fun(x):
        (f, g), gap = problem.fun(x), rows @ (x - 0.1)
        return f + weight * gap @ gap / 2, g + weight * gap @ rows

    result = minimize(fun, problem.x0, jac=True, linear_solver=linear_solver)
    bordered = [[problem.sparse_part(result.x), rows.T], [rows, -np.eye(rank) / weight]]
    step = linalg.spsolve(sparse.block_array(bordered).tocsc(), np.r_[result.jac, np.zeros(rank)])
    if linear_solver == "auto" or result.status != Status.UNDECIDED:
        assert result.success
        assert abs(step[:-rank]).max() < 3e-6


@pytest.mark.parametrize("family", ["rosenbrock", "cube", "himmelblau", "wood"])
@pytest.mark.parametrize("start", [1, 10])
def test_a_solve_that_is_exact_after_a_few_products_does_not_blow_up(family, start):
    problem = problems.least_squares(family, 2000)
    result = minimize(problem.fun, start * problem.x0, jac=problem.jac, linear_solver="iterative")
    assert result.success
    assert np.diff(result.history["njev"]).max() < 35


def test_a_hessian_is_bought_once_the_work_has_reached_its_price():
    def steps_without(well):
        solver = Membrane(100, well=well).solve().history["solver"][1:]
        return np.sum(solver != "factor"), "factor" in solver

    # Its price is about 100 gradients, which is also when that is first asked.
    slow, fast = steps_without(1e-6), steps_without(1.0)
    assert slow[1] and 90 < slow[0] < 150
    assert not fast[1]


@pytest.mark.filterwarnings("ignore:overflow")
@pytest.mark.parametrize("linear_solver", ["auto", "iterative"])
@pytest.mark.parametrize("seed", range(3))
def test_a_feature_that_separates_the_data_is_no_success_without_a_factor(seed, linear_solver):
    random = np.random.default_rng(seed)
    design, labels = random.normal(size=(3000, 250)), random.random(3000) < 0.5
    design[:, 7] = labels & (random.random(3000) < 0.1)

    def fun(w):
        margin = np.where(labels, 1, -1) * (design @ w)
        pull = np.where(labels, -1, 1) * special.expit(-margin)
        return np.logaddexp(0, -margin).sum(), design.T @ pull

    result = minimize(fun, np.zeros(250), jac=True, linear_solver=linear_solver)
    assert (result.success, result.status) == (False, Status.UNBOUNDED)
    assert "x[7]" in result.message


def test_a_hard_problem_buys_one_and_repeats_to_the_bit(capsys):
    problem = problems.optimal_design(70)
    first, again = (minimize(problem.fun, problem.x0, jac=problem.jac, verbose=1) for _ in range(2))
    assert (first.success, first.curvature) == (True, "definite")
    assert solvers(first) == ["lbfgs", "factor"]
    assert "earned" in first.history["reason"]
    assert "by a factorization: the work so far has paid" in capsys.readouterr().out
    np.testing.assert_array_equal(again.history["fun"], first.history["fun"])


def test_a_limit_on_iterations_that_suited_newtons_method_still_does():
    problem = problems.optimal_design(40)
    assert minimize(problem.fun, problem.x0, jac=problem.jac, maxiter=30).success


@pytest.mark.parametrize("given", ["hess", "hess_sparsity", "nothing but f"])
def test_a_cheap_hessian_is_used_from_the_start(given):
    problem = problems.broyden_tridiagonal(210)
    options = {"jac": None} if given == "nothing but f" else {given: getattr(problem, given)}
    options = {"jac": problem.jac, **options}
    auto, direct = (
        minimize(problem.fun, problem.x0, linear_solver=s, **options).history["fun"]
        for s in ("auto", "direct")
    )
    same = None if given == "nothing but f" else 2
    np.testing.assert_array_equal(auto[:same], direct[:same])


def test_a_dense_hessian_is_never_formed():
    problem = Membrane(130, "sum")
    result = problem.solve()
    assert result.success
    assert result.history["reason"][-1] == "dense"
    with pytest.raises(TooLargeError):
        problem.solve(linear_solver="direct")


def test_too_much_fill_turns_it_back(monkeypatch):
    analyse = matrices.analysis_of
    monkeypatch.setattr(matrices, "analysis_of", lambda *a: analyse(*a)._replace(flops=1e12))
    problem = Membrane(15)
    result = problem.solve(hess=problem.sparse_part)
    assert (result.success, solvers(result), result.history["reason"][-1]) == (True, ["cg"], "fill")
    assert problem.error(result.x) < 1e-7


def test_a_costly_factor_serves_the_next_iterates(monkeypatch):
    analyse, problem = matrices.analysis_of, Membrane(40)
    problem.laplacian = problem.laplacian @ problem.laplacian
    flops = 150 * 100 * sparse.tril(problem.laplacian).nnz
    monkeypatch.setattr(matrices, "analysis_of", lambda *a: analyse(*a)._replace(flops=flops))
    history = problem.solve(gtol=0).history
    (bought,) = np.flatnonzero(history["solver"] == "factor")[:1]
    assert (history["solver"][bought + 1], history["reason"][bought + 1]) == ("lbfgs", "reused")
    assert np.sum(history["solver"] == "factor") < np.sum(history["reason"] == "reused") / 4


def test_a_factor_that_cannot_be_had_forces_its_hand(monkeypatch):
    problem = Membrane(9, dimensions=3)
    monkeypatch.setattr(matrices, "Factor", lambda *a, **k: memory.allocate(2**40, 0, float))
    result = problem.solve(hess=problem.sparse_part, x_scale=2)
    assert (result.success, result.history["reason"][-1]) == (True, "refused")
    assert problem.error(result.x) < 1e-7
    np.testing.assert_allclose(result.hess.toarray(), problem.dense(result.x), rtol=1e-14)


@pytest.mark.parametrize("dtype, accuracy", [(np.float64, 1e-6), (np.float32, 1e-2)])
def test_both_precisions(dtype, accuracy):
    problem = Membrane(20, well=1)
    result = problem.solve(dtype=dtype)
    assert result.success
    assert problem.error(result.x.astype(float)) < accuracy * abs(result.x).max()


@pytest.mark.parametrize("linear_solver", ["auto", "iterative"])
def test_failures_are_told_without_a_factor_too(linear_solver):
    x0, options = np.linspace(1, 2, 500), {"jac": True, "linear_solver": linear_solver}
    with np.errstate(all="ignore"):
        falling = minimize(lambda x: (np.sum(x - x**2), 1 - 2 * x), x0, **options)
    assert (falling.success, falling.status) == (False, Status.UNBOUNDED)
    wrong = minimize(lambda x: (np.sum(x**2 + x), 2 * x), x0, **options)
    assert not wrong.success


def test_scipy_passes_hessp():
    options = {"jac": optimize.rosen_der, "hessp": optimize.rosen_hess_prod, "method": scipy_method}
    result = optimize.minimize(optimize.rosen, np.full(300, 1.2), **options)
    assert result.nhev > 0
    np.testing.assert_allclose(result.x, 1, atol=1e-6)


@pytest.mark.parametrize(
    "options, text",
    [
        ({"linear_solver": "cg"}, "linear_solver must be 'auto'"),
        ({"linear_solver": "iterative", "strategy": "paper"}, "needs our own factorization"),
        ({"hessp": 3}, "hessp must be a callable"),
    ],
)
def test_bad_choices_are_named(options, text):
    with pytest.raises(ArgumentError, match=text):
        Membrane(3).solve(**options)

"""jac="jax" and jac="torch" on the real libraries, against derivatives written out by hand."""

import sys

import numpy as np
import pytest

from pystenmin import ArgumentError, minimize, problems


def broyden(x, xp):
    padded = xp.concatenate([xp.zeros(1), x, xp.zeros(1)])
    return (((3 - 2 * x) * x - padded[:-2] - 2 * padded[2:] + 1) ** 2).sum()


def test_the_solve_is_exact_in_double_precision_and_leaves_no_setting_behind(library):
    name, xp = library
    p, before = problems.broyden_tridiagonal(500), xp.zeros(1).dtype
    result = minimize(broyden, xp.asarray(p.x0.tolist()), args=(xp,), jac=name, gtol=1e-11)
    assert result.success and p.fun(result.x) < 1e-20
    assert result.hess.nnz == p.hess_sparsity.nnz
    assert abs(result.hess - p.hess(result.x)).max() < 1e-12
    assert xp.zeros(1).dtype == before


def test_a_function_may_branch_on_x(library):
    name, xp = library

    def fun(x):
        return (x - xp.log(x)).sum() if (x > 0).all() else xp.asarray(np.inf)

    result = minimize(fun, np.full(8, 5.0), jac=name)
    np.testing.assert_allclose(result.x, 1, atol=1e-5)


def test_entries_that_are_switched_off_at_x0_are_there_at_the_end(library):
    name, xp = library

    def fun(x):
        return ((x - 9) ** 2).sum() + (xp.clip(x[:20] + x[20:] - 10, min=0) ** 3).sum()

    result = minimize(fun, np.zeros(40), jac=name)
    assert result.success
    assert result.hess[23, 3] == pytest.approx(6 * (2 * result.x[3] - 10))


def test_a_linear_function_has_a_zero_hessian(library):
    result = minimize(lambda x: x.sum(), np.zeros(3), jac=library[0], maxiter=2)
    assert not result.success and not result.hess.toarray().any()


def test_what_cannot_be_differentiated_is_named(library):
    name, xp = library
    before = xp.zeros(1).dtype
    with pytest.raises(ArgumentError, match=r"shape \(3,\)"):
        minimize(lambda x: x**2, np.ones(3), jac=name)
    with pytest.raises(ArgumentError, match="pass its derivative as jac"):
        minimize(lambda x: np.sum(np.asarray(x) ** 2), np.ones(3), jac=name)
    with pytest.raises(ZeroDivisionError):
        minimize(lambda x: 1 / 0, np.ones(3), jac=name)
    assert xp.zeros(1).dtype == before


def test_torch_promotes_its_args_and_ignores_no_grad(torch):
    matrix = torch.tensor([[2.0, 1.0], [1.0, 3.0]])
    with torch.no_grad():
        result = minimize(lambda x, a: x @ a @ x / 2 - x[0], [0, 0], args=(matrix,), jac="torch")
    np.testing.assert_allclose(result.x, [0.6, -0.2], rtol=1e-14)
    with pytest.raises(ArgumentError, match="detached"):
        minimize(lambda x: x.detach().sum(), [1.0], jac="torch")


@pytest.mark.parametrize("name", ["jax", "torch"])
def test_a_missing_library_is_named_with_its_remedy(name, monkeypatch):
    monkeypatch.setitem(sys.modules, name, None)
    with pytest.raises(ImportError, match=f"pip install {name}"):
        minimize(sum, [1.0], jac=name)


def test_x_may_have_any_shape(library):
    name, xp = library
    target = np.arange(6.0).reshape(2, 3)
    result = minimize(lambda x: xp.cosh(x - xp.asarray(target)).sum(), np.ones((2, 3)), jac=name)
    np.testing.assert_allclose(result.x, target, atol=1e-6)
    np.testing.assert_allclose(result.hess.toarray(), np.eye(6), atol=1e-9)


def test_a_periodic_chain_has_a_sparse_hessian(library):
    name, xp = library
    n = 600

    def fun(x):
        return ((x * x[(xp.arange(n) + 1) % n] - 1) ** 2).sum() + ((x - 2) ** 2).sum()

    result = minimize(fun, np.full(n, 1.2), jac=name)
    assert result.success and result.hess.nnz == 3 * n


def test_curvature_that_a_detached_value_hides_is_found(library, request):
    """The mean minimizes the sum, so the gradient is right without its derivative."""
    name, xp = library
    stop = request.getfixturevalue("jax").lax.stop_gradient if name == "jax" else xp.detach
    target = xp.asarray([0.0, 1.0, 5.0])

    def fun(x):
        return ((x - stop(x.mean())) ** 2).sum() + ((x - target) ** 2).sum()

    result = minimize(fun, np.zeros(3), jac=name)
    np.testing.assert_allclose(result.x, [1, 1.5, 3.5], atol=1e-7)
    np.testing.assert_allclose(result.hess.toarray(), 4 * np.eye(3) - 2 / 3, atol=1e-6)


def test_a_feature_finer_than_the_check_keeps_its_exact_curvature(library):
    name, xp = library
    result = minimize(lambda x: (xp.sqrt(x**2 + 1e-16) + x**2).sum(), np.zeros(2), jac=name)
    np.testing.assert_allclose(result.hess.diagonal(), 1e8 + 2, rtol=1e-12)

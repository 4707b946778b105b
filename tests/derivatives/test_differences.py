"""Differences with the report's steps against exact derivatives, and one lane against many."""

from unittest import mock

import numpy as np
import pytest
from common import CAMPAIGN
from hypothesis import given, settings
from hypothesis import strategies as st

from pystenmin import problems
from pystenmin._derivatives import differences
from pystenmin._matrix.pattern import Pattern

DTYPES = [np.dtype(np.float64), np.dtype(np.float32)]


class Differenced:
    """All four differences of one function at one point, by either route."""

    def __init__(self, fun, jac, pattern, x, typx=None):
        self.fun, self.jac, self.pattern, self.x = fun, jac, pattern, x
        self.typx = np.ones_like(x) if typx is None else typx
        self.noise = float(np.finfo(x.dtype).eps)
        self.calls = 0

    def batch(self, kind):
        def evaluate(points):
            for point in points:
                self.calls += 1
                yield (self.jac if kind == "gradients" else self.fun)(point)

        x = self.x
        steps = differences.Steps(self.typx, self.noise, kind != "gradients", fitted=False)
        if kind == "gradients":
            return steps.hessian_from_gradients(evaluate, self.pattern, x, 0.0, self.jac(x))
        if kind == "values":
            return steps.hessian_from_values(evaluate, self.pattern, x, self.fun(x))
        return steps.gradient(evaluate, x, self.fun(x), kind == "central")

    def serial(self, kind):
        calls = self.calls
        with mock.patch.object(differences, "_MOST_LANES", 1):
            result = self.batch(kind)
        self.calls = calls
        return result

    def both(self, kind):
        result = self.batch(kind)
        np.testing.assert_array_equal(self.serial(kind), result)
        assert result.dtype == self.x.dtype
        return result


@pytest.mark.parametrize("dtype", DTYPES)
@pytest.mark.parametrize(
    ("kind", "order", "calls"),
    [
        ("forward", 1 / 2, 12),
        ("central", 2 / 3, 24),
        ("gradients", 1 / 2, 5),
        ("values", 1 / 3, 45),
    ],
)
def test_accuracy_and_cost(dtype, kind, order, calls):
    problem = problems.broyden_tridiagonal(12)
    x = np.linspace(-1, 0.4, 12).astype(dtype)
    pattern = Pattern.from_matrix(problem.hess_sparsity)
    differenced = Differenced(problem.fun, problem.jac, pattern, x)
    exact = problem.jac(x.astype(float))
    if kind in ("gradients", "values"):
        exact = problem.hess(x.astype(float)).toarray()[pattern.indices()]
    error = abs(differenced.both(kind) - exact).max() / abs(exact).max()
    assert error < 10 * np.finfo(dtype).eps ** order
    fitted = kind == "gradients" and dtype == np.float32  # a trial costs two more for each colour
    assert differenced.calls == (3 * calls if fitted else calls)


@settings(max_examples=60 * CAMPAIGN, derandomize=True, deadline=None, database=None)
@given(st.integers(1, 8), st.sampled_from(DTYPES), st.integers(0, 2**32))
def test_typx_makes_the_scale_of_the_variables_irrelevant(n, dtype, seed):
    rng = np.random.default_rng(seed)
    pattern = Pattern.from_indices(n, *rng.integers(0, n, (2, 2 * n)))
    matrix = pattern.full_matrix(rng.normal(size=pattern.nz).astype(dtype))
    y = (rng.normal(size=n) * rng.integers(0, 2, n)).astype(dtype)
    scale = (2.0 ** rng.integers(-30, 30, n)).astype(dtype)

    def fun(y):
        return np.sin(y) @ (matrix @ np.sin(y)) / 2

    def jac(y):
        return np.cos(y) * (matrix @ np.sin(y))

    plain = Differenced(fun, jac, pattern, y)
    scaled = Differenced(
        lambda x: fun(x / scale), lambda x: jac(x / scale) / scale, pattern, y * scale, scale
    )
    rows, cols = pattern.indices()
    for kind in ("forward", "central"):
        np.testing.assert_array_equal(scaled.both(kind) * scale, plain.both(kind))
    for kind in ("gradients", "values"):
        np.testing.assert_array_equal(
            scaled.both(kind) * scale[rows] * scale[cols], plain.both(kind)
        )


@pytest.mark.parametrize("dtype", DTYPES)
def test_steps_are_exact_at_any_magnitude(dtype):
    info = np.finfo(dtype)
    x = np.array([0, 0.1, -1 / 3, 12345.678, info.tiny, info.max, -info.max], dtype)
    pattern = Pattern.from_indices(x.size, [0], [0])
    for typx in (1, info.tiny):
        identity = Differenced(None, np.copy, pattern, x, np.full_like(x, typx))
        assert (identity.both("gradients") == 1).all()


@pytest.mark.parametrize("kind", ["forward", "central", "gradients", "values"])
@pytest.mark.parametrize("outside", [np.nan, np.inf])
@pytest.mark.parametrize(
    "inside",
    [
        lambda x: (x <= 1).all(),
        lambda x: (x >= 1).all(),
        lambda x: x.sum() < 3 + 9e-6,
        lambda x: (abs(x - 1) < 3e-6).all(),
    ],
    ids=["below", "above", "sum", "narrow"],
)
def test_a_probe_outside_the_domain_is_retried(kind, outside, inside):
    matrix = np.array([[4.0, 1, 2], [1, 5, 3], [2, 3, 6]])
    pattern = Pattern.from_matrix(matrix)
    differenced = Differenced(
        lambda x: (x - 1) @ matrix @ (x - 1) / 2 + (x - 1).sum() if inside(x) else outside,
        lambda x: matrix @ (x - 1) + 1 if inside(x) else np.full(3, outside),
        pattern,
        np.ones(3),
    )
    exact = matrix[pattern.indices()] if kind in ("gradients", "values") else np.ones(3)
    np.testing.assert_allclose(differenced.both(kind), exact, rtol=1e-6)


def test_variables_of_one_colour_at_opposite_edges():
    def jac(x):
        return np.where([x[0] >= 0, x[1] <= 1], 3 * x, np.nan)

    edges = Differenced(None, jac, Pattern.from_indices(2, [0], [0]), np.array([0.0, 1.0]))
    np.testing.assert_allclose(edges.both("gradients"), 3, rtol=1e-7)


@pytest.mark.parametrize("kind", ["forward", "central", "gradients", "values"])
def test_an_isolated_point_gives_nan_and_ends(kind):
    lone = Differenced(
        lambda x: np.nan if x.any() else 0.0,
        lambda x: x * np.nan if x.any() else x,
        Pattern.from_matrix(np.ones((2, 2))),
        np.zeros(2),
    )
    assert np.isnan(lone.both(kind)).all()

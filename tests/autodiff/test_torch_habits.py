"""PyTorch as people have it: in float32, with modules, compilation and custom backward passes."""

import warnings

import numpy as np
import pytest
from numpy.testing import assert_allclose

from pystenmin import minimize


@pytest.mark.parametrize("backward", ["numpy", "once"])
def test_a_backward_pass_with_no_derivative_is_differenced(torch, backward):
    class Cosh(torch.autograd.Function):
        @staticmethod
        def forward(context, x):
            context.save_for_backward(x)
            return x.cosh()

        @staticmethod
        def backward(context, out):
            return out * torch.tensor(np.sinh(context.saved_tensors[0].detach().numpy()))

    if backward == "once":
        Cosh.backward = staticmethod(torch.autograd.function.once_differentiable(Cosh.backward))
    calls = []

    def fun(x):
        calls.append(x)
        return Cosh.apply(x - 1).sum() + 0.05 * x @ x

    result = minimize(fun, np.zeros(2), jac="torch")
    assert result.success and result.nfev == result.njev == len(calls)
    assert_allclose(result.hess.diagonal(), np.cosh(result.x - 1) + 0.1, rtol=1e-8)


def test_a_norm_at_zero_does_not_end_the_run(torch):
    rng = np.random.default_rng(0)
    points = torch.tensor(rng.normal(size=(5, 2)))

    def distances(p):
        return (p[:, None] - p).norm(dim=-1)

    x0 = points.numpy() + 0.2 * rng.normal(size=(5, 2))
    result = minimize(lambda p: ((distances(p) - distances(points)) ** 2).sum(), x0, jac="torch")
    assert result.success and result.fun < 1e-15


def test_an_operation_with_no_second_derivative_is_differenced(torch):
    corners = torch.tensor([[0.0, 0.0], [2.0, 0.0], [0.0, 2.0], [2.0, 2.0]])
    result = minimize(lambda x: torch.cdist(x, corners).sum(), [[0.3, 0.6]], jac="torch")
    assert_allclose(result.x, 1, rtol=1e-6)
    assert_allclose(result.hess.toarray(), 2**0.5 * np.eye(2), atol=1e-5)


def test_products_share_one_evaluation_which_is_counted(torch):
    calls = []

    def fun(x):
        calls.append(x)
        return (x.exp() - 2 * x).sum() + x.sum() ** 2

    result = minimize(fun, np.zeros(30), jac="torch", hess_sparsity=np.ones((30, 30)))
    assert result.success and result.nfev == len(calls) and result.nhev >= 30
    assert len(calls) < result.nhev


@pytest.mark.parametrize("given_as", ["args", "closure"])
def test_float32_modules_and_dictionaries_are_used_in_double_precision(torch, given_as):
    layer = torch.nn.Linear(2, 2)
    with torch.no_grad():
        layer.weight[:], layer.bias[:] = torch.tensor([[3.0, 1.0], [0.0, 7.0]]), 1.0
    data = {"mix": torch.eye(2), "wanted": [torch.tensor([2.0, 2.0])]}

    def fun(x, layer=layer, data=data):
        return ((data["mix"] @ layer(x) - data["wanted"][0]) ** 2).sum()

    result = minimize(fun, torch.zeros(2), (layer, data) if given_as == "args" else (), jac="torch")
    assert_allclose(result.x, [2 / 7, 1 / 7], rtol=1e-14)
    assert layer.weight.dtype == data["mix"].dtype == torch.float32 and layer.weight.grad is None


def test_x_is_not_rounded_by_a_buffer_or_a_cast(torch):
    buffer = torch.zeros(4)

    def fun(x):
        buffer[1:3] = x.float().to(torch.float32)
        return ((3 * buffer[1:3] - 1) ** 2).sum()

    with warnings.catch_warnings():
        warnings.simplefilter("error")
        result = minimize(fun, np.zeros(2), jac="torch", linear_solver="direct")
    assert_allclose(result.x, 1 / 3, rtol=1e-14)


def test_rounding_that_cannot_be_undone_is_reported(torch):
    with pytest.warns(RuntimeWarning, match="rounds x to torch.float32"):
        minimize(lambda x: (x.type(torch.FloatTensor) ** 2).sum(), [1.0], jac="torch", maxiter=1)


def test_a_compiled_function_gets_its_exact_curvature(torch):
    fun = torch.compile(lambda x: ((x - 1) ** 4 + x**2).sum(), backend="aot_eager")
    result = minimize(fun, np.zeros(3), jac="torch")
    assert result.success
    assert_allclose(result.hess.diagonal(), 12 * (result.x - 1) ** 2 + 2, rtol=1e-13)

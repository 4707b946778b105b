"""Where a library has no second derivatives, their differences are right in any frame."""

import numpy as np
import pytest

from pystenmin import Terms, minimize

FRAMES = {
    "plain": (np.ones(6), 0.0),
    "units": (10.0 ** np.array([-7, 0, 5, -3, 2, -6]), 0.0),
    "far": (np.ones(6), 1e6),
}
PAIRS = np.c_[np.arange(5), np.arange(1, 6)]


@pytest.mark.parametrize("frame", FRAMES)
@pytest.mark.parametrize("terms", [False, True])
def test_a_backward_pass_by_hand(torch, frame, terms):
    class Cosh(torch.autograd.Function):
        generate_vmap_rule = True
        forward = staticmethod(lambda x: x.cosh())
        setup_context = staticmethod(lambda context, inputs, _: context.save_for_backward(*inputs))
        backward = staticmethod(lambda context, out: out * context.saved_tensors[0].detach().sinh())

    def term(x, unit):
        y = (x - origin) / unit
        return (Cosh.apply(y[..., 0] - 1) + Cosh.apply(y[..., 0] + 2 * y[..., 1] - 3)).sum()

    def plain(x):
        return term(x[PAIRS], torch.tensor(unit[PAIRS]))

    unit, origin = FRAMES[frame]
    fun = Terms(term, PAIRS, unit[PAIRS]) if terms else plain
    result = minimize(fun, np.full(6, origin), jac="torch", maxiter=20)
    assert result.success and result.nit < 15
    np.testing.assert_allclose((result.x - origin) / unit, 1, atol=1e-6)
    rows = np.r_[np.eye(5, 6), np.eye(5, 6) + 2 * np.eye(5, 6, 1)]
    found = result.hess.toarray() * np.outer(unit, unit)
    np.testing.assert_allclose(found, rows.T @ rows, atol=1e-3)

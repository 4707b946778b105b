"""x0 of any shape gives the run of its flat twin."""

import numpy as np
import pytest
from scipy.optimize import rosen, rosen_der, rosen_hess

from pystenmin import NotFiniteError, ShapeError, detect_sparsity, minimize

SHAPE = (2, 3, 2)
X0 = np.asfortranarray(np.linspace(0.5, 1.5, 12).reshape(SHAPE))


def shaped(function, layout=None):
    def call(x, weight):
        assert x.shape == SHAPE
        value = weight * function(x.ravel())
        return value if layout is None else value.reshape(layout)

    return call


@pytest.mark.parametrize("derivatives", [0, 1, 2])
@pytest.mark.parametrize("layout", [SHAPE, -1], ids=["shaped gradient", "flat gradient"])
def test_the_run_is_that_of_the_flat_problem(derivatives, layout):
    ours = [("jac", shaped(rosen_der, layout)), ("hess", shaped(rosen_hess))][:derivatives]
    theirs = [("jac", rosen_der), ("hess", rosen_hess)][:derivatives]
    seen = []
    result = minimize(shaped(rosen), X0, (1,), x_scale=[1, 2], callback=seen.append, **dict(ours))
    flat = minimize(rosen, X0.ravel(), x_scale=[1, 2] * 6, **dict(theirs))
    assert result.success
    assert result.x.shape == result.jac.shape == seen[0].shape == SHAPE
    np.testing.assert_array_equal(result.x.ravel(), flat.x)
    np.testing.assert_array_equal(result.hess.toarray(), flat.hess.toarray())


def test_a_pair_may_have_no_gradient_outside_the_domain():
    def both(x):
        return (np.sum(x - np.log(x)), 1 - 1 / x) if (x > 0).all() else (np.inf, None)

    np.testing.assert_allclose(minimize(both, 5 * X0, jac=True).x, np.ones(SHAPE))


def test_detection_counts_in_c_order():
    pattern = detect_sparsity(shaped(rosen_der, SHAPE), X0, (1,))
    np.testing.assert_array_equal(pattern.toarray() != 0, rosen_hess(X0.ravel()) != 0)


def test_errors_name_the_shape_and_the_entry():
    with pytest.raises(ShapeError, match=r"jac has shape \(3, 4\), but x has shape \(2, 3, 2\)"):
        minimize(shaped(rosen), X0, (1,), jac=shaped(rosen_der, (3, 4)))
    with pytest.raises(ShapeError, match=r"x_scale has shape \(3,\)"):
        minimize(shaped(rosen), X0, (1,), x_scale=[1, 2, 3])
    with pytest.raises(NotFiniteError, match=r"x0\[1, 0\] is nan"):
        minimize(rosen, [[1, 2], [np.nan, 3]])

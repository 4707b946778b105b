"""Terms and Squares, against the same sums written as loops and differentiated whole."""

import pickle

import numpy as np
import pytest
import scipy.optimize
from numpy.testing import assert_allclose

from pystenmin import ArgumentError, PatternError, ShapeError, Squares, Terms, minimize
from pystenmin._autodiff.assembly import lay_out
from pystenmin._autodiff.callables import differentiate
from pystenmin._functions.functions import Functions

LOSSES = {
    "linear": lambda z: z,
    "soft_l1": lambda z: 2 * ((1 + z) ** 0.5 - 1),
    "huber": lambda z: np.where(z.real <= 1, z, 2 * z**0.5 - 1),
    "cauchy": lambda z: np.log(1 + z),
    "arctan": np.arctan,
}
LINKS = np.array([[0, 1], [1, 2], [2, 0], [3, 3], [3, 1], [1, 0]])  # one from a node to itself
RNG = np.random.default_rng(0)
NODES, LENGTHS = RNG.normal(size=(5, 2)), RNG.uniform(1, 2, len(LINKS))


def spring(ends, length):
    """Plain arithmetic, which NumPy, JAX and PyTorch can all do."""
    return (ends[0] * ends[1] - length) * (ends[0] ** 2).sum()


def derivatives(terms, x, library=None, args=()):
    made = differentiate(Functions(terms, args=args), library, x.shape)
    hessian, stand_in = made.hess(x), made.hess_approx(x)
    assert hessian.pattern is stand_in.pattern
    matrices = (each.pattern.full_matrix(each.values).toarray() for each in (hessian, stand_in))
    both = made.fun(x) if made.jac is True else (made.fun(x), made.jac(x))
    return *both, *matrices


def slopes(function, x):
    """Exact, by complex steps."""
    moves = 1e-30j * np.eye(x.size).reshape(-1, *x.shape)
    return np.array([np.ravel(function(x + move)).imag for move in moves]).T * 1e30


def curvatures(function, x):
    moves = 1e-5 * np.eye(x.size).reshape(-1, *x.shape)
    return np.vstack([slopes(function, x + h) - slopes(function, x - h) for h in moves]) / 2e-5


def residuals(x):
    return np.ravel([spring(x[link], length) for link, length in zip(LINKS, LENGTHS, strict=True)])


@pytest.mark.parametrize("loss", LOSSES)
def test_squares_have_the_derivatives_of_their_cost(library, loss):
    def cost(x):
        return LOSSES[loss]((residuals(x) / 0.7) ** 2).sum() * 0.49 / 2

    squares = Squares(spring, LINKS, LENGTHS, loss=loss, f_scale=0.7)
    f, g, hessian, stand_in = derivatives(squares, NODES, library[0])
    assert f == pytest.approx(cost(NODES), rel=1e-14)
    assert_allclose(g.ravel(), slopes(cost, NODES)[0], atol=1e-12)
    assert_allclose(hessian, curvatures(cost, NODES), atol=1e-6)
    jacobian, z = slopes(residuals, NODES), (residuals(NODES) / 0.7) ** 2
    weights = LOSSES[loss](z + 1e-30j).imag * 1e30
    assert_allclose(stand_in, jacobian.T * weights @ jacobian, atol=1e-12)


def test_the_stand_in_of_terms_is_the_sum_of_their_clamped_hessians(library):
    terms = Terms(lambda ends, length: spring(ends, length).sum(), LINKS, LENGTHS)
    _, _, hessian, stand_in = derivatives(terms, NODES, library[0])
    assert_allclose(hessian, curvatures(lambda x: residuals(x).sum(), NODES), atol=1e-7)
    expected = np.zeros((10, 10))
    for link, length in zip(LINKS, LENGTHS, strict=True):
        block = curvatures(lambda ends, length=length: spring(ends, length).sum(), NODES[link])
        values, vectors = np.linalg.eigh(block)
        picked = np.eye(10).reshape(5, 2, 10)[link].reshape(4, 10).T @ vectors
        expected += picked * values.clip(0) @ picked.T
    assert np.linalg.eigvalsh(hessian)[0] < -1
    assert_allclose(stand_in, expected, atol=1e-7)


@pytest.mark.parametrize("size", [1, 2, 3, 7, 12, 30])
def test_clamping_agrees_with_lapack(size):
    rng, count = np.random.default_rng(size), 150
    spectra = rng.choice([-2, -1, -1e-7, 0, 0, 1e-9, 1, 1, 3], (count, size)) * 1.0
    spectra[::3] = rng.normal(size=(count // 3, size))
    spectra[::5] = abs(spectra[::5])
    bases = np.linalg.qr(rng.normal(size=(count, size, size)))[0]
    bases[::7] = np.eye(size)
    scales, lower = 10 ** rng.uniform(-200, 200, count), np.tril_indices(size)
    given, wanted = (bases * s[:, None] @ bases.swapaxes(1, 2) for s in (spectra, spectra.clip(0)))
    pattern, (places,) = lay_out(count * size, [np.arange(count * size).reshape(count, size).T])
    values = np.zeros(pattern.nz)
    places.add_clamped(given[:, lower[0], lower[1]].T * scales, values)
    by_columns = wanted[(slice(None), *np.triu_indices(size))]
    assert_allclose(values.reshape(count, -1) / scales[:, None], by_columns, atol=1e-12)


def test_sums_add_and_need_no_library_named(library):
    xp, n = library[1], 40
    chain = np.column_stack([np.arange(n - 1), np.arange(1, n)])
    valley = Squares(lambda p, steep: steep * xp.stack([p[1] - p[0] ** 2]), chain)
    floor = Terms(lambda p, centre, _: xp.square(p[0] - centre), chain[:, :1], np.ones(n - 1))
    energy, x0 = sum([valley, floor]), np.linspace(0.5, 1.5, n)
    assert energy(x0, 200**0.5) == pytest.approx(scipy.optimize.rosen(x0), rel=1e-14)
    result = minimize(energy, x0, (200**0.5,))
    assert result.success and result.hess.nnz == 3 * n - 2
    assert_allclose(result.x, 1, atol=1e-7)
    assert_allclose(result.hess.toarray(), scipy.optimize.rosen_hess(result.x), atol=1e-9)


def test_a_sum_can_be_part_of_a_plain_function(library):
    squares = Squares(lambda p, target: p - target, [0, 1, 2], [1, 2, 3.1], loss="huber", f_scale=9)
    options = {"jac": library[0], "linear_solver": "direct"}  # exact on a quadratic
    result = minimize(lambda x: squares(x) + x @ x / 2, np.zeros(3), **options)
    assert_allclose(result.x, [0.5, 1, 1.55], rtol=1e-13)


def test_a_sum_can_be_pickled_and_may_have_no_terms(jax):
    squares = Squares(spring, LINKS, LENGTHS) + Terms(sum, np.empty((0, 2), int))
    assert pickle.loads(pickle.dumps(squares))(NODES) == pytest.approx(
        sum(residuals(NODES) ** 2) / 2
    )


def test_a_block_that_is_nan_is_differenced(torch):
    terms = Terms(lambda p: (p[0] - p[1]).norm() ** 2, LINKS)
    incidence = np.eye(5)[LINKS[:, 0]] - np.eye(5)[LINKS[:, 1]]
    x = NODES[[0, 0, 2, 3, 4]]
    assert_allclose(
        derivatives(terms, x)[2], 2 * np.kron(incidence.T @ incidence, np.eye(2)), atol=1e-8
    )


def test_a_backward_pass_written_by_hand_is_differenced(torch):
    class Cosh(torch.autograd.Function):
        generate_vmap_rule = True
        forward = staticmethod(lambda x: x.cosh())
        setup_context = staticmethod(lambda context, inputs, _: context.save_for_backward(*inputs))
        backward = staticmethod(lambda context, out: out * context.saved_tensors[0].detach().sinh())

    x = NODES[:, 0]
    assert_allclose(
        derivatives(Terms(Cosh.apply, np.arange(5)), x, "torch")[2], np.diag(np.cosh(x))
    )


@pytest.mark.parametrize("index", [[[0, 5]], [[-1, 0]], np.array([[0, 2**63]], np.uint64)])
def test_an_index_out_of_range_is_named(index):
    with pytest.raises(PatternError, match=r"Squares\(spring\), index\[0, .\] is .* from 0 to 4"):
        minimize(Squares(spring, index, [1.0]), NODES)


@pytest.mark.parametrize(
    ("make", "error", "words"),
    [
        (lambda: Terms(3, LINKS), ArgumentError, "callable"),
        (lambda: Terms(spring, LINKS * 1.0), ArgumentError, "integers"),
        (lambda: Terms(spring, 3), ShapeError, r"\(terms, size\)"),
        (lambda: Terms(spring, LINKS, 2.0), ShapeError, r"data\[0\] .* each of the 6 terms"),
        (lambda: Squares(spring, LINKS, loss="l2"), ArgumentError, "soft_l1"),
        (lambda: Squares(spring, LINKS, f_scale=0), ArgumentError, "f_scale"),
        (lambda: Terms(spring, LINKS) + 1, TypeError, "unsupported"),
    ],
)
def test_a_bad_argument_is_named(make, error, words):
    with pytest.raises(error, match=words):
        make()


@pytest.mark.parametrize("named", [True, False])
@pytest.mark.parametrize(
    ("function", "error", "words"),
    [
        (lambda p: p[0], ShapeError, "use Squares"),
        (lambda p: p.sum() > 0, ArgumentError, "real numbers"),
        (lambda p: p.sum() if p[0, 0] > 0 else -p.sum(), ArgumentError, "not with if"),
        (lambda p: np.asarray(p).sum(), ArgumentError, "not NumPy"),
        (lambda p: 1 / 0, ZeroDivisionError, "zero"),
    ],
)
def test_a_function_that_will_not_do_is_named(library, named, function, error, words):
    with pytest.raises(error, match=words):
        minimize(Terms(function, LINKS), NODES, jac=library[0] if named else None)


def test_residuals_in_a_list_can_be_summed_at_the_librarys_own_x(library):
    assert float(Squares(lambda v: [v[0] - 1, v[1]], [[0, 1]])(library[1].zeros(2))) == 0.5


def test_a_family_taken_in_pieces_has_the_same_derivatives(library, monkeypatch):
    squares = Squares(spring, LINKS, LENGTHS, loss="cauchy")
    whole = derivatives(squares, NODES, library[0])
    monkeypatch.setattr("pystenmin._autodiff.summation._BLOCK_ENTRIES", 2 * 4**2)
    for piecewise, expected in zip(derivatives(squares, NODES, library[0]), whole, strict=True):
        assert_allclose(piecewise, expected, atol=1e-13)

"""Test problems with exact sparse derivatives.

>>> from pystenmin import minimize, problems
>>> p = problems.broyden_tridiagonal(10_000)
>>> minimize(p.fun, p.x0, jac=p.jac, hess=p.hess).success
True
"""

from .._base.public import publish as _publish
from ._broyden import broyden_tridiagonal
from ._design import OptimalDesign, optimal_design
from ._families import FAMILIES
from ._least_squares import LeastSquares, least_squares
from ._problem import Problem

__all__ = [
    "FAMILIES",
    "LeastSquares",
    "OptimalDesign",
    "Problem",
    "broyden_tridiagonal",
    "least_squares",
    "optimal_design",
]

_publish(__name__, *map(globals().get, __all__))

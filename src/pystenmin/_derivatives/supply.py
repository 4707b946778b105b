"""The derivatives that a solve needs, from whichever of them the user has."""

from __future__ import annotations

import functools
import math
from collections.abc import Callable

import numpy as np

from .._base.errors import NotFiniteError
from .._functions.objective import Objective
from .._functions.variables import Variables
from .._matrix.pattern import Pattern
from . import checks, differences, price, value_source
from . import noise as _noise
from .domain import Domain
from .gradient_source import GradientSource
from .price import Price
from .product_source import ProductSource
from .survey import Products
from .tracking import ALWAYS_DENSE, Source, Tracker

# Up to this many variables, the extra gradients for a dense first Hessian are too few to matter.
_FITTED_IF_DENSE = 90


class Derivatives:
    """Gradients and Hessians for one solve. Call ``calibrate`` first.

    ``noise`` is the relative error in the user's functions, or None to have it measured.
    ``hessian`` gives the exact Hessian. Without it, differences are taken on ``pattern``, and
    without that the pattern is detected.
    """

    _source: Source
    _estimate: Price | None = None
    _has_hessian = _took_products = False

    def __init__(
        self,
        objective: Objective,
        x0: np.ndarray,
        typx: np.ndarray,
        noise: float | None,
        pattern: Pattern | None = None,
        hessian: Callable[[np.ndarray], tuple[Pattern, np.ndarray]] | None = None,
        fitted: bool = True,
    ) -> None:
        self._fitted, self._domain = fitted, Domain(objective, guarded=not objective.joint)
        self._objective, self._pattern, self._exact = objective, pattern, hessian
        self._typx = typx.copy()  # the core may rescale its own
        self._unmeasured = {"f", "g"} if noise is None and x0.dtype == np.float64 else set()
        self._f_noise = max(noise or 0.0, float(np.finfo(x0.dtype).eps))
        self._g_noise = self._f_noise
        if objective.jac is None:
            value_source.announce_cost(x0.size, pattern, hessian is None)

    def calibrate(self, x: np.ndarray, f: float, g: np.ndarray | None) -> float:
        """Choose the steps for differences near ``x``, and return the relative error in f."""
        objective = self._objective
        self._f_noise = self._g_noise = max(self._f_noise, objective.precision)
        if g is not None and self._exact is not None:
            return self._f_noise
        objective.phase = "measuring the noise"
        if g is None:
            self._measure_f_noise(x)
        elif objective.hessp is None:
            self._measure_g_noise(x)
            if self._g_noise > self._f_noise:  # a clean gradient vouches for f
                self._measure_f_noise(x)
        domain, typx, noise = (
            self._domain,
            self._typx,
            self._f_noise if g is None else self._g_noise,
        )
        steps = self._steps = differences.Steps(typx, noise, g is None, self._fitted, domain.bounds)
        if g is None:
            self._source = value_source.ValueSource(domain, noise, steps)
        elif objective.hessp is None:
            self._source = GradientSource(domain, typx, noise, steps)
        else:
            self._source = ProductSource(domain, typx, noise, steps, objective.product)
        self._tracker = Tracker(self._source, self._pattern, objective.jac)
        return self._f_noise

    @property
    def gives_matrices(self) -> bool:
        """Whether the Hessian comes whole or not at all: it is given, or there is no gradient."""
        return self._exact is not None or self._objective.jac is None

    @property
    def growths(self) -> int:
        """How many times the pattern has had to grow."""
        return 0 if self._exact is not None else self._tracker.growths

    def price(self, x: np.ndarray, f: float, g: np.ndarray) -> Price:
        """What Hessians cost if they are not given: exact on a known pattern, or else estimated."""
        source = self._source
        assert isinstance(source, GradientSource)
        # The first differences take a second pass over the colours to fit their steps.
        passes = 1 if self._has_hessian or isinstance(source, ProductSource) else 2
        if self._pattern is not None:
            return price.of_pattern(self._pattern, passes)
        if x.size <= ALWAYS_DENSE:
            return Price(passes * x.size, x.size, x.size * (x.size + 1) // 2)
        if self._estimate is None:
            self._objective.phase = "estimating the sparsity"
            try:
                with np.errstate(all="ignore"):
                    near = source.around(x, self._products.survey(x, f, self._domain.centre(g)))
                    self._estimate = price.estimate(near, passes)
            except NotFiniteError:
                self._estimate = Price(math.inf, math.inf, math.inf)
        if self._first_is_of_products(x.size):
            return self._estimate._replace(first=x.size)
        return self._estimate

    def _first_is_of_products(self, n: int) -> bool:
        """Whether the next Hessian is a first one that is dense, and so is best read off n
        products. Detecting its pattern and fitting its steps would take 2 n more."""
        if self._estimate is None or self._took_products or self._has_hessian:
            return False
        dense = n <= self._estimate.each < math.inf
        return dense and n > _FITTED_IF_DENSE and self._objective.hessp is None

    def product(self, x: np.ndarray, g: np.ndarray, vector: np.ndarray, f: float = 0) -> np.ndarray:
        """The Hessian at ``x`` times ``vector``, by a difference of the gradient ``g``.

        It takes one gradient, or two if bounds block both ways. ``f`` helps to choose the step.
        """
        self._objective.phase = "differencing a product"
        return self._products.multiply(x, f, self._domain.centre(g), vector)

    @functools.cached_property
    def _products(self) -> Products:
        return Products(self._domain, self._typx, self._g_noise)

    def gradient(self, x: np.ndarray, f: float, central: bool) -> np.ndarray:
        """The gradient at ``x`` by differences."""
        self._objective.phase = "differencing the gradient"
        return self._steps.gradient(self._domain.values, x, f, central, self._exact is None)

    def f_error(self) -> float:
        """The absolute error in f that the last gradient showed. One rough axis does not count."""
        errors = np.sort(self._steps.value_errors())
        return 2 * errors.item((errors.size - 1) // 2) if self._fitted else 0.0

    def hessian(self, x: np.ndarray, f: float, g: np.ndarray) -> tuple[Pattern, np.ndarray]:
        """The pattern, which may have grown, and the values of the Hessian at ``x``."""
        if self._exact is not None:
            return self._exact(x)
        if self._first_is_of_products(x.size):
            full = Pattern.from_matrix(np.tri(x.size, dtype=bool))
            values = differences.hessian_from_products(
                lambda vectors: (self.product(x, g, v.astype(x.dtype), f) for v in vectors), full
            )
            self._took_products = True
            return full, values.astype(x.dtype)
        phase = "detecting the sparsity" if self._pattern is None else "differencing the Hessian"
        self._objective.phase = phase
        if not self._has_hessian and (found := self._products.last) is not None:
            self._steps.start_within(found.sizes)
        self._pattern, values = self._tracker.hessian(x, f, self._domain.centre(g))
        self._has_hessian = True
        return self._pattern, values

    def check(
        self, x: np.ndarray, f: float, g: np.ndarray | None, variables: Variables | None = None
    ) -> None:
        """Raise DerivativeError if the user's gradient or Hessian is wrong at ``x``."""
        self._objective.phase = "checking the derivatives"
        domain, typx, bounds = self._domain, self._typx, self._domain.bounds
        if g is not None:
            self._measure_f_noise(x)
            checks.check_gradient(domain.values, x, f, g, typx, self._f_noise, bounds, variables)
        if self._exact is not None and g is not None:
            self._measure_g_noise(x)
            checks.check_hessian(
                domain.far_gradients, *self._exact(x), x, g, typx, self._g_noise, bounds, variables
            )
        elif self._exact is not None:
            checks.check_hessian(
                domain.values, *self._exact(x), x, f, typx, self._f_noise, bounds, variables
            )

    def check_products(
        self, x: np.ndarray, g: np.ndarray, variables: Variables | None = None
    ) -> None:
        """Raise DerivativeError if the user's ``hessp`` is wrong at ``x``."""
        self._measure_g_noise(x)
        domain, multiply = self._domain, self._objective.product
        checks.check_product(
            domain.far_gradients,
            multiply,
            x,
            g,
            self._typx,
            self._g_noise,
            domain.bounds,
            variables,
        )

    def _measure_f_noise(self, x: np.ndarray) -> None:
        if "f" in self._unmeasured:
            self._unmeasured.remove("f")
            noise = _noise.relative_noise(
                self._domain.values, x, self._typx, 1, self._domain.bounds
            )
            self._f_noise = max(self._f_noise, noise)

    def _measure_g_noise(self, x: np.ndarray) -> None:
        if "g" in self._unmeasured:
            self._unmeasured.remove("g")
            domain = self._domain
            noise = _noise.relative_noise(
                domain.line_gradients, x, self._typx, x.size, domain.bounds
            )
            self._g_noise = max(self._g_noise, noise)

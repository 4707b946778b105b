"""What a seed decides: one value on each axis. benchmarks/README.md says what the values mean."""

import operator
import random
import re
from dataclasses import dataclass, fields
from typing import Any

SADDLES = ("wells", "strut", "landau")
SQUARES = ("residuals", "jac_sparsity", "jacobian")
VALUES_ONLY = ("f", "f_sparsity", "residuals", "jac_sparsity")
ORTHOGONAL = ("diagonal", "rotated", "dense")
GRAPHS = ("chain", "grid", "random", "hub")
WIDE_BOXES = ("none", "wide")

# Ranges of n and their shares. Large problems are rare, so that 20,000 runs take minutes.
_SIZES = {(2, 6): 36, (7, 30): 34, (31, 200): 10, (201, 500): 15, (501, 1500): 4, (1501, 5000): 1}
_GIVEN = {
    "f": 16, "f_sparsity": 2, "jac": 18, "jac_true": 12, "hessp": 10, "hess": 14,
    "hess_sparsity": 8, "hess_approx": 8, "residuals": 4, "jac_sparsity": 2, "jacobian": 6,
}  # fmt: skip
_LARGEST = {
    "f": 16, "f_sparsity": 40, "residuals": 24, "jac_sparsity": 300, "jacobian": 1000,
    "dense": 40, "hub": 300, "random": 600,
}  # fmt: skip
_STRUCTURES = {
    "regular": (*ORTHOGONAL, *GRAPHS, "biharmonic"),
    "foot": ORTHOGONAL,
    "valley": (*ORTHOGONAL, *GRAPHS),
    "wells": ORTHOGONAL,
    "strut": ("chain",),
    "landau": ("chain",),
}


@dataclass(frozen=True)
class Spec:
    """The defaults are a plain quadratic, so a problem by hand names only what it changes."""

    seed: int = 0
    n: int = 10
    dtype: str = "float64"
    given: str = "jac"
    linear_solver: str = "auto"
    kind: str = "regular"
    structure: str = "chain"
    shape: str = "quadratic"
    condition: float = 1e2
    soft: float = 0
    units: str = "one"
    origin: str = "ordinary"
    scale: float = 1
    offset: float = 0
    start: str = "ordinary"
    box: str = "none"
    noise: float = 0
    flaw: str = "none"
    stop: str = "default"

    def __str__(self) -> str:
        """The size, what is given, and whatever differs from the defaults."""
        shown = {
            field.name: getattr(self, field.name)
            for field in fields(self)[1:]
            if field.name in ("n", "given") or getattr(self, field.name) != field.default
        }
        return " ".join(
            f"{name}={value}" if isinstance(value, str) else f"{name}={value:g}"
            for name, value in shown.items()
        )


def draw(seed: int) -> Spec:
    """The spec of a seed. Combinations that have no known answer are never drawn."""
    rng = random.Random(seed)

    def pick(*even: Any, **shares: float) -> Any:
        return rng.choices(even or list(shares), list(shares.values()) or None)[0]

    def sometimes(share: float, *values: Any, otherwise: Any) -> Any:
        return pick(*values) if rng.random() < share else otherwise

    least, most = rng.choices(list(_SIZES), list(_SIZES.values()))[0]
    n = round(least * (most / least) ** rng.random())
    given = pick(**{name: share for name, share in _GIVEN.items() if n <= _LARGEST.get(name, n)})
    single = rng.random() < (0.08 if given in SQUARES else 0.2)
    kind = pick(regular=52, foot=12, valley=9, wells=12, strut=8, landau=7)
    # A full Hessian costs n² calls where there is no gradient.
    largest = _LARGEST | ({"dense": 8, "hub": 16} if given in (*VALUES_ONLY, *SQUARES) else {})
    structure = pick(*(name for name in _STRUCTURES[kind] if n <= largest.get(name, n)))
    buckles = kind in ("strut", "landau")  # these have a shape and a condition of their own

    conditions = (1e1, 1e2, 1e3, 1e4) if single else (1e1, 1e2, 1e2, 1e4, 1e6, 1e8, 1e10, 1e12)
    if kind in SADDLES:
        start = pick("saddle", "saddle", "near_saddle", "ridge", "ordinary")
    else:
        start = pick(ordinary=5, smooth=2, far=2, warm=1)
    if kind in ("regular", "foot"):
        boxes = ("usual", "usual", "degenerate", "narrow", "one_sided", "fixed", "wide")
        box = sometimes(0.35, *boxes, otherwise="none")
    else:
        box = sometimes(0.1, "wide", otherwise="none")
    if box not in WIDE_BOXES:
        start = sometimes(0.3, "corner", otherwise=start)
    offsets = (1, 1, 1e2 if single else 1e3, 1e2 if single else 1e6)
    flawed = given in ("jac", "jac_true") and kind == "regular" and n <= 300
    return Spec(
        seed=seed,
        n=n,
        dtype="float32" if single else "float64",
        given=given,
        linear_solver=pick(auto=13, direct=4, iterative=3),
        kind=kind,
        structure=structure,
        shape=Spec.shape if buckles else pick(quadratic=4, quartic=2, exponential=2, huber=1),
        condition=Spec.condition if buckles else pick(*conditions),
        soft=sometimes(0.12 * (kind == "regular" and n > 2), 1e-6, 1e-10, otherwise=0),
        units=pick(one=10, small=1, large=1, mixed=2, few_small=1.5, few_large=1.5),
        origin=pick(ordinary=4, start=3, minimum=1.5, far=1.5),
        scale=sometimes(0.3, *((1e-4, 1e4) if single else (1e-10, 1e-4, 1e4, 1e10)), otherwise=1),
        offset=sometimes(0.6, *offsets, *(() if given in SQUARES else (-1,)), otherwise=0),
        start=start,
        box=box,
        noise=sometimes(0.1, *((1e-5,) if single else (1e-12, 1e-9, 1e-6)), otherwise=0),
        flaw=sometimes(0.1 * flawed, "forgotten", "dropout", otherwise="none"),
        stop=pick(default=8, gtol=1, xtol=1),
    )


def satisfies(spec: Spec, condition: str) -> bool:
    """Whether a condition such as kind=foot,valley or box!=none or n>200 holds."""
    parts = re.fullmatch(r"(\w+)(=|!=|<|>)(.+)", condition)
    if not parts or not hasattr(spec, parts[1]):
        axes = ", ".join(field.name for field in fields(Spec))
        raise ValueError(f"{condition!r} is not an axis ({axes}), then =, !=, < or >, then values")
    value = getattr(spec, parts[1])
    others = [text if isinstance(value, str) else float(text) for text in parts[3].split(",")]
    if parts[2] == "!=":
        return value not in others
    compare = {"=": operator.eq, "<": operator.lt, ">": operator.gt}[parts[2]]
    return any(compare(value, other) for other in others)

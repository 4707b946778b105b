"""The report's two examples, with the options of its drivers and the figures that it prints."""

import math

from ... import problems
from .driver import Run, run_tensd
from .figures import Figure, show

_ROUNDING = "The sums are taken in another order, and round differently."
_CANCELLATION = (
    "The last residuals are near 1e-7 and come from terms near 1, so rounding in the "
    "factorization changes their later digits."
)
_PATH = (
    "The second derivative of this f jumps, so the path depends on the colouring, the difference "
    "step and the root of the cubic, which are our own."
)
_STOP = "Both runs stop once the scaled gradient is within GRADTL, at different points."


def compare_examples() -> int:
    """Print both tables, and count the figures outside their tolerance."""
    return _broyden() + _design()


def _broyden() -> int:
    problem = problems.broyden_tridiagonal(10_000)
    run = run_tensd(problem, problem.x0, grdflg=1, hsnflg=1)
    figures = [
        *_start(run, 0.1000000000000e06, 0.1001100000000e05, 0.3800000000000e02),
        *(
            Figure(name, str(printed), str(ours), "exact", ours == printed)
            for name, printed, ours in _counts(run, 4, 5, 5, 4)
        ),
        _to_digits("final f", 0.1884575867777e-13, run.f, 6, _CANCELLATION),
        _to_digits("final scaled gradient", 0.1113397081739e-05, run.gradient, 6, _CANCELLATION),
        _verdict(run),
    ]
    return show("Section 8: Broyden tridiagonal, N = 10000, GRDFLG = 1, HSNFLG = 1", figures)


def _design() -> int:
    problem = problems.optimal_design(100, 100, 0.008)
    run = run_tensd(problem, problem.x0, grdflg=2, hsnflg=0)
    iterations, *evaluations = (
        Figure(name, str(printed), str(ours), reason=_PATH)
        for name, printed, ours in _counts(run, 20, 67, 21, 20)
    )
    assert problem.minimum is not None
    figures = [
        *_start(run, 0.6521118878154e04, 0.4823420295546e-01, 0.1931183217332e-01),
        iterations._replace(tolerance="at most 30", holds=run.iterations <= 30),
        *evaluations,
        Figure(
            "final f", _real(-0.1137724408643e-01), _real(run.f), "minimum + 1e-8",
            abs(run.f - problem.minimum) <= 1e-8, f"{_STOP} The minimum is {problem.minimum}.",
        ),
        Figure(
            "final scaled gradient", _real(0.3938142592477e-05), _real(run.gradient),
            "at most 1e-5", run.gradient <= 1e-5, f"{_STOP} The minimum is {problem.minimum}.",
        ),
        _verdict(run),
    ]  # fmt: skip
    return show("Appendix: optimal design, 100 x 100, GRDFLG = 2, HSNFLG = 0", figures)


def _start(run: Run, stepmx: float, f: float, gradient: float) -> list[Figure]:
    return [
        _to_digits("maximum step size", stepmx, run.stepmx, 12, _ROUNDING),
        _to_digits("f at X0", f, run.first_f, 12, _ROUNDING),
        _to_digits("scaled gradient at X0", gradient, run.first_gradient, 12, _ROUNDING),
    ]


def _counts(run: Run, *printed: int) -> list[tuple[str, int, int]]:
    names = "iterations", "function evaluations", "gradient evaluations", "Hessian evaluations"
    ours = run.iterations, run.values, run.gradients, run.hessians
    return list(zip(names, printed, ours, strict=True))


def _verdict(run: Run) -> Figure:
    printed = "1, PROBABLY SOLUTION"
    ours = f"{run.termcd}, {'PROBABLY SOLUTION' if run.claimed else 'no solution'}"
    return Figure("TERMCD", printed, ours, "exact", ours == printed)


def _to_digits(name: str, printed: float, ours: float, digits: int, reason: str) -> Figure:
    holds = math.isclose(ours, printed, rel_tol=10.0**-digits)
    return Figure(name, _real(printed), _real(ours), f"{digits} digits", holds, reason)


def _real(value: float) -> str:
    return f"{value:.12e}"

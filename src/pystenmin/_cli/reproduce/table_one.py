"""The report's Table 1, the tensor method against Newton's, on the package's own problems."""

from collections.abc import Iterator

from ... import problems
from .driver import Run, run_tensd
from .figures import Figure, show
from .tally import Outcome, Row, tally

_VARIABLES = 100
_STARTS = (1, 10, 100)  # multiples of the usual x0


# By how far the rank of the Hessian at the minimum falls short of n.
_PRINTED = {
    0: Row(54, 38, 4, 4, 0, 0.98, 0.68, 0.63),
    1: Row(18, 2, 0, 5, 0, 0.51, 0.48, 0.40),
    2: Row(18, 1, 1, 7, 0, 0.66, 0.63, 0.62),
}


def compare_table_one() -> int:
    """Print the table, and count the report's conclusions that fail on our problems."""
    figures = [
        figure
        for deficiency, printed in _PRINTED.items()
        for figure in _figures(deficiency, printed, tally(list(_pairs(deficiency))))
    ]
    title = (
        "Table 1: the tensor method against Newton's, by the rank of the Hessian at the minimum. "
        "These are not the report's problems, which it does not list. They are the "
        f"{len(problems.FAMILIES)} families of pystenmin.problems with N = {_VARIABLES}, from X0, "
        "10 X0 and 100 X0, through TENSD with exact derivatives. So the report's conclusions are "
        "tested, and not its numbers. Better and worse mean by more than one gradient."
    )
    return show(title, figures, "our problems")


def _pairs(deficiency: int) -> Iterator[tuple[Outcome, Outcome]]:
    for family in problems.FAMILIES:
        problem = problems.least_squares(family, _VARIABLES, deficiency=deficiency)
        for factor in _STARTS:
            tensor, newton = (
                run_tensd(problem, factor * problem.x0, method=method, grdflg=2, hsnflg=2)
                for method in (1, 0)
            )
            yield _outcome(tensor), _outcome(newton)


def _outcome(run: Run) -> Outcome:
    return Outcome(run.termcd == 1, run.x, run.values, run.gradients, run.seconds)


def _figures(deficiency: int, printed: Row, ours: Row) -> list[Figure]:
    rank = f"rank n-{deficiency}" if deficiency else "rank n"
    other = "The problems are not the same."
    clock = "The machine is not the same either, and Python evaluates the functions."

    def figure(
        name: str, form: str, tolerance: str = "none", holds: bool | None = None, why: str = other
    ) -> Figure:
        both = (form.format(**row._asdict()) for row in (printed, ours))
        return Figure(f"{rank}: {name}", next(both), next(both), tolerance, holds, why)

    return [
        figure(
            "better, tie, worse", "{better}, {tie}, {worse}",
            "better > worse", ours.better > ours.worse,
        ),
        figure("solved by tensor, Newton alone", "{only_tensor}, {only_newton}"),
        figure("ratio of function evaluations", "{values:.2f}"),
        figure("ratio of gradient evaluations", "{gradients:.2f}", "below 1", ours.gradients < 1),
        figure("ratio of times", "{seconds:.2f}", why=clock),
    ]  # fmt: skip

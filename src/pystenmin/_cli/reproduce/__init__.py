"""``pystenmin reproduce``: the figures of the STENMIN report, beside ours."""

from .examples import compare_examples
from .table_one import compare_table_one

__all__ = ["compare_examples", "reproduce"]


def reproduce() -> int:
    """Print the comparison, and return the exit status."""
    print("The report is A. Bouaricha, STENMIN, CRPC-TR94584 (1994).\n")
    if mismatches := compare_examples() + compare_table_one():
        print(f"Outside the tolerance: {mismatches} of the figures.")
        return 1
    print("Every figure is within its tolerance.")
    return 0

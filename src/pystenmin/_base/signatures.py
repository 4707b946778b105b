"""The signatures of users' functions."""

import inspect
import sys
from collections.abc import Callable


def signature_of(function: Callable) -> inspect.Signature:
    """As ``inspect.signature``, also where an annotation names a type that only checkers import."""
    if sys.version_info >= (3, 14):
        from annotationlib import Format

        return inspect.signature(function, annotation_format=Format.STRING)
    return inspect.signature(function)

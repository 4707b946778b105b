"""Questions to the graph that PyTorch records."""

from typing import Any

import torch


def gradient(value: Any, leaf: Any, weights: Any = None, again: bool = False) -> Any:
    """That of ``value`` times ``weights``, zero if ``leaf`` has no part in it. The graph stays.

    With ``again``, the result can be differentiated in its turn.
    """
    found = None
    if value.requires_grad:
        (found,) = torch.autograd.grad(
            value, leaf, weights, retain_graph=True, create_graph=again, allow_unused=True
        )
    return torch.zeros_like(leaf) if found is None else found


def has_own_backward(value: Any) -> bool:
    """Whether a Function written by hand takes part. PyTorch may take its curvature for zero."""
    waiting, seen = [value.grad_fn], set()
    while waiting:
        node = waiting.pop()
        if isinstance(node, torch.autograd.function.BackwardCFunction):
            return True
        if node is not None and node not in seen:
            seen.add(node)
            waiting += [following for following, _ in node.next_functions]
    return False

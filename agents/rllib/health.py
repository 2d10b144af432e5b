"""Signs of how a training goes: which loss drives it, and whether the manager says anything."""

from collections.abc import Iterable, Mapping, Sequence

import torch
from torch import Tensor

GOAL_VARIATION = "goal_variation"
_COLLAPSED_BELOW = 0.001
_UPDATES_COLLAPSED = 10


def gradient_norms(terms: Mapping[str, Tensor], parameters: Iterable[Tensor]) -> dict[str, float]:
    """The length of each term's own gradient. The parameters' `grad` is left as it was."""
    parameters, norms = list(parameters), {}
    for name, term in terms.items():
        parts = torch.autograd.grad(term, parameters, retain_graph=True, allow_unused=True)
        reached = [part for part in parts if part is not None]
        norms[f"{name}_grad_norm"] = torch.nn.utils.get_total_norm(reached).item()
    return norms


@torch.no_grad()
def goal_variation(goals: Tensor) -> dict[str, float]:
    """One less the mean cosine between two different ones of the unit goals [day, horizon, size].

    That is their variance. Between days, it compares goals of the same horizon only.
    """
    among = {GOAL_VARIATION: goals.flatten(0, 1), "goal_variation_between_days": goals}
    return {
        name: rows.var(dim=0, correction=min(len(rows) - 1, 1)).sum(-1).mean().item()
        for name, rows in among.items()
    }


def goals_have_collapsed(curve: Sequence[Mapping[str, float]]) -> bool:
    recent = [row.get(GOAL_VARIATION, 1.0) for row in curve[-_UPDATES_COLLAPSED:]]
    return len(recent) == _UPDATES_COLLAPSED and max(recent) < _COLLAPSED_BELOW

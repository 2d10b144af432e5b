"""The workers: equations (25) to (27). Each has its own weights; they are computed together."""

from collections.abc import Sequence

import torch
from torch import Tensor, nn
from torch.nn import functional

from agents.networks.layers import output_layer


class Workers(nn.Module):
    """Worker i sees the observation's entries `seen[i]` and gives `scores[i]` scores."""

    seen: Tensor

    def __init__(
        self,
        size: int,
        seen: Sequence[Sequence[int]],
        scores: Sequence[int],
        goals_summed: int,
        goal_gain: float,
    ) -> None:
        super().__init__()
        workers, inner, widest = len(seen), max(size // 2, 1), max(map(len, seen))
        # Index 0 reads the zero that `forward` puts before the observation.
        padded = [[entry + 1 for entry in own] + [0] * (widest - len(own)) for own in seen]
        self.register_buffer("seen", torch.tensor(padded), persistent=False)
        fan_in = torch.tensor([size + len(own) for own in seen]).view(-1, 1, 1)

        self.embed = nn.Parameter(torch.randn(workers, size + widest, inner) * (2 / fan_in).sqrt())
        self.embed_bias = nn.Parameter(torch.zeros(workers, 1, inner))
        # No bias, or a worker could ignore the goal. The entries of w start near `goal_gain`.
        projection = torch.randn(workers, size, inner) / goals_summed
        self.project_goal = nn.Parameter(goal_gain * projection)
        self.mix = nn.Parameter(torch.randn(workers, inner, inner) * (2 / inner) ** 0.5)
        self.mix_bias = nn.Parameter(torch.zeros(workers, 1, inner))
        self.critic = nn.Parameter(torch.zeros(workers, inner, 1))
        self.critic_bias = nn.Parameter(torch.zeros(workers, 1, 1))
        # A hub has many times the scores of a spoke, so padding this layer would not pay.
        self.actors = nn.ModuleList(output_layer(inner, count) for count in scores)

    def forward(
        self, percept: Tensor, observation: Tensor, goal_sum: Tensor
    ) -> tuple[Tensor, Tensor]:
        """All workers' scores, joined, and values [row, worker], from inputs [row, size]."""
        workers = len(self.seen)
        local = functional.pad(observation, (1, 0))[:, self.seen].transpose(0, 1)
        inputs = torch.cat([percept.expand(workers, -1, -1), local], dim=-1)
        embedded = torch.baddbmm(self.embed_bias, inputs, self.embed).relu()
        local_goal = torch.bmm(goal_sum.expand(workers, -1, -1), self.project_goal)
        hidden = torch.baddbmm(self.mix_bias, local_goal * embedded, self.mix).relu()
        scores = [actor(own) for actor, own in zip(self.actors, hidden.unbind(), strict=True)]
        values = torch.baddbmm(self.critic_bias, hidden, self.critic)
        return torch.cat(scores, dim=-1), values.squeeze(-1).T

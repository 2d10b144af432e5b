"""The manager: equations (23) and (24), and the goals of (25)."""

from typing import NamedTuple

from torch import Tensor, nn
from torch.nn import functional

from agents.networks.dilated import DilatedLSTM, enqueue, trailing_sum

# With torch's default, a vector near zero gives gradients of 1e7 and more.
_SHORTEST_NORM = 1e-3


def unit(vectors: Tensor) -> Tensor:
    return functional.normalize(vectors, dim=-1, eps=_SHORTEST_NORM)


class Direction(NamedTuple):
    latent: Tensor  # z^M
    goal: Tensor  # g
    goal_sum: Tensor  # this goal and the c before it
    value: Tensor


class Manager(nn.Module):
    def __init__(self, size: int, goal_horizons: int, dilation: int) -> None:
        super().__init__()
        self.goal_horizons = goal_horizons
        self.reshape = nn.Linear(size, size)
        self.lstm = DilatedLSTM(size, dilation)
        self.critic = nn.Linear(size, 1)

    def initial_state(self, days: int) -> dict[str, Tensor]:
        lstm = self.lstm.initial_state(days)
        return {
            "lstm": lstm,
            "outputs": lstm.new_zeros(days, self.goal_horizons, self.lstm.size),
            "goals": lstm.new_zeros(days, self.goal_horizons + 1, self.lstm.size),
        }

    def step(
        self, percept: Tensor, state: dict[str, Tensor]
    ) -> tuple[Direction, dict[str, Tensor]]:
        latent = self.reshape(percept).relu()
        output, lstm = self.lstm.step(latent, state["lstm"])
        outputs = enqueue(state["outputs"], output)
        pooled = outputs.sum(dim=1)
        goal = unit(pooled)
        goals = enqueue(state["goals"], goal)
        direction = Direction(latent, goal, goals.sum(dim=1), self.critic(pooled).squeeze(-1))
        return direction, {"lstm": lstm, "outputs": outputs, "goals": goals}

    def forward(self, percept: Tensor) -> Direction:
        """Whole days [day, horizon, size]."""
        latent = self.reshape(percept).relu()
        pooled = trailing_sum(self.lstm(latent), self.goal_horizons)
        goal = unit(pooled)
        goal_sum = trailing_sum(goal, self.goal_horizons + 1)
        return Direction(latent, goal, goal_sum, self.critic(pooled).squeeze(-1))

"""MFuN, and the two networks that section 5.1 of the paper derives from it."""

from typing import ClassVar

from torch import Tensor, nn

from agents.networks.layout import Layout
from agents.networks.manager import Direction, Manager
from agents.networks.network import SlotNetwork, Tensors
from agents.networks.settings import FeudalSettings
from agents.networks.workers import Workers


class MFuNNetwork(SlotNetwork):
    """Shared perception, a manager that sets goals, and a worker per city."""

    recorded = ("values", "latent", "goal", "manager_value")
    central: ClassVar[bool] = False
    feudal: ClassVar[bool] = True

    def __init__(self, layout: Layout, settings: FeudalSettings) -> None:
        super().__init__(layout, settings)
        size = settings.width(len(layout.cities))
        seen, scores = self.observer.local_entries, self.head.scores_per_city
        if self.central:
            seen, scores = [list(range(self.observer.size))], [sum(scores)]
        self.perception = nn.Linear(self.observer.size, size)
        self.manager = Manager(size, settings.goal_horizons, settings.dilation)
        self.workers = Workers(size, seen, scores, settings.goal_horizons + 1, settings.goal_gain)

    def initial_state(self, days: int) -> Tensors:
        return self.manager.initial_state(days)

    def step(self, observations: Tensors, state: Tensors) -> tuple[Tensors, Tensors]:
        scaled = self.standardiser(observations["features"])
        percept = self.perception(scaled).relu()
        direction, state = self.manager.step(percept, state)
        return self._work(scaled, percept, direction, observations), state

    def forward(self, observations: Tensors) -> Tensors:
        scaled = self.standardiser(observations["features"])
        percept = self.perception(scaled).relu()
        return self._work(scaled, percept, self.manager(percept), observations)

    def per_worker(self, per_slot: Tensor) -> Tensor:
        return per_slot.sum(-1, keepdim=True) if self.central else self.head.per_city(per_slot)

    def _work(
        self, scaled: Tensor, percept: Tensor, direction: Direction, observations: Tensors
    ) -> Tensors:
        goal_sum = direction.goal_sum.detach() if self.feudal else direction.goal_sum
        scores, values = self.workers(*(x.flatten(0, -2) for x in (percept, scaled, goal_sum)))
        return {
            "logits": self.logits(scores.unflatten(0, scaled.shape[:-1]), observations),
            "values": values.unflatten(0, scaled.shape[:-1]),
            "latent": direction.latent,
            "goal": direction.goal,
            "manager_value": direction.value,
        }


class FuNNetwork(MFuNNetwork):
    """One worker sees the whole state and decides for every city."""

    central = True


class MNFuNNetwork(MFuNNetwork):
    """The manager learns only from the gradients that the workers send into its goals."""

    feudal = False

"""What training and saved policies need from a network, whatever its algorithm."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import ClassVar

import numpy as np
import torch
from gymnasium import spaces
from torch import Tensor, nn

from agents.networks.layers import Standardiser
from agents.networks.layout import Layout
from agents.networks.lines import LineScorer
from agents.networks.observation import Observer
from agents.networks.settings import LearnerSettings, SlotSettings
from agents.networks.slots import SlotDistribution, SlotHead
from intercity_env.arrays import Ints
from intercity_env.simulation.view import View

Arrays = dict[str, np.ndarray]
Tensors = dict[str, Tensor]
Generators = Sequence[np.random.Generator]


class Network(nn.Module, ABC):
    """Decides for several days at once. Subclasses are built as `cls(layout, settings)`.

    `step` takes one horizon, [day, ...]; `forward` takes whole days, [day, horizon, ...].
    """

    # The outputs of `step` that the learner needs as they were when the day was played.
    recorded: ClassVar[tuple[str, ...]] = ()
    observation_space: spaces.Dict
    action_space: spaces.Space

    def __init__(self, layout: Layout, settings: LearnerSettings) -> None:
        super().__init__()
        self.layout = layout
        self.settings = settings

    @abstractmethod
    def observe(self, view: View) -> Arrays:
        """One day's observation."""

    def observe_all(self, views: Sequence[View]) -> Tensors:
        rows = [self.observe(view) for view in views]
        return {name: torch.from_numpy(np.array([row[name] for row in rows])) for name in rows[0]}

    def initial_state(self, days: int) -> Tensors:
        return {}

    def step(self, observations: Tensors, state: Tensors) -> tuple[Tensors, Tensors]:
        """The outputs for this horizon, and the next recurrent state."""
        return self(observations), state

    @abstractmethod
    def explore(
        self, outputs: Tensors, views: Sequence[View], rngs: Generators
    ) -> tuple[Ints, Tensors]:
        """[day, line] counts for training, and what the learner must know of that choice."""

    @abstractmethod
    def decide(self, outputs: Tensors, views: Sequence[View], rngs: Generators) -> Ints:
        """[day, line] counts of the trained policy."""

    def adapt(self, observations: Tensors) -> None:
        """Called after each update with the observations of its days."""


class SlotNetwork(Network):
    """A network whose `logits` are over the choices of the paper's virtual vehicles."""

    settings: SlotSettings

    def __init__(self, layout: Layout, settings: SlotSettings) -> None:
        super().__init__(layout, settings)
        slots = [max(1, round(count * settings.slot_share)) for count in layout.slots]
        self.observer = Observer(layout, settings.rich_observations)
        self.standardiser = Standardiser(self.observer.size)
        self.head = SlotHead(
            layout.outgoing, slots, settings.ordered_slots, settings.staggered_slots
        )
        self.line_scorer = LineScorer(layout, self.observer) if settings.line_scorer else None
        self.observation_space = spaces.Dict(
            features=spaces.Box(-np.inf, np.inf, (self.observer.size,), np.float32),
            idle=spaces.Box(0, np.inf, (len(slots),), np.int64),
        )
        choices = [len(lines) + 1 for lines in layout.outgoing]
        self.action_space = spaces.MultiDiscrete(np.repeat(choices, slots))

    def observe(self, view: View) -> Arrays:
        return {"features": self.observer(view), "idle": view.idle}

    def logits(self, scores: Tensor, observations: Tensors) -> Tensor:
        line_scores = self.line_scorer(observations["features"]) if self.line_scorer else None
        return self.head(scores, observations["idle"], line_scores)

    def explore(
        self, outputs: Tensors, views: Sequence[View], rngs: Generators
    ) -> tuple[Ints, Tensors]:
        slots = SlotDistribution(outputs["logits"])
        drawn = slots.sample(np.array([rng.random(len(self.head.city)) for rng in rngs]))
        actions = torch.from_numpy(drawn)
        choice = {"actions": actions, "log_probability": slots.log_probability(actions)}
        return self.head.counts(drawn), choice

    def decide(self, outputs: Tensors, views: Sequence[View], rngs: Generators) -> Ints:
        if self.settings.acting == "round":
            return self.head.rounded_counts(outputs["logits"])
        return self.explore(outputs, views, rngs)[0]

    def adapt(self, observations: Tensors) -> None:
        self.standardiser.update(observations["features"])


@contextmanager
def one_thread() -> Iterator[None]:
    """Threads gain little on networks this small, and cost a great deal on a busy machine."""
    threads = torch.get_num_threads()
    torch.set_num_threads(1)
    try:
        yield
    finally:
        torch.set_num_threads(threads)

"""The paper's plain baseline: three hidden layers that decide for every city."""

from torch import nn

from agents.networks.layers import output_layer
from agents.networks.layout import Layout
from agents.networks.network import SlotNetwork, Tensors
from agents.networks.settings import SlotSettings


class MLPNetwork(SlotNetwork):
    recorded = ("values", "logits")

    def __init__(self, layout: Layout, settings: SlotSettings) -> None:
        super().__init__(layout, settings)
        size = settings.width(len(layout.cities))
        self.body = nn.Sequential()
        for inputs in (self.observer.size, size, size):
            layer = nn.Linear(inputs, size)
            nn.init.kaiming_normal_(layer.weight, nonlinearity="relu")
            self.body.extend([layer, nn.ReLU()])
        self.actor = output_layer(size, sum(self.head.scores_per_city))
        self.critic = output_layer(size, 1)

    def forward(self, observations: Tensors) -> Tensors:
        hidden = self.body(self.standardiser(observations["features"]))
        return {
            "logits": self.logits(self.actor(hidden), observations),
            "values": self.critic(hidden),
        }

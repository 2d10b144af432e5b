"""A small network that scores each line from its own figures. It is no part of the paper."""

import torch
from torch import Tensor, nn
from torch.nn import functional

from agents.networks.layers import output_layer
from agents.networks.layout import Layout
from agents.networks.observation import Observer

# Saved weights depend on these. The gain lets the scores learn faster than the rest of a network.
_HIDDEN_SIZE = 32
_GAIN = 3.0


class LineScorer(nn.Module):
    """All lines share the weights, so each learns from the others' days.

    A line is seen with its origin, its return line and its destination. Counts are not
    standardised, so that a number means the same on every line.
    """

    counts: Tensor
    clock: Tensor

    def __init__(self, layout: Layout, observer: Observer) -> None:
        super().__init__()
        of_line, of_city = observer.line_entries, observer.city_entries
        ends = layout.line_ends()
        nothing = [observer.size] * len(of_line[0])  # reads the zero that `forward` appends
        counts = []
        for line, (origin, destination) in enumerate(ends):
            way_back = (destination, origin)
            back = of_line[ends.index(way_back)] if way_back in ends else nothing
            counts.append(of_line[line] + of_city[origin] + back + of_city[destination])
        clock = [observer.clock_entries] * len(ends)
        self.register_buffer("counts", torch.tensor(counts), persistent=False)
        self.register_buffer("clock", torch.tensor(clock, dtype=torch.int64), persistent=False)

        inputs = len(counts[0]) + len(clock[0])
        self.hidden = nn.Linear(inputs, _HIDDEN_SIZE)
        self.line_bias = nn.Parameter(torch.zeros(len(ends), _HIDDEN_SIZE))
        self.output = output_layer(_HIDDEN_SIZE, 1)
        self.direct = output_layer(inputs, 1)

    def forward(self, features: Tensor) -> Tensor:
        """[..., line] scores."""
        roots = functional.pad(features, (0, 1)).clamp(min=0).sqrt() - 1
        inputs = torch.cat([roots[..., self.counts], features[..., self.clock]], dim=-1)
        hidden = (self.hidden(inputs) + self.line_bias).relu()
        return _GAIN * (self.output(hidden) + self.direct(inputs)).squeeze(-1)

"""The dilated LSTM of Vezhnevets et al. (2017), "FeUdal Networks for Hierarchical RL"."""

import torch
from torch import Tensor, nn
from torch.nn import functional


class DilatedLSTM(nn.Module):
    """`dilation` LSTM states with shared weights; step t updates only state t % dilation.

    The states are kept as a queue [day, dilation, 2, size] whose head is the next to be updated,
    so the phase is part of the recurrent state.
    """

    def __init__(self, size: int, dilation: int) -> None:
        super().__init__()
        self.size = size
        self.dilation = dilation
        self.cell = nn.LSTMCell(size, size)

    def initial_state(self, days: int) -> Tensor:
        return self.cell.weight_hh.new_zeros(days, self.dilation, 2, self.size)

    def step(self, inputs: Tensor, queue: Tensor) -> tuple[Tensor, Tensor]:
        hidden, memory = self.cell(inputs, (queue[:, 0, 0], queue[:, 0, 1]))
        return hidden, enqueue(queue, torch.stack([hidden, memory], dim=1))

    def forward(self, inputs: Tensor) -> Tensor:
        """Whole days [day, horizon, size]. The states never meet, so they run side by side."""
        days, horizons, _ = inputs.shape
        padded = functional.pad(inputs, (0, 0, 0, -horizons % self.dilation))
        state, outputs = None, []
        for round_inputs in padded.split(self.dilation, dim=1):
            state = self.cell(round_inputs.flatten(0, 1), state)
            outputs.append(state[0].unflatten(0, (days, self.dilation)))
        return torch.cat(outputs, dim=1)[:, :horizons]


def enqueue(queue: Tensor, newest: Tensor) -> Tensor:
    """Drop the oldest entry of each day's queue, and append `newest`."""
    return torch.cat([queue[:, 1:], newest.unsqueeze(1)], dim=1)


def trailing_sum(values: Tensor, length: int) -> Tensor:
    """For each horizon of [day, horizon, size], the sum over it and the `length - 1` before it."""
    horizon = torch.arange(values.shape[1], device=values.device)
    age = horizon[:, None] - horizon
    return ((age >= 0) & (age < length)).to(values.dtype) @ values

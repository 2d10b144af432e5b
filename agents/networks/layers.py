"""Small layers that the networks share."""

import torch
from torch import Tensor, nn

# An entry that never varied in training, such as a flat forecast, must not explode when it does.
_LEAST_SPREAD = 0.25
_LEAST_RELATIVE_SPREAD = 0.2
_LIMIT = 10.0


def output_layer(inputs: int, outputs: int) -> nn.Linear:
    """A last layer that starts near zero, so that the first policy hardly depends on the state."""
    layer = nn.Linear(inputs, outputs)
    with torch.no_grad():
        layer.weight.mul_(0.01)
        layer.bias.zero_()
    return layer


class Standardiser(nn.Module):
    """Scales each entry by the mean and spread of all that `update` has seen."""

    count: Tensor
    mean: Tensor
    variance: Tensor

    def __init__(self, size: int) -> None:
        super().__init__()
        self.register_buffer("count", torch.zeros(1))
        self.register_buffer("mean", torch.zeros(size))
        self.register_buffer("variance", torch.full((size,), 100.0))

    def forward(self, values: Tensor) -> Tensor:
        floor = _LEAST_SPREAD**2 + (_LEAST_RELATIVE_SPREAD * self.mean).square()
        return ((values - self.mean) * (self.variance + floor).rsqrt()).clamp(-_LIMIT, _LIMIT)

    def update(self, values: Tensor) -> None:
        rows = values.reshape(-1, len(self.mean))
        variance, mean = torch.var_mean(rows, dim=0, correction=0)
        self.count += len(rows)
        share = len(rows) / self.count
        shift = mean - self.mean
        self.mean += share * shift
        self.variance += share * (variance - self.variance + (1 - share) * shift.square())

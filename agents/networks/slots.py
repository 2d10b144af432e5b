"""One distribution over the choices of all cities' virtual vehicles, with no loop over slots."""

from collections.abc import Sequence

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional

from intercity_env.arrays import Floats, Ints

# Finite, because -inf would turn the entropy's gradient into NaN.
MASKED = -1e9
# The starting scores of staggered slots. Saved weights are relative to these, so they are fixed.
_FIRST_SCORE = 1.5
_RANK_PENALTY = 1.5
_OTHER_LINE_PENALTY = 3.0


class SlotHead(nn.Module):
    """Arranges a network's flat scores as masked logits [..., choice, slot]. Choice 0 is to stay.

    A slot beyond its city's idle count can only stay, so it adds nothing to a log-probability or
    an entropy. `staggered` slots start out taking turns over the lines, each round less eager than
    the last. `ordered` ones do too, and each line has one more score that all slots share: one
    number per line then sets how many vehicles go, whatever the idle count.
    """

    city: Tensor
    limit: Tensor
    score_index: Tensor
    shared_index: Tensor
    line_index: Tensor
    prior: Tensor
    membership: Tensor

    def __init__(
        self,
        outgoing: Sequence[Sequence[int]],
        slots: Sequence[int],
        ordered: bool,
        staggered: bool = False,
    ) -> None:
        super().__init__()
        self.ordered, self.staggered = ordered, staggered or ordered
        choices = np.array([len(lines) + 1 for lines in outgoing])
        self.scores_per_city: list[int] = ((np.array(slots) + ordered) * choices).tolist()

        city = np.repeat(np.arange(len(slots)), slots)
        rank = np.concatenate([np.arange(count) for count in slots])
        choice = np.arange(choices.max())[:, None]
        exists = choice < choices[city]
        first = (np.cumsum(self.scores_per_city) - self.scores_per_city)[city] + choice * exists
        turn, own_line = np.divmod(rank, np.maximum(choices[city] - 1, 1))
        prior = _RANK_PENALTY * turn + _OTHER_LINE_PENALTY * (choice - 1 != own_line)
        constants = {
            "city": city,
            # A choice is masked where the city has no more idle vehicles than this.
            "limit": np.where(choice == 0, -1, np.where(exists, rank, np.iinfo(np.int64).max)),
            "score_index": (first + rank * choices[city]).ravel(),
            "shared_index": (first + (slots * choices)[city]).ravel(),
            "prior": ((_FIRST_SCORE - prior) * (choice > 0)).astype(np.float32),
            "membership": np.eye(len(slots), dtype=np.float32)[city],
        }
        for name, array in constants.items():
            self.register_buffer(name, torch.from_numpy(array), persistent=False)

        self._membership = constants["membership"]
        self._line_choice = np.zeros(sum(map(len, outgoing)), np.int64)
        self._line_city = np.zeros(sum(map(len, outgoing)), np.int64)
        for origin, lines in enumerate(outgoing):
            self._line_choice[list(lines)] = np.arange(1, len(lines) + 1)
            self._line_city[list(lines)] = origin
        # The line of each choice, counted from 1, since staying has none.
        lines_from_one = np.zeros((choices.max(), len(slots)), np.int64)
        lines_from_one[self._line_choice, self._line_city] = 1 + np.arange(len(self._line_city))
        line_index = torch.from_numpy(lines_from_one[:, city].ravel())
        self.register_buffer("line_index", line_index, persistent=False)

    def forward(self, scores: Tensor, idle: Tensor, line_scores: Tensor | None = None) -> Tensor:
        """`line_scores` [..., line] are added to every slot's choice of that line."""
        logits = scores.index_select(-1, self.score_index).unflatten(-1, self.limit.shape)
        if self.ordered:
            shared = scores.index_select(-1, self.shared_index).unflatten(-1, self.limit.shape)
            logits = logits + shared
        if line_scores is not None:
            by_choice = functional.pad(line_scores, (1, 0)).index_select(-1, self.line_index)
            logits = logits + by_choice.unflatten(-1, self.limit.shape)
        if self.staggered:
            logits = logits + self.prior
        return logits.masked_fill(idle[..., None, self.city] <= self.limit, MASKED)

    def per_city(self, per_slot: Tensor) -> Tensor:
        return per_slot @ self.membership

    def counts(self, actions: Ints) -> Ints:
        """[day, line] vehicles sent by `actions` [day, slot]."""
        chosen = actions[:, None, :] == np.arange(len(self.limit))[:, None]
        return (chosen @ self._membership)[:, self._line_choice, self._line_city].astype(np.int64)

    def rounded_counts(self, logits: Tensor) -> Ints:
        """[day, line] expected counts, rounded by largest remainder so that each city adds up."""
        expected = self.per_city(logits.softmax(-2)).numpy()
        whole = np.floor(expected)
        missing = np.rint((expected - whole).sum(axis=1, keepdims=True))
        place = (whole - expected).argsort(axis=1, kind="stable").argsort(axis=1)
        return (whole + (place < missing))[:, self._line_choice, self._line_city].astype(np.int64)


class SlotDistribution:
    """Independent choices for the slots, from logits [..., choice, slot]. Results are per slot."""

    def __init__(self, logits: Tensor) -> None:
        self.log_probabilities = logits.log_softmax(-2)
        self.probabilities = logits.softmax(-2)  # exp() is many times slower on masked entries

    def sample(self, uniform: Floats) -> Ints:
        """Invert the distribution at `uniform` [..., slot], so that a day brings its own noise."""
        cumulative = self.probabilities.numpy().cumsum(axis=-2, dtype=np.float64)
        return (cumulative <= uniform[..., None, :] * cumulative[..., -1:, :]).sum(axis=-2)

    def log_probability(self, actions: Tensor) -> Tensor:
        return self.log_probabilities.gather(-2, actions.long().unsqueeze(-2)).squeeze(-2)

    def entropy(self) -> Tensor:
        return -(self.probabilities * self.log_probabilities).sum(-2)

import itertools

import numpy as np
import pytest
import torch
from torch.distributions import Categorical

from agents.networks.slots import SlotDistribution, SlotHead
from intercity_env.scenario import load_scenario
from intercity_env.simulation.world import World
from intercity_env.slots import Slots

OUTGOING, SLOTS = [(0, 2), (1,), ()], [3, 2, 1]
IDLE = torch.tensor([[2, 5, 1]])


def random_scores(head, rows=1):
    generator = torch.Generator().manual_seed(1)
    return torch.randn(rows, sum(head.scores_per_city), generator=generator)


def test_agrees_with_a_categorical_per_active_slot():
    head = SlotHead(OUTGOING, SLOTS, ordered=False)
    scores = random_scores(head)
    own = scores[0].split([3, 3, 3, 2, 2, 1])
    actions = torch.tensor([[2, 0, 0, 1, 0, 0]])
    slots = SlotDistribution(head(scores, IDLE))

    for city, active in enumerate([(0, 1), (3, 4), (5,)]):
        alone = {slot: Categorical(logits=own[slot]) for slot in active}
        log_probability = sum(d.log_prob(actions[0, slot]) for slot, d in alone.items())
        entropy = sum(d.entropy() for d in alone.values())
        found = head.per_city(slots.log_probability(actions))[0, city]
        torch.testing.assert_close(found, log_probability)
        torch.testing.assert_close(head.per_city(slots.entropy())[0, city], entropy)


@pytest.mark.parametrize("ordered", [False, True])
def test_masked_slots_change_nothing(ordered):
    head = SlotHead(OUTGOING, SLOTS, ordered)
    scores = random_scores(head).requires_grad_()
    third_slot = slice(6, 9)  # the first city has only two idle vehicles
    changed = scores.detach().clone()
    changed[0, third_slot] = torch.tensor([-50.0, 80.0, 3.0])
    noise = np.random.default_rng(0).random((200, 6))

    before, after = (SlotDistribution(head(s, IDLE)) for s in (scores, changed))
    drawn = after.sample(noise)
    assert not drawn[:, 2].any()
    assert (SlotDistribution(head(scores.detach(), IDLE)).sample(noise) == drawn).all()
    actions = torch.tensor(drawn[:1])
    assert torch.equal(before.log_probability(actions), after.log_probability(actions))
    assert torch.equal(before.entropy(), after.entropy())
    (before.log_probability(actions).sum() + before.entropy().sum()).backward()
    assert scores.grad.isfinite().all()
    assert scores.grad[0, :6].all()
    assert not scores.grad[0, third_slot].any()


def test_samples_follow_the_probabilities_and_never_a_masked_choice():
    head = SlotHead(OUTGOING, SLOTS, ordered=False)
    logits = head(random_scores(head), IDLE)
    noise = np.random.default_rng(0).random((20_000, 6))
    noise[:2] = [[0.0], [np.nextafter(1, 0)]]
    drawn = SlotDistribution(logits).sample(noise)
    shares = np.array([(drawn == choice).mean(axis=0) for choice in range(3)])
    probabilities = logits.softmax(-2)[0].numpy()
    np.testing.assert_allclose(shares, probabilities, atol=0.012)
    assert not shares[probabilities == 0].any()


def test_counts_are_those_of_the_environment():
    world = World(load_scenario("three_city_1", ["cities.*.slots=2"]))
    slots, head = Slots(world), SlotHead(world.outgoing, world.slots.tolist(), ordered=False)
    actions = np.array(list(itertools.product(*map(range, slots.choices))))
    assert (head.counts(actions) == [slots.to_counts(row, world.slots) for row in actions]).all()


def test_rounding_sends_three_of_ten_slots_at_30_percent():
    head = SlotHead([(0,)], [12], ordered=False)
    scores = torch.tensor([[0.7, 0.3] * 12]).log()
    assert head.rounded_counts(head(scores, torch.tensor([[10]]))).tolist() == [[3]]


def test_rounding_never_sends_more_than_are_idle():
    head = SlotHead([(0, 1, 2)], [4], ordered=False)
    scores = torch.tensor([[1e-9, 0.30, 0.34, 0.36] * 4]).log()  # 0.60, 0.68 and 0.72 vehicles
    assert head.rounded_counts(head(scores, torch.tensor([[2]]))).tolist() == [[0, 1, 1]]


def test_staggered_slots_start_as_ordered_ones_do_without_their_extra_scores():
    staggered = SlotHead(OUTGOING, SLOTS, ordered=False, staggered=True)
    ordered = SlotHead(OUTGOING, SLOTS, ordered=True)
    assert staggered.scores_per_city == [3 * 3, 2 * 2, 1 * 1]  # the paper's V x |A|
    logits = [head(0 * random_scores(head), IDLE) for head in (staggered, ordered)]
    assert torch.equal(*logits)
    assert logits[0][0, 1, 3:5].tolist() == [1.5, 0]


def test_one_shared_score_sets_a_count_whatever_the_idle_count():
    head = SlotHead([(0,)], [30], ordered=True)
    scores = torch.zeros(2, 62)
    scores[:, -1] = 2.25  # above the prior of slots 0, 1 and 2, and below that of the others
    assert head.rounded_counts(head(scores, torch.tensor([[8], [30]]))).tolist() == [[3], [3]]

import math
from types import SimpleNamespace

import pytest
import torch

from agents.networks.feudal import FuNNetwork, MFuNNetwork, MNFuNNetwork
from agents.networks.losses import advantages, feudal_losses, feudal_targets, goal_cosines
from agents.networks.manager import unit
from agents.networks.settings import FeudalSettings
from agents.networks.slots import SlotDistribution

PAPER = FeudalSettings()


def played(outputs):
    """The outputs with an action in each slot, as a runner records them."""
    actions = outputs["logits"].argmax(-2)
    log_probability = SlotDistribution(outputs["logits"]).log_probability(actions)
    record = outputs | {"actions": actions, "log_probability": log_probability}
    return {name: values.detach() for name, values in record.items()}


def losses_of(network, observations):
    outputs = network(observations)
    rewards = torch.randn(2, 12, 3, generator=torch.Generator().manual_seed(2))
    targets = feudal_targets(network, PAPER, played(outputs), rewards)
    return feudal_losses(network, PAPER, outputs, targets)


def moved_by(loss, network):
    """The parts of the network that get a gradient."""
    loss.backward()
    moved = [n for n, p in network.named_parameters() if p.grad is not None and p.grad.any()]
    return {name.split(".")[0] for name in moved}


@pytest.fixture
def small_case():
    """One day of three horizons; two cities with one slot each; c = 2."""
    settings = FeudalSettings(goal_horizons=2, gamma=0.5, manager_gamma=0.9)
    leave = torch.tensor([[[0.8, 0.25], [0.6, 0.9], [0.3, 0.7]]])
    outputs = {
        "latent": torch.tensor([[[0.0, 0.0], [2.0, 0.0], [3.0, 4.0]]]),
        "goal": torch.tensor([[[1.0, 0.0], [0.0, 1.0], [0.6, 0.8]]]),
        "manager_value": torch.tensor([[2.0, 1.0, 3.0]]),
        "values": torch.tensor([[[1.0, 0.0], [2.0, 1.0], [0.0, 4.0]]]),
        "logits": torch.stack([1 - leave, leave], dim=-2).log(),
    }
    rewards = torch.tensor([[[1.0, 2.0], [0.0, -1.0], [3.0, 1.0]]])
    return settings, outputs, rewards


def stand_in(central=False, feudal=True):
    return SimpleNamespace(central=central, feudal=feudal, per_worker=lambda per_slot: per_slot)


def test_losses_match_a_case_worked_out_by_hand(small_case):
    settings, outputs, rewards = small_case
    # (31): nothing at t = 0; cos((2,0), g0) at t = 1; cos((1,4), g1) and cos((3,4), g0) at t = 2.
    intrinsic = [0, 1 / 2, (4 / math.sqrt(17) + 0.6) / 2]
    manager = [3 + 0.9 * 1 - 2, -1 + 0.9 * 3 - 1, 4 - 3]
    first = [1 + 0.5 * 2 - 1, 0 + 0.5 * 0 - 2, 3 - 0]
    second = [2 + 0.5 * 1 - 0, -1 + 0.5 * 4 - 1, 1 - 4]
    workers = [a + 0.5 * i for a, i in zip(first + second, intrinsic * 2, strict=True)]
    chosen = [0.8, 0.6, 0.7, 0.75, 0.9, 0.7]
    expected = {
        "manager_vf_loss": sum(a * a for a in manager) / 6,
        "manager_policy_loss": -manager[0] * 0.6 / 3,  # only t = 0 has a t + c
        "vf_loss": sum(a * a for a in workers) / 6,
        "policy_loss": -sum(a * math.log(p) for a, p in zip(workers, chosen, strict=True)) / 3,
    }
    expected["total"] = sum(expected.values())

    targets = feudal_targets(stand_in(), settings, played(outputs), rewards)
    losses = feudal_losses(stand_in(), settings, outputs, targets)
    assert {name: losses[name].item() for name in expected} == pytest.approx(expected, abs=1e-5)


def test_mnfun_has_no_intrinsic_reward_and_no_manager_loss(small_case):
    settings, outputs, rewards = small_case
    targets = feudal_targets(stand_in(feudal=False), settings, played(outputs), rewards)
    assert targets["advantages"][0].T.tolist() == [[1, -2, 3], [2.5, 0, -3]]
    losses = feudal_losses(stand_in(feudal=False), settings, outputs, targets)
    assert losses["total"] == losses["policy_loss"] + losses["vf_loss"]


def test_funs_worker_earns_the_platforms_reward(build):
    network, observations = build(FuNNetwork, PAPER)
    settings, rewards = FeudalSettings(gamma=0, intrinsic_weight=0), torch.randn(2, 12, 3)
    targets = feudal_targets(network, settings, played(network(observations)), rewards)
    torch.testing.assert_close(targets["returns"], rewards.sum(-1, keepdim=True))


def test_clipping_stops_the_gradient_of_a_choice_that_has_moved_far_enough(small_case):
    settings, outputs, rewards = small_case
    settings = settings.model_copy(update={"clip_param": 0.2})
    targets = feudal_targets(stand_in(feudal=False), settings, played(outputs), rewards)
    targets["log_probability"] = targets["log_probability"] - math.log(1.3)
    outputs["logits"].requires_grad_()
    feudal_losses(stand_in(), settings, outputs, targets)["policy_loss"].backward()
    assert torch.equal(outputs["logits"].grad.any(dim=-2), targets["advantages"] < 0)


def test_advantages_match_the_recursion():
    rewards, values = torch.randn(2, 2, 6, 3, generator=torch.Generator().manual_seed(0))
    expected, later, next_value = torch.empty(2, 6, 3), 0, 0
    for t in reversed(range(6)):
        later = rewards[:, t] + 0.9 * next_value - values[:, t] + 0.9 * 0.7 * later
        expected[:, t], next_value = later, values[:, t]
    torch.testing.assert_close(advantages(rewards, values, 0.9, 0.7), expected)


@pytest.mark.parametrize(
    ("network_class", "parts"),
    [
        (MFuNNetwork, {"perception", "workers"}),
        (FuNNetwork, {"perception", "workers"}),
        (MNFuNNetwork, {"perception", "workers", "manager"}),
    ],
)
def test_only_in_mnfun_does_a_workers_loss_reach_the_goal(build, network_class, parts):
    network, observations = build(network_class, PAPER)
    losses = losses_of(network, observations)
    assert moved_by(losses["policy_loss"] + losses["vf_loss"], network) == parts


def test_the_managers_loss_does_not_reach_the_workers(build):
    network, observations = build(MFuNNetwork, PAPER)
    losses = losses_of(network, observations)
    loss = losses["manager_policy_loss"] + losses["manager_vf_loss"]
    assert moved_by(loss, network) == {"perception", "manager"}


def test_the_cosine_gives_the_state_difference_no_gradient():
    latent, goal = (
        torch.randn(1, 5, 3, requires_grad=True),
        torch.randn(1, 5, 3, requires_grad=True),
    )
    goal_cosines(latent, goal, 2).sum().backward()
    assert latent.grad is None
    assert goal.grad.any(dim=-1).tolist() == [[True, True, True, False, False]]


@pytest.mark.parametrize("advantage", [1.0, -1.0])
def test_the_cosine_moves_the_way_of_the_advantage(build, advantage):
    network, observations = build(MFuNNetwork, PAPER)
    before = network(observations)
    targets = feudal_targets(network, PAPER, played(before), torch.zeros(2, 12, 3))
    targets["manager_advantage"] = torch.full((2, 12), advantage)
    feudal_losses(network, PAPER, before, targets)["manager_policy_loss"].backward()
    torch.optim.SGD(network.parameters(), lr=0.01).step()
    goals = before["goal"], network(observations)["goal"]
    old, new = (goal_cosines(before["latent"], goal, 3).mean() for goal in goals)
    assert advantage * (new - old) > 1e-4


def test_a_zero_goal_has_a_bounded_gradient():
    raw = torch.zeros(3, requires_grad=True)
    unit(raw).sum().backward()
    assert raw.grad.abs().max() <= 1001


def test_a_day_shorter_than_c_has_a_finite_loss(build):
    network, observations = build(MFuNNetwork, PAPER, horizons=2)
    outputs = network(observations)
    targets = feudal_targets(network, PAPER, played(outputs), torch.ones(2, 2, 3))
    losses = feudal_losses(network, PAPER, outputs, targets)
    assert losses["manager_policy_loss"] == 0
    assert losses["total"].isfinite()

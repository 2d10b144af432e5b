import torch

from agents.play import play
from agents.policy import load_policy
from experiments.evaluation.one_day import start_day
from experiments.studies.goals import BorrowedGoals, recorded_goals
from intercity_env.scenario import load_scenario
from intercity_env.simulation.world import World

WORLD = World(load_scenario("two_city"))


def goals_and_scores(policy):
    """What reaches the workers on the first validation day, and what they make of it."""
    seen = []
    with policy.network.workers.register_forward_hook(
        lambda _, inputs, outputs: seen.append((inputs[-1], outputs[0]))
    ):
        play(start_day(WORLD, 0, 0, "online", purpose="validation"), policy)
    return [torch.cat(part) for part in zip(*seen, strict=True)]


def test_a_days_own_goals_change_nothing_and_shuffling_only_reorders_them():
    policy = load_policy("mfun@two_city")
    recorded = recorded_goals(policy.network, WORLD, 1, "online")
    goals, scores = goals_and_scores(BorrowedGoals(policy.network, recorded, shuffled=False))
    shuffled, other_scores = goals_and_scores(
        BorrowedGoals(policy.network, recorded, shuffled=True)
    )
    own_goals, own_scores = goals_and_scores(policy)

    assert torch.equal(goals, own_goals) and torch.equal(scores, own_scores)
    assert sorted(shuffled.tolist()) == sorted(own_goals.tolist())
    assert (shuffled != own_goals).any(dim=1).sum() > 30
    assert not torch.equal(other_scores[0], own_scores[0])

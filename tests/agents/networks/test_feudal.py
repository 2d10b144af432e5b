import pytest
import torch

from agents.algorithms import ALGORITHMS
from agents.networks.feudal import FuNNetwork, MFuNNetwork, MNFuNNetwork
from agents.networks.mlp import MLPNetwork
from agents.networks.settings import FeudalSettings, MLPSettings

PAPER = FeudalSettings()


def shapes(module):
    return {name: tuple(value.shape) for name, value in module.state_dict().items()}


@pytest.mark.parametrize("network_class", [MFuNNetwork, FuNNetwork, MNFuNNetwork])
@pytest.mark.parametrize(
    "settings",
    [PAPER, ALGORITHMS["mfun"].presets["tuned"], FeudalSettings(goal_horizons=1, dilation=20)],
)
def test_stepwise_and_whole_day_passes_agree(build, network_class, settings):
    network, observations = build(network_class, settings)
    whole, state = network(observations), network.initial_state(2)
    for horizon in range(12):
        now = {name: values[:, horizon] for name, values in observations.items()}
        outputs, state = network.step(now, state)
        expected = {name: values[:, horizon] for name, values in whole.items()}
        torch.testing.assert_close(outputs, expected, atol=1e-4, rtol=1e-4)


def test_goals_have_unit_length(build):
    network, observations = build(MFuNNetwork, PAPER)
    torch.testing.assert_close(network(observations)["goal"].norm(dim=-1), torch.ones(2, 12))


def test_without_a_goal_a_worker_cannot_tell_states_apart(build):
    """The goal's projection has no bias, so the product of (27) is zero."""
    workers = build(MFuNNetwork, PAPER)[0].workers
    scores, _ = workers(torch.randn(2, 16), torch.randn(2, 99), torch.zeros(2, 16))
    assert torch.equal(scores[0], scores[1])


def test_a_worker_sees_its_own_city_and_shares_no_weights(build, layout):
    network, _ = build(MFuNNetwork, PAPER)
    observation = torch.randn(8, network.observer.size, requires_grad=True)
    scores, _ = network.workers(torch.randn(8, 16), observation, torch.randn(8, 16))
    scores.split(network.head.scores_per_city, dim=1)[1].sum().backward()
    seen = observation.grad.any(dim=0).nonzero().flatten().tolist()
    assert seen == list(range(layout.local_starts[1], layout.local_starts[2]))
    for stacked in (network.workers.embed, network.workers.project_goal, network.workers.mix):
        assert stacked.grad.flatten(1).any(dim=1).tolist() == [False, True, False]


def test_fun_is_mfun_with_one_worker_for_all_cities(build):
    (mfun, observations), (fun, _) = build(MFuNNetwork, PAPER), build(FuNNetwork, PAPER)
    assert shapes(fun.manager) == shapes(mfun.manager)
    assert shapes(fun.perception) == shapes(mfun.perception)
    assert fun(observations)["logits"].shape == mfun(observations)["logits"].shape
    assert [net(observations)["values"].shape[-1] for net in (fun, mfun)] == [1, 3]
    assert fun.workers.seen.shape == (1, fun.observer.size)


def test_mnfun_computes_what_mfun_does(build):
    (mfun, observations), (mnfun, _) = build(MFuNNetwork, PAPER), build(MNFuNNetwork, PAPER)
    mnfun.load_state_dict(mfun.state_dict())
    torch.testing.assert_close(mnfun(observations), mfun(observations), atol=0, rtol=0)


def test_mlp_is_three_hidden_layers_without_memory(build, layout):
    mlp = MLPNetwork(layout, MLPSettings())
    assert [layer.out_features for layer in mlp.body[::2]] == [128, 128, 128]
    assert mlp.initial_state(1) == {}
    assert mlp.action_space == build(MFuNNetwork, PAPER)[0].action_space


def test_the_paper_preset_has_the_values_of_section_5():
    for name in ("mfun", "fun", "mnfun"):
        paper = ALGORITHMS[name].presets["paper"]
        assert (paper.manager_gamma, paper.gamma, paper.intrinsic_weight) == (0.99, 0.95, 0.5)
        assert (paper.goal_horizons, paper.dilation, paper.batch_days) == (3, 5, 5)
        assert (paper.optimiser, paper.lr, paper.rewards) == ("rmsprop", 2.5e-4, "dispatch")
        assert (paper.team_share, paper.demand_baseline, paper.acting) == (0, 0, "sample")
        assert not (paper.ordered_slots or paper.rich_observations or paper.lr_decay_days)
        assert (paper.lambda_, paper.num_epochs, paper.clip_param) == (0, 1, None)
        assert (paper.width(cities=3), paper.width(cities=7)) == (128, 256)

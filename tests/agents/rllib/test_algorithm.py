import numpy as np
import pytest
import ray
import torch
from ray.rllib.algorithms.ppo import PPO
from ray.rllib.algorithms.ppo.torch.ppo_torch_learner import PPOTorchLearner

from agents.play import play
from agents.rllib import runner
from agents.rllib.mlp import MLPLearner
from agents.rllib.training import train
from agents.saved import load_saved_policy
from intercity_env.errors import InputError
from intercity_env.seeds import day_seed
from intercity_env.simulation.day import Day
from intercity_env.simulation.world import World
from tests.agents.tiny import BEST_DEPARTURES, TINY, tiny_config


def share_of_best_days(policy):
    world, best = World(TINY), []
    for index in range(20):
        day, departures = Day(world, day_seed("test", 0, index)), 0
        policy.reset(world, np.random.default_rng(index))
        while not day.done:
            counts = policy.act(day.view())
            departures += counts
            day.step(counts)
        best.append(departures.tolist() == BEST_DEPARTURES)
    return np.mean(best)


@pytest.mark.parametrize(("preset", "days"), [("tuned", 300), ("paper", 300)])
@pytest.mark.parametrize("algorithm", ["mfun", "fun", "mnfun", "mlp"])
def test_learns_the_known_best_policy(algorithm, preset, days, tmp_path):
    untrained = []

    def judge_the_first_save(curve):
        if not curve:
            untrained.append(share_of_best_days(load_saved_policy(tmp_path)))

    config = tiny_config(algorithm, preset, acting="round")  # an entropy bonus keeps draws spread
    train(config, days, tmp_path, on_update=judge_the_first_save)
    assert untrained[0] <= 0.2
    assert share_of_best_days(load_saved_policy(tmp_path)) >= 0.8
    assert not ray.is_initialized()


def test_training_days_differ_from_each_other_and_from_unseen_days(monkeypatch, tmp_path):
    bookings = []

    def recording_day(*arguments):
        day = Day(*arguments)
        bookings.append(day.orders.booked.tobytes())
        return day

    monkeypatch.setattr(runner, "Day", recording_day)
    train(tiny_config(), 23, tmp_path / "first")
    train(tiny_config(), 40, tmp_path / "first", resume=True)
    train(tiny_config().debugging(seed=1), 20, tmp_path / "second")
    assert len(bookings) == 60
    for purpose in ("test", "validation"):
        for index in range(20):
            recording_day(World(TINY), day_seed(purpose, 0, index))
    assert len(set(bookings)) == 100


def test_replays_have_the_same_orders_and_their_own_draws_in_training_alone():
    built = tiny_config(replays=2).environment(env_config={"scenario": "two_city"}).build_algo()

    def kinds(seeds, explore, name):
        days = [day.tobytes() for day in built.play(seeds, "online", explore).played[name]]
        return [days.index(day) for day in days]

    assert kinds([1, 2, 3, 4, 5], True, "booked_fares") == [0, 0, 2, 2, 2]
    assert kinds([1, 2], True, "actions") == [0, 1]
    assert kinds([1, 2], False, "booked_fares") == [0, 1]


@pytest.mark.parametrize("line_scorer", [False, True])
@pytest.mark.parametrize("algorithm", ["mfun", "mlp"])
def test_the_learner_sees_the_probabilities_that_the_runner_used(algorithm, line_scorer):
    built = tiny_config(algorithm, line_scorer=line_scorer).build_algo()
    built.train()
    days = built.play([1, 2, 3], "online", explore=True)
    observations = {name: torch.tensor(array) for name, array in days.observations.items()}
    logits = built.learner_group._learner.network(observations)["logits"]
    chosen = torch.tensor(days.played["actions"]).unsqueeze(-2)
    expected = logits.log_softmax(-2).gather(-2, chosen).squeeze(-2).detach()
    np.testing.assert_allclose(days.played["log_probability"], expected, atol=1e-5)


def test_validation_plays_as_the_saved_policy_does(tmp_path):
    config = tiny_config(preset="paper").evaluation(evaluation_interval=1, evaluation_duration=6)
    built = config.build_algo()
    reported = built.train()["evaluation"]["env_runners"]["episode_return_mean"]
    built.save_policy(tmp_path)
    days = [Day(World(TINY), day_seed("validation", 0, index)) for index in range(6)]
    for day in days:
        play(day, load_saved_policy(tmp_path))
    assert reported == pytest.approx(np.mean([day.profit() for day in days]))


def test_an_rllib_checkpoint_goes_on_where_it_was_taken(tmp_path):
    original = tiny_config().build_algo()
    original.train()
    restored = type(original).from_checkpoint(original.save_to_path(tmp_path))
    assert original.train()["days"] == restored.train()["days"] == 20
    np.testing.assert_equal(restored.snapshot(), original.snapshot())


def test_a_checkpoint_from_before_tuned_had_a_line_scorer_goes_on_without(tmp_path):
    original = tiny_config(preset="no_scorer").build_algo()
    original.train()
    restored = tiny_config().build_algo()
    restored.restore_from_path(original.save_to_path(tmp_path))
    assert original.train()["days"] == restored.train()["days"] == 20
    np.testing.assert_equal(restored.snapshot(), original.snapshot())


def test_mlp_learns_by_rllibs_own_ppo_loss():
    assert isinstance(tiny_config("mlp").build_algo(), PPO)
    assert MLPLearner.compute_loss_for_module is PPOTorchLearner.compute_loss_for_module


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda c: c.training(dilatoin=2), "unknown setting 'dilatoin'; did you mean 'dilation'"),
        (lambda c: c.training(lr=-1), "the setting lr is -1"),
        (lambda c: c.training(gamma=float("nan")), "the setting gamma is nan"),
        (lambda c: c.preset("papr"), "did you mean 'paper'"),
        (lambda c: c.environment(env_config={"matching": "soon"}), "matching is 'soon'"),
        (lambda c: c.environment(env_config={"orders": "x.csv"}), "not 'orders'"),
        (lambda c: c.environment(env_config={"scenario": "two_cty"}), "did you mean 'two_city'"),
        (lambda c: c.learners(num_learners=2), "num_learners must be 0 or 1"),
    ],
)
def test_a_wrong_setting_is_named(change, message):
    with pytest.raises(InputError, match=message):
        change(tiny_config()).validate()

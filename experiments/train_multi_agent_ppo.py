"""Stock multi-agent PPO on the PettingZoo environment: one policy per city, on its own reward.

python experiments/train_multi_agent_ppo.py [--scenario S] [--days N]
"""

from typing import Annotated, Any

import numpy as np
from pettingzoo.utils import BaseParallelWrapper
from ray import tune
from ray.rllib.algorithms.ppo import PPOConfig
from ray.rllib.core.rl_module.default_model_config import DefaultModelConfig
from ray.rllib.env.wrappers.pettingzoo_env import ParallelPettingZooEnv
from typer import Option

import intercity_env
from agents.rllib.cluster import ray_session
from agents.rllib.training import without_rllib_chatter
from experiments.cli.scripts import AddressOption, DaysOption, run

BATCH_DAYS = 10
REWARD_UNIT = 1000.0


class Scaled(BaseParallelWrapper):
    """Observations and rewards near 1. Any action is legal, so the masks can be left aside."""

    def reset(self, seed: int | None = None, options: Any = None) -> Any:
        observations, infos = self.env.reset(seed=seed)
        return _squashed(observations), infos

    def step(self, actions: Any) -> Any:
        observations, rewards, *rest = self.env.step(actions)
        rewards = {city: reward / REWARD_UNIT for city, reward in rewards.items()}
        return _squashed(observations), rewards, *rest


def _squashed(observations: Any) -> dict[str, np.ndarray]:
    return {city: np.log1p(seen) for city, seen in observations.items()}


def make_env(context: Any) -> ParallelPettingZooEnv:
    env = intercity_env.parallel_env(context["scenario"], flat=True, days="training")
    return ParallelPettingZooEnv(Scaled(env))


def ppo_config(scenario: intercity_env.Scenario) -> PPOConfig:
    tune.register_env("intercity", make_env)
    # RLlib refuses some characters in a policy's name, and a city's name may have any.
    policy_of = {city.name: f"city_{number}" for number, city in enumerate(scenario.cities)}
    steps = BATCH_DAYS * scenario.day.horizons
    return (
        PPOConfig()
        .environment("intercity", env_config={"scenario": scenario})
        .env_runners(num_env_runners=0, batch_mode="complete_episodes")
        .multi_agent(
            policies=set(policy_of.values()),
            policy_mapping_fn=lambda city, *args, **kwargs: policy_of[str(city)],
        )
        .rl_module(model_config=DefaultModelConfig(fcnet_hiddens=[64, 64]))
        .training(
            train_batch_size_per_learner=steps,
            minibatch_size=steps // 2,
            num_epochs=4,
            lr=2e-3,
            gamma=0.97,
            lambda_=0.8,
        )
        .reporting(metrics_num_episodes_for_smoothing=5 * BATCH_DAYS)
        .debugging(seed=0)
    )


def main(
    scenario: Annotated[str, Option(help="A built-in name or a TOML file.")] = "two_city",
    days: DaysOption = 500,
    address: AddressOption = None,
) -> None:
    """Train a policy per city, and print the daily profit as it goes."""
    loaded = intercity_env.load_scenario(scenario)
    with ray_session(address, cpus=1), without_rllib_chatter():
        algorithm = ppo_config(loaded).build_algo()
        for played in range(BATCH_DAYS, days + BATCH_DAYS, BATCH_DAYS):
            profit = algorithm.train()["env_runners"]["episode_return_mean"] * REWARD_UNIT
            print(f"{played:,} days: {profit:,.0f} a day")
        algorithm.stop()


if __name__ == "__main__":
    run(main)

"""The PettingZoo environment: one agent per city."""

from typing import Any

import numpy as np
from gymnasium.spaces import Dict, MultiBinary, MultiDiscrete, Tuple
from numpy.typing import NDArray
from pettingzoo import ParallelEnv

from intercity_env.episodes import Episodes, TripFile, checked_action, counts_space
from intercity_env.errors import InputError
from intercity_env.scenario.loading import ScenarioSource

Observations = dict[str, dict[str, Any]]
Infos = dict[str, dict[str, Any]]


class CitiesEnv(ParallelEnv):
    """docs/environment.md describes the spaces and rewards."""

    metadata = {"name": "intercity_v0", "render_modes": []}  # noqa: RUF012

    def __init__(
        self,
        scenario: ScenarioSource = "two_city",
        *,
        matching: str = "online",
        orders: TripFile | None = None,
        render_mode: str | None = None,
    ) -> None:
        self._episodes = Episodes(scenario, matching, orders)
        world, slots = self._episodes.world, self._episodes.slots
        self.render_mode = render_mode
        self.possible_agents = list(world.city_names)
        self.agents: list[str] = []
        self.state_space = counts_space(world.state_size)
        self.action_spaces, self.observation_spaces = {}, {}
        for city, agent in enumerate(self.possible_agents):
            choices, local = slots.choices[slots.slices[city]], world.local_slices[city]
            self.action_spaces[agent] = MultiDiscrete(choices)
            self.observation_spaces[agent] = Dict(
                observation=counts_space(1 + local.stop - local.start),
                action_mask=Tuple([MultiBinary(int(size)) for size in choices]),
            )

    def observation_space(self, agent: str) -> Dict:
        return self.observation_spaces[agent]

    def action_space(self, agent: str) -> MultiDiscrete:
        return self.action_spaces[agent]

    def state(self) -> NDArray[np.float32]:
        return self._episodes.day.state()

    def reset(
        self, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[Observations, Infos]:
        self._episodes.start(seed)
        self.agents = list(self.possible_agents)
        return self._observations(), self._infos()

    def step(
        self, actions: dict[str, Any]
    ) -> tuple[Observations, dict[str, float], dict[str, bool], dict[str, bool], Infos]:
        agents = self.possible_agents
        if not self.agents:
            raise InputError("no day is under way; call reset() first")
        if not hasattr(actions, "keys"):
            raise InputError(f"step() takes a dict with an action for each of {agents}")
        for agent in [*actions, *agents]:
            if (agent in agents) != (agent in actions):
                fault = "no action for city" if agent in agents else "an action for unknown city"
                raise InputError(f"step() got {fault} {agent!r}; the cities are {agents}")
        checked = [
            checked_action(
                actions[agent], self.action_spaces[agent].nvec, f"the action of {agent!r}"
            )
            for agent in agents
        ]
        rewards = self._episodes.step(np.concatenate(checked))
        done = self._episodes.day.done
        if done:
            self.agents = []
        return (
            self._observations(),
            dict(zip(agents, rewards.tolist(), strict=True)),
            dict.fromkeys(agents, done),
            dict.fromkeys(agents, False),
            self._infos(),
        )

    def _observations(self) -> Observations:
        world, slots, day = self._episodes.world, self._episodes.slots, self._episodes.day
        state, active = day.state(), slots.active(day.idle())
        observations = {}
        for city, agent in enumerate(self.possible_agents):
            mask = np.zeros((world.slots[city], len(world.outgoing[city]) + 1), np.int8)
            mask[:, 0] = mask[active[slots.slices[city]]] = 1
            observations[agent] = {
                "observation": np.concatenate([state[:1], state[world.local_slices[city]]]),
                "action_mask": tuple(mask),
            }
        return observations

    def _infos(self) -> Infos:
        idle = self._episodes.day.idle().tolist()
        return {agent: {"idle": idle[city]} for city, agent in enumerate(self.possible_agents)}

"""The PettingZoo environment: one agent per city."""

from typing import Any

import numpy as np
from gymnasium.spaces import Dict, MultiDiscrete
from numpy.typing import NDArray
from pettingzoo import ParallelEnv

from intercity_env.envs.episodes import Episodes, TripFile, checked_action, counts_space
from intercity_env.envs.padding import CitySpaces
from intercity_env.envs.rendering import RENDER_FPS, RENDER_MODES, check_render_mode, render
from intercity_env.errors import InputError
from intercity_env.scenario.loading import ScenarioSource

Observations = dict[str, dict[str, Any]]
Infos = dict[str, dict[str, Any]]


class CitiesEnv(ParallelEnv):
    """docs/environment.md describes the spaces and rewards."""

    metadata = {"name": "intercity_v0", "render_modes": RENDER_MODES, "render_fps": RENDER_FPS}  # noqa: RUF012

    def __init__(
        self,
        scenario: ScenarioSource = "two_city",
        *,
        matching: str = "online",
        orders: TripFile | None = None,
        render_mode: str | None = None,
        padded: bool = False,
    ) -> None:
        check_render_mode(render_mode)
        self._episodes = Episodes(scenario, matching, orders)
        world = self._episodes.world
        self.render_mode = render_mode
        self.possible_agents = list(world.city_names)
        self.agents: list[str] = []
        self.state_space = counts_space(world.state_size)
        self._cities = {
            agent: CitySpaces(world, city, padded) for city, agent in enumerate(world.city_names)
        }
        self.action_spaces = {agent: own.action_space for agent, own in self._cities.items()}
        self.observation_spaces = {
            agent: own.observation_space for agent, own in self._cities.items()
        }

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
            own.own_action(
                checked_action(actions[agent], own.action_space.nvec, f"the action of {agent!r}")
            )
            for agent, own in self._cities.items()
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

    def render(self) -> Any:
        return render(self._episodes.day, self.render_mode)

    def _observations(self) -> Observations:
        slots, day = self._episodes.slots, self._episodes.day
        state, active = day.state(), slots.active(day.idle())
        return {
            agent: {"observation": own.observation(state), "action_mask": own.mask(active[part])}
            for (agent, own), part in zip(self._cities.items(), slots.slices, strict=True)
        }

    def _infos(self) -> Infos:
        idle = self._episodes.day.idle().tolist()
        return {agent: {"idle": idle[city]} for city, agent in enumerate(self.possible_agents)}

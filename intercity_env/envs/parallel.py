"""The PettingZoo environment: one agent per city, or per line."""

from typing import Any

import numpy as np
from gymnasium.spaces import Dict, Space
from numpy.typing import NDArray
from pettingzoo import ParallelEnv

from intercity_env.envs.cities import CityAgents
from intercity_env.envs.episodes import Episodes, TripFile
from intercity_env.envs.lines import LineAgents
from intercity_env.envs.rendering import RENDER_FPS, RENDER_MODES, check_render_mode, render
from intercity_env.envs.spaces import counts_space
from intercity_env.errors import InputError
from intercity_env.scenario.changes import Changes
from intercity_env.scenario.loading import ScenarioSource, load_scenario

Observations = dict[str, Any]
Infos = dict[str, dict[str, Any]]


class CitiesEnv(ParallelEnv):
    """docs/environment.md describes the spaces and rewards."""

    metadata = {"name": "intercity_v0", "render_modes": RENDER_MODES, "render_fps": RENDER_FPS}  # noqa: RUF012

    def __init__(
        self,
        scenario: ScenarioSource = "two_city",
        *,
        changes: Changes | None = None,
        days: str = "any",
        matching: str = "online",
        orders: TripFile | None = None,
        render_mode: str | None = None,
        agents: str = "cities",
        padded: bool = False,
        flat: bool = False,
    ) -> None:
        check_render_mode(render_mode)
        if agents not in ("cities", "lines"):
            raise InputError(f"agents is {agents!r}; expected 'cities' or 'lines'")
        self._episodes = Episodes(load_scenario(scenario, changes), matching, orders, days)
        world, slots = self._episodes.world, self._episodes.slots
        team = LineAgents(world, slots) if agents == "lines" else CityAgents(world, slots, padded)
        self._team, self._flat = team, flat
        self.render_mode = render_mode
        self.possible_agents = list(team.names)
        self.agents: list[str] = []
        self.state_space = counts_space(world.state_size)
        self.action_spaces = dict(zip(team.names, team.action_spaces, strict=True))
        self.observation_spaces: dict[str, Space] = {}
        for number, agent in enumerate(team.names):
            box, mask = counts_space(team.observation_sizes[number]), team.mask_spaces[number]
            self.observation_spaces[agent] = (
                box if flat else Dict(observation=box, action_mask=mask)
            )

    def observation_space(self, agent: str) -> Space:
        return self.observation_spaces[agent]

    def action_space(self, agent: str) -> Space:
        return self.action_spaces[agent]

    def state(self) -> NDArray[np.float32]:
        return self._episodes.day.state()

    def reset(
        self, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[Observations, Infos]:
        self._episodes.start(seed)
        self.agents = list(self.possible_agents)
        return self._observe()

    def step(
        self, actions: dict[str, Any]
    ) -> tuple[Observations, dict[str, float], dict[str, bool], dict[str, bool], Infos]:
        team, agents = self._team, self.possible_agents
        if not self.agents:
            raise InputError("no day is under way; call reset() first")
        if not hasattr(actions, "keys"):
            raise InputError(f"step() takes a dict with an action for each of {agents}")
        for agent in [*actions, *agents]:
            if (agent in agents) != (agent in actions):
                fault = "no action for" if agent in agents else "an action for unknown"
                raise InputError(
                    f"step() got {fault} {team.noun} {agent!r}; the {team.plural} are {agents}"
                )
        day = self._episodes.day
        rewards = team.rewards(self._episodes.step(team.counts(actions, day.idle())))
        if day.done:
            self.agents = []
        observations, infos = self._observe()
        return (
            observations,
            dict(zip(agents, rewards.tolist(), strict=True)),
            dict.fromkeys(agents, day.done),
            dict.fromkeys(agents, False),
            infos,
        )

    def render(self) -> Any:
        return render(self._episodes.day, self.render_mode)

    def _observe(self) -> tuple[Observations, Infos]:
        team, day = self._team, self._episodes.day
        idle = day.idle()
        observations: Observations = {}
        infos: Infos = {}
        for agent, city, seen, mask in zip(
            team.names, team.city, team.observations(day.state()), team.masks(idle), strict=True
        ):
            infos[agent] = {"idle": int(idle[city])}
            if self._flat:
                observations[agent], infos[agent]["action_mask"] = seen, mask
            else:
                observations[agent] = {"observation": seen, "action_mask": mask}
        return observations, infos

"""The Gymnasium view: one agent that decides for every city."""

from typing import Any

import gymnasium
import numpy as np
from gymnasium.spaces import MultiDiscrete
from numpy.typing import NDArray

from intercity_env.arrays import Flags, Floats, Ints
from intercity_env.envs.episodes import Episodes, TripFile
from intercity_env.envs.rendering import RENDER_FPS, RENDER_MODES, check_render_mode, render
from intercity_env.envs.spaces import checked_action, counts_space
from intercity_env.scenario.changes import Changes
from intercity_env.scenario.loading import ScenarioSource, load_scenario

Observation = NDArray[np.float32]


class JointEnv(gymnasium.Env[Observation, Any]):
    """docs/environment.md describes the spaces and rewards."""

    metadata = {"render_modes": RENDER_MODES, "render_fps": RENDER_FPS}  # noqa: RUF012

    def __init__(
        self,
        scenario: ScenarioSource = "two_city",
        *,
        changes: Changes | None = None,
        days: str = "any",
        matching: str = "online",
        orders: TripFile | None = None,
        render_mode: str | None = None,
    ) -> None:
        check_render_mode(render_mode)
        self._episodes = Episodes(load_scenario(scenario, changes), matching, orders, days)
        self.render_mode = render_mode
        self.observation_space = counts_space(self._episodes.world.state_size)
        self.action_space = MultiDiscrete(self._episodes.slots.choices)

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[Observation, dict[str, Any]]:
        self._episodes.start(seed)
        super().reset(seed=None if seed is None else int(seed))
        no_rewards = np.zeros(len(self._episodes.world.city_names))
        return self._episodes.day.state(), self._info(no_rewards)

    def step(self, action: Ints) -> tuple[Observation, float, bool, bool, dict[str, Any]]:
        slots, day = self._episodes.slots, self._episodes.day
        checked = checked_action(action, slots.choices, "the action")
        rewards = self._episodes.step(slots.to_counts(checked, day.idle()))
        return day.state(), float(rewards.sum()), day.done, False, self._info(rewards)

    def render(self) -> Any:
        return render(self._episodes.day, self.render_mode)

    def action_masks(self) -> Flags:
        """The allowed choices of every slot in one flat array, as MaskablePPO reads them."""
        return self._episodes.slots.mask(self._episodes.day.idle())

    def _info(self, rewards: Floats) -> dict[str, Any]:
        """Always the same keys and shapes, because recorders stack them."""
        day = self._episodes.day
        shape = (day.world.scenario.day.horizons, len(rewards))
        by_dispatch = day.dispatch_rewards() if day.done else np.zeros(shape)
        return {"city_rewards": rewards, "dispatch_rewards": by_dispatch}

"""The Gymnasium view: one agent that decides for every city."""

from typing import Any

import gymnasium
import numpy as np
from gymnasium.spaces import MultiDiscrete
from numpy.typing import NDArray

from intercity_env.arrays import Flags, Ints
from intercity_env.envs.episodes import Episodes, TripFile, checked_action, counts_space
from intercity_env.envs.rendering import RENDER_FPS, RENDER_MODES, check_render_mode, render
from intercity_env.scenario.loading import ScenarioSource

Observation = NDArray[np.float32]


class JointEnv(gymnasium.Env[Observation, Any]):
    """docs/environment.md describes the spaces and rewards."""

    metadata = {"render_modes": RENDER_MODES, "render_fps": RENDER_FPS}  # noqa: RUF012

    def __init__(
        self,
        scenario: ScenarioSource = "two_city",
        *,
        matching: str = "online",
        orders: TripFile | None = None,
        render_mode: str | None = None,
    ) -> None:
        check_render_mode(render_mode)
        self._episodes = Episodes(scenario, matching, orders)
        self.render_mode = render_mode
        self.observation_space = counts_space(self._episodes.world.state_size)
        self.action_space = MultiDiscrete(self._episodes.slots.choices)

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[Observation, dict[str, Any]]:
        self._episodes.start(seed)
        super().reset(seed=None if seed is None else int(seed))
        return self._episodes.day.state(), {}

    def step(self, action: Ints) -> tuple[Observation, float, bool, bool, dict[str, Any]]:
        episodes = self._episodes
        rewards = episodes.step(checked_action(action, episodes.slots.choices, "the action"))
        info = {"city_rewards": rewards}
        if episodes.day.done:
            info["dispatch_rewards"] = episodes.day.dispatch_rewards()
        return episodes.day.state(), float(rewards.sum()), episodes.day.done, False, info

    def render(self) -> Any:
        return render(self._episodes.day, self.render_mode)

    def action_masks(self) -> Flags:
        """The allowed choices of every slot in one flat array, as MaskablePPO reads them."""
        return self._episodes.slots.mask(self._episodes.day.idle())

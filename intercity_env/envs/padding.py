"""Where a city's state, slots and choices lie in the spaces of its agent."""

import numpy as np
from gymnasium.spaces import Dict, MultiBinary, MultiDiscrete, Tuple
from numpy.typing import NDArray

from intercity_env.arrays import Flags, Ints
from intercity_env.envs.episodes import counts_space
from intercity_env.simulation.world import World


class CitySpaces:
    """A city's own spaces or, when `padded`, those that any city of the world would fit in."""

    def __init__(self, world: World, city: int, padded: bool) -> None:
        self._slots, self._lines = int(world.slots[city]), len(world.outgoing[city])
        slots = int(world.slots.max()) if padded else self._slots
        lines = max(map(len, world.outgoing)) if padded else self._lines
        self._mask_shape = (slots, lines + 1)

        # Padding follows each per-line part, so that an entry means the same in every city.
        seen = world.scenario.observation
        is_own_line = np.arange(lines) < self._lines
        self._is_own_entry = np.concatenate(
            [
                [True],
                is_own_line,
                np.ones(seen.supply_horizons + 1, bool),
                np.repeat(is_own_line, seen.demand_horizons + 2),
            ]
        )
        self._state_entries = np.r_[0, world.local_slices[city]]

        self.action_space = MultiDiscrete(np.full(slots, lines + 1))
        self.observation_space = Dict(
            observation=counts_space(len(self._is_own_entry)),
            action_mask=Tuple([MultiBinary(lines + 1) for _ in range(slots)]),
        )

    def observation(self, state: NDArray[np.float32]) -> NDArray[np.float32]:
        observation = np.zeros(len(self._is_own_entry), np.float32)
        observation[self._is_own_entry] = state[self._state_entries]
        return observation

    def mask(self, active: Flags) -> tuple[NDArray[np.int8], ...]:
        """The allowed choices of each slot, given which of the city's own slots are `active`."""
        mask = np.zeros(self._mask_shape, np.int8)
        mask[:, 0] = 1
        mask[: self._slots, 1 : self._lines + 1] = active[:, None]
        return tuple(mask)

    def own_action(self, action: Ints) -> Ints:
        """`action` without the added slots. An added choice means staying."""
        own = action[: self._slots]
        return own * (own <= self._lines)

"""An agent per city, which fills its slots."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from gymnasium.spaces import MultiBinary, MultiDiscrete, Tuple
from numpy.typing import NDArray

from intercity_env.arrays import Flags, Floats, Ints
from intercity_env.envs.spaces import checked_action
from intercity_env.simulation.world import World
from intercity_env.slots import Slots


class CityAgents:
    noun, plural = "city", "cities"

    def __init__(self, world: World, slots: Slots, padded: bool) -> None:
        self.names = list(world.city_names)
        self.city: Ints = np.arange(len(self.names))
        self._slots = slots
        self._cities = [_CitySpaces(world, city, padded) for city in range(len(self.names))]
        self.observation_sizes = [own.observation_size for own in self._cities]
        self.action_spaces = [own.action_space for own in self._cities]
        self.mask_spaces = [own.mask_space for own in self._cities]

    def observations(self, state: NDArray[np.float32]) -> list[NDArray[np.float32]]:
        return [own.observation(state) for own in self._cities]

    def masks(self, idle: Ints) -> list[tuple[NDArray[np.int8], ...]]:
        active, parts = self._slots.active(idle), self._slots.slices
        return [own.mask(active[part]) for own, part in zip(self._cities, parts, strict=True)]

    def counts(self, actions: Mapping[str, Any], idle: Ints) -> Ints:
        checked = [
            own.own_action(
                checked_action(actions[name], own.action_space.nvec, f"the action of {name!r}")
            )
            for name, own in zip(self.names, self._cities, strict=True)
        ]
        return self._slots.to_counts(np.concatenate(checked), idle)

    def rewards(self, city_rewards: Floats) -> Floats:
        return city_rewards


class _CitySpaces:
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
        self.mask_space = Tuple([MultiBinary(lines + 1) for _ in range(slots)])
        self.observation_size = len(self._is_own_entry)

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

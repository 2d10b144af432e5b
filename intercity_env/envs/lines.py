"""An agent per line, which says how many vehicles go."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from gymnasium.spaces import Discrete, MultiBinary
from numpy.typing import NDArray

from intercity_env.arrays import Floats, Ints
from intercity_env.envs.spaces import checked_count
from intercity_env.simulation.world import World
from intercity_env.slots import Slots


class LineAgents:
    """All lines have the same spaces."""

    noun, plural = "line", "lines"

    def __init__(self, world: World, slots: Slots) -> None:
        self.names = list(world.line_names)
        self.city: Ints = world.line_origin
        self._slots = slots
        self._choices = int(world.slots.max()) + 1

        # Where each part of a city's state lies in the global one.
        seen = world.scenario.observation
        lines, cities = len(self.names), len(world.city_names)
        self._seats = np.zeros((lines, 1), np.int64)
        self._demand = np.zeros((lines, seen.demand_horizons + 2), np.int64)
        supply = np.zeros((cities, seen.supply_horizons + 1), np.int64)
        for city, own in enumerate(world.outgoing):
            entries = np.r_[world.local_slices[city]]
            seats, supply[city], demand = np.split(entries, [len(own), len(own) + supply.shape[1]])
            self._seats[own, 0] = seats
            self._demand[own] = demand.reshape(len(own), self._demand.shape[1])
        self._supply, self._far_supply = supply[self.city], supply[world.line_destination]
        self._is_rival = (self.city[:, None] == self.city) & ~np.eye(lines, dtype=bool)

        # [line, city]. A city with no line still pays for drives home, which all lines share.
        shares = self.city[:, None] == np.arange(cities)
        shares[:, ~shares.any(axis=0)] = True
        self._reward_shares = shares / shares.sum(axis=0)

        size = 2 + 2 * supply.shape[1] + 2 * self._demand.shape[1]
        self.observation_sizes = [size] * lines
        self.action_spaces: list[Discrete] = [Discrete(self._choices) for _ in self.names]
        self.mask_spaces = [MultiBinary(self._choices) for _ in self.names]

    def observations(self, state: NDArray[np.float32]) -> list[NDArray[np.float32]]:
        demand = state[self._demand]
        own = [
            np.full(self._seats.shape, state[0]),
            state[self._seats],
            state[self._supply],
            demand,
        ]
        return list(np.hstack([*own, self._is_rival @ demand, state[self._far_supply]]))

    def masks(self, idle: Ints) -> list[NDArray[np.int8]]:
        available = np.minimum(idle, self._slots.per_city)[self.city]
        return list((np.arange(self._choices) <= available[:, None]).astype(np.int8))

    def counts(self, actions: Mapping[str, Any], idle: Ints) -> Ints:
        asked = [
            checked_count(actions[name], self._choices, f"the action of {name!r}")
            for name in self.names
        ]
        # In two steps, as for a policy, so that the same counts give the same day.
        possible = self._slots.scaled_down(np.array(asked), idle)
        return self._slots.scaled_down(possible, self._slots.per_city)

    def rewards(self, city_rewards: Floats) -> Floats:
        return self._reward_shares @ city_rewards

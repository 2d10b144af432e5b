"""The `random` policy."""

import numpy as np

from intercity_env.arrays import Ints
from intercity_env.simulation.view import View
from intercity_env.simulation.world import World
from intercity_env.slots import Slots


class Uniform:
    """Every slot stays or takes one of its city's lines, all equally likely."""

    def reset(self, world: World, rng: np.random.Generator) -> None:
        self._slots, self._rng = Slots(world), rng

    def act(self, view: View) -> Ints:
        return self._slots.to_counts(self._rng.integers(self._slots.choices), view.idle)

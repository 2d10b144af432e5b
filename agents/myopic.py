"""The paper's benchmark (section 5)."""

import numpy as np

from intercity_env.arrays import Ints
from intercity_env.simulation.view import View
from intercity_env.simulation.world import World
from intercity_env.slots import Slots


class Myopic:
    """Enough vehicles on each line to seat its waiting passengers, as far as the city has them."""

    def reset(self, world: World, rng: np.random.Generator) -> None:
        self._slots = Slots(world)

    def act(self, view: View) -> Ints:
        needed = -(-view.waiting_passengers // view.world.scenario.fleet.seats)
        return self._slots.scaled_down(needed, view.idle)

"""What an operator knows when a horizon starts."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from intercity_env.arrays import Floats, Ints
from intercity_env.demand.orders import Orders
from intercity_env.simulation.world import World


class Vehicles(NamedTuple):
    """One entry per vehicle that is on duty or has its shift still to come."""

    home: Ints
    city: Ints  # where it is, or where its trip ends
    ready: Floats  # when it can next leave that city, as now planned
    shift_end: Floats
    line: Ints  # -1 when it is on no trip
    open_seats: Ints  # seats that can still be sold on its trip


@dataclass(frozen=True)
class View:
    """A copy: nothing done to it reaches the day, and it holds no order that is not yet booked."""

    world: World
    horizon: int
    now: float
    state: NDArray[np.float32]
    idle: Ints  # [city]
    vehicles: Vehicles
    waiting: Orders  # booked, and neither matched nor lost

    @property
    def waiting_passengers(self) -> Ints:
        """[line]"""
        lines = len(self.world.line_names)
        return np.bincount(self.waiting.line, self.waiting.passengers, lines).astype(np.int64)

    @property
    def unbooked(self) -> Floats:
        """[line, horizon] forecast of orders not yet booked, by when their pickup window opens."""
        return self.world.forecast.unbooked(self.horizon)

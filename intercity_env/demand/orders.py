"""The orders of one day."""

from typing import NamedTuple

from intercity_env.arrays import Floats, Ints


class Orders(NamedTuple):
    """One entry per order. Times are minutes from the day's start, positions km on the plane."""

    line: Ints
    passengers: Ints
    fare: Floats  # per passenger
    booked: Floats  # negative when booked before the day starts
    pickup_earliest: Floats
    pickup_latest: Floats
    dropoff_earliest: Floats
    dropoff_latest: Floats
    pickup_x: Floats
    pickup_y: Floats
    dropoff_x: Floats
    dropoff_y: Floats

    def select(self, chosen: Ints) -> "Orders":
        return Orders._make(column[chosen] for column in self)

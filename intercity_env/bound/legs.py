"""The least that any leg of a trip can take, however the vehicle is diverted on the way."""

import numpy as np

from intercity_env.arrays import Floats
from intercity_env.demand.orders import Orders
from intercity_env.travel.geography import Geography


class Legs:
    """The nodes of a line's n orders: pickups, then drop-offs, then the start and end depots."""

    def __init__(self, geography: Geography, line: int, orders: Orders) -> None:
        origin, destination = geography.line_origin[line], geography.line_destination[line]
        start, end = geography.centre[origin] @ [1, 1j], geography.centre[destination] @ [1, 1j]
        pickups = orders.pickup_x + 1j * orders.pickup_y
        dropoffs = orders.dropoff_x + 1j * orders.dropoff_y
        self.start, self.end = 2 * len(pickups), 2 * len(pickups) + 1
        self._points = np.concatenate([pickups, dropoffs, [start, end]])
        self._in_origin = np.arange(len(self._points)) < len(pickups)
        self._in_origin[self.start] = True
        self._geography = geography

        # Every intercity leg runs from one circle to the other: within `_spread` of `_heading`.
        reach = np.abs(pickups - start).max(initial=geography.radius[origin])
        reach += np.abs(dropoffs - end).max(initial=0)
        self._heading = end - start
        apart = abs(self._heading)
        self._spread = np.arcsin(reach / apart) if reach < apart else np.pi

    def km(self, here: np.ndarray, there: np.ndarray) -> Floats:
        return self._least(here, there, self._geography.urban.km, self._geography.intercity.km)

    def minutes(self, here: np.ndarray, there: np.ndarray) -> Floats:
        geography = self._geography
        return self._least(here, there, geography.urban.minutes, geography.intercity.minutes)

    def _least(self, here: np.ndarray, there: np.ndarray, urban: float, intercity: float) -> Floats:
        """In the origin, a vehicle may set off at the intercity rate and then turn to a pickup.

        The best such mix is that of a light ray that runs along a faster medium and leaves it at
        the critical angle. It obeys the triangle inequality, so further turns gain nothing.
        """
        leg = self._points[there] - self._points[here]
        off_course = np.maximum(np.abs(np.angle(leg / self._heading)) - self._spread, 0)
        critical = np.arccos(min(intercity / urban, 1))
        mixed = urban * np.cos(np.maximum(critical - off_course, 0))
        return np.abs(leg) * np.where(self._in_origin[here], mixed, urban)

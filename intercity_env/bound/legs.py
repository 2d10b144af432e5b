"""The least that any leg of a trip can take, however the vehicle is diverted on the way."""

import numpy as np

from intercity_env.arrays import Floats
from intercity_env.demand.orders import Orders
from intercity_env.simulation.world import World
from intercity_env.travel.clocks import slowdown_range
from intercity_env.travel.legs import legs, on_roads, places_of
from intercity_env.travel.on_roads import lookup_of


class Legs:
    """The nodes of a line's n orders: pickups, then drop-offs, then the start and end depots.

    Minutes are on the line's own clock, and include the boarding at the node that they start from.
    """

    def __init__(self, world: World, line: int, orders: Orders) -> None:
        origin, destination = world.line_origin[line], world.line_destination[line]
        start, end = world.centre[origin] @ [1, 1j], world.centre[destination] @ [1, 1j]
        pickups = orders.pickup_x + 1j * orders.pickup_y
        dropoffs = orders.dropoff_x + 1j * orders.dropoff_y
        self.start, self.end = 2 * len(pickups), 2 * len(pickups) + 1
        self._points = np.concatenate([pickups, dropoffs, [start, end]])
        self._in_origin = np.arange(len(self._points)) < len(pickups)
        self._in_origin[self.start] = True
        self._world, self._travel, self._line = world, world.travel, line
        self._xy = np.column_stack([self._points.real, self._points.imag])
        _, slowest = slowdown_range(world.travel, line, -np.inf, np.inf)
        is_door = np.arange(len(self._points)) < self.start
        self._boarding = is_door * (world.scenario.fleet.boarding_minutes / slowest)

        # Every intercity leg runs from one circle to the other: within `_spread` of `_heading`.
        reach = np.abs(pickups - start).max(initial=world.radius[origin])
        reach += np.abs(dropoffs - end).max(initial=0)
        self._heading = end - start
        apart = abs(self._heading)
        self._spread = np.arcsin(reach / apart) if reach < apart else np.pi

    def km(self, here: np.ndarray, there: np.ndarray) -> Floats:
        travel = self._travel
        if not on_roads(travel):
            return self._least(here, there, travel.urban.km, travel.intercity.km)
        # By way of a turn or another door, a vehicle may drive fewer km than the fastest route's.
        starts, ends = (
            places_of(travel, *np.moveaxis(self._xy[at], -1, 0)) for at in (here, there)
        )
        shortest = lookup_of(self._world.scenario).shortest_km[starts, ends]
        return np.maximum(shortest, np.abs(self._points[there] - self._points[here]))

    def minutes(self, here: np.ndarray, there: np.ndarray) -> Floats:
        travel = self._travel
        if on_roads(travel):
            _, driving = legs(travel, self._xy[here], self._xy[there], crosses=False)
        else:
            driving = self._least(here, there, travel.urban.minutes, travel.intercity.minutes)
        return driving + self._boarding[here]

    def direct(self) -> tuple[float, float]:
        """The least km and minutes of any trip."""
        world, line = self._world, self._line
        if on_roads(self._travel):
            km = self.km(np.array([self.start]), np.array([self.end]))[0]
            return km, world.line_minutes[line]
        urban, intercity = self._travel.urban, self._travel.intercity
        return (
            world.line_km[line] * min(urban.km / intercity.km, 1),
            world.line_minutes[line] * min(urban.minutes / intercity.minutes, 1),
        )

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

"""Scenarios that have a road table."""

from functools import cached_property, lru_cache

import numpy as np

from intercity_env.arrays import Floats
from intercity_env.errors import InputError
from intercity_env.scenario.road_file import RoadFile, road_file
from intercity_env.scenario.settings import STRAIGHT_LINE_KEYS, Scenario
from intercity_env.scenario.validation import validated
from intercity_env.travel.legs import ROUTE
from intercity_env.travel.roads.table import Circle, RoadTable, from_bytes


class Lookup:
    """A road table, laid out for compiled code. It is made once, and shared by every world."""

    def __init__(self, table: RoadTable) -> None:
        self.table = table
        self.places = table.places.copy()
        self.routes = np.empty(table.metres.shape, ROUTE)
        self.routes["metres"], self.routes["centiseconds"] = table.metres, table.centiseconds
        self.routes["next"] = table.next_place

    @cached_property
    def top_speed_kmh(self) -> float:
        tail, head = self._links
        centiseconds = np.maximum(self.table.centiseconds[tail, head], 1)
        return 360 * float((self.table.metres[tail, head] / centiseconds).max())

    @cached_property
    def shortest_km(self) -> Floats:
        """[place, place] the fewest km by way of any places, where the fastest route has more."""
        from scipy.sparse import csr_array
        from scipy.sparse.csgraph import dijkstra

        metres, links = self.table.metres, self._links
        shortest: Floats = dijkstra(csr_array((metres[links] / 1000, links), metres.shape))
        return shortest

    @cached_property
    def _links(self) -> tuple[np.ndarray, ...]:
        """The ends of the routes that pass no place. Every other route is a chain of those."""
        ends = np.nonzero(self.table.next_place == np.arange(len(self.places)))
        return tuple(end.astype(np.int32) for end in ends)


@lru_cache(maxsize=2)
def _lookup(file: RoadFile) -> Lookup:
    return Lookup(from_bytes(file.content, file.name))


def lookup_of(scenario: Scenario) -> Lookup:
    if not scenario.roads:
        raise InputError(f"{scenario.name} has no road table; `intercity roads` makes one")
    file, origin = scenario.roads.table, scenario.map
    lookup = _lookup(file)
    cities = [Circle(city.name, city.x, city.y, city.radius_km) for city in scenario.cities]
    if why := lookup.table.misfit(cities, (origin.latitude, origin.longitude) if origin else None):
        raise InputError(
            f"{scenario.name}: the road table {file.name} belongs to other cities: {why}; "
            "make it again with `intercity roads`"
        )
    return lookup


def table_of(scenario: Scenario) -> RoadTable:
    return lookup_of(scenario).table


def with_roads(scenario: Scenario, table: RoadTable, time_scale: float = 1.0) -> Scenario:
    """`scenario` on the roads of `table`, which take the place of its speeds and detours."""
    travel = scenario.travel.model_dump(exclude=set(STRAIGHT_LINE_KEYS))
    roads = {"table": road_file(table.content), "time_scale": time_scale}
    changed = validated(dict(scenario) | {"travel": travel, "roads": roads}, scenario.name)
    lookup_of(changed)
    return changed

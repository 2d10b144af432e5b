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
        self.routes = np.empty(table.km.shape, ROUTE)
        self.routes["metres"] = np.rint(table.km * 1000)
        self.routes["centiseconds"] = np.rint(table.minutes * 6000)
        self.routes["next"] = table.next_place

    @cached_property
    def top_speed_kmh(self) -> float:
        km, minutes = self.table.km, self.table.minutes
        return 60 * float(np.divide(km, minutes, out=np.zeros_like(km), where=minutes > 0).max())

    @cached_property
    def shortest_km(self) -> Floats:
        """[place, place] the fewest km by way of any places, where the fastest route has more."""
        from scipy.sparse import csr_array
        from scipy.sparse.csgraph import dijkstra

        km = self.table.km
        # Every route is a chain of those that pass no place.
        tail, head = np.nonzero(self.table.next_place == np.arange(len(km)))
        links = csr_array(
            (km[tail, head], (tail.astype(np.int32), head.astype(np.int32))), km.shape
        )
        shortest: Floats = np.minimum(dijkstra(links), km)
        return shortest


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

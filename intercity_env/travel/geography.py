"""Cities and lines as arrays, and how long it takes to travel."""

from functools import cached_property

import numpy as np

from intercity_env.arrays import Floats, Ints
from intercity_env.scenario.settings import Scenario
from intercity_env.travel.building import travel_of
from intercity_env.travel.legs import Pace, legs, on_roads, places_of


class Geography:
    """Cities and lines are numbered in the scenario's order."""

    def __init__(self, scenario: Scenario) -> None:
        cities, lines = scenario.cities, scenario.lines
        self.city_names = tuple(city.name for city in cities)
        self.line_names = tuple(line.name for line in lines)
        self.centre = np.array([(city.x, city.y) for city in cities], dtype=float)
        self.radius = np.array([city.radius_km for city in cities], dtype=float)

        number = {name: position for position, name in enumerate(self.city_names)}
        self.line_origin = np.array([number[line.origin] for line in lines], dtype=np.int64)
        self.line_destination = np.array(
            [number[line.destination] for line in lines], dtype=np.int64
        )
        self.outgoing = tuple(np.flatnonzero(self.line_origin == city) for city in number.values())
        self.fare = np.array([line.fare * scenario.money.fare_scale for line in lines], dtype=float)

        self.travel = travel_of(scenario)
        self.depot_place = places_of(self.travel, *self.centre.T)
        # Depot to depot before any slowdown, by city and by line.
        starts, ends = self.centre[:, None], self.centre[None]
        straight = np.linalg.norm(starts - ends, axis=-1)
        self.city_km, self.city_minutes = legs(self.travel, starts, ends, True, straight)
        self.line_km = self.city_km[self.line_origin, self.line_destination]
        self.line_minutes = self.city_minutes[self.line_origin, self.line_destination]

    @cached_property
    def doors(self) -> tuple[Floats, ...]:
        """Per city, the [place, xy] of the road table that lie in its circle."""
        places = self.travel.places
        return tuple(
            places[np.hypot(*(places - centre).T) <= radius]
            for centre, radius in zip(self.centre, self.radius, strict=True)
        )

    @cached_property
    def urban(self) -> Pace:
        """The pace within a city, for estimates. On roads, the mean from depots to doors."""
        if not on_roads(self.travel):
            return self.travel.urban
        cities: Ints = np.repeat(np.arange(len(self.centre)), list(map(len, self.doors)))
        return self._mean_pace(self.centre[cities], np.concatenate(self.doors))

    @cached_property
    def intercity(self) -> Pace:
        """The same between cities. On roads, the mean over the lines."""
        if not on_roads(self.travel):
            return self.travel.intercity
        return self._mean_pace(self.centre[self.line_origin], self.centre[self.line_destination])

    def _mean_pace(self, starts: Floats, ends: Floats) -> Pace:
        straight = np.hypot(*(starts - ends).T).sum()
        if straight == 0:
            return self.travel.urban
        km, minutes = legs(self.travel, starts, ends, crosses=False)
        return Pace(float(km.sum() / straight), float(minutes.sum() / straight))

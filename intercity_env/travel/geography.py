"""Cities and lines as arrays, and how long it takes to travel."""

import numpy as np

from intercity_env.scenario.settings import Scenario
from intercity_env.travel.building import travel_of
from intercity_env.travel.legs import legs, places_of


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
        self.urban, self.intercity = self.travel.urban, self.travel.intercity
        self.depot_place = places_of(self.travel, *self.centre.T)
        # Depot to depot before any slowdown, by city and by line.
        self.city_km, self.city_minutes = legs(
            self.travel, self.centre[:, None], self.centre[None], crosses=True
        )
        self.line_km = self.city_km[self.line_origin, self.line_destination]
        self.line_minutes = self.city_minutes[self.line_origin, self.line_destination]

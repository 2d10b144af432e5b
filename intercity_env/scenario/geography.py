"""Cities and lines as arrays, and how long it takes to travel."""

from typing import NamedTuple

import numpy as np

from intercity_env.scenario.settings import Scenario


class Roads(NamedTuple):
    """What a km as the crow flies costs on one kind of leg."""

    km: float
    minutes: float

    @classmethod
    def of(cls, detour: float, speed_kmh: float) -> "Roads":
        return cls(float(detour), 60.0 * detour / speed_kmh)


class Geography:
    """Cities and lines are numbered in the scenario's order."""

    def __init__(self, scenario: Scenario) -> None:
        cities, lines, travel = scenario.cities, scenario.lines, scenario.travel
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

        self.urban = Roads.of(travel.urban_detour, travel.urban_speed_kmh)
        self.intercity = Roads.of(travel.intercity_detour, travel.intercity_speed_kmh)
        straight = np.linalg.norm(self.centre[:, None] - self.centre[None], axis=-1)
        # Depot to depot, by city and by line.
        self.city_km = straight * self.intercity.km
        self.city_minutes = straight * self.intercity.minutes
        self.line_km = self.city_km[self.line_origin, self.line_destination]
        self.line_minutes = self.city_minutes[self.line_origin, self.line_destination]

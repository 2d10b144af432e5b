"""Small made-up road tables for any scenario."""

import numpy as np

from intercity_env.travel.roads.network import Network, fastest_routes
from intercity_env.travel.roads.table import Circle, RoadTable


def table_for(scenario, places_per_city=12, seed=0):
    """Winding streets of unequal speeds, some of them one-way, and a road between any two cities.

    A city's first place is at its centre, to the metre.
    """
    rng = np.random.default_rng(seed)
    cities = [Circle(city.name, city.x, city.y, city.radius_km) for city in scenario.cities]
    points, pairs = [], []
    for number, city in enumerate(cities):
        angle = np.sort(rng.uniform(0, 2 * np.pi, places_per_city))
        reach = 0.95 * city.radius_km * np.sqrt(rng.uniform(0.02, 1, places_per_city))
        reach[0] = 0
        points += list(city[1:3] + reach[:, None] * np.column_stack([np.cos(angle), np.sin(angle)]))
        own = number * places_per_city + np.arange(places_per_city)
        # A one-way ring reaches every place. The other streets run both ways.
        pairs += zip(own, np.roll(own, -1), strict=True)
        streets = [(a, rng.choice(own)) for a in own]
        streets += [
            (rng.choice(own), other * places_per_city + rng.integers(places_per_city))
            for other in range(number)
        ]
        pairs += streets + [(b, a) for a, b in streets]

    places, links = len(points), []
    for a, b in (pair for pair in pairs if pair[0] != pair[1]):
        span = points[b] - points[a]
        points.append(points[a] + span / 2 + rng.uniform(-0.3, 0.3) * span[::-1] * (1, -1))
        kmh = rng.uniform(25, 60) if a // places_per_city == b // places_per_city else 70
        for tail, head in ((a, len(points) - 1), (len(points) - 1, b)):
            metres = int(1000 * np.linalg.norm(points[head] - points[tail])) + 2
            links.append((tail, head, metres, round(360 * metres / kmh)))
    network = Network(np.round(points, 3), *np.array(links, dtype=np.int64).T)
    origin = scenario.map and (scenario.map.latitude, scenario.map.longitude)
    return RoadTable.of(cities, origin, network, fastest_routes(network, places))

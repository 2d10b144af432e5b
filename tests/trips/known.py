"""A known scenario, and an export of days sampled from it."""

import datetime
import math

import numpy as np

from intercity_env.demand.sampling import OrderSampler
from intercity_env.scenario import Scenario

ORIGIN = (24.5, 118.1)
MONDAY = datetime.datetime(2022, 6, 6)
KNOWN = Scenario.model_validate(
    {
        "day": {"start_hour": 6, "horizons": 12},
        "travel": {
            "urban_speed_kmh": 28,
            "intercity_speed_kmh": 82,
            "urban_detour": 1.45,
            "intercity_detour": 1.2,
        },
        "demand": {
            "party_weights": [6, 3, 1],
            "lead_minutes": {"mean": 25, "sd": 30, "max": 120},
            "pickup_window_minutes": {"mean": 45, "sd": 10},
            "arrival_factor": {"mean": 1.8, "sd": 0.2},
        },
        "cities": [
            {"name": "Hub", "x": 0, "y": 0, "radius_km": 12},
            {"name": "Near", "x": -37, "y": 0, "radius_km": 7},
            {"name": "Far", "x": 60, "y": 110, "radius_km": 9},
        ],
        "lines": [
            {"origin": "Hub", "destination": "Near", "fare": 35, "orders_per_hour": [6, 30, 6, 6]},
            {"origin": "Hub", "destination": "Far", "fare": 90, "orders_per_hour": 8},
            {"origin": "Near", "destination": "Hub", "fare": 40, "orders_per_hour": [20, 5, 0, 9]},
        ],
    }
)


def in_degrees(x, y):
    """The navigator's formula for the point at a bearing and distance from ORIGIN."""
    angle, bearing = math.hypot(x, y) / 6371.0088, math.atan2(x, y)
    start = math.radians(ORIGIN[0])
    latitude = math.asin(
        math.sin(start) * math.cos(angle) + math.cos(start) * math.sin(angle) * math.cos(bearing)
    )
    turn = math.atan2(
        math.sin(bearing) * math.sin(angle) * math.cos(start),
        math.cos(angle) - math.sin(start) * math.sin(latitude),
    )
    return round(math.degrees(latitude), 6), round(ORIGIN[1] + math.degrees(turn), 6)


def known_cities():
    rows = [[city.name, *in_degrees(city.x, city.y), city.radius_km] for city in KNOWN.cities]
    return [["city", "lat", "lng", "radius"], *rows]


def known_trips(days):
    """The sampled orders, and ten rides a day inside the hub."""
    rng, sampler, travel = np.random.default_rng(7), OrderSampler(KNOWN), KNOWN.travel
    rows = [
        [
            "origin_lat",
            "origin_lng",
            "dest_lat",
            "dest_lng",
            "party_size",
            "amount",
            "distance_km",
            "duration_min",
            "booked_at",
            "pickup_earliest",
            "pickup_latest",
            "dropoff_latest",
        ]
    ]

    def add(start, ends, party, fare, detour, speed, minutes):
        km = math.dist(*ends) * detour * rng.uniform(0.95, 1.05)
        times = [start + datetime.timedelta(seconds=int(60 * minute)) for minute in minutes]
        degrees = [*in_degrees(*ends[0]), *in_degrees(*ends[1])]
        rows.append([*degrees, party, fare * party, km, 60 * km / speed, *times])

    for day in range(days):
        start = MONDAY + datetime.timedelta(days=day, hours=6)
        orders = sampler.sample(rng)
        for order in map(orders._make, zip(*orders, strict=True)):
            ends = (order.pickup_x, order.pickup_y), (order.dropoff_x, order.dropoff_y)
            minutes = order.booked, order.pickup_earliest, order.pickup_latest, order.dropoff_latest
            roads = travel.intercity_detour, travel.intercity_speed_kmh
            add(start, ends, order.passengers, order.fare, *roads, minutes)
        for ends in rng.uniform(-8, 8, (10, 2, 2)):
            add(start, ends, 1, 9, travel.urban_detour, travel.urban_speed_kmh, [0, 5, 9, 50])
    return rows

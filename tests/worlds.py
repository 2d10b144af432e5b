"""Small scenarios and days for tests."""

import numpy as np
from hypothesis import strategies as st

from intercity_env.daylog.log import log_of
from intercity_env.demand.orders import Orders
from intercity_env.scenario import Scenario, load_scenario
from intercity_env.simulation.day import Day
from intercity_env.simulation.world import World
from intercity_env.slots import Slots
from intercity_env.travel.on_roads import with_roads
from tests.road_tables import table_for

GO = {0: [1, 0]}  # departures: one vehicle from A, at once


def pair(vehicles=1, **settings):
    """Cities A at 0 and B at 60, radius 15, a km a minute and 1 a km, with no demand."""
    return Scenario.model_validate(
        {
            "day": {"horizons": 12},
            "fleet": {"limit_shifts": False},
            "cities": [
                {"name": "A", "x": 0, "y": 0, "radius_km": 15, "shifts": [{"vehicles": vehicles}]},
                {"name": "B", "x": 60, "y": 0, "radius_km": 15},
            ],
            "lines": [
                {"origin": "A", "destination": "B", "fare": 60, "orders_per_hour": 0},
                {"origin": "B", "destination": "A", "fare": 60, "orders_per_hour": 0},
            ],
            **settings,
        }
    )


def orders_of(*orders):
    """Orders on A->B between the depots with wide windows, but for the fields given."""
    defaults = dict.fromkeys(Orders._fields, 0.0) | {
        "line": 0,
        "passengers": 1,
        "fare": 60.0,
        "pickup_latest": 100.0,
        "dropoff_latest": 300.0,
        "dropoff_x": 60.0,
    }
    return Orders._make(
        np.array([order.get(name, default) for order in orders], dtype=type(default))
        for name, default in defaults.items()
    )


def played(scenario, orders, departures, matching="online"):
    """A finished day with `departures[horizon]` as the counts, and each step's rewards."""
    day = Day(World(scenario), 0, matching, orders)
    nobody = [0] * len(scenario.lines)
    rewards = [day.step(departures.get(h, nobody)) for h in range(scenario.day.horizons)]
    return day, np.array(rewards)


def stops_of(day):
    rows = log_of(day).stops[["kind", "x", "arrive", "depart", "km"]].round(9)
    return list(rows.itertuples(index=False, name=None))


def random_counts(day, rng, eagerness=0.4):
    slots = Slots(day.world)
    actions = rng.integers(slots.choices) * (rng.random(len(slots.choices)) < eagerness)
    return slots.to_counts(actions, day.idle())


@st.composite
def scenarios(draw, most_cities=4, most_horizons=16, most_vehicles=4, most_rate=14):
    """Clusters with unequal speeds, overlapping cities, odd clocks and short shifts."""

    def among(*values):
        return draw(st.sampled_from(values))

    names = "ABCD"[: draw(st.integers(2, most_cities))]
    cities = [
        {
            "name": name,
            "x": number * among(22, 23.5, 30),
            "y": among(0, 17, -25),
            "radius_km": among(5, 2, 14),
            "shifts": [
                {"start": start, "vehicles": draw(st.integers(fewest, most_vehicles))}
                for start, fewest in ((0, int(number == 0)), (among(20, 47.5), 0))
            ],
        }
        for number, name in enumerate(names)
    ]
    ends = [(a, b) for a in names for b in names if a != b]
    lines = [
        {
            "origin": a,
            "destination": b,
            "fare": among(60, 12.5),
            "orders_per_hour": among(most_rate, most_rate / 4, 0),
        }
        for a, b in ends
        if (a, b) == ends[0] or among(True, True, False)
    ]
    return Scenario.model_validate(
        {
            "day": {
                "horizons": among(most_horizons, most_horizons // 2, 1),
                "horizon_minutes": among(20, 12.5),
                "matching_minutes": among(1, 0.7, 3),
            },
            "fleet": {
                "seats": among(6, 3, 1),
                "rest_minutes": among(20, 0, 33),
                "trip_slack_minutes": among(120, 30),
                "limit_shifts": draw(st.booleans()),
                "shift_minutes": among(150, 600, 65),
            },
            "travel": {
                "urban_speed_kmh": among(25, 60, 90),
                "intercity_speed_kmh": among(70, 40),
                "urban_detour": among(1.3, 1.0),
                "intercity_detour": among(1.0, 1.7),
            },
            "money": {"cost_per_km": among(1.0, 0.3, 0.0), "penalty_rate": among(0.5, 0.0)},
            "demand": {
                "party_weights": among([3, 1, 1], [1]),
                "lead_minutes": among({"mean": 40, "sd": 30, "max": 120}, {"mean": 2, "sd": 0}),
                "dropoff_window_minutes": among(None, {"mean": 40, "sd": 15}),
            },
            "router": {"preset": among("standard", "paper")},
            "cities": cities,
            "lines": lines,
        }
    )


@st.composite
def real_travel(draw, **limits):
    """The same clusters with rush hours, boarding time and, more often than not, roads."""
    scenario = draw(scenarios(**limits))
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))
    changes = {
        "day.start_hour": rng.choice([0, 7.25, 22.5]).item(),
        "fleet.boarding_minutes": rng.choice([0, 0.5, 4]).item(),
        "travel.slowdown": rng.choice([0.5, 1, 1.3, 2.5], rng.choice([1, 24, 24, 24])).tolist(),
        "lines.0.slowdown": rng.choice([0.7, 1, 1.5], rng.choice([1, 24])).tolist(),
    }
    city, destination = (scenario.cities[number] for number in (0, 1))
    if rng.random() < 0.4:  # doors that lie off the places
        for key, at in (("pickup_points", city), ("dropoff_points", destination)):
            points = (at.x, at.y) + at.radius_km * rng.uniform(-0.7, 0.7, (30, 2))
            changes[f"lines.0.{key}"] = points.tolist()
    scenario = load_scenario(scenario, changes)
    if rng.random() < 0.3:
        return scenario
    table = table_for(scenario, int(rng.choice([3, 12, 30])), int(rng.integers(100)))
    return with_roads(scenario, table, rng.choice([1, 0.4, 1.2]).item())

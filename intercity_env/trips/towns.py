"""A first scenario from nothing but a list of towns. Its demand, fares and fleet are made up."""

from pathlib import Path

from intercity_env.scenario import Scenario, load_scenario
from intercity_env.scenario.validation import validated
from intercity_env.travel.geography import Geography
from intercity_env.trips.fitting.fleet import with_proposed_fleet
from intercity_env.trips.options import ReadOptions
from intercity_env.trips.reading.city_file import read_cities

_ORDERS_PER_HOUR = 3
_DAY = {"start_hour": 6, "horizons": 48}


def sketch(towns: Path, options: ReadOptions, name: str) -> tuple[Scenario, list[str]]:
    """With no fleet and no true fares yet: `completed` sets those once the roads are known."""
    city_map = read_cities(towns, options)
    hub, *others = (city.name for city in city_map.cities)
    settings = {
        "name": name,
        "description": "Real towns with made-up demand, fares and fleet",
        "day": _DAY,
        "map": city_map.origin,
        "cities": city_map.cities,
        "lines": [
            {"origin": a, "destination": b, "fare": 1, "orders_per_hour": _ORDERS_PER_HOUR}
            for other in others
            for a, b in ((hub, other), (other, hub))
        ],
    }
    remark = (
        f"Made up, for you to edit: lines between {hub} and each other town, {_ORDERS_PER_HOUR} "
        "orders an hour on each from 6:00 to 22:00, a fare and a cost of 1 per km, and a fleet to "
        "match."
    )
    return validated(settings, str(towns)), [*city_map.remarks, remark]


def completed(scenario: Scenario) -> Scenario:
    fares = {
        f"lines.{line.name}.fare": max(round(km, 1), 0.1)
        for line, km in zip(scenario.lines, Geography(scenario).line_km.tolist(), strict=True)
    }
    priced = load_scenario(scenario, fares)
    return (
        with_proposed_fleet(priced)
        if any(any(line.orders_per_hour) for line in priced.lines)
        else priced
    )

"""Putting a scenario, or a list of towns, on the roads of a map."""

import tomllib
from collections.abc import Sequence
from pathlib import Path

from intercity_env.errors import InputError
from intercity_env.scenario import Scenario, load_scenario
from intercity_env.scenario.validation import validated
from intercity_env.text import decode
from intercity_env.travel.on_roads import with_roads
from intercity_env.travel.roads.building import build_table
from intercity_env.travel.roads.osm import Progress
from intercity_env.travel.roads.table import Circle
from intercity_env.trips.options import ReadOptions
from intercity_env.trips.pacing import at_measured_pace, has_measured_pace

_TABLES = (".csv", ".tsv", ".txt", ".xlsx", ".xls", ".ods", ".parquet")


def put_on_roads(
    source: str,
    map_file: Path,
    name: str,
    changes: Sequence[str],
    reading: ReadOptions,
    progress: Progress,
) -> tuple[Scenario, list[str]]:
    """The new scenario, and remarks on it. `name` and `reading` are for a list of towns."""
    if source.lower().endswith((".pbf", ".osm")):
        raise InputError(f"{source} is a map: name the scenario first, and then the map")
    is_list = source.lower().endswith(_TABLES)
    if is_list:
        from intercity_env.trips.towns import completed, sketch

        (plain, remarks), time_scale = sketch(Path(source), reading, name), None
    else:
        (plain, time_scale), remarks = _off_roads(source), []
    plain = load_scenario(plain, [c for c in changes if not c.lstrip().startswith("roads.")])
    if plain.map is None:
        raise InputError(
            f"{source} does not say where on Earth it lies: give each city a latitude and "
            "longitude in place of x and y, or set map.latitude and map.longitude"
        )

    cities = [Circle(city.name, city.x, city.y, city.radius_km) for city in plain.cities]
    table, on_cities = build_table(map_file, cities, plain.map, progress)
    remarks += on_cities
    scenario = with_roads(plain, table, time_scale or 1.0)
    if is_list:
        scenario = completed(scenario)
    elif time_scale is None and has_measured_pace(plain):
        scenario, remark = at_measured_pace(scenario, plain)
        remarks.append(remark)
    return load_scenario(scenario, changes), remarks


def _off_roads(source: str) -> tuple[Scenario, float | None]:
    """The scenario without the table that it may name, which may be lost, and its time scale."""
    try:
        settings = tomllib.loads(decode(Path(source).read_bytes(), source))
    except (OSError, tomllib.TOMLDecodeError):
        settings = {}
    if not isinstance(roads := settings.pop("roads", None), dict):
        return load_scenario(source), None
    return validated(settings, source), roads.get("time_scale", 1.0)

"""Fitting a scenario to a trip file."""

import datetime
import math
import os
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from intercity_env.arrays import Floats, Ints
from intercity_env.demand.forecast import bin_edges
from intercity_env.scenario import Scenario, load_scenario
from intercity_env.scenario.geography import Roads
from intercity_env.scenario.validation import validated
from intercity_env.trips.fitting import calibration
from intercity_env.trips.fitting.clustering import propose_cities
from intercity_env.trips.fitting.fleet import leg_minutes, propose_shifts
from intercity_env.trips.fitting.hours import days_observed, horizons_in, operating_hours
from intercity_env.trips.fitting.lines import fit_lines, rows_by_line
from intercity_env.trips.options import ReadOptions
from intercity_env.trips.placing import NOWHERE, Places, place_trips
from intercity_env.trips.reading.city_file import CityMap, read_cities
from intercity_env.trips.reading.trip_file import TripFile, Trips, read_trips
from intercity_env.trips.selection import (
    Days,
    day_numbers,
    is_stray,
    require_trips,
    select_days,
    skip_unseatable,
)
from intercity_env.trips.tally import Tally, counted, some

BIN_MINUTES = 10.0
_FEW_DAYS = 5


class Fit(NamedTuple):
    scenario: Scenario
    tally: Tally
    dates: list[datetime.date]
    # Per trip used: its day, its line, and the minute at which its pickup window opens.
    day: Ints
    line: Ints
    minute: Floats


def fit_scenario(
    trips_path: str | os.PathLike[str],
    cities_path: str | os.PathLike[str] | None = None,
    options: ReadOptions | None = None,
    *,
    name: str = "fitted",
    hours: tuple[float, float] | None = None,
    changes: Sequence[str] = (),
) -> Fit:
    """`hours` is the day's start and length. `changes` hold while fitting, and over its result."""
    options = options or ReadOptions()
    general = [change for change in changes if not change.lstrip().startswith(("cities", "lines"))]
    given = _general_settings({}, general)
    city_map = None if cities_path is None else read_cities(cities_path, options)
    file = read_trips(trips_path, options)
    trips, tally = file.trips, file.tally
    require_trips(tally)
    city_map = city_map or propose_cities(trips.pickup[tally.kept], trips.dropoff[tally.kept])
    tally.remarks += city_map.remarks
    readable = tally.kept
    places = place_trips(trips, tally, city_map.origin, city_map.cities, options)
    skip_unseatable(file, given.fleet.seats)
    require_trips(tally)

    start, length = hours or _hours_of(file)
    # A start moved by `changes` leaves the end where it was.
    moved_start = _general_settings({"day": {"start_hour": start}}, general).day.start_hour
    length = (start + length - moved_start) % 24 or 24.0
    settings: dict[str, Any] = {
        "day": {"start_hour": start, "horizons": horizons_in(length, given.day.horizon_minutes)}
    }
    day = _general_settings(settings, general).day
    days = select_days(file, day, options)
    if "fare" in file.headers:
        tally.remark_on(np.isnan(trips.fare), "no fare above zero; left out of the mean fare.")
    on_these_days = np.isin(
        day_numbers(trips.pickup_earliest, day.start_hour),
        day_numbers(trips.pickup_earliest[tally.kept], day.start_hour),
    )
    is_urban = (places.origin == places.destination) & (places.origin != NOWHERE)
    settings["travel"] = calibration.calibrate_travel(
        trips,
        np.linalg.norm(places.pickup - places.dropoff, axis=1),
        {"intercity": tally.kept, "urban": is_urban & readable & on_these_days},
        tally.remarks,
    )
    places = Places._make(column[tally.kept] for column in places)
    rows = rows_by_line(places)
    line = np.empty(len(days.day), dtype=np.int64)
    for number, own in enumerate(rows.values()):
        line[own] = number

    settings = _with_demand(settings, general, city_map, days, places, rows, line, tally)
    settings |= {
        "name": name,
        "description": f"Fitted to {counted(tally.used, 'trip')} on "
        f"{counted(len(days.dates), 'day')}, {days.dates[0]} to {days.dates[-1]}.",
        "map": city_map.origin.model_dump(),
    }
    scenario = _with_fleet(validated(settings, f"the scenario fitted to {trips_path}"), tally)
    scenario = load_scenario(scenario, changes)
    if changes:
        tally.remarks.append(f"Set by you, over anything above: {', '.join(changes)}.")
    return Fit(scenario, tally, days.dates, days.day, line, days.trips.pickup_earliest)


def _general_settings(fitted: dict[str, Any], changes: Sequence[str]) -> Scenario:
    """What is fitted so far with the user's changes, on two placeholder cities."""
    cities = [{"name": name, "x": x, "y": 0, "radius_km": 1} for x, name in enumerate("AB")]
    lines = [{"origin": "A", "destination": "B", "fare": 1, "orders_per_hour": 0}]
    defaults = {"name": "the fitted scenario", "demand": {"bin_minutes": BIN_MINUTES}}
    settings = defaults | fitted | {"cities": cities, "lines": lines}
    return load_scenario(validated(settings, "the fitted scenario"), changes)


def _hours_of(file: TripFile) -> tuple[float, float]:
    """From all dates, chosen or not, so that the scenario can replay those held back."""
    minutes = file.trips.pickup_earliest[file.tally.kept]
    date = day_numbers(minutes, 0)
    return operating_hours(minutes[~is_stray(date, np.isfinite(date))])


def _with_demand(
    settings: dict[str, Any],
    changes: Sequence[str],
    city_map: CityMap,
    days: Days,
    places: Places,
    rows: dict[tuple[int, int], Ints],
    line: Ints,
    tally: Tally,
) -> dict[str, Any]:
    trips, remarks = days.trips, tally.remarks
    given = _general_settings(settings, changes)
    roads = Roads.of(given.travel.intercity_detour, given.travel.intercity_speed_kmh)
    centres = np.array([(city.x, city.y) for city in city_map.cities])
    straight = np.array([math.dist(*centres[list(pair)]) for pair in rows])

    demand = calibration.calibrate_windows(trips, straight[line] * roads.minutes, remarks)
    parties = np.bincount(trips.passengers.astype(int))[1:] / len(line)
    demand |= {
        "bin_minutes": given.demand.bin_minutes,
        "party_weights": [float(f"{share:.4g}") for share in parties],
    }
    fare_per_km = _fare_per_km(trips, straight[line] * roads.km)
    settings = settings | {
        "demand": demand,
        "money": {"cost_per_km": calibration.propose_cost_per_km(fare_per_km)},
    }
    given = _general_settings(settings, changes)
    cost = given.money.cost_per_km
    remarks.append(f"A km is taken to cost {cost:g}; set money.cost_per_km to your own cost.")
    if fare_per_km is None:
        fare_per_km = cost or 1.0
        remarks.append(f"No fares: a passenger is taken to pay {fare_per_km:g} per km of the line.")

    edges = bin_edges(given)
    counts = np.array([np.histogram(trips.pickup_earliest[own], edges)[0] for own in rows.values()])
    rates = counts / days_observed(days, edges, tally) * 60 / np.diff(edges)
    if len(days.dates) < _FEW_DAYS and given.demand.bin_minutes < 60:
        remarks.append(
            f"Rates from {counted(len(days.dates), 'day')} repeat its chance ups and downs; "
            "--set demand.bin_minutes=60 fits smoother ones."
        )
    names = [city.name for city in city_map.cities]
    lines = fit_lines(names, rows, trips, places, rates, fare_per_km * straight * roads.km)
    added = [f"{names[a]}->{names[b]}" for (a, b), own in rows.items() if not len(own)]
    if added:
        remarks.append(f"Return lines added, with no demand: {some(added)}.")
    served = {origin for origin, _ in rows}
    if idle := [name for number, name in enumerate(names) if number not in served]:
        remarks.append(f"Cities left out, having no trips: {some(idle)}.")
    cities = [city_map.cities[number].model_dump() for number in sorted(served)]
    return given.model_dump() | {"cities": cities, "lines": lines}


def _fare_per_km(trips: Trips, line_km: Floats) -> float | None:
    paid = trips.fare > 0
    return float(np.median(trips.fare[paid] / line_km[paid])) if paid.any() else None


def _with_fleet(scenario: Scenario, tally: Tally) -> Scenario:
    settings = scenario.model_dump()
    round_trip = 2 * (leg_minutes(scenario).max() + scenario.fleet.trip_slack_minutes)
    if round_trip > scenario.fleet.shift_minutes:
        settings["fleet"]["shift_minutes"] = 60.0 * math.ceil(round_trip / 60)
        scenario = validated(settings, scenario.name)
    for city, shifts in zip(settings["cities"], propose_shifts(scenario), strict=True):
        city["shifts"] = shifts
    scenario = validated(settings, f"the scenario fitted to {tally.file}")
    tally.remarks.append(
        f"The fleet is a proposal: {counted(scenario.vehicles, 'vehicle')} with "
        f"{scenario.fleet.seats} seats, in shifts of {scenario.fleet.shift_minutes / 60:g} hours."
    )
    return scenario

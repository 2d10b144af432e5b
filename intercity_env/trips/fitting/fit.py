"""Fitting a scenario to a trip file."""

import math
from typing import NamedTuple

import numpy as np

from intercity_env.arrays import Floats, Ints
from intercity_env.demand.forecast import bin_edges
from intercity_env.scenario import Scenario, load_scenario
from intercity_env.scenario.changes import Changes
from intercity_env.scenario.source import SourceSettings
from intercity_env.travel.legs import Pace
from intercity_env.trips.calendar import DAY_MINUTES, day_numbers
from intercity_env.trips.fitting import calibration
from intercity_env.trips.fitting.bookings import calibrate_advance
from intercity_env.trips.fitting.clustering import propose_cities
from intercity_env.trips.fitting.draft import Draft
from intercity_env.trips.fitting.fleet import with_proposed_fleet
from intercity_env.trips.fitting.hours import operating_hours
from intercity_env.trips.fitting.network import Network, as_slowdown, four_digits
from intercity_env.trips.fitting.rush_hours import IN_TOWN, RushHours, TimedTrips, fit_rush_hours
from intercity_env.trips.options import ReadOptions, TableSource
from intercity_env.trips.placing import NOWHERE, Places, place_trips
from intercity_env.trips.reading.city_file import read_cities
from intercity_env.trips.reading.trip_file import TripFile, read_trips
from intercity_env.trips.selection import (
    Days,
    require_trips,
    select_days,
    skip_unseatable,
)
from intercity_env.trips.tally import Tally, counted

_FEW_DAYS = 5


class Fit(NamedTuple):
    scenario: Scenario
    tally: Tally
    days: Days
    line: Ints  # per trip of `days`
    rush_hours: RushHours | None
    unknown_places: dict[str, int]

    @property
    def notes(self) -> list[str]:
        return self.tally.account() + self.tally.remarks


def fit_scenario(
    source: TableSource,
    cities: "TableSource | None" = None,
    options: ReadOptions | None = None,
    *,
    name: str = "fitted",
    hours: tuple[float, float] | None = None,
    changes: Changes = (),
) -> Fit:
    """`hours` is the day's start and length. `changes` hold while fitting, and over its result."""
    options = options or ReadOptions()
    draft = Draft(changes)
    city_map = None if cities is None else read_cities(cities, options)
    file = read_trips(
        source, options.among(city_map.cities, city_map.origin) if city_map else options
    )
    trips, tally = file.trips, file.tally
    require_trips(tally)
    city_map = city_map or propose_cities(trips.pickup[tally.kept], trips.dropoff[tally.kept])
    tally.remarks += city_map.remarks
    places = place_trips(trips, tally, city_map.origin, city_map.cities, options)
    skip_unseatable(file, draft.settings.fleet.seats)
    require_trips(tally)

    _fit_day(draft, *(hours or operating_hours(trips.pickup_earliest[tally.kept])))
    days = select_days(file, places, draft.settings.day, options)
    network = Network(city_map.cities, Places._make(column[tally.kept] for column in places))
    rush_hours = _fit_travel(draft, file, places, network)
    _fit_orders(draft, days, network, rush_hours, tally)
    fares = _fit_prices(draft, days, network, file)
    rates = _fit_rates(draft, days, network, tally)
    tally.remarks += network.remarks()
    scenario = draft.finish(
        name=name,
        description=f"Fitted to {counted(tally.used, 'trip')}, {days.dates[0]} to {days.dates[-1]}",
        map=city_map.origin.model_copy(update={"timezone": file.reading.timezone}),
        cities=network.cities,
        lines=network.lines(
            rates, fares, rush_hours.lines if rush_hours else np.ones((len(fares), 1))
        ),
        source=_source(draft, file, days, options),
    )
    scenario = load_scenario(with_proposed_fleet(scenario), changes)
    tally.remarks.append(
        f"The fleet is a proposal: {counted(scenario.vehicles, 'vehicle')} with "
        f"{scenario.fleet.seats} seats, in shifts of {scenario.fleet.shift_minutes / 60:g} hours."
    )
    if changes:
        tally.remarks.append(f"Set by you, over anything above: {draft.changes_in_words}.")
    return Fit(scenario, tally, days, network.line, rush_hours, file.reading.unknown_places)


def _fit_day(draft: Draft, start: float, length: float) -> None:
    draft.add("day", start_hour=start)
    day = draft.settings.day
    # A start that the user has moved leaves the end where it was.
    minutes = round(60 * (start + length - day.start_hour), 6) % 1440 or 1440
    draft.add("day", horizons=math.ceil(minutes / day.horizon_minutes))


def _fit_travel(draft: Draft, file: TripFile, places: Places, network: Network) -> RushHours | None:
    trips, tally = file.trips, file.tally
    date = day_numbers(trips.pickup_earliest, draft.settings.day.start_hour)
    is_urban = (places.origin == places.destination) & (places.origin != NOWHERE)
    kinds = {"intercity": tally.kept, "urban": is_urban & np.isin(date, date[tally.kept])}
    straight_km = np.linalg.norm(places.pickup - places.dropoff, axis=1)
    travel = calibration.calibrate_travel(trips, straight_km, kinds, tally.remarks)
    draft.add("travel", **travel.settings)
    draft.measured += travel.measured
    if (
        "travel.intercity_speed_kmh" not in travel.measured
        or "travel.slowdown" in draft.set_by_user
    ):
        return None

    line = np.full(tally.rows, IN_TOWN)
    line[tally.kept] = network.line
    columns = (line, trips.leaves % DAY_MINUTES, trips.minutes, travel.at_one_speed)
    is_timed = np.isfinite(travel.at_one_speed)
    rush_hours = fit_rush_hours(
        TimedTrips._make(column[is_timed] for column in columns), len(network.rows)
    )
    draft.add("travel", slowdown=as_slowdown(rush_hours.shared))
    draft.measured.append("travel.slowdown")
    tally.remarks += rush_hours.remarks()
    return rush_hours


def _fit_orders(
    draft: Draft, days: Days, network: Network, rush_hours: RushHours | None, tally: Tally
) -> None:
    direct_minutes = network.straight_km[network.line] * _roads(draft).minutes
    if rush_hours:
        closes = np.nan_to_num(days.trips.pickup_latest) + 60 * draft.settings.day.start_hour
        direct_minutes *= rush_hours.factor(network.line, closes + direct_minutes / 2)
    measured = calibration.calibrate_windows(days.trips, direct_minutes, tally.remarks)
    if advance := calibrate_advance(days.trips, tally.remarks):
        measured.pop("lead_minutes", None)
        measured |= advance
    draft.measured += [f"demand.{name}" for name in measured]
    parties = np.bincount(days.trips.passengers.astype(int))[1:] / tally.used
    draft.add(
        "demand",
        party_weights=[four_digits(share) for share in parties],
        **(calibration.ASSUMED_DEMAND | measured),
    )


def _fit_prices(draft: Draft, days: Days, network: Network, file: TripFile) -> list[float]:
    """Sets the cost, and returns each line's fare: its own, its return line's, or by its length."""
    trips, tally = days.trips, file.tally
    km = network.straight_km * _roads(draft).km
    paid = trips.fare > 0
    fare_per_km = float(np.median((trips.fare / km[network.line])[paid])) if paid.any() else None
    draft.add("money", cost_per_km=calibration.propose_cost_per_km(fare_per_km))
    cost = draft.settings.money.cost_per_km
    tally.remarks.append(f"A km is taken to cost {cost:g}; set money.cost_per_km to your own cost.")
    if fare_per_km is None:
        fare_per_km = cost or 1.0
        tally.remarks.append(f"No fares: a passenger is taken to pay {fare_per_km:g} per line km.")
    else:
        draft.measured.append("lines.*.fare")
    own = {
        pair: calibration.mean_fare(trips.fare[rows], trips.passengers[rows])
        for pair, rows in network.rows.items()
    }
    return [
        own[pair] or own[pair[::-1]] or fare_per_km * length
        for pair, length in zip(own, km.tolist(), strict=True)
    ]


def _fit_rates(draft: Draft, days: Days, network: Network, tally: Tally) -> Floats:
    """[line, bin] orders per hour."""
    edges = bin_edges(draft.settings)
    bins = [np.arange(len(network.rows) + 1), edges]
    counts = np.histogram2d(network.line, days.trips.pickup_earliest, bins)[0]
    if len(days.dates) < _FEW_DAYS and draft.settings.demand.bin_minutes < 60:
        tally.remarks.append(
            f"Rates from {counted(len(days.dates), 'day')} hold much chance; "
            "--set demand.bin_minutes=60 fits smoother ones."
        )
    return counts / np.maximum(days.covers(edges).sum(axis=0), 1) * 60 / np.diff(edges)


def _source(draft: Draft, file: TripFile, days: Days, options: ReadOptions) -> SourceSettings:
    return SourceSettings(
        rows=file.tally.rows,
        skipped=tuple(file.tally.skipped.items()),
        first_date=days.dates[0],
        last_date=days.dates[-1],
        weekdays=tuple(sorted(set(options.weekday_numbers()))),
        measured=tuple(sorted(set(draft.measured) - draft.set_by_user)),
        zones=tuple((name, north, east) for name, (north, east) in file.reading.zones.items()),
        **file.reading.settings,
    )


def _roads(draft: Draft) -> Pace:
    travel = draft.settings.travel
    return Pace.of(travel.intercity_detour, travel.intercity_speed_kmh)

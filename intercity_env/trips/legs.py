"""A scenario's km and minutes for the trips of a file, and how far off they are."""

from typing import NamedTuple

import numpy as np

from intercity_env.arrays import Flags, Floats, Ints
from intercity_env.errors import InputError
from intercity_env.scenario import Scenario
from intercity_env.travel.clocks import NO_LINE, driving_minutes, slowdowns
from intercity_env.travel.geography import Geography
from intercity_env.travel.legs import legs
from intercity_env.trips.calendar import day_numbers, is_chosen
from intercity_env.trips.options import ReadOptions, TableSource
from intercity_env.trips.placing import NOWHERE, Places, place_trips
from intercity_env.trips.reading.headers import LEGS
from intercity_env.trips.reading.trip_file import TripFile, read_trips
from intercity_env.trips.selection import require_trips
from intercity_env.trips.tally import Reason, Tally

_UNUSED = ("passengers", "fare")
_DAY_MINUTES = 1440


class Errors(NamedTuple):
    """Shares of the file's value, or of 1 km or minute if that is more."""

    trips: int
    median: float
    p90: float
    bias: float  # the median with its sign: above 0, the scenario's is the longer


class Legs(NamedTuple):
    """By row of the file. The scenario's values are NaN where a row was skipped."""

    tally: Tally
    origin: Ints
    destination: Ints
    km: Floats
    minutes: Floats
    file_km: Floats
    file_minutes: Floats

    def errors(self) -> dict[str, dict[str, Errors]]:
        """Of "km" and "minutes", "between" and "within" cities, where the file has its own."""
        is_within = self.origin == self.destination
        found: dict[str, dict[str, Errors]] = {}
        for name, ours, theirs in (
            ("km", self.km, self.file_km),
            ("minutes", self.minutes, self.file_minutes),
        ):
            for kind, is_kind in (("between", ~is_within), ("within", is_within)):
                if (rows := is_kind & self.tally.kept & (theirs > 0) & np.isfinite(theirs)).any():
                    off = (ours[rows] - theirs[rows]) / np.maximum(theirs[rows], 1)
                    figures = [*np.percentile(np.abs(off), [50, 90]), np.median(off)]
                    found.setdefault(name, {})[kind] = Errors(len(off), *map(float, figures))
        return found


def legs_of(scenario: Scenario, source: TableSource, options: ReadOptions) -> Legs:
    if scenario.map is None:
        raise InputError(
            f"{scenario.name} does not say where on Earth it lies: give its cities a latitude and "
            "longitude, or set map.latitude and map.longitude"
        )
    options = options.remembering(scenario)
    file = read_trips(source, options, _UNUSED, layout=LEGS)
    trips, tally = file.trips, file.tally
    # A trip with no time, or within one city, is no order, but it is a leg.
    tally.readmit(Reason.no_time)
    places = place_trips(trips, tally, scenario.map, scenario.cities, options)
    tally.readmit(Reason.within_city)
    tally.skip(Reason.outside_cities, (places.origin == NOWHERE) | (places.destination == NOWHERE))
    _skip_other_dates(scenario, file, options)
    require_trips(tally)

    km, minutes = np.full((2, tally.rows), np.nan)
    kept = Places._make(column[tally.kept] for column in places)
    leaves = np.where(np.isnan(trips.leaves), trips.pickup_earliest, trips.leaves)
    km[tally.kept], minutes[tally.kept] = _driven(scenario, kept, leaves[tally.kept])
    if (slowdowns(scenario) != 1).any():
        tally.remark_on(np.isnan(leaves), "no time; given the median slowdown.")
    return Legs(tally, places.origin, places.destination, km, minutes, trips.km, trips.minutes)


def _skip_other_dates(scenario: Scenario, file: TripFile, options: ReadOptions) -> None:
    if options.from_date or options.to_date or options.weekdays:
        date = day_numbers(file.trips.pickup_earliest, scenario.day.start_hour)
        file.tally.skip(Reason.no_time, np.isnan(date))
        file.tally.skip(Reason.outside_dates, ~is_chosen(date, options))


def _driven(scenario: Scenario, places: Places, leaves: Floats) -> tuple[Floats, Floats]:
    """`leaves` is in local minutes since some midnight, or NaN."""
    geography = Geography(scenario)
    km, minutes = np.empty((2, len(leaves)))
    for crosses in (True, False):
        rows: Flags = (places.origin != places.destination) == crosses
        km[rows], minutes[rows] = legs(
            geography.travel, places.pickup[rows], places.dropoff[rows], crosses
        )
    line_between = np.full((len(scenario.cities),) * 2, NO_LINE)
    line_between[geography.line_origin, geography.line_destination] = range(len(scenario.lines))
    line = line_between[places.origin, places.destination]
    of_day = np.nan_to_num(leaves % _DAY_MINUTES) - 60 * scenario.day.start_hour
    return km, np.where(
        np.isnan(leaves),
        minutes * np.median(slowdowns(scenario), axis=1)[line],
        driving_minutes(geography.travel, line, of_day, minutes),
    )

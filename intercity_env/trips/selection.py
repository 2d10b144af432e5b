"""Which trips make up which day. Fitting and replay share these rules."""

import datetime
from typing import NamedTuple

import numpy as np

from intercity_env.arrays import Flags, Floats, Ints
from intercity_env.errors import InputError
from intercity_env.scenario.settings import MAX_CITIES, DaySettings
from intercity_env.trips import calendar
from intercity_env.trips.calendar import DAY_MINUTES, day_numbers, is_chosen, is_stray
from intercity_env.trips.options import ReadOptions
from intercity_env.trips.placing import Places
from intercity_env.trips.reading.dates import as_date
from intercity_env.trips.reading.trip_file import TripFile, Trips
from intercity_env.trips.tally import Reason, Tally

_OUTLYING_FARE = 10


class Days(NamedTuple):
    dates: list[datetime.date]
    day: Ints  # per trip in use, into `dates`
    trips: Trips  # those in use, with times in minutes from the start of their day
    known: Floats  # [day, (from, until)] minutes that the file covers

    def covers(self, edges: Floats) -> Flags:
        """[day, bin] whether the file covers any of the bin."""
        return (edges[1:] > self.known[:, :1]) & (edges[:-1] <= self.known[:, 1:])


def skip_unseatable(file: TripFile, seats: int) -> None:
    file.tally.skip(Reason.no_passengers, np.isnan(file.trips.passengers))
    file.tally.skip(Reason.party_too_large, file.trips.passengers > seats)


def select_days(file: TripFile, places: Places, day: DaySettings, options: ReadOptions) -> Days:
    """A day runs from `day.start_hour`, so a trip after midnight may belong to the date before."""
    trips, tally = file.trips, file.tally
    date = day_numbers(trips.pickup_earliest, day.start_hour)
    start = date * DAY_MINUTES + 60 * day.start_hour
    tally.skip(Reason.outside_hours, trips.pickup_earliest - start >= day.minutes)
    require_trips(tally)
    available = f"the trips run from {as_date(date[tally.kept].min())} to "
    available += str(as_date(date[tally.kept].max()))
    covered = calendar.covered_dates(trips.pickup_earliest, day)
    stray = is_stray(date, tally.kept)
    if stray[tally.kept].any():  # but not if the file has many other rows on their dates
        stray &= is_stray(date, np.isfinite(date))
    is_outlying = _is_outlying(trips.fare, places, tally.kept)  # whichever dates are chosen
    tally.skip(Reason.outside_dates, ~is_chosen(date, options))
    require_trips(tally, available)
    if not stray[tally.kept].all():  # or else the user asked for just those
        tally.skip(Reason.stray_date, stray)

    trips = _without_contradictions(trips, tally)
    trips = _without_odd_fares(trips, is_outlying, tally)
    times = ("booked", "pickup_earliest", "pickup_latest", "dropoff_earliest", "dropoff_latest")
    trips = trips._replace(**{name: getattr(trips, name) - start for name in times})
    numbers = calendar.all_days(date[tally.kept], covered, options)
    index = np.searchsorted(numbers, date[tally.kept])
    dates = [as_date(number) for number in numbers]
    counts = np.bincount(index, minlength=len(dates))
    calendar.describe(dates, counts, tally)
    calendar.point_out_gaps(dates, (counts == 0) & ~np.isin(numbers, covered.dates), counts, tally)
    trips = Trips._make(column[tally.kept] for column in trips)
    return Days(
        dates, index, trips, calendar.known_minutes(dates, index, trips.pickup_earliest, tally)
    )


def _is_outlying(fares: Floats, places: Places, in_use: Flags) -> Flags:
    """Far above the median between the same two cities: a slip, or a charter."""
    paid = np.flatnonzero(in_use & (fares > 0))
    ends = places.origin[paid], places.destination[paid]
    pair = (np.minimum(*ends) * MAX_CITIES + np.maximum(*ends)).astype(np.uint16)
    order = np.argsort(pair, kind="stable")
    is_outlying = np.zeros(len(fares), dtype=bool)
    for rows in np.split(paid[order], np.flatnonzero(np.diff(pair[order])) + 1):
        if len(rows):
            usual = np.quantile(fares[rows], 0.5, method="lower")
            is_outlying[rows] = fares[rows] > _OUTLYING_FARE * usual
    return is_outlying


def _without_odd_fares(trips: Trips, is_outlying: Flags, tally: Tally) -> Trips:
    instead = "taken to pay the line's fare."
    tally.remark_on(is_outlying, f"a fare over {_OUTLYING_FARE} times the line's median; {instead}")
    if np.isfinite(trips.fare).any():
        tally.remark_on(np.isnan(trips.fare), f"no fare above zero; {instead}")
    return trips._replace(fare=np.where(is_outlying, np.nan, trips.fare))


def require_trips(tally: Tally, hint: str = "") -> None:
    if not tally.used:
        raise InputError(
            "\n".join(filter(None, ["no trip is left to use", *tally.account(), hint]))
        )


def _without_contradictions(trips: Trips, tally: Tally) -> Trips:
    opens = trips.pickup_earliest
    tally.remark_on(trips.booked > opens, "booked after the pickup time; taken as booked at it.")
    bad_pickup = trips.pickup_latest < opens
    bad_dropoff = (trips.dropoff_latest <= opens) | (trips.dropoff_latest < trips.dropoff_earliest)
    tally.remark_on(bad_pickup | bad_dropoff, "a window closes before it opens, and is ignored.")
    return trips._replace(
        booked=np.minimum(trips.booked, opens),
        pickup_latest=np.where(bad_pickup, np.nan, trips.pickup_latest),
        dropoff_latest=np.where(bad_dropoff, np.nan, trips.dropoff_latest),
        dropoff_earliest=np.where(bad_dropoff, np.nan, trips.dropoff_earliest),
    )

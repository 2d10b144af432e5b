"""Which trips make up which day. Fitting and replay share these rules."""

import datetime
from typing import NamedTuple

import numpy as np

from intercity_env.arrays import Flags, Floats, Ints
from intercity_env.errors import InputError
from intercity_env.scenario.settings import DaySettings
from intercity_env.trips.options import ReadOptions
from intercity_env.trips.reading.dates import EPOCH, as_date
from intercity_env.trips.reading.trip_file import TripFile, Trips
from intercity_env.trips.tally import Reason, Tally, counted, some

DAY_MINUTES = 1440
_FAR_DAYS = 60
_STRAY_SHARE = 0.05
_MISSED_TRIPS = 10
_MISSED_SHARE = 0.2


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


def select_days(file: TripFile, day: DaySettings, options: ReadOptions) -> Days:
    """A day runs from `day.start_hour`, so a trip after midnight may belong to the date before."""
    trips, tally = file.trips, file.tally
    date = day_numbers(trips.pickup_earliest, day.start_hour)
    start = date * DAY_MINUTES + 60 * day.start_hour
    tally.skip(Reason.outside_hours, trips.pickup_earliest - start >= day.minutes)
    require_trips(tally)
    available = f"the trips run from {as_date(date[tally.kept].min())} to "
    available += str(as_date(date[tally.kept].max()))
    stray = is_stray(date, tally.kept)
    tally.skip(Reason.outside_dates, ~is_chosen(date, options))
    require_trips(tally, available)
    if not stray[tally.kept].all():  # or else the user asked for just those
        tally.skip(Reason.stray_date, stray)

    trips = _without_contradictions(trips, tally)
    times = ("booked", "pickup_earliest", "pickup_latest", "dropoff_earliest", "dropoff_latest")
    trips = trips._replace(**{name: getattr(trips, name) - start for name in times})
    numbers, index = np.unique(date[tally.kept], return_inverse=True)
    dates = [as_date(number) for number in numbers]
    _describe(dates, np.bincount(index), tally)
    trips = Trips._make(column[tally.kept] for column in trips)
    return Days(dates, index, trips, _known_minutes(dates, index, trips.pickup_earliest, tally))


def day_numbers(minutes: Floats, start_hour: float) -> Floats:
    return np.floor((minutes - 60 * start_hour) / DAY_MINUTES)


def require_trips(tally: Tally, hint: str = "") -> None:
    if not tally.used:
        raise InputError(
            "\n".join(filter(None, ["no trip is left to use", *tally.account(), hint]))
        )


def is_stray(date: Floats, in_use: Flags) -> Flags:
    """A few trips on dates apart from the rest: slips, which would count as whole days."""
    dates, counts = np.unique(date[in_use], return_counts=True)

    def periods(gap: int) -> tuple[Ints, Ints]:
        """Per date, the trips and the dates of its run, which ends at a longer gap."""
        period = np.cumsum(np.diff(dates, prepend=dates[0]) > gap)
        return np.bincount(period, counts).astype(int)[period], np.bincount(period)[period]

    trips, days = periods(gap=1)
    usual = (trips / days)[trips.argmax()]
    is_thin = (trips / days <= _STRAY_SHARE * usual) & (trips <= _STRAY_SHARE * trips.max())
    trips, _ = periods(gap=_FAR_DAYS)
    is_far = (trips <= 2) & (4 * trips <= trips.max())
    return np.isin(date, dates[is_thin | is_far])


def is_chosen(date: Floats, options: ReadOptions) -> Flags:
    first, last = options.from_date or datetime.date.min, options.to_date or datetime.date.max
    chosen = (date >= (first - EPOCH).days) & (date <= (last - EPOCH).days)
    if options.weekdays:
        chosen &= np.isin((date + EPOCH.weekday()) % 7, options.weekday_numbers())
    return chosen


def _describe(dates: list[datetime.date], counts: Ints, tally: Tally) -> None:
    span = str(dates[0]) if len(dates) == 1 else f"{dates[0]} to {dates[-1]}"
    tally.remarks.append(f"{counted(len(dates), 'day')} with trips: {span}.")
    usual = np.median(np.repeat(counts, counts))
    if thin := [str(dates[index]) for index in np.flatnonzero(counts < usual / 10)]:
        tally.remarks.append(
            f"Under a tenth of the usual {usual:,.0f} trips on {some(thin)}; "
            "--from-date and --to-date leave days out."
        )


def _known_minutes(dates: list[datetime.date], day: Ints, minutes: Floats, tally: Tally) -> Floats:
    """An export may start or stop in mid-day: the others then have many trips where it has none."""
    known = np.tile([0.0, np.inf], (len(dates), 1))
    last = len(dates) - 1
    for index, side, word in ((0, 0, "start"), (last, 1, "stop")) if last else ():
        own, others = minutes[day == index], minutes[day != index]
        missed = (others > own.max() if side else others < own.min()).sum()
        if missed >= max(_MISSED_TRIPS * last, _MISSED_SHARE * len(others)):
            known[index, side] = own.max() if side else own.min()
            tally.remarks.append(
                f"The file seems to {word} in the middle of {dates[index]}. Fitted rates allow "
                "for that; in a replay it is a short day."
            )
    return known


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

"""Which dates a trip file covers: quiet days, gaps, strays, and days cut short."""

import datetime
from typing import NamedTuple

import numpy as np

from intercity_env.arrays import Flags, Floats, Ints
from intercity_env.scenario.settings import DaySettings
from intercity_env.trips.options import ReadOptions
from intercity_env.trips.reading.dates import EPOCH
from intercity_env.trips.tally import Tally, counted, some

DAY_MINUTES = 1440
_FAR_DAYS = 60
_STRAY_SHARE = 0.05
_MISSED_TRIPS = 10
_MISSED_SHARE = 0.2
# A gap is long at a week; or at three days, if they would usually have so many trips.
_LONG_GAP_DAYS, _SHORTEST_GAP_DAYS, _GAP_TRIPS = 7, 3, 30


def day_numbers(minutes: Floats, start_hour: float) -> Floats:
    return np.floor((minutes - 60 * start_hour) / DAY_MINUTES)


def is_chosen(date: Floats, options: ReadOptions) -> Flags:
    first, last = options.from_date or datetime.date.min, options.to_date or datetime.date.max
    chosen = (date >= (first - EPOCH).days) & (date <= (last - EPOCH).days)
    if options.weekdays:
        chosen &= np.isin((date + EPOCH.weekday()) % 7, options.weekday_numbers())
    return chosen


class Covered(NamedTuple):
    """The dates on which a file has any row, used or not."""

    dates: Floats
    is_full: Flags  # not just the few rows that spill over midnight


def covered_dates(minutes: Floats, day: DaySettings) -> Covered:
    minutes = minutes[np.isfinite(minutes)]
    date = day_numbers(minutes, day.start_hour)
    is_in_hours = minutes - date * DAY_MINUTES - 60 * day.start_hour < day.minutes
    dates, counts = np.unique(
        np.where(is_in_hours, date, day_numbers(minutes, 0)), return_counts=True
    )
    return Covered(dates, counts >= np.median(np.repeat(counts, counts)) / 2)


def all_days(used: Floats, covered: Covered, options: ReadOptions) -> Floats:
    """Every chosen date from the file's first to its last: a day with no trip is a quiet day."""
    dates = np.union1d(covered.dates[covered.is_full], [used.min(), used.max()])
    run = np.cumsum(np.diff(dates, prepend=dates[0]) > _FAR_DAYS)
    first, last = (dates[run == run[dates == end]] for end in (used.min(), used.max()))
    span = np.arange(first[0], last[-1] + 1)
    return span[is_chosen(span, options)]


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


def describe(dates: list[datetime.date], counts: Ints, tally: Tally) -> None:
    span = str(dates[0]) if len(dates) == 1 else f"{dates[0]} to {dates[-1]}"
    quiet = f", {(counts == 0).sum():,} of them without a trip" * (not counts.all())
    tally.remarks.append(f"{counted(len(dates), 'day')}{quiet}: {span}.")
    usual = np.median(np.repeat(counts, counts))
    if thin := [
        str(dates[index]) for index in np.flatnonzero((counts > 0) & (counts < usual / 10))
    ]:
        tally.remarks.append(
            f"Under a tenth of the usual {usual:,.0f} trips on {some(thin)}; "
            "--from-date and --to-date leave days out."
        )


def point_out_gaps(dates: list[datetime.date], is_blank: Flags, counts: Ints, tally: Tally) -> None:
    edges = np.flatnonzero(np.diff(is_blank, prepend=False, append=False)).reshape(-1, 2)
    usual = counts[counts > 0].mean()
    shortest = np.clip(_GAP_TRIPS / usual, _SHORTEST_GAP_DAYS, _LONG_GAP_DAYS)
    gaps = [
        f"{dates[first]} to {dates[after - 1]} ({counted(after - first, 'day')})"
        for first, after in sorted(edges.tolist(), key=lambda gap: gap[0] - gap[1])
        if after - first >= shortest
    ]
    if gaps:
        tally.remarks.append(
            f"A long gap, with no row at all: {some(gaps, 4)}. Those count as days with no demand; "
            "if data is missing, choose dates on one side with --from-date or --to-date."
        )


def known_minutes(dates: list[datetime.date], day: Ints, minutes: Floats, tally: Tally) -> Floats:
    """An export may start or stop in mid-day: the others then have many trips where it has none."""
    known = np.tile([0.0, np.inf], (len(dates), 1))
    last = len(dates) - 1
    for index, side, word in ((0, 0, "start"), (last, 1, "stop")) if last else ():
        own, others = minutes[day == index], minutes[day != index]
        if not len(own):
            continue
        missed = (others > own.max() if side else others < own.min()).sum()
        if missed >= max(_MISSED_TRIPS * last, _MISSED_SHARE * len(others)):
            known[index, side] = own.max() if side else own.min()
            tally.remarks.append(
                f"The file seems to {word} in the middle of {dates[index]}. Fitted rates allow "
                "for that; in a replay it is a short day."
            )
    return known

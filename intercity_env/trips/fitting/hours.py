"""When the day starts and ends, and how much of each day a file covers."""

import numpy as np

from intercity_env.arrays import Flags, Floats
from intercity_env.trips.selection import Days, day_numbers, is_stray
from intercity_env.trips.tally import Tally

# A day is cut short if the others have, on average, this many trips where it has none.
_MISSED_TRIPS = 10


def operating_hours(minutes: Floats) -> tuple[float, float]:
    """The start and length, in whole hours, of the shortest day that holds every trip.

    The day runs past midnight only if that makes no more days of the file than the calendar does.
    """
    minutes = minutes[~is_stray(day_numbers(minutes, 0), np.isfinite(minutes))]
    hours = np.unique(minutes // 60 % 24)
    gaps = np.diff(hours, append=hours[0] + 24)
    start = hours[(gaps.argmax() + 1) % len(hours)]
    shifted, calendar = (len(np.unique(day_numbers(minutes, hour))) for hour in (start, 0))
    if gaps.max() > gaps[-1] and shifted <= calendar:
        return float(start), float(25 - gaps.max())
    return float(hours[0]), float(hours[-1] + 1 - hours[0])


def days_observed(days: Days, edges: Floats, tally: Tally) -> Floats:
    """Per bin, on how many days the file covers it: an export may start or stop in mid-day."""
    count = len(days.dates)
    observed = np.full(len(edges) - 1, float(count))
    minutes = days.trips.pickup_earliest
    for index, word in ((0, "start"), (count - 1, "stop")) if count > 1 else ():
        own, others = minutes[days.day == index], minutes[days.day != index]
        uncovered: Flags = edges[1:] <= own.min() if index == 0 else edges[:-1] > own.max()
        missed = np.histogram(others, edges)[0][uncovered].sum() / (count - 1)
        if missed >= max(_MISSED_TRIPS, 0.2 * len(others) / (count - 1)):
            observed -= uncovered
            tally.remarks.append(
                f"The file seems to {word} in the middle of {days.dates[index]}: that day counts "
                "only for the hours that it covers."
            )
    return np.maximum(observed, 1)

"""When the day starts and ends."""

import numpy as np

from intercity_env.arrays import Floats
from intercity_env.trips.calendar import day_numbers, is_stray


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

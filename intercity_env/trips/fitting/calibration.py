"""Speeds, detours, lead times, windows and prices, measured where the file allows it."""

from typing import Any, NamedTuple

import numpy as np
from scipy.optimize import least_squares

from intercity_env.arrays import Flags, Floats
from intercity_env.demand.distributions import quantile
from intercity_env.scenario.settings import MoneySettings, Normal
from intercity_env.trips.reading.trip_file import Trips

FEWEST_TRIPS = 5
_ASSUMED_DETOUR = 1.3
_ASSUMED_KMH = {"intercity": 70.0, "urban": 35.0}
# Section 5.4 gives the mean; the spread is that of the toy networks.
ASSUMED_DEMAND = {"pickup_window_minutes": {"mean": 60.0, "sd": 15.0}}
_LONGEST_MINUTES = 2880.0
_CREDIBLE_KMH = (3.0, 160.0)
EVEN_SHARES = (np.arange(1000) + 0.5) / 1000


class MeasuredTravel(NamedTuple):
    settings: dict[str, float]  # of `travel`
    measured: list[str]  # those of them that are not assumed
    at_one_speed: Floats  # per row with a credible duration, the minutes that the settings give


def calibrate_travel(
    trips: Trips, straight_km: Floats, kinds: dict[str, Flags], remarks: list[str]
) -> MeasuredTravel:
    """`kinds` marks the "intercity" and the "urban" rows."""
    settings: dict[str, float] = {}
    measured, at_one_speed = [], np.full(len(straight_km), np.nan)
    for kind, rows in kinds.items():
        rows = rows & (straight_km > 0.5)
        straight, km, hours = straight_km[rows], trips.km[rows], trips.minutes[rows] / 60
        detour, detour_source = _ratio(km, straight, 0.9, 4.0)
        measured += [f"travel.{kind}_detour"] * bool(detour)
        detour = max(detour or settings.get("intercity_detour", _ASSUMED_DETOUR), 1.0)
        # From the straight line, so that travel times are right whatever the detour is.
        driven, paces = straight * detour, (1 / _CREDIBLE_KMH[1], 1 / _CREDIBLE_KMH[0])
        pace, speed_source = _ratio(hours, driven, *paces)
        if pace:
            measured.append(f"travel.{kind}_speed_kmh")
            is_credible = _is_credible(hours, driven, *paces)
            at_one_speed[rows] = np.where(is_credible, 60 * pace * driven, np.nan)
        slowest = min(_ASSUMED_KMH[kind], settings.get("intercity_speed_kmh", np.inf))
        speed = 1 / pace if pace else slowest
        settings |= {f"{kind}_detour": round(detour, 3), f"{kind}_speed_kmh": round(speed, 1)}
        remarks.append(
            f"{kind.capitalize()} travel: detour ratio {detour:.2f} ({detour_source}), "
            f"{speed:.0f} km/h ({speed_source})."
        )
    return MeasuredTravel(settings, measured, at_one_speed)


def _is_credible(top: Floats, bottom: Floats, low: float, high: float) -> Flags:
    return (top >= low * bottom) & (top <= high * bottom)


def _ratio(top: Floats, bottom: Floats, low: float, high: float) -> tuple[float | None, str]:
    """The ratio of the sums over the trips whose own ratio is credible, and where it is from."""
    credible = _is_credible(top, bottom, low, high)
    given = int((top > 0).sum())
    if credible.sum() < max(FEWEST_TRIPS, given / 2):
        return None, "assumed: too few credible values" if given else "assumed"
    return float(top[credible].sum() / bottom[credible].sum()), f"from {credible.sum():,} trips"


def calibrate_windows(trips: Trips, direct_minutes: Floats, remarks: list[str]) -> dict[str, Any]:
    """What the trips give of `demand`. `direct_minutes` is that of each trip's line."""
    samples = {
        "lead_minutes": trips.pickup_earliest - trips.booked,
        "pickup_window_minutes": trips.pickup_latest - trips.pickup_earliest,
        "dropoff_window_minutes": trips.dropoff_latest - trips.dropoff_earliest,
        "arrival_factor": (trips.dropoff_latest - trips.pickup_latest) / direct_minutes,
    }
    measured = {
        name: truncated_normal(np.minimum(values[values >= 0], _LONGEST_MINUTES))
        for name, values in samples.items()
        if (values >= 0).sum() >= FEWEST_TRIPS
    }
    assumed = {
        "lead_minutes": "booking about 40 minutes ahead",
        "pickup_window_minutes": "pickup windows of about 60 minutes",
        "arrival_factor": "arrival within about twice the direct travel time after the window",
    }
    if phrases := [phrase for name, phrase in assumed.items() if name not in measured]:
        remarks.append(f"Not in the file, so assumed as in the paper: {'; '.join(phrases)}.")
    return measured


def truncated_normal(values: Floats) -> dict[str, float]:
    """Cut at the values' range, with their mean, and as nearly as it can be their spread."""
    values = np.sort(values)
    low, high, mean, sd = values[0], values[-1], values.mean(), values.std()
    if high - low > 0.01:

        def misfit(guess: Floats) -> list[float]:
            centre, spread = min(low + guess[0] * sd, high), guess[1] * sd
            cut = quantile(Normal(mean=centre, sd=spread, min=low, max=high), EVEN_SHARES)
            return [10 * (cut.mean() - mean) / sd, (cut.std() - sd) / sd]

        bounds = ([0, 0.01], [(high - low) / sd, 20])
        centre, spread = least_squares(misfit, [(mean - low) / sd, 1], bounds=bounds).x
        mean, sd = min(low + centre * sd, high), spread * sd
    fitted = {"mean": mean, "sd": sd, "min": low, "max": high}
    return {name: round(float(value), 2) for name, value in fitted.items()}


def mean_fare(fares: Floats, passengers: Floats) -> float | None:
    """Takings per passenger."""
    usable = fares > 0
    if not usable.any():
        return None
    return float(np.average(fares[usable], weights=passengers[usable]))


def propose_cost_per_km(fare_per_km: float | None) -> float:
    """The paper's cost, unless the fares show that money comes in units of another size."""
    usual = MoneySettings().cost_per_km
    if fare_per_km is None or 0.4 <= fare_per_km / usual <= 2.5:
        return usual
    return float(f"{fare_per_km:.2g}")

"""Lines from trips: rates, fares and points."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from intercity_env.arrays import Floats, Ints
from intercity_env.errors import InputError
from intercity_env.scenario.settings import MAX_ORDERS_PER_LINE_HOUR
from intercity_env.trips.fitting.calibration import mean_fare
from intercity_env.trips.placing import Places
from intercity_env.trips.reading.trip_file import Trips

_POINTS_PER_LINE = 300
_POINTS_IN_ALL = 20_000


def rows_by_line(places: Places) -> dict[tuple[int, int], Ints]:
    """The trips of each pair of cities, with an empty return line where all go one way."""
    base = 1 + max(places.origin.max(), places.destination.max())
    key = places.origin * base + places.destination
    order = np.argsort(key, kind="stable")
    keys, firsts = np.unique(key[order], return_index=True)
    pairs = [divmod(number, int(base)) for number in keys.tolist()]
    rows = dict(zip(pairs, np.split(order, firsts[1:]), strict=True))
    return dict(sorted(({pair[::-1]: order[:0] for pair in pairs} | rows).items()))


def fit_lines(
    names: Sequence[str],
    rows: dict[tuple[int, int], Ints],
    trips: Trips,
    places: Places,
    rates: Floats,
    fallback_fares: Floats,
) -> list[dict[str, Any]]:
    """The `lines` settings. A line without fares takes its return line's, or else its fallback."""
    fares = {pair: mean_fare(trips.fare[own], trips.passengers[own]) for pair, own in rows.items()}
    most_points = int(np.clip(_POINTS_IN_ALL // len(rows), 5, _POINTS_PER_LINE))
    lines = []
    for (pair, own), rate, fallback in zip(rows.items(), rates, fallback_fares, strict=True):
        origin, destination = names[pair[0]], names[pair[1]]
        if rate.max() > MAX_ORDERS_PER_LINE_HOUR:
            raise InputError(
                f"line {origin}->{destination} reaches {rate.max():,.0f} orders an hour, above the "
                f"limit of {MAX_ORDERS_PER_LINE_HOUR:,}; check the times, or use smaller cities"
            )
        fare = fares[pair] or fares[pair[::-1]] or float(fallback)
        lines.append(
            {
                "origin": origin,
                "destination": destination,
                "fare": round(fare, 2) or fare,
                "orders_per_hour": [_short(value) for value in rate] if len(own) else 0.0,
                "pickup_points": _sample(places.pickup[own], most_points),
                "dropoff_points": _sample(places.dropoff[own], most_points),
            }
        )
    return lines


def _short(rate: float) -> float:
    return float(f"{rate:.4g}")


def _sample(points: Floats, most: int) -> list[list[float]]:
    """Evenly through the sorted points, so the order of the rows does not matter; to 10 m."""
    points = points.round(2) + 0.0
    points = points[np.lexsort(points.T[::-1])]
    if len(points) > most:
        points = points[((np.arange(most) + 0.5) * len(points) / most).astype(int)]
    return points.tolist()

"""How far and how long from here to there, before any slowdown.

Every function here is cheap on straight lines, and can be called from Python and compiled code.
"""

import math
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from intercity_env.arrays import Floats, Ints, Records
from intercity_env.compiled import inlined

NO_PLACE = -1  # on straight lines

# Doors that share a place are still apart: no leg beats its straight line at this speed.
TOP_SPEED_KMH = 150.0

# The fastest route between two places. `next` is the first place that it comes to.
ROUTE = np.dtype([("metres", "i4"), ("centiseconds", "i4"), ("next", "i4")])


class Pace(NamedTuple):
    """What a km as the crow flies costs on one kind of leg."""

    km: float
    minutes: float

    @classmethod
    def of(cls, detour: float, speed_kmh: float) -> "Pace":
        return cls(float(detour), 60.0 * detour / speed_kmh)


class Travel(NamedTuple):
    """A scenario's travel, as one Numba type for every scenario. `read_only` makes it."""

    urban: Pace  # on roads, both paces are the least that a leg can cost
    intercity: Pace
    time_scale: float  # on the minutes of `routes`
    first_hour_began: float  # the minute, 0 or less, at which the day's first clock hour began
    places: Floats  # [place, xy]; none on straight lines
    routes: Records  # [place, place] ROUTE
    hours: Records  # [line, hour] clocks.HOUR; no hours where nothing slows down

    def __reduce__(self) -> tuple[Any, ...]:
        return read_only, tuple(self)

    def __deepcopy__(self, memo: dict[int, Any]) -> "Travel":
        return self


def read_only(*fields: Any) -> Travel:
    """Worlds share these arrays, and to Numba a writable one would be another type."""
    for field in fields:
        if isinstance(field, np.ndarray):
            field.flags.writeable = False
    return Travel(*fields)


@inlined
def on_roads(travel: Travel) -> bool:
    return len(travel.places) > 0


@inlined
def straight_km(x: float, y: float, to_x: float, to_y: float) -> float:
    return math.sqrt((to_x - x) ** 2 + (to_y - y) ** 2)


@inlined
def place_of(travel: Travel, x: float, y: float) -> int:
    """The nearest place, or NO_PLACE. It looks at every place, so store the answer."""
    nearest, least = NO_PLACE, np.inf
    for place in range(len(travel.places)):
        squared = (travel.places[place, 0] - x) ** 2 + (travel.places[place, 1] - y) ** 2
        if squared < least:
            nearest, least = place, squared
    return nearest


def places_of(travel: Travel, x: Floats, y: Floats) -> Ints:
    """`place_of` for arrays of finite points, from Python."""
    if not on_roads(travel):
        return np.full(np.shape(x), NO_PLACE, np.int64)
    nearest = _tree(travel.places.tobytes()).query(np.stack([x, y], axis=-1))[1]
    return np.asarray(nearest, np.int64)


@lru_cache(maxsize=2)
def _tree(places: bytes) -> Any:
    from scipy.spatial import KDTree

    return KDTree(np.frombuffer(places).reshape(-1, 2))


@inlined
def next_place(travel: Travel, place: int, to_place: int) -> int:
    """The first place that the route between two places comes to."""
    return int(travel.routes[place, to_place]["next"])


@inlined
def leg(
    travel: Travel,
    x: float,
    y: float,
    place: int,
    to_x: float,
    to_y: float,
    to_place: int,
    crosses: bool,
) -> tuple[float, float]:
    """The km and minutes of one leg. It `crosses` unless both its ends are in one city."""
    straight = straight_km(x, y, to_x, to_y)
    pace = travel.intercity if crosses else travel.urban
    km, minutes = straight * pace.km, straight * pace.minutes
    if place != NO_PLACE:
        route = travel.routes[place, to_place]
        km = max(km, route["metres"] / 1000)
        minutes = max(minutes, route["centiseconds"] / 6000 * travel.time_scale)
    return km, minutes


def legs(
    travel: Travel, starts: Floats, ends: Floats, crosses: bool, straight: Floats | None = None
) -> tuple[Floats, Floats]:
    """`leg` from Python, for arrays of points [..., xy] that broadcast against each other.

    `straight` is the km between them, for a caller that has worked it out.
    """
    if straight is None:
        straight = np.hypot(starts[..., 0] - ends[..., 0], starts[..., 1] - ends[..., 1])
    pace = travel.intercity if crosses else travel.urban
    km, minutes = straight * pace.km, straight * pace.minutes
    if on_roads(travel):
        here, there = (places_of(travel, at[..., 0], at[..., 1]) for at in (starts, ends))
        routes = travel.routes[here, there]
        km = np.maximum(km, routes["metres"] / 1000)
        minutes = np.maximum(minutes, routes["centiseconds"] / 6000 * travel.time_scale)
    return km, minutes

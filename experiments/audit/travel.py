"""How far and how long a leg is, worked out afresh from the log's scenario and road table."""

import hashlib
import io
import math
import re
from collections.abc import Sequence
from functools import cache
from itertools import product
from types import SimpleNamespace as Row
from typing import NamedTuple

import numpy as np

Line = tuple[str, str]  # ("", "") for a drive home

_STRAIGHT_LINE_KMH = 150  # on roads, no leg beats its straight line at this speed
_EQUALLY_NEAR_KM = 1e-6


class Leg(NamedTuple):
    km: float
    minutes: float  # before any slowdown


class Roads:
    """The road table. Each point goes by its nearest place."""

    def __init__(self, name: str, content: bytes, time_scale: float) -> None:
        named = re.fullmatch(r"roads-([0-9a-f]{12})\.npz", name)
        if named and not hashlib.sha256(content).hexdigest().startswith(named[1]):
            raise ValueError("it is damaged, or is the road table of other cities")
        with np.load(io.BytesIO(content), allow_pickle=False) as arrays:
            self._places = arrays["places_m"] / 1000
            self._metres, self._centiseconds = (
                arrays[key].cumsum(0, np.int32).cumsum(1, np.int32)
                for key in ("metres", "centiseconds")
            )
        if not self._metres.shape == self._centiseconds.shape == (len(self._places),) * 2:
            raise ValueError("its arrays do not agree")
        self._time_scale = time_scale
        self._near = cache(self._nearest)

    def top_speed_kmh(self) -> float:
        rows = zip(self._metres, self._centiseconds, strict=True)
        fastest = 360 * max((metres / np.maximum(time, 1)).max() for metres, time in rows)
        return max(float(fastest), _STRAIGHT_LINE_KMH) / self._time_scale

    def legs(self, here: Row, there: Row) -> list[Leg]:
        straight = math.hypot(here.x - there.x, here.y - there.y)
        least = 60 * straight / _STRAIGHT_LINE_KMH
        return [
            Leg(
                max(int(self._metres[pair]) / 1000, straight),
                max(int(self._centiseconds[pair]) / 6000, least) * self._time_scale,
            )
            for pair in product(self._near(here.x, here.y), self._near(there.x, there.y))
        ]

    def _nearest(self, x: float, y: float) -> list[int]:
        km = np.hypot(*(self._places - (x, y)).T)
        tied = np.flatnonzero(km <= km.min() + _EQUALLY_NEAR_KM)
        return [int(place) for place in tied[np.argsort(km[tied])][:4]]


class Travel:
    def __init__(
        self, settings: Row, slowdowns: dict[Line, Sequence[float]], roads: Roads | None
    ) -> None:
        """`slowdowns` has each line's 24 factors, from midnight."""
        self._settings, self._slowdowns, self.roads = settings, slowdowns, roads

    def top_speed_kmh(self) -> float:
        settings = self._settings
        if self.roads:
            speed = self.roads.top_speed_kmh()
        else:
            speed = max(settings.urban_speed_kmh, settings.intercity_speed_kmh)
        return speed / min(map(min, self._slowdowns.values()))

    def has_one_pace(self) -> bool:
        """Whether all legs are straight lines that take the same time per km."""
        here, there = Row(x=0, y=0), Row(x=1, y=0)
        return not self.roads and self.legs(here, there, True) == self.legs(here, there, False)

    def legs(self, here: Row, there: Row, crosses: bool) -> list[Leg]:
        """One leg, or on roads several where an end is equally near to several places."""
        if self.roads:
            return self.roads.legs(here, there)
        kind = "intercity" if crosses else "urban"
        detour, speed = (
            getattr(self._settings, f"{kind}_{key}") for key in ("detour", "speed_kmh")
        )
        km = math.hypot(here.x - there.x, here.y - there.y) * detour
        return [Leg(km, 60 * km / speed)]

    def arrival(self, line: Line, leaves: float, minutes: float) -> float:
        """When a leg of `minutes` ends, driven hour by hour. Below 0, when it began."""
        factors, opening = self._slowdowns[line], 60 * self._settings.start_hour
        if len(set(factors)) == 1:
            return leaves + minutes * factors[0]
        forwards = minutes >= 0
        days, left = divmod(abs(minutes), sum(60 / factor for factor in factors))
        step = 1 if forwards else -1
        hour, into = divmod(leaves + opening, 60)
        room, taken = 60 - into if forwards else into, 1440 * days
        while left * (factor := factors[int(hour) % 24]) > room:
            left, taken = left - room / factor, taken + room
            hour, room = int(hour) + step, 60
        return leaves + step * (taken + left * factor)

    def driven(self, line: Line, begins: float, ends: float) -> float:
        """The minutes of driving, before slowdown, that fit between two times."""
        factors, opening = self._slowdowns[line], 60 * self._settings.start_hour

        def since_midnight(time: float) -> float:
            days, time = divmod(time + opening, 1440)
            shares = (days + min(max(time / 60 - hour, 0), 1) for hour in range(24))
            return sum(60 * share / factor for share, factor in zip(shares, factors, strict=True))

        if len(set(factors)) == 1:
            return (ends - begins) / factors[0]
        return since_midnight(ends) - since_midnight(begins)

    def leg_driven(self, here: Row, stop: Row, crosses: bool) -> Leg:
        """Of `legs`, the one that comes closest to the km that `stop` logs."""
        return min(self.legs(here, stop, crosses), key=lambda leg: abs(leg.km - stop.km))

    def left_for_home(self, last: Row, home: Row) -> float:
        """When a drive home set off from the stop `last`. The log has only its arrival."""
        return self.arrival(("", ""), home.arrive, -self.leg_driven(last, home, True).minutes)

"""A finished day as tables. docs/day-log.md describes the columns."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from intercity_env.arrays import Ints, Records
from intercity_env.scenario.settings import Scenario

if TYPE_CHECKING:
    from intercity_env.simulation.day import Day
    from intercity_env.simulation.world import World

INSTANT = "instant"  # the `matching` of a day of bookings


@dataclass(frozen=True)
class DayLog:
    scenario: Scenario
    seed: int
    matching: str
    orders: pd.DataFrame
    stops: pd.DataFrame
    vehicles: pd.DataFrame


def log_of(day: "Day") -> DayLog:
    from intercity_env.simulation.records import MATCHED, STOP_KINDS

    if not day.done:
        raise ValueError("the day is not over")
    world, pool = day.world, day.records.orders
    orders = {
        "order": np.arange(len(pool)),
        **line_ends(world, pool["line"]),
        **{name: pool[name] for name in day.orders._fields if name != "line"},
        "status": np.where(pool["status"] == MATCHED, "served", "lost"),
        "vehicle": optional(pool["vehicle"]),
        "matched": pool["matched"],
    }
    stops = stop_table(world, day.stops(), STOP_KINDS)
    return DayLog(
        world.scenario, day.seed, day.matching, pd.DataFrame(orders), stops, van_table(world)
    )


def line_ends(world: "World", lines: Ints) -> dict[str, np.ndarray]:
    names = np.array(world.city_names, dtype=object)
    # A drive home is on no line, and reads the extra last entry.
    return {
        "origin": np.append(names[world.line_origin], "")[lines],
        "destination": np.append(names[world.line_destination], "")[lines],
    }


def optional(numbers: Ints) -> pd.arrays.IntegerArray:
    return pd.arrays.IntegerArray(numbers.copy(), numbers < 0)


def stop_table(world: "World", made: Records, kinds: tuple[str, ...]) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "vehicle": made["vehicle"],
            "trip": made["trip"],
            "kind": np.array(kinds)[made["kind"]],
            "order": optional(made["order"]),
            **{name: made[name] for name in ("x", "y", "arrive", "depart", "km")},
            **line_ends(world, made["line"]),
        }
    )


def van_table(world: "World") -> pd.DataFrame:
    day_end = np.maximum(world.shift_start, world.scenario.day.minutes)
    return pd.DataFrame(
        {
            "vehicle": np.arange(len(world.vehicle_home)),
            "home": np.array(world.city_names, dtype=object)[world.vehicle_home],
            "shift_start": world.shift_start,
            "shift_end": np.minimum(world.shift_end, day_end),
        }
    )

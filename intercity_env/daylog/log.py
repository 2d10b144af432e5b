"""A finished day as tables. docs/day-log.md describes the columns."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from intercity_env.scenario.settings import Scenario

if TYPE_CHECKING:
    from intercity_env.simulation.day import Day


@dataclass(frozen=True)
class DayLog:
    scenario: Scenario
    seed: int
    matching: str
    orders: pd.DataFrame
    stops: pd.DataFrame
    vehicles: pd.DataFrame


def log_of(day: "Day") -> DayLog:
    from intercity_env.simulation.records import MATCHED, NONE, STOP_KINDS

    if not day.done:
        raise ValueError("the day is not over")
    world, pool, made = day.world, day.records.orders, day.stops()
    names = np.array(world.city_names, dtype=object)
    # A drive home is on no line, and reads the extra last entry.
    origin = np.append(names[world.line_origin], "")
    destination = np.append(names[world.line_destination], "")

    def numbers(values: np.ndarray) -> pd.arrays.IntegerArray:
        return pd.arrays.IntegerArray(values.copy(), values == NONE)

    orders = {
        "order": np.arange(len(pool)),
        "origin": origin[pool["line"]],
        "destination": destination[pool["line"]],
        **{name: pool[name] for name in day.orders._fields if name != "line"},
        "status": np.where(pool["status"] == MATCHED, "served", "lost"),
        "vehicle": numbers(pool["vehicle"]),
        "matched": pool["matched"],
    }
    stops = {
        "vehicle": made["vehicle"],
        "trip": made["trip"],
        "kind": np.array(STOP_KINDS)[made["kind"]],
        "order": numbers(made["order"]),
        **{name: made[name] for name in ("x", "y", "arrive", "depart", "km")},
        "origin": origin[made["line"]],
        "destination": destination[made["line"]],
    }
    vehicles = {
        "vehicle": np.arange(len(world.vehicle_home)),
        "home": names[world.vehicle_home],
        "shift_start": world.shift_start,
        "shift_end": np.minimum(world.shift_end, np.maximum(world.shift_start, day.now)),
    }
    return DayLog(
        world.scenario, day.seed, day.matching, *map(pd.DataFrame, (orders, stops, vehicles))
    )

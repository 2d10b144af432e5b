"""A day of bookings as the tables of a day log."""

import numpy as np
import pandas as pd

from intercity_env.arrays import Records
from intercity_env.daylog.log import INSTANT, DayLog, line_ends, optional, stop_table, van_table
from intercity_env.demand.orders import Orders
from intercity_env.operations.desk import Desk
from intercity_env.operations.records import KINDS, REFUSED, SERVED, STATUSES
from intercity_env.simulation.records import HOME, NONE, START, STOP
from intercity_env.travel.clocks import NO_LINE, driving_minutes

_LOST = ("refused", "abandoned")


def log_of_desk(desk: Desk, seed: int) -> DayLog:
    """The desk has been closed, and every van has made its last stop."""
    world, bookings, vans = desk.world, desk.view.bookings, desk.state.vans
    if vans["stops"].any() or (bookings["status"] < SERVED).any():
        raise ValueError("the day is not over")
    accepted = bookings["status"] != REFUSED
    statuses = np.array(["lost" if status in _LOST else status for status in STATUSES])
    orders = {
        "order": np.arange(len(bookings)),
        **line_ends(world, bookings["line"]),
        **{name: bookings[name] for name in Orders._fields if name != "line"},
        "status": statuses[bookings["status"]],
        "vehicle": optional(bookings["van"]),
        "matched": bookings["answered"],
        "accepted": accepted.astype(np.int64),
        "promised_earliest": np.where(accepted, bookings["promised_earliest"], np.nan),
        "promised_latest": np.where(accepted, bookings["promised_latest"], np.nan),
    }
    vehicles = van_table(world)
    vehicles["out_of_service"] = np.where(vans["out_since"] < np.inf, vans["out_since"], np.nan)
    stops = stop_table(world, _stops(desk), KINDS)
    return DayLog(world.scenario, seed, INSTANT, pd.DataFrame(orders), stops, vehicles)


def _stops(desk: Desk) -> Records:
    """In driving order per van, with the trips numbered as they began."""
    made = np.concatenate([desk.state.log[: desk.state.clock[0]["logged"]], _drives_home(desk)])
    made = made[np.argsort(made["vehicle"], kind="stable")]
    is_first = np.isin(made["kind"], (START, HOME))
    by_start = np.argsort(made["depart"][is_first], kind="stable")
    made["trip"] = np.argsort(by_start)[is_first.cumsum() - 1]
    return made


def _drives_home(desk: Desk) -> Records:
    world, vans = desk.world, desk.state.vans
    away = np.flatnonzero((vans["city"] != vans["home"]) & world.scenario.fleet.limit_shifts)
    city, home = vans["city"][away], vans["home"][away]
    off_duty = np.minimum(vans["shift_end"][away], world.scenario.day.minutes)
    leaves = np.maximum(vans["free"][away], off_duty)
    minutes = driving_minutes(world.travel, NO_LINE, leaves, world.city_minutes[city, home])
    drives = np.zeros(len(away), STOP)
    drives["vehicle"], drives["kind"], drives["order"], drives["line"] = away, HOME, NONE, NONE
    drives["x"], drives["y"] = world.centre[home].T
    drives["arrive"] = drives["depart"] = leaves + minutes
    drives["km"] = world.city_km[city, home]
    return drives

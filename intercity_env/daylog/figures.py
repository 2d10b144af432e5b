"""Every figure of a day, from its log alone. docs/day-log.md defines them.

The sums are NumPy's: pandas takes ten times as long over a small day as simulating it does.
"""

from typing import Any

import numpy as np
import pandas as pd

from intercity_env.arrays import Floats, Ints
from intercity_env.daylog.log import INSTANT, DayLog
from intercity_env.travel.clocks import NO_LINE, leaving_times
from intercity_env.travel.geography import Geography
from intercity_env.travel.legs import legs

DRIVES_HOME = "(drives home)"
SHIFTS = "(shifts)"
ON_TIME_MINUTES = 5  # a pickup so long past its promise still counts as on time
# The figures that only a day of bookings can move.
OF_BOOKINGS = ("on_time", "late_minutes", "refused", "abandoned", "cancelled", "no_shows")

Columns = dict[str, np.ndarray]

_ROUNDING_MINUTES = 1e-5
_ORDER_SUMS = ["orders", "served", "wait", "detour", *OF_BOOKINGS]
_TRIP_SUMS = ["trips", "passengers", "km", "revenue", "cost"]
_DRIVER_SUMS = [*_TRIP_SUMS, "vehicles", "busy_minutes", "duty_minutes", "shift_cost"]


class Figures:
    def __init__(self, log: DayLog) -> None:
        self._scenario = log.scenario
        self._geography = Geography(log.scenario)
        self._is_instant = log.matching == INSTANT
        orders, stops, vehicles = map(_columns, (log.orders, log.stops, log.vehicles))
        _, first_stops, stops["trip"] = np.unique(
            stops["trip"], return_index=True, return_inverse=True
        )
        self._orders = self._order_facts(orders, stops)
        self._trips = self._trip_facts(stops, first_stops)
        self._drivers = self._driver_facts(vehicles)

    def summary(self) -> dict[str, Any]:
        """The whole day. A mean over nothing is 0."""
        parts = (
            (self._orders, [*_ORDER_SUMS, "penalty"]),
            (self._drivers, _DRIVER_SUMS),
            (self._trips, _TRIP_SUMS),
        )
        sums = {name: facts[name].sum(keepdims=True) for facts, names in parts for name in names}
        figures = self._service(sums) | _work(sums)
        return {name: 0.0 if np.isnan(one[0]) else one.item() for name, one in figures.items()}

    def by_line(self) -> pd.DataFrame:
        lines = list(self._geography.line_names)
        if self._scenario.fleet.limit_shifts:
            lines.append(DRIVES_HOME)
        if self._scenario.money.cost_per_shift:
            lines.append(SHIFTS)
        last_row = np.full(len(self._drivers["home"]), len(lines) - 1)
        figures = self._service_by("line", "line", last_row, len(lines))
        return pd.DataFrame({"line": lines, **figures})

    def by_horizon(self) -> pd.DataFrame:
        """Money as in equation (6); orders in the horizon in which their pickup window opens."""
        horizons = self._scenario.day.horizons
        figures = self._service_by("horizon", "closed_in", self._drivers["starts_in"], horizons)
        return pd.DataFrame({"horizon": np.arange(horizons), **figures})

    def by_home(self) -> pd.DataFrame:
        homes = self._geography.city_names
        sums = _sums(self._drivers, _DRIVER_SUMS, self._drivers["home"], len(homes))
        return pd.DataFrame({"home": homes, **_work(sums)})

    def by_driver(self) -> pd.DataFrame:
        work = _work(self._drivers)
        del work["vehicles"], work["revenue_per_driver"]
        homes = np.array(self._geography.city_names, dtype=object)[self._drivers["home"]]
        return pd.DataFrame({"vehicle": self._drivers["vehicle"], "home": homes, **work})

    def timeline(self) -> pd.DataFrame:
        """Per line and horizon: departures, orders matched and lost, and those left waiting."""
        lines = np.array(self._geography.line_names, dtype=object)
        horizons = self._scenario.day.horizons

        def count(facts: Columns, when: str, counted: np.ndarray) -> Ints:
            cell = (facts["line"] * horizons + facts[when])[counted == 1]
            return np.bincount(cell, minlength=len(lines) * horizons)

        orders = self._orders
        served = count(orders, "closed_in", orders["served"])
        closed = count(orders, "closed_in", orders["orders"])
        joined = count(orders, "booked_in", orders["orders"]) - closed
        return pd.DataFrame(
            {
                "line": lines.repeat(horizons),
                "horizon": np.tile(np.arange(horizons), len(lines)),
                "departures": count(self._trips, "horizon", self._trips["trips"]),
                "served": served,
                "waiting": joined.reshape(-1, horizons).cumsum(axis=1).ravel(),
                "lost": count(orders, "closed_in", orders["lost"]),
                "refused": count(orders, "closed_in", orders["refused"]),
            }
        )

    def _service_by(self, key: str, penalty_key: str, shift_group: Ints, groups: int) -> Columns:
        orders, trips = self._orders, self._trips
        return self._service(
            _sums(orders, _ORDER_SUMS, orders[key], groups)
            | _sums(orders, ["penalty"], orders[penalty_key], groups)
            | _sums(trips, _TRIP_SUMS, trips[key], groups)
            | _sums(self._drivers, ["shift_cost"], shift_group, groups)
        )

    def _service(self, sums: Columns) -> Columns:
        plain = ("revenue", "cost", "penalty", "km", "orders", "served", "trips")
        return {
            "profit": sums["revenue"] - sums["cost"] - sums["penalty"] - sums["shift_cost"],
            **{name: sums[name] for name in plain},
            "fulfilment": _ratio(sums["served"], sums["orders"]),
            "occupancy": _ratio(sums["passengers"], sums["trips"] * self._scenario.fleet.seats),
            "wait_minutes": _ratio(sums["wait"], sums["served"]),
            "detour": _ratio(sums["detour"], sums["served"]),
            "shift_cost": sums["shift_cost"],
            **{name: sums[name] for name in OF_BOOKINGS},
            "on_time": _ratio(sums["on_time"], sums["served"]),
        }

    def _horizon_at(self, minutes: Floats) -> Ints:
        day = self._scenario.day
        starts = np.arange(1, day.horizons) * day.horizon_minutes
        return np.searchsorted(starts, minutes, side="right")

    def _line_numbers(self, origins: np.ndarray, destinations: np.ndarray) -> Ints:
        """A drive home, which has neither end, comes after the last line."""
        ends = [(line.origin, line.destination) for line in self._scenario.lines]
        return _positions(list(zip(origins, destinations, strict=True)), [*ends, ("", "")])

    def _order_facts(self, orders: Columns, stops: Columns) -> Columns:
        served, lost = orders["status"] == "served", orders["status"] == "lost"
        numbers, odometer = orders["order"], stops["km"].cumsum()

        def stop_of_served(kind: str) -> Ints:
            rows = np.flatnonzero(stops["kind"] == kind)
            return rows[_positions(numbers[served].tolist(), stops["order"][rows].tolist())]

        pickup, dropoff = stop_of_served("pickup"), stop_of_served("dropoff")
        doors = _points(orders, "pickup_"), _points(orders, "dropoff_")
        direct_km, _ = legs(self._geography.travel, *doors, crosses=True)
        trip = np.full(len(served), -1)
        wait, detour, late_pickup, late_dropoff = np.zeros((4, len(served)))
        trip[served] = stops["trip"][pickup]
        # A real driver may be early, and quicker at a door than the scenario says.
        begins = np.maximum(
            stops["depart"] - self._scenario.fleet.boarding_minutes, stops["arrive"]
        )
        wait[served] = np.maximum(begins[pickup] - orders["pickup_earliest"][served], 0)
        promised = orders["promised_latest" if self._is_instant else "pickup_latest"]
        late_pickup[served] = _past(begins[pickup], promised[served])
        late_dropoff[served] = _past(begins[dropoff], orders["dropoff_latest"][served])
        late_minutes = (late_pickup + late_dropoff) * orders["passengers"]
        ridden = _ratio(odometer[dropoff] - odometer[pickup], direct_km[served])
        detour[served] = np.nan_to_num(ridden, nan=1.0)
        fares, money = orders["fare"] * orders["passengers"], self._scenario.money
        if self._is_instant:  # nobody waits for an answer
            booked = closed = orders["pickup_earliest"]
            refused, abandoned = (lost & (orders["accepted"] == answer) for answer in (0, 1))
        else:
            booked = orders["booked"]
            closed = np.where(served, orders["matched"], orders["pickup_latest"])
            refused = abandoned = np.zeros(len(served), bool)
        counted = {
            "served": served,
            "lost": lost,
            "on_time": served & (late_pickup <= ON_TIME_MINUTES + _ROUNDING_MINUTES),
            "refused": refused,
            "abandoned": abandoned,
            "cancelled": orders["status"] == "cancelled",
            "no_shows": orders["status"] == "no_show",
        }
        return {
            "line": self._line_numbers(orders["origin"], orders["destination"]),
            "horizon": self._horizon_at(orders["pickup_earliest"]),
            "booked_in": self._horizon_at(booked),
            "closed_in": self._horizon_at(closed),
            "trip": trip,
            "orders": np.ones(len(served), np.int64),
            **{name: flags.astype(np.int64) for name, flags in counted.items()},
            "passengers": orders["passengers"],
            "revenue": fares * served,
            "penalty": money.penalty_rate * fares * lost
            + money.late_penalty_per_minute * late_minutes,
            "late_minutes": late_minutes,
            "wait": wait,
            "detour": detour,
        }

    def _trip_facts(self, stops: Columns, first: Ints) -> Columns:
        km = _sums(stops, ["km"], stops["trip"], len(first))["km"]
        begins, ends = stops["depart"][first], np.full(len(first), -np.inf)
        np.maximum.at(ends, stops["trip"], stops["arrive"])
        is_home = stops["kind"][first] == "home"
        travel, points = self._geography.travel, _points(stops)
        _, minutes = legs(travel, points[first - 1], points[first], crosses=True)
        # A drive home is charged to the horizon at whose end it has begun.
        left_for_home = leaving_times(travel, NO_LINE, ends, minutes) - 1e-6
        return {
            "vehicle": stops["vehicle"][first],
            "line": self._line_numbers(stops["origin"][first], stops["destination"][first]),
            "horizon": self._horizon_at(np.where(is_home, left_for_home, begins)),
            "trips": (~is_home).astype(np.int64),
            **_sums(self._orders, ["passengers", "revenue"], self._orders["trip"], len(first)),
            "km": km,
            "cost": self._scenario.money.cost_per_km * km,
            "busy_minutes": (ends - begins) * ~is_home,
            "ends": ends * ~is_home,
        }

    def _driver_facts(self, vehicles: Columns) -> Columns:
        fleet = len(vehicles["vehicle"])
        driver = _positions(self._trips["vehicle"].tolist(), vehicles["vehicle"].tolist())
        on_duty, off_duty = vehicles["shift_start"], vehicles["shift_end"].astype(float)
        shift_cost = (off_duty > on_duty) * float(self._scenario.money.cost_per_shift)
        if self._is_instant:
            off_duty = np.fmin(off_duty, np.maximum(vehicles["out_of_service"], on_duty))
        np.maximum.at(off_duty, driver, self._trips["ends"])
        return {
            "vehicle": vehicles["vehicle"],
            "home": _positions(vehicles["home"].tolist(), list(self._geography.city_names)),
            **_sums(self._trips, [*_TRIP_SUMS, "busy_minutes"], driver, fleet),
            "vehicles": np.ones(fleet, np.int64),
            "duty_minutes": off_duty - on_duty,
            "starts_in": self._horizon_at(on_duty),
            "shift_cost": shift_cost,
        }


def _columns(table: pd.DataFrame) -> Columns:
    return {name: table[name].to_numpy() for name in table}


def _points(columns: Columns, prefix: str = "") -> Floats:
    return np.column_stack([columns[f"{prefix}x"], columns[f"{prefix}y"]])


def _positions(keys: list[Any], among: list[Any]) -> Ints:
    position = {key: number for number, key in enumerate(among)}
    return np.array([position[key] for key in keys], dtype=np.int64)


def _sums(facts: Columns, names: list[str], group: Ints, groups: int) -> Columns:
    """Each named column summed by `group`. Rows of group -1 are left out."""
    return {
        name: np.bincount(group + 1, facts[name], groups + 1)[1:].astype(facts[name].dtype)
        for name in names
    }


def _past(times: Floats, limits: Floats) -> Floats:
    return np.where(times - limits > _ROUNDING_MINUTES, times - limits, 0)


def _ratio(above: np.ndarray, below: np.ndarray) -> Floats:
    return np.divide(above, below, out=np.full(len(above), np.nan), where=below != 0)


def _work(sums: Columns) -> Columns:
    return {
        **{name: sums[name] for name in ("vehicles", "trips", "km", "revenue", "cost")},
        "utilisation": _ratio(sums["busy_minutes"], sums["duty_minutes"]),
        "revenue_per_driver": _ratio(sums["revenue"], sums["vehicles"]),
        "shift_cost": sums["shift_cost"],
    }

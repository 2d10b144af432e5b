"""Every figure of a day, from its log alone. docs/day-log.md defines them."""

from typing import Any

import numpy as np
import pandas as pd

from intercity_env.daylog.log import DayLog
from intercity_env.scenario.geography import Geography

DRIVES_HOME = "(drives home)"

_ORDER_SUMS = ["orders", "served", "wait", "detour"]
_TRIP_SUMS = ["trips", "passengers", "km", "revenue", "cost"]


class Figures:
    def __init__(self, log: DayLog) -> None:
        self._scenario = log.scenario
        self._geography = Geography(log.scenario)
        self._orders = self._order_facts(log)
        self._trips = self._trip_facts(log)
        self._drivers = self._driver_facts(log)

    def summary(self) -> dict[str, Any]:
        """The whole day. A mean over nothing is 0."""
        sums = pd.concat(
            [
                self._orders[[*_ORDER_SUMS, "penalty"]].sum(),
                self._trips[_TRIP_SUMS].sum(),
                self._drivers[["vehicles", "busy_minutes", "duty_minutes"]].sum(),
            ]
        )
        table = sums.to_frame().T
        figures = {**self._service(table).fillna(0).iloc[0], **_work(table).fillna(0).iloc[0]}
        counts = ("orders", "served", "trips", "vehicles")
        return {name: (int if name in counts else float)(value) for name, value in figures.items()}

    def by_line(self) -> pd.DataFrame:
        lines = list(self._geography.line_names)
        if self._scenario.fleet.limit_shifts:
            lines.append(DRIVES_HOME)
        return self._service_by("line", "line", pd.Index(lines, name="line"))

    def by_horizon(self) -> pd.DataFrame:
        """Money as in equation (6); orders in the horizon in which their pickup window opens."""
        horizons = pd.RangeIndex(self._scenario.day.horizons, name="horizon")
        return self._service_by("horizon", "closed_in", horizons)

    def by_home(self) -> pd.DataFrame:
        homes = pd.Index(self._geography.city_names, name="home")
        sums = self._drivers.groupby("home").sum().reindex(homes, fill_value=0)
        return _work(sums).reset_index()

    def by_driver(self) -> pd.DataFrame:
        work = _work(self._drivers).drop(columns=["vehicles", "revenue_per_driver"])
        return self._drivers[["home"]].join(work).reset_index()

    def timeline(self) -> pd.DataFrame:
        """Per line and horizon: departures, orders matched and lost, and those left waiting."""
        index = pd.MultiIndex.from_product(
            [self._geography.line_names, range(self._scenario.day.horizons)],
            names=["line", "horizon"],
        )

        def count(rows: pd.DataFrame, when: str) -> pd.Series:
            return rows.value_counts(["line", when]).reindex(index, fill_value=0)

        orders = self._orders
        served = count(orders[orders["served"] == 1], "closed_in")
        lost = count(orders[orders["served"] == 0], "closed_in")
        waiting = (count(orders, "booked_in") - served - lost).groupby("line").cumsum()
        departures = count(self._trips, "horizon")
        columns = {"departures": departures, "served": served, "waiting": waiting, "lost": lost}
        return pd.DataFrame(columns, index=index).reset_index()

    def _service_by(self, key: str, penalty_key: str, index: pd.Index) -> pd.DataFrame:
        parts = (
            self._orders.groupby(key)[_ORDER_SUMS].sum(),
            self._orders.groupby(penalty_key)[["penalty"]].sum(),
            self._trips.groupby(key)[_TRIP_SUMS].sum(),
        )
        sums = pd.concat([part.reindex(index, fill_value=0) for part in parts], axis=1)
        return self._service(sums).reset_index()

    def _service(self, sums: pd.DataFrame) -> pd.DataFrame:
        return pd.DataFrame(
            {
                "profit": sums["revenue"] - sums["cost"] - sums["penalty"],
                **sums[["revenue", "cost", "penalty", "km", "orders", "served", "trips"]],
                "fulfilment": sums["served"] / sums["orders"],
                "occupancy": sums["passengers"] / (sums["trips"] * self._scenario.fleet.seats),
                "wait_minutes": sums["wait"] / sums["served"],
                "detour": sums["detour"] / sums["served"],
            }
        )

    def _horizon_at(self, minutes: pd.Series) -> pd.Series:
        day = self._scenario.day
        starts = np.arange(1, day.horizons) * day.horizon_minutes
        return pd.Series(np.searchsorted(starts, minutes, side="right"), index=minutes.index)

    def _order_facts(self, log: DayLog) -> pd.DataFrame:
        orders = log.orders.set_index("order")
        stops = log.stops.assign(odometer=log.stops["km"].cumsum())
        pickups, dropoffs = (
            stops[stops["kind"] == kind].set_index("order").reindex(orders.index)
            for kind in ("pickup", "dropoff")
        )
        served = orders["status"] == "served"
        fares = orders["fare"] * orders["passengers"]
        direct_km = self._geography.intercity.km * np.hypot(
            orders["dropoff_x"] - orders["pickup_x"], orders["dropoff_y"] - orders["pickup_y"]
        )
        detour = (dropoffs["odometer"] - pickups["odometer"]) / direct_km
        return pd.DataFrame(
            {
                "line": _line_names(orders),
                "horizon": self._horizon_at(orders["pickup_earliest"]),
                "booked_in": self._horizon_at(orders["booked"]),
                "closed_in": self._horizon_at(orders["matched"].fillna(orders["pickup_latest"])),
                "trip": pickups["trip"],
                "orders": 1,
                "served": served.astype(int),
                "passengers": orders["passengers"],
                "revenue": fares * served,
                "penalty": self._scenario.money.penalty_rate * fares * ~served,
                "wait": pickups["depart"] - orders["pickup_earliest"],
                "detour": detour.mask(served & (direct_km == 0), 1.0),
            },
            index=orders.index,
        )

    def _trip_facts(self, log: DayLog) -> pd.DataFrame:
        stops = log.stops.groupby("trip")
        first, km, ends = stops.first(), stops["km"].sum(), stops["arrive"].max()
        is_home = first["kind"] == "home"
        intercity = self._geography.intercity
        # A drive home is charged to the horizon at whose end it has begun.
        left_for_home = ends - km / intercity.km * intercity.minutes - 1e-6
        carried = self._orders.groupby("trip")[["passengers", "revenue"]].sum()
        return pd.DataFrame(
            {
                "vehicle": first["vehicle"],
                "line": _line_names(first).mask(is_home, DRIVES_HOME),
                "horizon": self._horizon_at(first["depart"].mask(is_home, left_for_home)),
                "trips": (~is_home).astype(int),
                **carried.reindex(first.index, fill_value=0),
                "km": km,
                "cost": self._scenario.money.cost_per_km * km,
                "busy_minutes": (ends - first["depart"]) * ~is_home,
                "ends": ends * ~is_home,
            },
            index=first.index,
        )

    def _driver_facts(self, log: DayLog) -> pd.DataFrame:
        vehicles = log.vehicles.set_index("vehicle")
        trips = self._trips.groupby("vehicle")
        sums = trips[[*_TRIP_SUMS, "busy_minutes"]].sum().reindex(vehicles.index, fill_value=0)
        last_arrival = trips["ends"].max().reindex(vehicles.index, fill_value=0)
        duty = np.maximum(vehicles["shift_end"], last_arrival) - vehicles["shift_start"]
        return sums.assign(home=vehicles["home"], vehicles=1, duty_minutes=duty)


def _line_names(rows: pd.DataFrame) -> pd.Series:
    names = [f"{a}->{b}" for a, b in zip(rows["origin"], rows["destination"], strict=True)]
    return pd.Series(names, index=rows.index, dtype=object)


def _work(sums: pd.DataFrame) -> pd.DataFrame:
    return pd.DataFrame(
        {
            **sums[["vehicles", "trips", "km", "revenue", "cost"]],
            "utilisation": sums["busy_minutes"] / sums["duty_minutes"],
            "revenue_per_driver": sums["revenue"] / sums["vehicles"],
        }
    )

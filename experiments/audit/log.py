"""The files of a day log as plain rows."""

import csv
import json
import math
import re
import tomllib
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from types import SimpleNamespace
from typing import Any, NamedTuple

from intercity_env.errors import InputError

Row = SimpleNamespace  # a row's cells by column, and `where` it stands

TOLERANCE = 1e-6
_FORMAT_VERSION = 1


class Violation(NamedTuple):
    kind: str
    where: str
    message: str


@dataclass
class Log:
    orders: dict[int, Row]
    vehicles: dict[int, Row]
    stops: list[Row]
    summary: dict[str, Any]
    settings: Row  # those of the scenario that the rules need
    cities: dict[str, Row]
    lines: set[tuple[str, str]]

    @cached_property
    def trips(self) -> dict[int, list[list[Row]]]:
        """Each vehicle's trips in driving order, each a list of stops."""
        trips: dict[int, list[list[Row]]] = defaultdict(list)
        for stop in self.stops:
            own = trips[stop.vehicle]
            if not own or own[-1][0].trip != stop.trip:
                own.append([])
            own[-1].append(stop)
        return trips


def distance(here: Row, there: Row) -> float:
    return math.hypot(here.x - there.x, here.y - there.y)


def _number(cell: Any) -> float:
    if not math.isfinite(value := float(cell)):
        raise ValueError(cell)
    return value


def _whole(cell: str) -> int:
    if not (value := _number(cell)).is_integer():
        raise ValueError(cell)
    return int(value)


def _text(cell: str) -> str:
    """Without the apostrophe that keeps a spreadsheet from running it."""
    return cell[1:] if re.match(r"'+[=+\-@]", cell) else cell


def _optional(parse: Callable[[str], Any]) -> Callable[[str], Any]:
    return lambda cell: parse(cell) if cell else None


def _one_of(*words: str) -> Callable[[str], str]:
    return lambda cell: words[words.index(cell)]


_COLUMNS: dict[str, dict[str, Callable[[str], Any]]] = {
    "orders.csv": {
        **dict.fromkeys(("order", "passengers"), _whole),
        **dict.fromkeys(("origin", "destination"), _text),
        **dict.fromkeys(("fare", "booked"), _number),
        **{
            f"{end}_{part}": _number
            for end in ("pickup", "dropoff")
            for part in ("earliest", "latest", "x", "y")
        },
        "status": _one_of("served", "lost"),
        "vehicle": _optional(_whole),
        "matched": _optional(_number),
    },
    "stops.csv": {
        **dict.fromkeys(("vehicle", "trip"), _whole),
        "kind": _one_of("start", "turn", "pickup", "dropoff", "end", "home"),
        "order": _optional(_whole),
        **dict.fromkeys(("x", "y", "arrive", "depart", "km"), _number),
        **dict.fromkeys(("origin", "destination"), _text),
    },
    "vehicles.csv": {
        "vehicle": _whole,
        "home": _text,
        **dict.fromkeys(("shift_start", "shift_end"), _number),
    },
}
_SETTINGS = {
    "day": ("horizons", "horizon_minutes"),
    "fleet": ("seats", "rest_minutes", "trip_slack_minutes", "limit_shifts", "shift_minutes"),
    "travel": ("urban_speed_kmh", "intercity_speed_kmh", "urban_detour", "intercity_detour"),
    "money": ("cost_per_km", "penalty_rate"),
}


def read_log(folder: Path) -> tuple[Log, list[Violation]]:
    """The log, and its malformed rows. A file that cannot be read at all is an InputError."""
    faults: list[Violation] = []
    path = folder / "summary.json"
    try:
        summary = json.loads(path.read_bytes())
        if summary["format_version"] > _FORMAT_VERSION:
            raise ValueError(f"format_version {summary['format_version']} needs a newer release")
        path = folder / "scenario.toml"
        scenario = tomllib.loads(path.read_text("utf-8-sig"))
        settings = Row(
            **{key: _number(scenario[part][key]) for part in _SETTINGS for key in _SETTINGS[part]}
        )
        listed = [s["vehicles"] for city in scenario["cities"] for s in city.get("shifts", [])]
        settings.vehicles = round(sum(listed) * scenario["fleet"]["scale"])
        cities = {
            city["name"]: Row(**{key: _number(city[key]) for key in ("x", "y", "radius_km")})
            for city in scenario["cities"]
        }
        lines = {(line["origin"], line["destination"]) for line in scenario["lines"]}
        tables = []
        for name in _COLUMNS:
            path = folder / name
            tables.append(list(_rows(path, faults)))
    except KeyError as error:
        raise InputError(f"{path} lacks {error}") from None
    except (OSError, ValueError, TypeError, csv.Error) as error:
        raise InputError(f"cannot read {path} as part of a day log: {error}") from None

    orders, stops, vehicles = tables
    by_order, by_vehicle = {row.order: row for row in orders}, {v.vehicle: v for v in vehicles}
    log = Log(by_order, by_vehicle, stops, summary, settings, cities, lines)
    if not faults:
        faults += [*_repeats(orders, "order"), *_repeats(vehicles, "vehicle"), *_unknowns(log)]
    return log, faults


def _rows(path: Path, faults: list[Violation]) -> Iterator[Row]:
    with path.open(encoding="utf-8-sig", newline="") as stream:
        reader = csv.DictReader(stream, restval="")
        for column in _COLUMNS[path.name]:
            if column not in (reader.fieldnames or ()):
                raise KeyError(column)
        for cells in reader:
            row = Row(where=f"{path.name} row {reader.line_num}")
            for column, parse in _COLUMNS[path.name].items():
                try:
                    setattr(row, column, parse(cells[column]))
                except ValueError:
                    faults.append(Violation("format", row.where, f"{column} is {cells[column]!r}"))
                    break
            else:
                yield row


def _repeats(rows: list[Row], key: str) -> Iterator[Violation]:
    seen: Counter[int] = Counter()
    for row in rows:
        seen[getattr(row, key)] += 1
        if seen[getattr(row, key)] > 1:
            yield Violation("format", row.where, f"{key} {getattr(row, key)} is listed again")


def _unknowns(log: Log) -> Iterator[Violation]:
    for row in (*log.orders.values(), *(stop for stop in log.stops if stop.kind != "home")):
        if (row.origin, row.destination) not in log.lines:
            yield Violation("format", row.where, f"{row.origin}->{row.destination} is not a line")
    for order in log.orders.values():
        if order.passengers < 1 or order.fare < 0:
            yield Violation("format", order.where, f"order {order.order}: bad passengers or fare")
    for vehicle in log.vehicles.values():
        if vehicle.home not in log.cities:
            yield Violation("format", vehicle.where, f"{vehicle.home} is not a city")
    for stop in log.stops:
        if stop.vehicle not in log.vehicles:
            yield Violation("format", stop.where, f"vehicle {stop.vehicle} is not in vehicles.csv")
        if stop.kind in ("pickup", "dropoff") and stop.order not in log.orders:
            yield Violation("format", stop.where, f"order {stop.order} is not in orders.csv")

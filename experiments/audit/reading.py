"""Reading the files of a day log."""

import csv
import json
import math
import tomllib
import zipfile
import zlib
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from experiments.audit.log import LATER_FIGURES, Log, Row, Violation
from experiments.audit.sheets import decode, parse_number, parse_text, records
from experiments.audit.travel import Line, Roads, Travel
from intercity_env.errors import InputError

_FORMAT_VERSIONS = (1, 2)
_LARGEST = 1e100  # so that no product or sum of cells overflows

Parse = Callable[[str], Any]


def _number(value: Any) -> float:
    number = parse_number(value) if isinstance(value, str) else float(value)
    if not math.fabs(number) < _LARGEST:
        raise ValueError(f"{value!r} is not a usable number")
    return number


def _whole(cell: str) -> int:
    if not (value := _number(cell)).is_integer():
        raise ValueError(cell)
    return int(value)


def _flag(cell: str) -> bool:
    return bool((0, 1).index(_whole(cell)))


def _optional(parse: Parse) -> Parse:
    return lambda cell: parse(cell) if cell else None


def _one_of(*words: str) -> Parse:
    return lambda cell: words[words.index(cell.lower())]


def _figures(names: str) -> dict[str, Parse]:
    return dict.fromkeys(names.split(), _optional(_number))


_KINDS = ("start", "turn", "pickup", "dropoff", "end", "home")
_RECORDS: dict[str, dict[str, Parse]] = {
    "orders.csv": {
        **dict.fromkeys(("order", "passengers"), _whole),
        **dict.fromkeys(("origin", "destination"), parse_text),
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
        "kind": _one_of(*_KINDS),
        "order": _optional(_whole),
        **dict.fromkeys(("x", "y", "arrive", "depart", "km"), _number),
        **dict.fromkeys(("origin", "destination"), parse_text),
    },
    "vehicles.csv": {
        "vehicle": _whole,
        "home": parse_text,
        **dict.fromkeys(("shift_start", "shift_end"), _number),
    },
}
# What a day of bookings adds or widens.
_OF_BOOKINGS: dict[str, dict[str, Parse]] = {
    "orders.csv": {
        "status": _one_of("served", "lost", "cancelled", "no_show"),
        "accepted": _flag,
        **_figures("promised_earliest promised_latest"),
    },
    "stops.csv": {"kind": _one_of(*_KINDS, "no_show")},
    "vehicles.csv": _figures("out_of_service"),
}
_SERVICE = _figures(
    "profit revenue cost penalty km orders served trips fulfilment occupancy wait_minutes detour"
)
_WORK = _figures("trips km revenue cost utilisation")
# These follow from the records, so a log is whole without them.
_BREAKDOWNS: dict[str, dict[str, Parse]] = {
    "by_line.csv": {"line": parse_text, **_SERVICE},
    "by_horizon.csv": {"horizon": _whole, **_SERVICE},
    "by_home.csv": {"home": parse_text, **_WORK, **_figures("vehicles revenue_per_driver")},
    "by_driver.csv": {"vehicle": _whole, "home": parse_text, **_WORK},
    "timeline.csv": {
        "line": parse_text,
        "horizon": _whole,
        **_figures("departures served waiting lost"),
    },
}
_LATER_COLUMNS = {
    **dict.fromkeys(("by_line.csv", "by_horizon.csv"), _figures(" ".join(LATER_FIGURES))),
    **dict.fromkeys(("by_home.csv", "by_driver.csv"), _figures("shift_cost")),
    "timeline.csv": _figures("refused"),
}
_ABOVE_ZERO = {
    "day": ("horizons", "horizon_minutes"),
    "fleet": ("seats", "shift_minutes"),
    "travel": ("urban_speed_kmh", "intercity_speed_kmh", "urban_detour", "intercity_detour"),
    "money": ("fare_scale",),
}
_FROM_ZERO = {
    "fleet": ("scale", "rest_minutes", "trip_slack_minutes", "limit_shifts"),
    "money": ("cost_per_km", "penalty_rate"),
}
# A scenario leaves these out where they have their default.
_DEFAULTS: dict[str, dict[str, float]] = {
    "day": {"start_hour": 0},
    "fleet": {"boarding_minutes": 0, "no_show_minutes": 5, "breakdown_share": 0},
    "travel": {"delay_sd": 0},
    "roads": {"time_scale": 1},
    "money": {"late_penalty_per_minute": 0, "cost_per_shift": 0},
    "demand": {"cancel_share": 0, "no_show_share": 0},
    "service": {"promise_minutes": _LARGEST / 2},
}
_MOST_HORIZONS = 100_000
_UNREADABLE = (
    *(ValueError, TypeError, AttributeError, OverflowError, EOFError),
    *(csv.Error, zipfile.BadZipFile, zlib.error),
)


def read_log(folder: Path) -> tuple[Log, list[Violation]]:
    """The log, and its malformed rows."""
    if not (folder / "summary.json").is_file():
        raise InputError(
            f"{folder} is not a day log: it has no summary.json; "
            "`intercity simulate --out DIR` writes one"
        )
    with _reading(folder / "summary.json") as content:
        summary = json.loads(decode(content))
        if (version := summary["format_version"]) not in _FORMAT_VERSIONS:
            raise ValueError(f"its format_version is {version!r}, and this release reads 1 and 2")
    with _reading(folder / "scenario.toml") as content:
        scenario = tomllib.loads(decode(content))
        settings = _settings(scenario)
        cities = {str(city["name"]): _city(city) for city in scenario["cities"]}
        fares = {
            (line["origin"], line["destination"]): _number(line["fare"]) * settings.fare_scale
            for line in scenario["lines"]
        }
        if unknown := {name for ends in fares for name in ends} - cities.keys():
            raise ValueError(f"a line has the unknown city {unknown.pop()!r}")
        slowdowns = _slowdowns(scenario)
        table = folder / scenario["roads"]["table"] if "roads" in scenario else None
    roads = None
    if table:
        if not table.is_file():
            raise InputError(f"the road table {table} is missing; the day was driven on it")
        with _reading(table) as content:
            roads = Roads(table.name, content, settings.time_scale)

    log = Log(summary, settings, cities, fares, {}, Travel(settings, slowdowns, roads))
    added = (_OF_BOOKINGS if log.is_instant else {}) | (
        _LATER_COLUMNS if log.has_later_figures else {}
    )
    faults: list[Violation] = []
    for name, usual in (_RECORDS | _BREAKDOWNS).items():
        columns = usual | added.get(name, {})
        if name in _RECORDS or (folder / name).exists():
            with _reading(folder / name) as content:
                log.tables[name] = list(_rows(name, decode(content, cities), columns, faults))
    return log, faults


@contextmanager
def _reading(path: Path) -> Iterator[bytes]:
    try:
        yield path.read_bytes()
    except KeyError as error:
        raise InputError(f"{path} lacks {error}") from None
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    except _UNREADABLE as error:
        raise InputError(f"cannot read {path}: {error}") from None


def _settings(scenario: dict[str, Any]) -> Row:
    settings = Row(name=scenario["name"])
    for parts in (_ABOVE_ZERO, _FROM_ZERO, _DEFAULTS):
        for part, keys in parts.items():
            if parts is _ABOVE_ZERO and part == "travel" and "roads" in scenario:
                continue
            section = _DEFAULTS[part] | scenario.get(part, {})
            for key in keys:
                value = _number(section[key])
                if value < 0 or (value == 0 and (parts is _ABOVE_ZERO or key == "time_scale")):
                    raise ValueError(f"{part}.{key} is {value:g}")
                setattr(settings, key, value)
    if not settings.horizons.is_integer() or settings.horizons > _MOST_HORIZONS:
        raise ValueError(f"day.horizons is {settings.horizons:g}")
    settings.horizons = int(settings.horizons)
    weights = enumerate(scenario["demand"]["party_weights"], start=1)
    settings.party_sizes = {size for size, weight in weights if weight > 0}
    return settings


def _slowdowns(scenario: dict[str, Any]) -> dict[Line, Sequence[float]]:
    def by_hour(section: dict[str, Any]) -> list[float]:
        given = section.get("slowdown", 1)
        factors = [_number(one) for one in (given if isinstance(given, list) else [given])]
        if len(factors) not in (1, 24) or not 0.1 <= min(factors) <= max(factors) <= 10:
            raise ValueError(f"slowdown is {given!r:.60}")
        return factors * (24 // len(factors))

    common = by_hour(scenario.get("travel", {}))
    sections: dict[Line, dict[str, Any]] = {("", ""): {}}
    sections |= {(line["origin"], line["destination"]): line for line in scenario["lines"]}
    return {
        ends: [own * other for own, other in zip(by_hour(section), common, strict=True)]
        for ends, section in sections.items()
    }


def _city(city: dict[str, Any]) -> Row:
    shifts = [(_number(one["start"]), _number(one["vehicles"])) for one in city.get("shifts", [])]
    return Row(shifts=shifts, **{key: _number(city[key]) for key in ("x", "y", "radius_km")})


def _rows(
    name: str, text: str, columns: dict[str, Parse], faults: list[Violation]
) -> Iterator[Row]:
    for record in records(text, columns):
        row = Row(where=f"{name} row {record.row}")
        if record.is_too_long:
            faults.append(Violation("format", row.where, "it has more cells than the header"))
            continue
        for column, parse in columns.items():
            try:
                setattr(row, column, parse(record.cells[column]))
            except ValueError:
                message = f"{column} is {record.cells[column]!r:.60}"
                faults.append(Violation("format", row.where, message))
        yield row

"""What a user can tell the reader of trip files."""

import datetime
import io
import os
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias
from zoneinfo import ZoneInfo

from intercity_env.errors import InputError, did_you_mean

if TYPE_CHECKING:
    import pandas as pd

    from intercity_env.scenario import Scenario
    from intercity_env.scenario.settings import City, MapSettings
    from intercity_env.scenario.source import SourceSettings

TableSource: TypeAlias = "str | os.PathLike[str] | pd.DataFrame"
Degrees: TypeAlias = tuple[float, ...]  # latitude and longitude

WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
KM_PER_UNIT = {"km": 1.0, "miles": 1.609344, "metres": 0.001}
_CHOICES = {
    "date_order": ("dmy", "mdy", "ymd"),
    "distance_unit": tuple(KM_PER_UNIT),
    "fare_per": ("order", "passenger"),
    "time_unit": ("seconds", "minutes", "hours", "hhmm", "spreadsheet"),
}


class Known(NamedTuple):
    """What the reader is told by the cities or the scenario, not by the user."""

    towns: Mapping[str, Degrees] = {}
    zones: Mapping[str, Degrees] = {}
    fitted: "SourceSettings | None" = None


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """But for `known`, each field is a flag of `fit` and `--orders`: see docs/trip-files.md."""

    columns: Mapping[str, str] = field(default_factory=dict)
    zones: "TableSource | None" = None
    where: tuple[str, ...] = ()
    from_date: datetime.date | None = None
    to_date: datetime.date | None = None
    weekdays: tuple[str, ...] = ()
    date_order: str | None = None
    time_unit: str | None = None
    timezone: str | None = None
    swap_coordinates: bool = False
    fare_per: str | None = None
    distance_unit: str | None = None
    sheet: str | None = None
    encoding: str | None = None
    known: Known = field(default_factory=Known)

    @classmethod
    def of(cls, **given: Any) -> "ReadOptions":
        """From flags or keywords, in which dates may be text and `weekdays` one text."""
        names = [entry.name for entry in fields(cls)]
        for name in given.keys() - set(names):
            hint = did_you_mean(name, names[:-1])
            raise InputError(f"{name} is no option of the trip reader; {hint}")
        given = {name: value for name, value in given.items() if value is not None}
        for name in given.keys() & {"from_date", "to_date"}:
            given[name] = _as_date(name, given[name])
        listed = _texts(given.get("weekdays", ()))
        given["weekdays"] = tuple(day for days in listed for day in days.split(","))
        given["where"] = _as_conditions(given.get("where", ()))
        given["columns"] = _as_columns(given.get("columns", {}))
        for name in given.keys() & {"timezone", "sheet", "encoding", *_CHOICES}:
            given[name] = str(given[name])
        return cls(**given)

    def remembering(self, scenario: "Scenario") -> "ReadOptions":
        """For a file to be placed in `scenario`, which may be like the one that was fitted."""
        fitted = scenario.source
        zones = {name: (north, east) for name, north, east in fitted.zones} if fitted else {}
        options = replace(self, known=Known(zones=zones, fitted=fitted))
        return options.among(scenario.cities, scenario.map) if scenario.map else options

    def among(self, cities: Sequence["City"], origin: "MapSettings") -> "ReadOptions":
        """For a file whose ends may be the names of `cities`."""
        import numpy as np

        from intercity_env.scenario.projection import to_degrees

        centres = to_degrees(np.array([(city.x, city.y) for city in cities]), origin).tolist()
        towns = {city.name: tuple(centre) for city, centre in zip(cities, centres, strict=True)}
        return replace(self, known=self.known._replace(towns=towns))

    def __post_init__(self) -> None:
        for name, choices in _CHOICES.items():
            value = getattr(self, name)
            if value is not None and value not in choices:
                flag = name.replace("_", "-")
                raise InputError(f"--{flag} {value}: {did_you_mean(value, choices)}")
        if self.from_date and self.to_date and self.from_date > self.to_date:
            raise InputError(f"--from-date {self.from_date} is after --to-date {self.to_date}")
        if self.encoding is not None:
            try:
                io.TextIOWrapper(io.BytesIO(), self.encoding)
            except (LookupError, ValueError):
                raise InputError(
                    f"--encoding {self.encoding} is unknown; examples are gbk, big5 and cp1251"
                ) from None
        for text in self.where:
            if "=" not in text:
                raise InputError(f"--where {text} should read COLUMN=VALUE or COLUMN!=VALUE")
        self.weekday_numbers()
        self.zone()

    def weekday_numbers(self) -> list[int]:
        """The chosen weekdays, Monday being 0. A name may be cut short, as in `fri`."""
        numbers = []
        for name in self.weekdays:
            start = name.strip().lower()
            matches = [number for number, day in enumerate(WEEKDAYS) if day.startswith(start)]
            if len(matches) != 1:
                raise InputError(f"--weekday {name}: {did_you_mean(start, WEEKDAYS)}")
            numbers += matches
        return numbers

    def zone(self) -> datetime.tzinfo | None:
        if self.timezone is None:
            return None
        minutes = offset_minutes(self.timezone)
        if minutes is not None:
            return datetime.timezone(datetime.timedelta(minutes=minutes))
        try:
            return ZoneInfo(self.timezone)
        except (KeyError, ValueError, OSError):
            raise InputError(
                f"--timezone {self.timezone} is unknown; "
                "give a name such as Asia/Shanghai, or an offset such as +08:00"
            ) from None


def name_of(source: TableSource, content: str) -> str:
    """What messages call a table. `content` says what it holds."""
    is_path = isinstance(source, str | os.PathLike)
    return os.fspath(source) if is_path else f"the table of {content}"


def _texts(value: Any) -> list[str]:
    return [str(item) for item in value] if isinstance(value, list | tuple | set) else [str(value)]


def _as_date(name: str, value: Any) -> datetime.date:
    try:
        text = str(value.date() if isinstance(value, datetime.datetime) else value)
        return datetime.date.fromisoformat(text)
    except ValueError:
        flag = name.replace("_", "-")
        raise InputError(f"--{flag} {value} is not a date such as 2024-05-31") from None


def _as_conditions(where: Any) -> tuple[str, ...]:
    if isinstance(where, Mapping):
        return tuple(f"{name}={value}" for name in where for value in _texts(where[name]))
    return tuple(_texts(where))


def _as_columns(choices: Any) -> dict[str, str]:
    if isinstance(choices, Mapping):
        return {str(name): "" if to is None else str(to) for name, to in choices.items()}
    columns: dict[str, str] = {}
    for choice in _texts(choices):
        name, equals, header = choice.partition("=")
        if not equals:
            raise InputError(f"--column {choice} should read FIELD=HEADER, as in fare=Price")
        if columns.setdefault(name.strip(), header) != header:
            raise InputError(f"--column names {name} twice")
    return columns


def offset_minutes(text: str) -> int | None:
    """How far ahead of UTC a zone such as `Z`, `+0800` or `GMT-5` is; None for any other text."""
    text = text.strip().lower()
    if text in ("z", "utc", "gmt"):
        return 0
    found = re.fullmatch(r"(?:utc|gmt)? ?([+-])(0?\d|1[0-4])(?::?([0-5]\d))?", text)
    if found is None:
        return None
    return (-1 if found[1] == "-" else 1) * (60 * int(found[2]) + int(found[3] or 0))

"""What a user can tell the reader of trip files."""

import datetime
import io
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from zoneinfo import ZoneInfo

from intercity_env.errors import InputError, did_you_mean

WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
KM_PER_UNIT = {"km": 1.0, "miles": 1.609344, "metres": 0.001}
_CHOICES = {
    "date_order": ("dmy", "mdy", "ymd"),
    "distance_unit": tuple(KM_PER_UNIT),
    "fare_per": ("order", "passenger"),
}


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """Each field is a flag of `fit`, `simulate` and `evaluate`: see docs/trip-files.md."""

    columns: Mapping[str, str] = field(default_factory=dict)
    from_date: datetime.date | None = None
    to_date: datetime.date | None = None
    weekdays: tuple[str, ...] = ()
    date_order: str | None = None
    timezone: str | None = None
    swap_coordinates: bool = False
    fare_per: str | None = None
    distance_unit: str | None = None
    sheet: str | None = None
    encoding: str | None = None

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


def offset_minutes(text: str) -> int | None:
    """How far ahead of UTC a zone such as `Z`, `+0800` or `GMT-5` is; None for any other text."""
    text = text.strip().lower()
    if text in ("z", "utc", "gmt"):
        return 0
    found = re.fullmatch(r"(?:utc|gmt)? ?([+-])(0?\d|1[0-4])(?::?([0-5]\d))?", text)
    if found is None:
        return None
    return (-1 if found[1] == "-" else 1) * (60 * int(found[2]) + int(found[3] or 0))

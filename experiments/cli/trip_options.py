"""The flags of the trip reader, which `fit`, `simulate` and `evaluate` share."""

import inspect
from collections.abc import Callable
from functools import wraps
from typing import Annotated, Any

from typer import Option

# By field of ReadOptions: the type, the flag, what stands for its value, and the help.
_FLAGS: dict[str, tuple[Any, str, str | None, str]] = {
    "columns": (
        list[str] | None,
        "--column",
        "FIELD=HEADER",
        "Which column of the trip file holds a field, as in pickup_time=Start.",
    ),
    "zones": (
        str | None,
        "--zones",
        "ZONES",
        "A table of id, latitude and longitude, for trips between zones or stations.",
    ),
    "where": (
        list[str] | None,
        "--where",
        "COLUMN=VALUE",
        "Use only rows with this value; with != in place of =, only those without.",
    ),
    "from_date": (str | None, "--from-date", "YYYY-MM-DD", "The first date of trips to use."),
    "to_date": (str | None, "--to-date", "YYYY-MM-DD", "The last date of trips to use."),
    "weekdays": (
        list[str] | None,
        "--weekday",
        "DAY",
        "Use only trips on these days, as in fri or sat,sun.",
    ),
    "date_order": (str | None, "--date-order", "dmy|mdy|ymd", "How to read 01/02/2024."),
    "time_unit": (
        str | None,
        "--time-unit",
        "UNIT",
        "What bare numbers are as times: seconds, minutes, hours, hhmm or spreadsheet.",
    ),
    "timezone": (
        str | None,
        "--timezone",
        "ZONE",
        "Convert Unix times and times with an offset to this zone.",
    ),
    "swap_coordinates": (
        bool,
        "--swap-coordinates",
        None,
        "The trip file has latitude and longitude swapped.",
    ),
    "fare_per": (str | None, "--fare-per", "order|passenger", "What the file's fare is for."),
    "distance_unit": (
        str | None,
        "--distance-unit",
        "km|miles|metres",
        "The unit of the file's distances.",
    ),
    "sheet": (str | None, "--sheet", "NAME", "The workbook's sheet that holds the trips."),
    "encoding": (
        str | None,
        "--encoding",
        "NAME",
        "The code page of files that are not in Unicode.",
    ),
}


def with_read_options(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command the reader's flags, in place of its parameter `reading: "ReadOptions"`.

    If the command has `--orders` (a parameter `orders`), the flags are refused without it.
    """
    own = [p for p in inspect.signature(command).parameters.values() if p.name != "reading"]
    flags = [
        inspect.Parameter(
            name,
            inspect.Parameter.KEYWORD_ONLY,
            default=False if name == "swap_coordinates" else None,
            annotation=Annotated[kind, Option(flag, metavar=metavar, help=text)],
        )
        for name, (kind, flag, metavar, text) in _FLAGS.items()
    ]

    @wraps(command)
    def run(**arguments: Any) -> None:
        from intercity_env.errors import InputError
        from intercity_env.trips.options import ReadOptions

        given = {name: value for name in _FLAGS if (value := arguments.pop(name, None))}
        if given and arguments.get("orders", True) is None:
            flag = _FLAGS[next(iter(given))][1]
            raise InputError(f"{flag} is about a trip file, and needs --orders")
        command(**arguments, reading=ReadOptions.of(**given))

    run.__signature__ = inspect.Signature([*own, *flags])  # type: ignore[attr-defined]
    run.__annotations__ = {parameter.name: parameter.annotation for parameter in (*own, *flags)}
    return run

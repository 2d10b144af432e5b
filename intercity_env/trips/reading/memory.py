"""Reading a file as the one to which a scenario was fitted."""

import shlex
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from intercity_env.errors import InputError
from intercity_env.scenario.source import SourceSettings
from intercity_env.trips.options import ReadOptions, TableSource
from intercity_env.trips.reading.headers import TRIPS, Layout, places_named
from intercity_env.trips.reading.opening import Opened, open_table
from intercity_env.trips.reading.status import Condition
from intercity_env.trips.reading.table import Table

# The order of dates is recalled apart: it gives way to a file that rules it out.
_FLAGS = (
    "time_unit",
    "timezone",
    "swap_coordinates",
    "fare_per",
    "distance_unit",
    "sheet",
    "encoding",
)


def to_remember(table: Table, options: ReadOptions) -> dict[str, Any]:
    """Settings of `source`. A column goes by its header if it can, since columns may move."""
    header = table.opened.header
    needed = {field for group in TRIPS.required for field in group}
    kind = [name for field, name in table.headers.items() if field in needed - {"booked"}]
    columns = []
    for field, name in options.columns.items():
        if field in TRIPS.fields:
            found = header[places_named(name, header)[0]] if name.strip() else ""
            is_plain = not name.strip() or (found and len(places_named(found, header)) == 1)
            columns.append(f"{field}={found if is_plain else name}")
    flags = {name: getattr(options, name) or None for name in _FLAGS}
    return flags | {"headers": kind, "columns": columns, "where": options.where}


def open_as_fitted(
    source: TableSource, layout: Layout, options: ReadOptions
) -> tuple[Opened, ReadOptions, str]:
    """With the fitted file's flags where none is given, if it is of that kind; and a remark."""
    memory = options.known.fitted
    if memory is None or not memory.headers:
        return open_table(source, layout, options), options, ""
    for sheet in dict.fromkeys([options.sheet or memory.sheet, options.sheet]):
        recalled = replace(_recalled(options, memory), sheet=sheet)
        try:
            opened = open_table(source, layout, recalled)
        except InputError:
            continue
        if all(places_named(name, opened.header) for name in memory.headers):
            usable = _without_absent_columns(recalled, options, opened.header)
            remark = ""
            if flags := _flags_beyond(usable, options):
                remark = f"Read as when fitted, with {flags}; --set 'source={{}}' forgets that. "
            if flags := _flags_beyond(recalled, usable):
                remark += f"This file has no column for {flags}, as the fitted one had."
            return opened, usable, remark.strip()
    flags = _flags_beyond(_recalled(options, memory), options)
    remark = f"Its headers are not those of the fitted file, so it is read without {flags}."
    options = replace(options, known=options.known._replace(fitted=None))
    return open_table(source, layout, options), options, remark if flags else ""


def _recalled(options: ReadOptions, memory: SourceSettings) -> ReadOptions:
    try:
        then = ReadOptions.of(**memory.model_dump(include={*_FLAGS, "columns", "where"}))
    except InputError as error:
        raise InputError(f"the scenario's [source]: {error}") from None
    asked_again = {Condition.of(text).header.casefold() for text in options.where}
    where = [text for text in then.where if Condition.of(text).header.casefold() not in asked_again]
    return replace(
        options,
        columns={**then.columns, **options.columns},
        where=(*where, *options.where),
        **{name: getattr(options, name) or getattr(then, name) for name in _FLAGS},
    )


def _without_absent_columns(
    recalled: ReadOptions, given: ReadOptions, header: list[str]
) -> ReadOptions:
    columns: Mapping[str, str] = {
        field: name
        for field, name in recalled.columns.items()
        if field in given.columns or not name or places_named(name, header)
    }
    where = tuple(
        text
        for text in recalled.where
        if text in given.where or places_named(Condition.of(text).header, header)
    )
    return replace(recalled, columns=columns, where=where)


def _flags_beyond(more: ReadOptions, fewer: ReadOptions) -> str:
    words = []
    for field in more.columns:
        words += ["--column", f"{field}={more.columns[field]}"] * (field not in fewer.columns)
    for text in more.where:
        words += ["--where", text] * (text not in fewer.where)
    for name in _FLAGS:
        if (value := getattr(more, name)) != getattr(fewer, name):
            words += [f"--{name.replace('_', '-')}"] + [value] * (value is not True)
    return shlex.join(words)

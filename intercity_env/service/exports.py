"""A finished day as a day log, and past bookings as a trip file. Both may run on another thread."""

import io
import re
import tempfile
import zipfile
from pathlib import Path
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd
from pydantic_core import from_json

from intercity_env.daylog.bookings import log_of_desk
from intercity_env.daylog.folder import write_day_log
from intercity_env.service.courses import LogRow
from intercity_env.service.day import LiveDay
from intercity_env.service.entries import Entry
from intercity_env.service.store import Store
from intercity_env.tables import write_table

_PAST = """
    SELECT entry, rider FROM bookings JOIN days USING (date)
    WHERE is_finished ORDER BY serial"""
_TIMES = {
    "booked": "booked_at",
    **{name: name for name in ("pickup_earliest", "pickup_latest", "dropoff_latest")},
}
# Where a spreadsheet that splits at semicolons or tabs would begin a cell with a formula.
_INNER_FORMULA = re.compile(r'(?<=[;\t\r\n])(?="*[=+\-@])')
_COLUMNS = [
    *("id", "status", "channel", "pickup_lat", "pickup_lon", "dropoff_lat", "dropoff_lon"),
    *("passengers", "fare", *_TIMES, "note"),
]


def day_log_archive(day: LiveDay) -> bytes:
    """`day` is a frozen copy of a finished one."""
    desk = day.desk
    rows = [row for course in day.courses for row in course.log]
    desk.make_room("log", len(rows))
    desk.state.clock[0]["logged"] = len(rows)
    if rows:
        log = desk.state.log[: len(rows)]
        log[list(LogRow._fields)] = list(map(tuple, rows))
        log["vehicle"] = [van for van, course in enumerate(day.courses) for _ in course.log]
    # A report can put a van's last start after the time at which it was taken out.
    vans = desk.state.vans
    vans["out_since"] = np.maximum(vans["out_since"], vans["started"])
    notes = {
        "scenario": day.world.scenario.name,
        "policy": "scheduler",
        "live": True,
        "date": str(day.hours.date),
    }
    content = io.BytesIO()
    with (
        tempfile.TemporaryDirectory(prefix="intercity-") as folder,
        zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive,
    ):
        write_day_log(Path(folder), log_of_desk(desk, 0), notes)
        for file in sorted(Path(folder).iterdir()):
            archive.write(file, file.name)
    return content.getvalue()


def trip_file(store: Store, zone: ZoneInfo) -> bytes:
    """The bookings of finished days, refused or not, but for those that were erased."""
    rows = []
    with store.reader() as connection:
        for text, rider in connection.execute(_PAST):
            entry = Entry.model_validate_json(text)
            if entry.pickup is None or entry.dropoff is None:
                continue
            status = from_json(rider)["status"] if rider else "refused"
            places = [value for end in (entry.pickup, entry.dropoff) for _, value in end]
            times = [getattr(entry, name) for name in _TIMES.values()]
            rows.append(
                [
                    *(entry.id, status, entry.channel, *places, entry.passengers, entry.fare),
                    *(time and time.astimezone(zone).isoformat("T", "seconds") for time in times),
                    entry.note and _INNER_FORMULA.sub("'", entry.note),
                ]
            )
    with tempfile.TemporaryDirectory(prefix="intercity-") as folder:
        file = Path(folder, "trips.csv")
        write_table(file, pd.DataFrame(rows, columns=_COLUMNS))
        return file.read_bytes()

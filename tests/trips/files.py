"""Small trip and cities files, and the ways in which tests write them."""

import csv
import datetime
import io

import numpy as np
import openpyxl

from intercity_env.trips.options import ReadOptions
from intercity_env.trips.reading.trip_file import read_trips

CITIES = [
    ["name", "latitude", "longitude", "radius_km"],
    ["Xiamen", 24.48, 118.09, 12.5],
    ["Quanzhou", 24.87, 118.68, 10],
    ["Longhai", 24.45, 117.82, 8],
]
XIAMEN, QUANZHOU, LONGHAI, SEA = (24.481, 118.1), (24.88, 118.67), (24.44, 117.83), (23.5, 119.0)
HEADER = ["pickup_time", "pickup_lat", "pickup_lon", "dropoff_lat", "dropoff_lon", "passengers"]
TRIPS = [
    [*HEADER, "fare"],
    [datetime.datetime(2022, 6, 13, 8, 5), *XIAMEN, *QUANZHOU, 1, 60.5],
    [datetime.datetime(2022, 6, 13, 12, 30, 15), *QUANZHOU, *XIAMEN, 2, 1210.0],
    [datetime.datetime(2022, 6, 14, 0, 0), *XIAMEN, *LONGHAI, 3, 105.0],
    [datetime.datetime(2022, 6, 14, 23, 59, 59), *XIAMEN, *QUANZHOU, 1, 58.25],
]


def as_text(rows, separator=",", ending="\n", quoting=csv.QUOTE_MINIMAL):
    text = io.StringIO()
    csv.writer(text, delimiter=separator, lineterminator=ending, quoting=quoting).writerows(rows)
    return text.getvalue()


def as_workbook(**sheets):
    workbook = openpyxl.Workbook()
    workbook.remove(workbook.active)
    for name, rows in sheets.items():
        sheet = workbook.create_sheet(name)
        for row in rows:
            sheet.append(row)
    content = io.BytesIO()
    workbook.save(content)
    return content.getvalue()


def write(folder, content, name="trips.csv"):
    """`content` is rows, text or bytes."""
    content = as_text(content) if isinstance(content, list) else content
    path = folder / name
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


def read(folder, content, **options):
    return read_trips(write(folder, content), ReadOptions(**options))


def with_columns(**columns):
    """Trips from Xiamen to Quanzhou with these columns; a time is added if none is named."""
    count = len(next(iter(columns.values())))
    if not any("time" in name or "date" in name for name in columns):
        columns["pickup_time"] = ["2022-06-13 08:05"] * count
    rows = [[*XIAMEN, *QUANZHOU, *cells] for cells in zip(*columns.values(), strict=True)]
    return [[*HEADER[1:5], *columns], *rows]


def clock(minutes):
    """Minutes since 1970 as text, or None for NaN."""
    epoch = datetime.datetime(1970, 1, 1)
    return [
        None if np.isnan(value) else str(epoch + datetime.timedelta(seconds=round(value * 60)))
        for value in minutes
    ]

"""Large trip files to measure with: sampled days of a scenario, as an operator exports them."""

import io
import zipfile
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv
import pyarrow.parquet

from intercity_env.demand.orders import Orders
from intercity_env.demand.sampling import OrderSampler
from intercity_env.scenario import Scenario, load_scenario
from intercity_env.scenario.projection import to_degrees
from intercity_env.scenario.settings import MapSettings

_ORIGIN = MapSettings(latitude=24.48, longitude=118.09)
_CHINESE_HEADER = (
    "订单编号;下单时间;上车时间;下车时间;起点纬度;起点经度;终点纬度;终点经度;人数;车费;里程"
)


def write_export(
    folder: Path, form: str, rows: int, scenario_name: str = "xiamen_friday", suffix: str = ""
) -> None:
    """Write the files `trips` and `cities`."""
    scenario = load_scenario(scenario_name)
    centres = to_degrees(np.array([(city.x, city.y) for city in scenario.cities]), _ORIGIN)
    cities = [
        f"{city.name},{latitude},{longitude},{city.radius_km}\n"
        for city, (latitude, longitude) in zip(scenario.cities, centres, strict=True)
    ]
    (folder / f"cities{suffix}").write_text("name,latitude,longitude,radius_km\n" + "".join(cities))
    table, path = _trips(scenario, rows), folder / f"trips{suffix}"
    if form == "parquet":
        pyarrow.parquet.write_table(table, path)
    elif form == "xlsx":
        _write_workbook(table, path)
    elif form == "chinese":
        columns = [
            pc.strftime(column, "%Y年%m月%d日 %H时%M分%S秒")
            if pa.types.is_timestamp(column.type)
            else pc.replace_substring(column.cast(pa.string()), ".", ",")
            for column in table.columns
        ]
        lines = pc.binary_join_element_wise(*columns, ";").to_pylist()
        path.write_bytes("\r\n".join([_CHINESE_HEADER, *lines]).encode("gbk"))
    else:
        pyarrow.csv.write_csv(table, path)


def _trips(scenario: Scenario, rows: int) -> pa.Table:
    rng, sampler = np.random.default_rng(0), OrderSampler(scenario)
    days: list[Orders] = []
    while sum(len(day.line) for day in days) < rows:
        days.append(sampler.sample(rng))
    orders = Orders._make(np.concatenate(parts)[:rows] for parts in zip(*days, strict=True))
    day = np.repeat(np.arange(len(days)), [len(day.line) for day in days])[:rows]
    start = 1440 * day + 60 * scenario.day.start_hour
    pickup = np.column_stack([orders.pickup_x, orders.pickup_y])
    dropoff = np.column_stack([orders.dropoff_x, orders.dropoff_y])
    km = np.linalg.norm(pickup - dropoff, axis=1) * scenario.travel.intercity_detour
    minutes = {
        "booking_time": orders.booked,
        "pickup_time": orders.pickup_earliest,
        "dropoff_time": orders.pickup_earliest + 60 * km / scenario.travel.intercity_speed_kmh,
    }
    columns = {"order_id": np.arange(rows)}
    for name, values in minutes.items():
        columns[name] = np.datetime64("2022-06-06") + (60 * (start + values)).astype("m8[s]")
    for end, points in (("pickup", pickup), ("dropoff", dropoff)):
        columns[f"{end}_lat"], columns[f"{end}_lon"] = to_degrees(points, _ORIGIN).round(6).T
    fare = orders.fare * orders.passengers
    return pa.table(columns | {"passengers": orders.passengers, "fare": fare, "km": km.round(2)})


def _write_workbook(table: pa.Table, path: Path) -> None:
    """openpyxl takes minutes for a million rows, so it writes the first, and the rest is added."""
    import openpyxl

    workbook, frame = openpyxl.Workbook(), io.BytesIO()
    workbook.active.append(table.column_names)
    workbook.active.cell(1, 1).number_format = "yyyy-mm-dd hh:mm:ss"  # becomes style 1
    workbook.save(frame)
    pieces = []
    for column in table.columns:
        is_time = pa.types.is_timestamp(column.type)
        values = pa.array(column.to_numpy().astype(int) / 86_400 + 25_569) if is_time else column
        pieces += ['<c s="1"><v>' if is_time else "<c><v>", values.cast(pa.string()), "</v></c>"]
    rows = "".join(pc.binary_join_element_wise("<row>", *pieces, "</row>", "").to_pylist())
    with (
        zipfile.ZipFile(frame) as source,
        zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as target,
    ):
        for name in source.namelist():
            content = source.read(name).decode()
            target.writestr(name, content.replace("</sheetData>", f"{rows}</sheetData>"))

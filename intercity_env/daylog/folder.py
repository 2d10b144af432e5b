"""The day log on disk."""

import json
from pathlib import Path
from typing import Any

from intercity_env.daylog.figures import Figures
from intercity_env.daylog.log import DayLog
from intercity_env.errors import InputError
from intercity_env.files import write_atomically
from intercity_env.scenario import load_scenario, to_toml
from intercity_env.tables import read_table, write_table

FORMAT_VERSION = 1

_TEXT_COLUMNS = {
    "orders": ("origin", "destination", "status"),
    "stops": ("kind", "origin", "destination"),
    "vehicles": ("home",),
}
_WHOLE_COLUMNS = {
    "orders": {"order": "int64", "passengers": "int64", "vehicle": "Int64"},
    "stops": {"vehicle": "int64", "trip": "int64", "order": "Int64"},
    "vehicles": {"vehicle": "int64"},
}


def write_day_log(folder: Path, log: DayLog, notes: dict[str, Any] | None = None) -> None:
    """Write the log and its figures. `summary.json` comes last, and also takes `notes`."""
    for name in _TEXT_COLUMNS:
        write_table(folder / f"{name}.csv", getattr(log, name), mark_encoding=False)
    figures = Figures(log)
    for name in ("by_line", "by_horizon", "by_home", "by_driver", "timeline"):
        write_table(folder / f"{name}.csv", getattr(figures, name)())
    scenario = log.scenario
    write_atomically(folder / "scenario.toml", to_toml(scenario))
    summary = {
        "format_version": FORMAT_VERSION,
        **(notes or {}),
        "seed": log.seed,
        "matching": log.matching,
        **figures.summary(),
        "seats": scenario.fleet.seats,
        "cost_per_km": scenario.money.cost_per_km,
        "penalty_rate": scenario.money.penalty_rate,
        "rest_minutes": scenario.fleet.rest_minutes,
        "top_speed_kmh": max(scenario.travel.urban_speed_kmh, scenario.travel.intercity_speed_kmh),
    }
    write_atomically(folder / "summary.json", json.dumps(summary, indent=2) + "\n")


def read_day_log(folder: Path) -> DayLog:
    path = folder / "summary.json"
    try:
        summary = json.loads(path.read_bytes())
        if summary["format_version"] > FORMAT_VERSION:
            raise ValueError(f"format_version {summary['format_version']} needs a newer release")
        seed, matching = summary["seed"], summary["matching"]
        tables = []
        for name, text_columns in _TEXT_COLUMNS.items():
            path = folder / f"{name}.csv"
            table = read_table(path, text_columns)
            tables.append(table.astype(_WHOLE_COLUMNS[name]))
    except (OSError, ValueError, KeyError, TypeError) as error:
        raise InputError(f"{path} is not part of a readable day log: {error}") from None
    return DayLog(load_scenario(folder / "scenario.toml"), seed, matching, *tables)

"""Writing the day log. The audit reads it, with code of its own."""

import json
from pathlib import Path
from typing import Any

from intercity_env.daylog.figures import Figures
from intercity_env.daylog.log import INSTANT, DayLog
from intercity_env.files import write_atomically
from intercity_env.scenario import write_scenario
from intercity_env.tables import write_table
from intercity_env.travel.building import top_speed_kmh


def _format_version(log: DayLog) -> int:
    """2 only where a reader of version 1 would misread the rules or the profit."""
    return 2 if log.matching == INSTANT or log.scenario.money.cost_per_shift else 1


def write_day_log(folder: Path, log: DayLog, notes: dict[str, Any] | None = None) -> None:
    """Write the log and its figures. `summary.json` comes last, and also takes `notes`."""
    for name in ("orders", "stops", "vehicles"):
        write_table(folder / f"{name}.csv", getattr(log, name), mark_encoding=False)
    figures = Figures(log)
    for name in ("by_line", "by_horizon", "by_home", "by_driver", "timeline"):
        write_table(folder / f"{name}.csv", getattr(figures, name)())
    scenario = log.scenario
    write_scenario(folder / "scenario.toml", scenario)
    summary = {
        "format_version": _format_version(log),
        **(notes or {}),
        "seed": log.seed,
        "matching": log.matching,
        **figures.summary(),
        "seats": scenario.fleet.seats,
        "cost_per_km": scenario.money.cost_per_km,
        "penalty_rate": scenario.money.penalty_rate,
        "rest_minutes": scenario.fleet.rest_minutes,
        "top_speed_kmh": top_speed_kmh(scenario),
    }
    write_atomically(folder / "summary.json", json.dumps(summary, indent=2) + "\n")

"""How fast the service answers, and whether a day through its routes earns what it should.

python -m experiments.benchmarks.serving [--part answers | start | day] [--folder ON_A_REAL_DISK]

It starts its own servers on loopback, and exits with 1 if a target is missed.
"""

import datetime as dt
import io
import json
import time
import zipfile
from collections.abc import Callable
from enum import StrEnum
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Annotated

import numpy as np
import typer

from experiments import simulate
from experiments.audit import audit_day
from experiments.benchmarks.serving import load
from experiments.benchmarks.serving.head_start import store_day_until
from experiments.benchmarks.serving.server import started
from experiments.cli.output import messages, print_table
from intercity_env.scenario import Scenario, load_scenario
from intercity_env.service.calendar import Calendar
from intercity_env.service.demo.day import PlayedDay
from intercity_env.simulation.world import World

DATE = dt.date(2027, 3, 5)
RUSH_BEGINS = 600  # 14:00
TARGET_MS = {1: 100, 10: 250}  # for the 99th percentile, by the size against a Friday
READY_SECONDS = 10
PROFIT_TOLERANCE = 0.02
_FLAT_OUT_CALLERS = 4


class Part(StrEnum):
    answers = "answers"
    start = "start"
    day = "day"


def main(
    part: Annotated[Part | None, typer.Option(help="Only this one.")] = None,
    folder: Annotated[Path, typer.Option(help="Where the stores are, for a while.")] = Path(),
    bookings: Annotated[int, typer.Option(min=10, max=800, help="Timed, at each size.")] = 800,
    per_second: Annotated[float, typer.Option(min=1, help="While they are timed.")] = 10.0,
) -> None:
    parts: dict[Part, Callable[[Path], bool]] = {
        Part.answers: partial(_time_answers, count=bookings, per_second=per_second),
        Part.start: _time_start,
        Part.day: _compare_days,
    }
    with TemporaryDirectory(prefix="intercity-", dir=folder) as name:
        met = [run(Path(name)) for own, run in parts.items() if part in (None, own)]
    if not all(met):
        raise SystemExit("a target is missed")


def friday(size: int) -> Scenario:
    on_earth = {"latitude": 24.49, "longitude": 118.13, "timezone": "Asia/Shanghai"}
    changes = {"map": on_earth, "fleet.scale": size, "demand.scale": size}
    return load_scenario("xiamen_friday", changes)


def _time_of(minute: int) -> dt.datetime:
    return Calendar(friday(1)).hours(DATE).time(minute)


def _time_answers(folder: Path, count: int, per_second: float) -> bool:
    rows, is_met = [], True
    for size, target in TARGET_MS.items():
        scenario, state = friday(size), folder / f"times{size}"
        messages.print(f"{size} x Friday: simulating the morning, then timing {count} bookings")
        store_day_until(scenario, state, DATE, RUSH_BEGINS)
        with started(scenario, state, _time_of(RUSH_BEGINS)) as connect:
            day = PlayedDay(connect(), World(scenario), DATE)
            day.play_minute()  # with the search that follows a start
            riders = list(day.to_book)
            day.to_book.clear()
            timed = load.book_on_time(connect, day, riders[:count], per_second)
            lag = max(riders[count - 1].books_at - day.minute, 0)
            rate = load.sustained_rate(connect, riders[count:][: count // 2], _FLAT_OUT_CALLERS)
        median, high, worst = np.percentile(timed.milliseconds, [50, 99, 100])
        figures = [f"{value:,.0f}" for value in (median, high, target, worst, rate, lag)]
        rows.append([f"{scenario.vehicles:,}", f"{timed.confirmed:.1%}", *figures])
        is_met &= bool(high < target)
    times = ["median, ms", "99th percentile", "target", "worst"]
    print_table(["vans", "confirmed", *times, "sustained, per s", "drivers behind, min"], rows)
    return is_met


def _time_start(folder: Path) -> bool:
    scenario, state = friday(1), folder / "evening"
    last = int(scenario.day.minutes) - 1
    store_day_until(scenario, state, DATE, last)
    began = time.perf_counter()
    with started(scenario, state, _time_of(last)) as connect:
        count = connect().call("GET", f"days/{DATE}/bookings?limit=1")["total"]
        seconds = time.perf_counter() - began
    print(f"Ready on {count:,} bookings in {seconds:.1f} s; the target is {READY_SECONDS}.")
    return seconds < READY_SECONDS


def _compare_days(folder: Path) -> bool:
    scenario, log = friday(1), folder / "log"
    messages.print("Playing a Friday through the routes")
    with started(scenario, folder / "day", _time_of(0)) as connect:
        client, began = connect(), time.perf_counter()
        day = PlayedDay(client, World(scenario), DATE)
        while day.play_minute():
            pass
        seconds = time.perf_counter() - began
        zipfile.ZipFile(io.BytesIO(client.fetch("GET", f"days/{DATE}/log"))).extractall(log)
    live = json.loads((log / "summary.json").read_text("utf-8"))
    simulated = simulate(scenario, "scheduler", seed=DATE.toordinal()).to_dict()
    names = ("orders", "served", "profit")
    days = {"simulator": simulated, "routes": live}
    print_table(
        ["", *names], [[way, *(f"{own[name]:,.0f}" for name in names)] for way, own in days.items()]
    )
    gap, violations = live["profit"] / simulated["profit"] - 1, audit_day(log)
    print(f"The routes earned {gap:+.2%}, in {seconds:.0f} s. Audit: {len(violations)} violations.")
    for violation in violations[:10]:
        print(violation)
    return abs(gap) < PROFIT_TOLERANCE and not violations


if __name__ == "__main__":
    typer.run(main)

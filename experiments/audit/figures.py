"""Checks of every stated figure, in the summary and the breakdowns, against the rows."""

import math
from collections.abc import Iterator
from typing import Any

from experiments.audit.log import LATER_FIGURES, TOLERANCE, Log, Violation
from experiments.audit.sums import DRIVES_HOME, SHIFTS, Sum, Sums

Figures = dict[str, Any]

_MONEY = ("profit", "revenue", "cost", "penalty", "shift_cost", "revenue_per_driver")
_REPEATED_SETTINGS = ("seats", "cost_per_km", "penalty_rate", "rest_minutes")


def check_figures(log: Log) -> Iterator[Violation]:
    sums = Sums(log)
    yield from _check_summary(log, sums.of("day"))
    lines = [f"{origin}->{destination}" for origin, destination in log.fares]
    drivers = {(v.vehicle, v.home): sums.of("vehicle", v.vehicle) for v in log.vehicles.values()}

    def rows(group: str, keys: Any) -> dict[tuple[Any, ...], Figures]:
        return {(key,): _figures(log, sums.of(group, key)) for key in keys}

    no_lines = {DRIVES_HOME: log.settings.limit_shifts, SHIFTS: log.settings.cost_per_shift}
    for name, keys, expected in (
        ("by_line", ["line"], rows("line", [*lines, *filter(no_lines.get, no_lines)])),
        ("by_horizon", ["horizon"], rows("horizon", range(log.settings.horizons))),
        ("by_home", ["home"], rows("home", log.cities)),
        ("by_driver", ["vehicle", "home"], {k: _figures(log, own) for k, own in drivers.items()}),
        ("timeline", ["line", "horizon"], dict(_timeline(sums, lines, log.settings.horizons))),
    ):
        if f"{name}.csv" in log.tables:
            yield from _check_table(log, f"{name}.csv", keys, expected)


def _check_summary(log: Log, day: Sum) -> Iterator[Violation]:
    settings, summary = log.settings, log.summary
    expected = {
        **{name: value or 0.0 for name, value in _figures(log, day).items()},
        **{name: getattr(settings, name) for name in _REPEATED_SETTINGS},
        "top_speed_kmh": log.travel.top_speed_kmh(),
    }
    for name, value in expected.items():
        if log.has_later_figures or name not in LATER_FIGURES:
            yield from _compare("summary.json", name, summary.get(name), value)
    if (matching := summary.get("matching")) not in ("online", "horizon", "instant"):
        yield Violation("format", "summary.json", f"matching is {matching!r}")
    if summary.get("scenario", settings.name) != settings.name:
        message = f"scenario is {summary['scenario']!r}, but scenario.toml is {settings.name!r}"
        yield Violation("figure", "summary.json", message)


def _check_table(
    log: Log, name: str, keys: list[str], expected: dict[tuple[Any, ...], Figures]
) -> Iterator[Violation]:
    for row in log.tables[name]:
        cells = vars(row)
        if (figures := expected.pop(tuple(cells[key] for key in keys), None)) is None:
            yield Violation("format", row.where, "the row is repeated, or not of this day")
            continue
        for column in cells:
            if column in figures:
                yield from _compare(row.where, column, cells[column], figures[column])
    for absent in expected:
        label = ", ".join(f"{key} {value}" for key, value in zip(keys, absent, strict=True))
        yield Violation("missing", name, f"the row for {label} is missing")


def _compare(where: str, name: str, stated: Any, expected: float | None) -> Iterator[Violation]:
    if stated is None and expected is None:
        return
    is_number = type(stated) in (int, float) and abs(stated) < 1e300
    # Relative too, for a spreadsheet's ten digits of a large sum.
    if (
        expected is None
        or not is_number
        or not math.isclose(stated, expected, rel_tol=1e-8, abs_tol=TOLERANCE)
    ):
        shown = f"{stated:.10g}" if is_number else "missing" if stated is None else repr(stated)
        given = "none" if expected is None else f"{expected:.10g}"
        message = f"{name} is {shown:.60}, but the day's records give {given}"
        yield Violation("money" if name in _MONEY else "figure", where, message)


def _figures(log: Log, sums: Sum) -> Figures:
    def ratio(above: str, below: float) -> float | None:
        return sums[above] / below if below else None

    plain = ("revenue", "cost", "penalty", "km", "orders", "served", "trips", "vehicles")
    return {
        "profit": sums["revenue"] - sums["cost"] - sums["penalty"] - sums["shift_cost"],
        **{name: sums[name] for name in (*plain, *LATER_FIGURES)},
        "on_time": ratio("on_time", sums["served"]),
        "fulfilment": ratio("served", sums["orders"]),
        "occupancy": ratio("passengers", sums["trips"] * log.settings.seats),
        "wait_minutes": ratio("wait", sums["served"]),
        "detour": ratio("detour", sums["served"]),
        "utilisation": ratio("busy", sums["duty"]),
        "revenue_per_driver": ratio("revenue", sums["vehicles"]),
    }


def _timeline(
    sums: Sums, lines: list[str], horizons: int
) -> Iterator[tuple[tuple[Any, ...], Figures]]:
    for line in lines:
        waiting = 0.0
        for horizon in range(horizons):
            cell = sums.of("timeline", line, horizon)
            waiting += cell["booked"] - cell["closed"]
            counts = {name: cell[name] for name in ("departures", "served", "lost", "refused")}
            yield (line, horizon), {**counts, "waiting": waiting}

"""Figures, clock times and settings in an analyst's words."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from experiments.evaluation.intervals import Estimate
from experiments.report.blocks import Note, Section, Table
from intercity_env.demand.distributions import quantile
from intercity_env.scenario import Scenario
from intercity_env.scenario.settings import Normal
from intercity_env.travel.clocks import slowdowns

MONEY, GAIN, SHARE = "z,.0f", "+z,.0f", ".1%"

# By column: its heading, and its format.
FIGURES = {
    "profit": ("Profit", MONEY),
    "revenue": ("Revenue", MONEY),
    "cost": ("Driving cost", MONEY),
    "penalty": ("Penalties", MONEY),
    "km": ("km", ",.0f"),
    "orders": ("Orders", ",.0f"),
    "served": ("Served", ",.0f"),
    "trips": ("Trips", ",.0f"),
    "fulfilment": ("Fulfilment", SHARE),
    "utilisation": ("Utilisation", SHARE),
    "occupancy": ("Occupancy", SHARE),
    "wait_minutes": ("Wait, minutes", ".1f"),
    "detour": ("Detour", ".2f"),
    "revenue_per_driver": ("Revenue per driver", MONEY),
}

_MEANINGS = (
    ("Profit", "fares, less the cost of all km and the penalties for lost orders"),
    ("Fulfilment", "the share of orders that were served"),
    ("Utilisation", "the share of the drivers' time on duty that was spent on trips"),
    ("Occupancy", "the share of seats that were sold, over all trips"),
    ("Wait", "from the opening of the pickup window to the pickup"),
    ("Detour", "km ridden for each km of the direct drive"),
)
_INTERVALS = (
    "±",
    "a 95 % interval of the mean. It covers the luck of the days, not errors in the scenario. "
    "Differences are taken day by day, so they are often sharper than the profits themselves",
)


def figure(name: str, value: float) -> str:
    return "\N{EN DASH}" if math.isnan(value) else format(value, FIGURES[name][1])


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def clock(scenario: Scenario, minutes: float) -> str:
    hours, rest = divmod(round(scenario.day.start_hour * 60 + minutes), 60)
    return f"{hours if (hours, rest) == (24, 0) else hours % 24:02}:{rest:02}"


def days_played(days: int, dates: Sequence[str] | None) -> str:
    if not dates:
        return counted(days, "sampled day")
    span = dates[0] if len(set(dates)) == 1 else f"{min(dates)} to {max(dates)}"
    return f"{counted(days, 'day')} replayed from a trip file ({span})"


def day_cautions(days: int, dates: Sequence[str] | None) -> list[Note]:
    if days == 1:
        return [Note("One day gives no intervals, so any difference may be luck.", "caution")]
    if dates and len(set(dates)) < days:
        text = (
            f"The trip file has {counted(len(set(dates)), 'date')}, played repeatedly. "
            "The intervals leave out how demand varies from day to day."
        )
        return [Note(text, "caution")]
    return []


def lead(gain: Estimate, other: str) -> str:
    """How a profit compares with a lower one."""
    is_unclear = gain.half_width is not None and gain.mean <= gain.half_width
    return f"{gain.format(MONEY)} more than {other}" + " (within chance)" * is_unclear


def assumptions(
    scenario: Scenario,
    matching: str,
    seed: int,
    varied: str = "",
    trip_file: Mapping[str, Any] | None = None,
) -> Section:
    """`trip_file` is the account of a replayed file."""
    day, fleet, money = scenario.day, scenario.fleet, scenario.money
    shifts = f"in shifts of {fleet.shift_minutes / 60:.3g} hours" * fleet.limit_shifts
    hours = f"{clock(scenario, 0)} to {clock(scenario, day.minutes)}"
    every = f"every {day.matching_minutes:g} min" if matching == "online" else "once per dispatch"
    settings = [
        ("Network", f"{len(scenario.cities)} cities, {counted(len(scenario.lines), 'line')}"),
        ("Fleet", f"{counted(scenario.vehicles, 'vehicle')} of {fleet.seats} seats {shifts}"),
        ("Day", f"{hours}, with a dispatch every {day.horizon_minutes:g} min"),
        ("Matching", f"{matching}: {every}"),
        ("Costs", f"{money.cost_per_km:g} per km; nothing per vehicle or driver"),
        ("Lost orders", f"cost {money.penalty_rate * 100:g} % of their fare"),
        *_order_assumptions(scenario),
        *_travel_assumptions(scenario),
        *_file_assumptions(scenario, trip_file),
        ("Seed", str(seed)),
    ]
    before = f"These are the settings before {varied} is varied. " if varied else ""
    return Section(
        "Assumptions and terms",
        f"{before}All settings are in the folder's scenario.toml. Money is in the fares' currency.",
        [Table((), settings, 2), Table((), [*_MEANINGS, _INTERVALS], 2)],
    )


def _order_assumptions(scenario: Scenario) -> list[tuple[str, str]]:
    def spread(name: str, unit: str) -> str:
        normal: Normal = getattr(scenario.demand, name)
        low, middle, high = (
            f"{x:.3g}" if x < 10 else f"{x:,.0f}"
            for x in quantile(normal, np.array([0.1, 0.5, 0.9]))
        )
        most = f", and for 8 orders in 10 from {low} to {high}" * (low != high)
        return f"{middle} {unit}{most}{_basis(scenario, f'demand.{name}')}"

    share = scenario.demand.advance_share
    advance = (
        f"{share:.0%} of orders, before the day starts{_basis(scenario, 'demand.advance_share')}"
    )
    return [
        *[("Booked in advance", advance)] * bool(share),
        ("Booking lead", spread("lead_minutes", "min before the pickup window opens")),
        ("Pickup window", spread("pickup_window_minutes", "min")),
        ("Latest arrival", spread("arrival_factor", "times the direct drive after the window")),
    ]


def _travel_assumptions(scenario: Scenario) -> list[tuple[str, str]]:
    travel, factors = scenario.travel, slowdowns(scenario)
    rows = [("Speeds", "those of the fastest routes on the road map")]
    if scenario.roads is None:
        rows = [
            (
                f"Speed {where} cities",
                f"{getattr(travel, f'{kind}_speed_kmh'):g} km/h"
                f"{_basis(scenario, f'travel.{kind}_speed_kmh')}, on roads "
                f"{getattr(travel, f'{kind}_detour'):g} times the straight line"
                f"{_basis(scenario, f'travel.{kind}_detour')}",
            )
            for kind, where in (("intercity", "between"), ("urban", "within"))
        ]
    hours = (
        f"driving takes {factors.min():.2f} to {factors.max():.2f} times as long, by hour and line"
    )
    hours = hours if (factors != 1).any() else "none: speeds are the same all day"
    return [*rows, ("Rush hours", hours + _basis(scenario, "travel.slowdown"))]


def _basis(scenario: Scenario, setting: str) -> str:
    """Whether `fit` had a setting from the trips. A scenario that was not fitted does not say."""
    if scenario.source is None or not scenario.source.rows:
        return ""
    return " (from the trips)" if setting in scenario.source.measured else " (assumed)"


def _file_assumptions(
    scenario: Scenario, trip_file: Mapping[str, Any] | None
) -> list[tuple[str, str]]:
    def account(rows: int, skipped: Mapping[str, int]) -> str:
        reasons = "; ".join(f"{count:,} {reason}" for reason, count in skipped.items())
        used = rows - sum(skipped.values())
        return f"{used:,} of {counted(rows, 'row')}. Skipped: {reasons or 'none'}"

    rows = []
    if (source := scenario.source) and source.rows:
        dates = f"{source.first_date} to {source.last_date}"
        rows.append(("Fitted to", f"{dates}, {account(source.rows, dict(source.skipped))}"))
    if trip_file:
        rows.append(("Replayed", account(trip_file["rows"], trip_file["skipped"])))
        drawn = ", ".join(trip_file["drawn"]) or "nothing"
        rows.append(("Drawn in the replay", f"{drawn}; the rest is the file's own"))
        if count := trip_file["fitted_dates"]:
            warning = (
                f"{counted(count, 'date')} of the file, which flatters policies that look ahead"
            )
            rows.append(("Both fitted and replayed", warning))
    return rows

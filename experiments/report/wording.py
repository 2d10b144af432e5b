"""Figures, clock times and settings in an analyst's words."""

import math
from collections.abc import Sequence

from experiments.evaluation.intervals import Estimate
from experiments.report.blocks import Note, Section, Table
from intercity_env.scenario import Scenario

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


def assumptions(scenario: Scenario, matching: str, seed: int, varied: str = "") -> Section:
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
        ("Seed", str(seed)),
    ]
    before = f"These are the settings before {varied} is varied. " if varied else ""
    return Section(
        "Assumptions and terms",
        f"{before}All settings are in the folder's scenario.toml. Money is in the fares' currency.",
        [Table((), settings, 2), Table((), [*_MEANINGS, _INTERVALS], 2)],
    )

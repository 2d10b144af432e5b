"""Figures, clock times and cautions in an analyst's words."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from experiments.report.blocks import Note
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
# Shown only where they apply. Results of the first release lack them.
PROMISE_FIGURES = {
    "refused": ("Refused", ",.1f"),
    "on_time": ("On time", SHARE),
    "late_minutes": ("Late, passenger-minutes", ",.0f"),
    "abandoned": ("Abandoned", ",.1f"),
    "cancelled": ("Cancelled", ",.1f"),
    "no_shows": ("No-shows", ",.1f"),
}
ALL_FIGURES = FIGURES | {"shift_cost": ("Cost of shifts", MONEY)} | PROMISE_FIGURES


def figure(name: str, value: float) -> str:
    return "\N{EN DASH}" if math.isnan(value) else format(value, ALL_FIGURES[name][1])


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


def fault_cautions(policy: str, faults_per_day: ArrayLike) -> list[Note]:
    if not (faults := int(np.nansum(faults_per_day))):
        return []
    text = (
        f"{policy} raised an error or returned a broken plan {counted(faults, 'time')}. The last "
        "good plan stood, and any booking being answered was refused."
    )
    return [Note(text, "caution")]

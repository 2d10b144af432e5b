"""Means with 95 % intervals."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import stdtrit

# A day with no order has these as 0, which is no measurement.
_PER_ORDER = ("fulfilment", "occupancy", "wait_minutes", "detour", "on_time")


class Estimate(NamedTuple):
    mean: float
    half_width: float | None  # None for a single day

    @property
    def interval(self) -> list[float] | None:
        if self.half_width is None:
            return None
        return [self.mean - self.half_width, self.mean + self.half_width]

    @property
    def may_be_chance(self) -> bool:
        """Of a lead. A single day has no interval to tell by."""
        return self.half_width is not None and self.mean <= self.half_width

    def lead(self, other: str) -> str:
        """How a profit compares with a lower one."""
        return f"{self.format('z,.0f')} more than {other}" + " (within chance)" * self.may_be_chance

    def format(self, spec: str) -> str:
        """As in "+1,200 ± 80" for the spec "+,.0f"."""
        mean = format(self.mean, spec)
        if self.half_width is None:
            return mean
        return f"{mean} ± {format(self.half_width, spec.lstrip('+'))}"


def estimate(values: Sequence[float] | np.ndarray) -> Estimate:
    """The mean, with Student's t interval. Pass day-by-day differences for a paired one."""
    values = np.asarray(values, dtype=float)
    if len(values) < 2:
        return Estimate(float(values.mean()), None)
    standard_error = values.std(ddof=1) / np.sqrt(len(values))
    return Estimate(float(values.mean()), float(stdtrit(len(values) - 1, 0.975) * standard_error))


def measured(days: pd.DataFrame, has_orders: "pd.Series | None" = None) -> pd.DataFrame:
    """Figures by day for a mean: those per order are NaN on a day with none, unless all are so."""
    has_orders = days["orders"] > 0 if has_orders is None else has_orders
    counts = dict.fromkeys(_PER_ORDER, has_orders)
    if "served" in days:  # a day with no pickup was not late either
        counts["on_time"] = days["served"] > 0
    names = [name for name in _PER_ORDER if name in days and counts[name].any()]
    return days.assign(**{name: days[name].where(counts[name]) for name in names})


def estimate_over_seeds(values: np.ndarray) -> Estimate:
    """The mean of a [training seed, day] table, allowing for the luck of both.

    The two intervals add in quadrature. That counts their common noise twice, so it errs wide.
    """
    over_seeds, over_days = estimate(values.mean(axis=1)), estimate(values.mean(axis=0))
    if over_days.half_width is None or over_seeds.half_width is None:
        return over_days
    return Estimate(over_days.mean, float(np.hypot(over_seeds.half_width, over_days.half_width)))

"""The figures of a day that the paper's claims need, beyond those of the day log."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from intercity_env.daylog.figures import Figures
from intercity_env.daylog.log import DayLog
from intercity_env.demand.forecast import orders_per_bin
from intercity_env.scenario import Scenario
from intercity_env.travel.geography import Geography

_FIGURES = (
    *("peak_profit", "peak_served", "peak_fulfilment", "peak_line_departures", "peak_line_served"),
    *("off_peak_profit", "off_peak_served", "off_peak_fulfilment"),
    *("home_utilisation_sd", "home_revenue_cv", "driver_revenue_gini"),
)


class Peak(NamedTuple):
    start: float
    end: float
    lines: list[str]


def peak_of(scenario: Scenario) -> Peak | None:
    """Where a toy's demand stands above its flat base. Demand that follows a curve has none."""
    rates = orders_per_bin(scenario)
    if len(np.unique(rates, axis=1).T) != 2:
        return None
    is_high = rates > rates.min(axis=1, keepdims=True)
    bins = np.flatnonzero(is_high.any(axis=0))
    names = Geography(scenario).line_names
    return Peak(
        float(bins[0] * scenario.demand.bin_minutes),
        float((bins[-1] + 1) * scenario.demand.bin_minutes),
        [names[line] for line in np.flatnonzero(is_high.any(axis=1))],
    )


def surge_lines(scenario: Scenario) -> list[str]:
    """The line whose demand rises highest, and the line that brings vehicles to its origin."""
    world = Geography(scenario)
    surge = int(orders_per_bin(scenario).max(axis=1).argmax())
    is_back = (world.line_origin == world.line_destination[surge]) & (
        world.line_destination == world.line_origin[surge]
    )
    return [world.line_names[line] for line in (surge, *np.flatnonzero(is_back))]


def study_figures(log: DayLog, figures: Figures) -> dict[str, float]:
    """Figures that do not apply to the scenario are NaN."""
    peak = peak_of(log.scenario)
    measured = _evenness(figures) if peak is None else _by_period(log, figures, peak)
    return dict.fromkeys(_FIGURES, np.nan) | measured


def gini(values: np.ndarray) -> float:
    """0 where all get the same, and near 1 where one gets everything."""
    total = values.sum()
    if not total:
        return 0.0
    return float(np.abs(values[:, None] - values).sum() / (2 * len(values) * total))


def _evenness(figures: Figures) -> dict[str, float]:
    homes = figures.by_home()
    revenue = homes["revenue_per_driver"]
    return {
        "home_utilisation_sd": homes["utilisation"].std(ddof=0),
        "home_revenue_cv": revenue.std(ddof=0) / revenue.mean() if revenue.any() else 0.0,
        "driver_revenue_gini": gini(figures.by_driver()["revenue"].to_numpy()),
    }


def _by_period(log: DayLog, figures: Figures, peak: Peak) -> dict[str, float]:
    def in_peak(minutes: pd.Series) -> pd.Series:
        return minutes.between(peak.start, peak.end, inclusive="left")

    horizon_minutes = log.scenario.day.horizon_minutes
    horizons = figures.by_horizon()
    is_peak = in_peak(horizons["horizon"] * horizon_minutes)
    result = {}
    for period, rows in (("peak", horizons[is_peak]), ("off_peak", horizons[~is_peak])):
        result[f"{period}_profit"] = rows["profit"].sum()
        result[f"{period}_served"] = rows["served"].sum()
        result[f"{period}_fulfilment"] = rows["served"].sum() / rows["orders"].sum()

    timeline, orders = figures.timeline(), log.orders
    leaves = timeline["line"].isin(peak.lines) & in_peak(timeline["horizon"] * horizon_minutes)
    on_peak_line = (orders["origin"] + "->" + orders["destination"]).isin(peak.lines)
    served = on_peak_line & in_peak(orders["pickup_earliest"]) & (orders["status"] == "served")
    return result | {
        "peak_line_departures": timeline["departures"][leaves].sum(),
        "peak_line_served": served.sum(),
    }

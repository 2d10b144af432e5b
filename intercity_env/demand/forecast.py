"""Expected demand: what an operator knows from history. `demand.surprise` is not in it."""

import numpy as np

from intercity_env.arrays import Floats
from intercity_env.demand.distributions import quantile
from intercity_env.scenario.settings import Scenario

_LEAD_QUANTILES = (np.arange(64) + 0.5) / 64


def bin_edges(scenario: Scenario) -> Floats:
    """The minutes at which the demand bins begin and end; the day's end cuts the last one."""
    edges = np.arange(scenario.demand_bins + 1.0) * scenario.demand.bin_minutes
    return np.minimum(edges, scenario.day.minutes)


def orders_per_bin(scenario: Scenario) -> Floats:
    """[line, bin] expected orders whose pickup window opens in the bin."""
    return np.mean(kinds_of_day(scenario), axis=0)


def kinds_of_day(scenario: Scenario) -> list[Floats]:
    """`orders_per_bin` for each of the scenario's peaks, or for its one kind of day."""
    usual, edges, kinds = _usual_orders(scenario), bin_edges(scenario), []
    for number, line in enumerate(scenario.lines):
        for peak in line.peaks:
            hours = np.diff(edges.clip(peak.start, peak.start + peak.minutes)) / 60
            kinds.append(usual.copy())
            kinds[-1][number] += peak.orders_per_hour * scenario.demand_factor * hours
    return kinds or [usual]


def _usual_orders(scenario: Scenario) -> Floats:
    bins = scenario.demand_bins
    rates = np.array([np.resize(line.orders_per_hour, bins) for line in scenario.lines])
    return rates * scenario.demand_factor * np.diff(bin_edges(scenario)) / 60


class Forecast:
    """Expected orders per line, by the horizon of their booking or of their pickup window."""

    def __init__(self, scenario: Scenario) -> None:
        self._edges = bin_edges(scenario)
        self._opened = np.pad(orders_per_bin(scenario).cumsum(axis=1), ((0, 0), (1, 0)))
        self._starts = np.arange(scenario.day.horizons + 1.0) * scenario.day.horizon_minutes
        leads = quantile(scenario.demand.lead_minutes, _LEAD_QUANTILES)
        # [line, horizon start, lead] orders that would be booked by then, had all that lead.
        self._booked_by = self._opened_by(self._starts[:, None] + leads)
        self._opened_by_start = self._opened_by(self._starts)
        self._on_the_day = 1 - scenario.demand.advance_share
        # [line, horizon]
        self.bookings: Floats = self._on_the_day * np.diff(self._booked_by.mean(axis=2))

    def unbooked(self, horizon: int) -> Floats:
        """[line, h] orders not yet booked as `horizon` starts, whose window opens in horizon h."""
        to_come = self._opened_by_start[:, :, None] - self._booked_by[:, horizon, None, :]
        return self._on_the_day * np.diff(np.maximum(to_come, 0).mean(axis=2))

    def _opened_by(self, minutes: Floats) -> Floats:
        return np.array([np.interp(minutes, self._edges, opened) for opened in self._opened])

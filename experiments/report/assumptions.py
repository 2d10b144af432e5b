"""The last section of a page: what its figures rest on, and what its terms mean."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from experiments.report.blocks import Section, Table
from experiments.report.wording import clock, counted
from intercity_env.daylog.figures import ON_TIME_MINUTES
from intercity_env.daylog.log import INSTANT
from intercity_env.demand.distributions import quantile
from intercity_env.scenario import Scenario
from intercity_env.scenario.settings import Normal
from intercity_env.travel.clocks import slowdowns

_MEANINGS = (
    ("Profit", "fares, less the cost of all km and of shifts, and less penalties"),
    ("Fulfilment", "the share of orders that were served"),
    ("Utilisation", "the share of the drivers' time on duty that was spent on trips"),
    ("Occupancy", "the share of seats that were sold, over all trips"),
    ("Wait", "from the opening of the pickup window to the pickup"),
    ("Detour", "km ridden for each km of the direct drive"),
)
_OF_BOOKINGS = (
    ("Refused", "turned down as it was booked; a lost order"),
    ("On time", f"the share of pickups at most {ON_TIME_MINUTES} minutes past their promise"),
    ("Late", "minutes past a promised pickup or arrival, times the passengers"),
    ("Abandoned", "accepted, and then no vehicle could serve it; a lost order"),
)
_INTERVALS = (
    "±",
    "a 95 % interval of the mean. It covers the luck of the days, not errors in the scenario. "
    "Differences are taken day by day, so they are often sharper than the profits themselves",
)


def assumptions(
    scenario: Scenario,
    matching: str,
    seed: int,
    varied: str = "",
    trip_file: Mapping[str, Any] | None = None,
    has_dispatchers: bool = False,
) -> Section:
    """`trip_file` is the account of a replayed file."""
    day, fleet, money = scenario.day, scenario.fleet, scenario.money
    shifts = f"in shifts of {fleet.shift_minutes / 60:.3g} hours" * fleet.limit_shifts
    hours = f"{clock(scenario, 0)} to {clock(scenario, day.minutes)}"
    has_dispatchers |= matching == INSTANT
    per_shift = "nothing per vehicle or driver"
    if money.cost_per_shift:
        per_shift = f"{money.cost_per_shift:g} per shift of a vehicle and its driver"
    settings = [
        ("Network", f"{len(scenario.cities)} cities, {counted(len(scenario.lines), 'line')}"),
        ("Fleet", f"{counted(scenario.vehicles, 'vehicle')} of {fleet.seats} seats {shifts}"),
        ("Day", hours),
        *([] if matching == INSTANT else _matching_assumptions(scenario, matching)),
        *(_booking_assumptions(scenario) if has_dispatchers else []),
        ("Costs", f"{money.cost_per_km:g} per km; {per_shift}"),
        ("Lost orders", f"cost {money.penalty_rate * 100:g} % of their fare"),
        ("Prices", _price_assumption(scenario)),
        *_order_assumptions(scenario),
        *_travel_assumptions(scenario),
        *_file_assumptions(scenario, trip_file),
        ("Seed", str(seed)),
    ]
    terms = [*_MEANINGS, *_OF_BOOKINGS * has_dispatchers, _INTERVALS]
    before = f"These are the settings before {varied} is varied. " if varied else ""
    return Section(
        "Assumptions and terms",
        f"{before}All settings are in the folder's scenario.toml. Money is in the fares' currency.",
        [Table((), settings, 2), Table((), terms, 2)],
    )


def _matching_assumptions(scenario: Scenario, matching: str) -> list[tuple[str, str]]:
    day = scenario.day
    every = f"every {day.matching_minutes:g} min" if matching == "online" else "once per dispatch"
    return [("Matching", f"{matching}: {every}, with a dispatch every {day.horizon_minutes:g} min")]


def _booking_assumptions(scenario: Scenario) -> list[tuple[str, str]]:
    demand, fleet, delay = scenario.demand, scenario.fleet, scenario.travel.delay_sd
    width, late = scenario.service.promise_minutes, scenario.money.late_penalty_per_minute
    promise = f"a pickup window of at most {width:g} min" if width else "the windows asked for"
    scatter = f"driving times scatter with a log standard deviation of {delay:g}"
    absent = f"of riders, each waited for {fleet.no_show_minutes:g} min"
    shares = (
        ("Cancellations", demand.cancel_share, "of riders"),
        ("No-shows", demand.no_show_share, absent),
        ("Breakdowns", fleet.breakdown_share, "of vehicles drop out during their shift"),
    )
    return [
        ("Bookings", f"answered at once; a yes promises {promise}"),
        ("Delays", scatter + _basis(scenario, "travel.delay_sd") if delay else "none are drawn"),
        *[("Lateness", f"costs {late:g} per passenger and minute")] * bool(late),
        *((name, f"{100 * share:g} % {whom} (assumed)") for name, share, whom in shares if share),
    ]


def _price_assumption(scenario: Scenario) -> str:
    if not (elasticity := abs(scenario.demand.price_elasticity)):
        return "demand does not react to them"
    return (
        f"an elasticity of {elasticity:g}, which is your assumption and no measurement: fares 10 % "
        f"higher bring {100 * (1 - 1.1**-elasticity):.2g} % fewer orders"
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

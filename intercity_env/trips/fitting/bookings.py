"""The share of orders booked before the day starts, and the lead times of the others.

An order may also be booked before the day through an ordinary lead, if it is wanted early. All that
such an order shows is that its lead was over the time since the day's start. So leads are censored,
and what the Kaplan-Meier estimate never reaches is the share booked in advance.
"""

from typing import Any

import numpy as np

from intercity_env.arrays import Floats
from intercity_env.demand.distributions import quantile
from intercity_env.scenario.settings import DemandSettings, Normal
from intercity_env.trips.fitting.calibration import EVEN_SHARES, FEWEST_TRIPS, truncated_normal
from intercity_env.trips.reading.trip_file import Trips

_SMALLEST_SHARE = 0.01


def calibrate_advance(trips: Trips, remarks: list[str]) -> dict[str, Any]:
    """`demand.advance_share` and `lead_minutes`; nothing where ordinary leads explain the trips."""
    is_known = np.isfinite(trips.booked)
    booked, opens = trips.booked[is_known], trips.pickup_earliest[is_known]
    is_before = booked < 0
    if len(booked) < FEWEST_TRIPS or is_before.mean() < _SMALLEST_SHARE:
        return {}
    lead, settings = DemandSettings().lead_minutes, {}
    if (~is_before).sum() >= FEWEST_TRIPS:
        leads = _ordinary_leads((opens - booked)[~is_before], opens[is_before])
        lead = Normal(**truncated_normal(leads))
        settings = {"lead_minutes": lead.model_dump()}
    # So that as many drawn orders as real ones are booked before the day, one way or the other.
    by_lead = 1 - np.searchsorted(quantile(lead, EVEN_SHARES), opens, "right").mean() / len(
        EVEN_SHARES
    )
    share = 1.0 if is_before.all() else (is_before.mean() - by_lead) / max(1 - by_lead, 1e-9)
    if share < _SMALLEST_SHARE:
        return {}
    remarks.append(
        f"{is_before.mean():.0%} of orders were booked before their day started: "
        f"demand.advance_share is {share:.2f}, and the others follow demand.lead_minutes."
    )
    return settings | {"advance_share": round(float(share), 3)}


def _ordinary_leads(seen: Floats, longer_than: Floats) -> Floats:
    """Even quantiles of the leads of orders that are not booked in advance."""
    values, counts = np.unique(seen, return_counts=True)
    censored = len(longer_than) - np.searchsorted(np.sort(longer_than), values)
    at_risk = counts[::-1].cumsum()[::-1] + censored
    reached = 1 - np.cumprod(1 - counts / at_risk)
    return values[np.searchsorted(reached / reached[-1], EVEN_SHARES)]

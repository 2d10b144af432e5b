"""Checks of the summary against the rows."""

import math
from collections.abc import Iterator

from experiments.audit.log import TOLERANCE, Log, Violation


def check_summary(log: Log) -> Iterator[Violation]:
    for kind, figures in (("money", _money(log)), ("summary", _other_figures(log))):
        for name, expected in figures.items():
            stated = log.summary.get(name)
            if not isinstance(stated, int | float) or not math.isclose(
                stated, expected, rel_tol=1e-9, abs_tol=TOLERANCE
            ):
                message = f"{name} is {stated}, but the other files give {expected}"
                yield Violation(kind, "summary.json", message)


def _money(log: Log) -> dict[str, float]:
    fares = {"served": 0.0, "lost": 0.0}
    for order in log.orders.values():
        fares[order.status] += order.fare * order.passengers
    km = sum(stop.km for stop in log.stops)
    revenue, cost = fares["served"], log.settings.cost_per_km * km
    penalty = log.settings.penalty_rate * fares["lost"]
    profit = revenue - cost - penalty
    return {"revenue": revenue, "km": km, "cost": cost, "penalty": penalty, "profit": profit}


def _other_figures(log: Log) -> dict[str, float]:
    settings = log.settings
    served = sum(order.status == "served" for order in log.orders.values())
    busy = duty = 0.0
    for vehicle in log.vehicles.values():
        trips = [trip for trip in log.trips[vehicle.vehicle] if trip[0].kind != "home"]
        busy += sum(trip[-1].arrive - trip[0].depart for trip in trips)
        duty += max([vehicle.shift_end, *(trip[-1].arrive for trip in trips)]) - vehicle.shift_start
    repeated = ("seats", "cost_per_km", "penalty_rate", "rest_minutes")
    return {
        "orders": len(log.orders),
        "served": served,
        "fulfilment": served / len(log.orders) if log.orders else 0.0,
        "utilisation": busy / duty if duty else 0.0,
        "top_speed_kmh": max(settings.urban_speed_kmh, settings.intercity_speed_kmh),
        **{name: getattr(settings, name) for name in repeated},
    }

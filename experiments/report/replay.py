"""What the map needs to replay a day. templates/replay.js draws it."""

from typing import Any

from experiments.audit.log import Log, Row
from experiments.report.blocks import Replay
from intercity_env.scenario import Scenario

_IDLE = -1  # in place of the passengers on board


def replay(log: Log, scenario: Scenario) -> Replay:
    data = {
        "opening": scenario.day.start_hour * 60,
        "end": max([log.day_minutes, *(stop.depart for stop in log.stops)]),
        "cities": [[city.name, city.x, city.y, city.radius_km] for city in scenario.cities],
        "lines": sorted({tuple(sorted(map(list(log.cities).index, ends))) for ends in log.fares}),
        "vehicles": [_track(log, vehicle) for vehicle in log.vehicles.values()],
        "orders": [_order(log, order) for order in log.orders.values()],
    }
    return Replay([city.name for city in scenario.cities], data)


def _track(log: Log, vehicle: Row) -> dict[str, Any]:
    """Its places as [arrive, depart, x, y, passengers on leaving], from the start of its shift."""
    home, start = log.cities[vehicle.home], vehicle.shift_start
    places = [[start, start, home.x, home.y, _IDLE]]
    on_board = 0
    for stop in (stop for trip in log.trips[vehicle.vehicle] for stop in trip):
        if stop.kind == "home":  # the log has only its arrival
            leaves = stop.arrive - 60 * stop.km / log.settings.intercity_speed_kmh
            places.append([leaves, leaves, *places[-1][2:4], 0])
        elif stop.order is not None:
            party = log.orders[stop.order].passengers
            on_board += party if stop.kind == "pickup" else -party
        load = _IDLE if stop.kind in ("end", "home") else on_board
        places.append([stop.arrive, stop.depart, stop.x, stop.y, load])
    rounded = [[round(value, 2) for value in place] for place in places]
    return {"until": round(max(vehicle.shift_end, places[-1][1]), 2), "places": rounded}


def _order(log: Log, order: Row) -> list[float]:
    """[booked, picked up or lost, x, y, 1 if lost]"""
    visits = log.visits[order.order]
    closed = min(order.pickup_latest, log.day_minutes)
    if visits:
        trip, pickup = visits[0]
        closed = trip[pickup].depart
    values = (min(order.booked, closed), closed, order.pickup_x, order.pickup_y, int(not visits))
    return [round(value, 2) for value in values]

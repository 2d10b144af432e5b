"""What the map needs to replay a day. templates/replay.js draws it."""

from itertools import pairwise
from typing import Any

import numpy as np

from experiments.audit.log import Log, Row
from experiments.report.blocks import Replay
from experiments.report.replay_roads import Leg, driven_roads
from intercity_env.scenario import Scenario
from intercity_env.travel.on_roads import table_of
from intercity_env.travel.roads.table import RoadTable

_IDLE = -1  # in place of the passengers on board


def replay(log: Log, scenario: Scenario) -> Replay:
    data: dict[str, Any] = {
        "opening": scenario.day.start_hour * 60,
        "end": max([log.day_minutes, *(stop.depart for stop in log.stops)]),
        "cities": [[city.name, city.x, city.y, city.radius_km] for city in scenario.cities],
        "lines": sorted({tuple(sorted(map(list(log.cities).index, ends))) for ends in log.fares}),
        "vehicles": [_track(log, vehicle) for vehicle in log.vehicles.values()],
        "orders": [_order(log, o) for o in log.orders.values() if o.status != "cancelled"],
    }
    if scenario.roads:
        data |= {"lines": [], "roads": _follow_roads(data["vehicles"], table_of(scenario))}
    for track in data["vehicles"]:
        track["places"] = [
            [*(round(value, 3 if scenario.roads else 2) for value in place[:5]), *place[5:]]
            for place in track["places"]
        ]
    return Replay([city.name for city in scenario.cities], data)


def _follow_roads(tracks: list[dict[str, Any]], table: RoadTable) -> list[list[int]]:
    """Returns the pieces of road, and adds to each place those by which it is reached."""
    arrivals: list[tuple[list[Any], Leg]] = []
    for places in (track["places"] for track in tracks):
        nearest = table.nearest(np.array([place[2:4] for place in places])).tolist()
        arrivals += zip(places[1:], pairwise(nearest), strict=True)
    pieces, of_leg = driven_roads(table, (leg for _, leg in arrivals))
    for place, leg in arrivals:
        place.append(of_leg[leg])
    return pieces


def _track(log: Log, vehicle: Row) -> dict[str, Any]:
    """Its places as [arrive, depart, x, y, passengers on leaving], from the start of its shift."""
    home, start = log.cities[vehicle.home], vehicle.shift_start
    places = [[start, start, home.x, home.y, _IDLE]]
    on_board, last = 0, home
    for stop in (stop for trip in log.trips[vehicle.vehicle] for stop in trip):
        if stop.kind == "home":  # the log has only its arrival
            leaves = log.travel.left_for_home(last, stop)
            places.append([leaves, leaves, *places[-1][2:4], 0])
        elif stop.kind in ("pickup", "dropoff"):
            party = log.orders[stop.order].passengers
            on_board += party if stop.kind == "pickup" else -party
        load = _IDLE if stop.kind in ("end", "home") else on_board
        places.append([stop.arrive, stop.depart, stop.x, stop.y, load])
        last = stop
    return {"until": round(max(vehicle.shift_end, places[-1][1]), 2), "places": places}


def _order(log: Log, order: Row) -> list[float]:
    """[booked, picked up or lost, x, y, 1 if lost]"""
    visits = log.visits[order.order]
    closed = min(order.pickup_latest, log.day_minutes)
    if visits:
        trip, pickup = visits[0]
        closed = trip[pickup].depart
    elif log.is_instant and not order.accepted:
        closed = max(order.booked, 0)
    values = (min(order.booked, closed), closed, order.pickup_x, order.pickup_y, int(not visits))
    return [round(value, 3) for value in values]

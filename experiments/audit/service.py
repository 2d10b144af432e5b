"""Checks of each order: one ride or none, windows, seats, and when it was matched."""

import math
from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise

from experiments.audit.log import TOLERANCE, Log, Row, Violation, distance

# Rounded coordinates may put a pickup just outside its circle.
_RIM_KM = 0.011


def check_service(log: Log) -> Iterator[Violation]:
    visits: dict[int, list[tuple[list[Row], Row]]] = defaultdict(list)
    for trips in log.trips.values():
        for trip in trips:
            on_board = 0
            for stop in trip:
                if stop.kind not in ("pickup", "dropoff"):
                    continue
                order = log.orders[stop.order]
                visits[stop.order].append((trip, stop))
                yield from _check_visit(order, stop)
                on_board += order.passengers if stop.kind == "pickup" else -order.passengers
                if stop.kind == "pickup" and on_board > log.settings.seats:
                    message = (
                        f"vehicle {stop.vehicle} carries {on_board} passengers "
                        f"in {log.settings.seats:g} seats"
                    )
                    yield Violation("seats", stop.where, message)
    for order in log.orders.values():
        yield from _check_order(log, order, visits[order.order])


def _check_visit(order: Row, stop: Row) -> Iterator[Violation]:
    x, y, opens, closes = (
        getattr(order, f"{stop.kind}_{part}") for part in ("x", "y", "earliest", "latest")
    )
    name = f"the {stop.kind} of order {order.order}"
    if math.hypot(stop.x - x, stop.y - y) > TOLERANCE:
        yield Violation("order", stop.where, f"{name} is at the wrong place")
    if (stop.origin, stop.destination) != (order.origin, order.destination):
        yield Violation("order", stop.where, f"{name} is on another line")
    if not opens - TOLERANCE <= stop.depart <= closes + TOLERANCE:
        message = f"{name} is at {stop.depart:g}, outside its window {opens:g} to {closes:g}"
        yield Violation("window", stop.where, message)


def _check_order(log: Log, order: Row, visits: list[tuple[list[Row], Row]]) -> Iterator[Violation]:
    name = f"order {order.order}"
    if order.status == "lost":
        if visits or order.vehicle is not None or order.matched is not None:
            yield Violation("order", order.where, f"{name} is lost, but has a vehicle")
        return
    if [stop.kind for _, stop in visits] != ["pickup", "dropoff"]:
        message = f"{name} is served, but lacks exactly one pickup and then one drop-off"
        yield Violation("order", order.where, message)
        return
    (trip, pickup), (dropoff_trip, _) = visits
    if dropoff_trip is not trip or pickup.vehicle != order.vehicle or order.matched is None:
        yield Violation("order", order.where, f"{name} is not carried by its vehicle in one trip")
        return

    foresight = 0 if log.summary.get("matching") == "online" else log.settings.horizon_minutes
    if order.matched + foresight < order.booked - TOLERANCE or pickup.depart < order.booked:
        yield Violation("match", order.where, f"{name} is matched before it is booked")
    set_off = trip[max(trip.index(pickup) - 1, 0)].depart
    if not trip[0].depart - TOLERANCE <= order.matched <= set_off + TOLERANCE:
        message = f"{name} is not matched between its trip's start and the leg to its pickup"
        yield Violation("match", order.where, message)
    elif _km_outside_origin(log, trip, order.matched) > _RIM_KM:
        message = f"{name} is matched after vehicle {order.vehicle} has left {order.origin}"
        yield Violation("match", order.where, message)


def _km_outside_origin(log: Log, trip: list[Row], time: float) -> float:
    city = log.cities[trip[0].origin]
    for previous, stop in pairwise(trip):
        if time <= stop.depart:
            minutes = stop.arrive - previous.depart
            share = min(max((time - previous.depart) / minutes, 0), 1) if minutes > 0 else 0
            x, y = (
                previous.x + share * (stop.x - previous.x),
                previous.y + share * (stop.y - previous.y),
            )
            return distance(Row(x=x, y=y), city) - city.radius_km
    return math.inf

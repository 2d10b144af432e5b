"""Checks of each order: its terms, one ride or none, windows, seats, and when it was matched."""

from collections.abc import Iterator
from itertools import pairwise

from experiments.audit.log import TOLERANCE, Log, Row, Trip, Violation, distance, door, is_inside


def check_service(log: Log) -> Iterator[Violation]:
    for trips in log.trips.values():
        for trip in trips:
            on_board = 0
            for stop in trip:
                if stop.order is None:
                    continue
                order = log.orders[stop.order]
                yield from _check_visit(log, order, stop)
                on_board += order.passengers * {"pickup": 1, "dropoff": -1}.get(stop.kind, 0)
                if stop.kind == "pickup" and on_board > log.settings.seats:
                    message = (
                        f"vehicle {stop.vehicle} carries {on_board} passengers "
                        f"in {log.settings.seats:g} seats"
                    )
                    yield Violation("seats", stop.where, message)
    for order in log.orders.values():
        yield from _check_terms(log, order)
        yield from _check_ride(log, order)


def _check_visit(log: Log, order: Row, stop: Row) -> Iterator[Violation]:
    name = f"the {stop.kind} of order {order.order}"
    if distance(stop, door(order, "dropoff" if stop.kind == "dropoff" else "pickup")) > TOLERANCE:
        yield Violation("order", stop.where, f"{name} is at the wrong place")
    if (stop.origin, stop.destination) != (order.origin, order.destination):
        yield Violation("order", stop.where, f"{name} is on another line")
    if stop.kind == "no_show" or log.is_live:
        return
    (opens, closes), begins = log.window(order, stop.kind), log.served_at(stop)
    is_late = begins > closes + TOLERANCE and not log.excuses_broken_promises
    if begins < opens - TOLERANCE or is_late:
        message = f"{name} is at {begins:g}, outside its window {opens:g} to {closes:g}"
        yield Violation("window", stop.where, message)
    if (boarding := log.settings.boarding_minutes) and begins < stop.arrive - TOLERANCE:
        message = f"{name} takes {stop.depart - stop.arrive:g} minutes, of {boarding:g}"
        yield Violation("boarding", stop.where, message)


def _check_terms(log: Log, order: Row) -> Iterator[Violation]:
    name = f"order {order.order}"
    # A replayed day has a date, and takes fares and parties from its trip file.
    is_sampled = "date" not in log.summary
    fare = log.fares[order.origin, order.destination]
    if order.fare < 0 or (is_sampled and abs(order.fare - fare) > TOLERANCE):
        message = f"{name} has the fare {order.fare:g}, and its line {fare:g}"
        yield Violation("money", order.where, message)
    if order.passengers < 1 or (is_sampled and order.passengers not in log.settings.party_sizes):
        message = f"{name} has a party of {order.passengers}, which the scenario has not"
        yield Violation("order", order.where, message)
    for end, city in (("pickup", order.origin), ("dropoff", order.destination)):
        if not is_inside(door(order, end), log.cities[city]):
            yield Violation("order", order.where, f"the {end} of {name} is outside {city}")
        if getattr(order, f"{end}_latest") < getattr(order, f"{end}_earliest") - TOLERANCE:
            message = f"the {end} window of {name} closes before it opens"
            yield Violation("window", order.where, message)


def _check_ride(log: Log, order: Row) -> Iterator[Violation]:
    name, visits = f"order {order.order}", log.visits[order.order]
    kinds = [trip[position].kind for trip, position in visits]
    if order.status != "served":
        is_matched = order.matched is not None and not log.is_instant
        if order.status == "no_show" and kinds != ["no_show"]:
            message = f"{name} is a no_show, but lacks exactly one stop, of that kind"
            yield Violation("order", order.where, message)
        elif (kinds and order.status != "no_show") or order.vehicle is not None or is_matched:
            yield Violation("order", order.where, f"{name} is {order.status}, but has a vehicle")
        return
    if kinds != ["pickup", "dropoff"]:
        message = f"{name} is served, but lacks exactly one pickup and then one drop-off"
        yield Violation("order", order.where, message)
        return
    (trip, pickup), (dropoff_trip, _) = visits
    if dropoff_trip is not trip or trip[0].vehicle != order.vehicle or order.matched is None:
        yield Violation("order", order.where, f"{name} is not carried by its vehicle in one trip")
    elif not log.is_instant:
        yield from _check_match(log, order, trip, pickup)


def _check_match(log: Log, order: Row, trip: Trip, pickup: int) -> Iterator[Violation]:
    name = f"order {order.order}"
    foresight = log.settings.horizon_minutes if log.summary.get("matching") == "horizon" else 0
    if min(order.matched + foresight, log.served_at(trip[pickup])) < order.booked - TOLERANCE:
        yield Violation("match", order.where, f"{name} is matched before it is booked")
    set_off = trip[max(pickup - 1, 0)].depart
    if not trip[0].depart - TOLERANCE <= order.matched <= set_off + TOLERANCE:
        message = f"{name} is not matched between its trip's start and the leg to its pickup"
        yield Violation("match", order.where, message)
    elif order.matched > log.day_minutes + TOLERANCE:
        yield Violation("match", order.where, f"{name} is matched after the last horizon")
    elif log.travel.roads:
        return  # it has yet to leave the stop before this pickup, which is in the city
    elif not is_inside(_place_at(log, trip, order.matched), log.cities[order.origin]):
        message = f"{name} is matched after vehicle {order.vehicle} has left {order.origin}"
        yield Violation("match", order.where, message)


def _place_at(log: Log, trip: Trip, time: float) -> Row:
    line = trip[0].origin, trip[0].destination
    for previous, stop in pairwise(trip):
        if time <= stop.depart:
            so_far, minutes = (
                log.travel.driven(line, previous.depart, t) for t in (time, stop.arrive)
            )
            share = min(max(so_far / minutes, 0), 1) if minutes > 0 else 0
            return Row(
                x=previous.x + share * (stop.x - previous.x),
                y=previous.y + share * (stop.y - previous.y),
            )
    return trip[-1]

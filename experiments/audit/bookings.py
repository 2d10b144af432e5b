"""Checks that only a day of bookings needs: answers, promises, troubles and when vans leave."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise

from experiments.audit.log import TOLERANCE, Log, Row, Trip, Violation, distance, door

_SHARE_OF_STATUS = {"cancelled": "cancel_share", "no_show": "no_show_share"}


def check_bookings(log: Log) -> Iterator[Violation]:
    if not log.is_instant:
        return
    cancelled = defaultdict(list)
    for order in log.orders.values():
        yield from _check_answer(log, order)
        if order.status == "cancelled":
            cancelled[order.origin, order.destination].append(order)
    if log.is_live:  # real riders and drivers do as they please
        return
    for order in log.orders.values():
        yield from _check_outcome(log, order)
    for vehicle in log.vehicles.values():
        yield from _check_breakdown(log, vehicle)
        for trip in log.trips[vehicle.vehicle]:
            if trip[0].kind == "start":
                yield from _check_start(log, vehicle, trip[0])
                yield from _check_doors(log, trip, cancelled[trip[0].origin, trip[0].destination])


def _check_answer(log: Log, order: Row) -> Iterator[Violation]:
    name, promise = f"order {order.order}", (order.promised_earliest, order.promised_latest)
    took = None if order.matched is None else order.matched - order.booked
    if took is None or took < -TOLERANCE or (took > TOLERANCE and not log.is_live):
        yield Violation("match", order.where, f"{name} is not answered as it is booked")
    if not order.accepted:
        if order.status != "lost" or promise != (None, None):
            message = f"{name} is refused, but has a promise or is not lost"
            yield Violation("promise", order.where, message)
        return
    if None in promise:
        yield Violation("promise", order.where, f"{name} is accepted without a promise")
        return
    opens, closes = promise
    due = min(order.pickup_latest - order.pickup_earliest, log.settings.promise_minutes)
    if opens < order.pickup_earliest - TOLERANCE or closes > order.pickup_latest + TOLERANCE:
        yield Violation("promise", order.where, f"the promise of {name} is outside its window")
    elif abs(closes - opens - due) > TOLERANCE:
        message = f"the promise of {name} is {closes - opens:g} minutes wide, and not {due:g}"
        yield Violation("promise", order.where, message)


def _check_outcome(log: Log, order: Row) -> Iterator[Violation]:
    name, share = f"order {order.order}", _SHARE_OF_STATUS.get(order.status)
    if share and not getattr(log.settings, share):
        message = f"{name} is {order.status}, but demand.{share} is 0"
        yield Violation("order", order.where, message)
    if order.status == "lost" and order.accepted and not log.excuses_broken_promises:
        message = f"{name} is accepted and lost, on a day with no trouble that could excuse it"
        yield Violation("promise", order.where, message)


def _check_breakdown(log: Log, vehicle: Row) -> Iterator[Violation]:
    if (since := vehicle.out_of_service) is None:
        return
    name = f"vehicle {vehicle.vehicle}"
    if not log.settings.breakdown_share:
        message = f"{name} is out of service, but fleet.breakdown_share is 0"
        yield Violation("shift", vehicle.where, message)
    elif not vehicle.shift_start - TOLERANCE <= since <= vehicle.shift_end + TOLERANCE:
        yield Violation("shift", vehicle.where, f"{name} breaks down outside its shift")


def _check_start(log: Log, vehicle: Row, start: Row) -> Iterator[Violation]:
    name, settings = f"vehicle {vehicle.vehicle}", log.settings
    if vehicle.out_of_service is not None and start.depart > vehicle.out_of_service + TOLERANCE:
        yield Violation("shift", start.where, f"{name} starts a trip while out of service")
    if not settings.limit_shifts:
        return
    # Constraint (39): no going further from home without the time to rest there and come back.
    here, there, home = (log.cities[c] for c in (start.origin, start.destination, vehicle.home))
    out, back, direct = (
        log.travel.legs(*ends, True)[0] for ends in ((here, there), (there, home), (here, home))
    )
    returns = start.depart + out.minutes + settings.rest_minutes + back.minutes
    overrun = returns - vehicle.shift_start - settings.shift_minutes
    if back.km > direct.km + TOLERANCE and overrun > TOLERANCE:
        message = f"{name} goes further from home, and lacks {overrun:g} minutes to get back"
        yield Violation("shift", start.where, message)


def _check_doors(log: Log, trip: Trip, cancelled: list[Row]) -> Iterator[Violation]:
    for previous, stop in pairwise(trip):
        name = f"vehicle {stop.vehicle}"
        if stop.order is not None:
            order = log.orders[stop.order]
            if stop.kind != "dropoff" and previous.depart < order.booked - TOLERANCE:
                message = f"{name} sets off for order {order.order} before it is booked"
                yield Violation("match", stop.where, message)
            yield from _check_wait(log, order, stop)
        elif stop.kind == "turn" and distance(previous, stop) > TOLERANCE:
            known = (order for order in cancelled if order.booked <= previous.depart + TOLERANCE)
            if all(distance(stop, door(order, "pickup")) > TOLERANCE for order in known):
                message = f"{name} turns where no rider who had booked has cancelled"
                yield Violation("trip", stop.where, message)


def _check_wait(log: Log, order: Row, stop: Row) -> Iterator[Violation]:
    opens, _ = log.window(order, "dropoff" if stop.kind == "dropoff" else "pickup")
    name, stays = f"vehicle {stop.vehicle}", stop.depart - max(stop.arrive, opens)
    if stop.kind == "dropoff" and (idle := stays - log.settings.boarding_minutes) > TOLERANCE:
        message = f"{name} waits {idle:g} minutes in {stop.destination}, for no window"
        yield Violation("trip", stop.where, message)
    if stop.kind == "no_show" and abs(stays - (due := log.settings.no_show_minutes)) > TOLERANCE:
        message = f"{name} waits {stays:g} minutes for order {order.order}, and not {due:g}"
        yield Violation("boarding", stop.where, message)

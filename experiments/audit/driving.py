"""Checks of each vehicle's day: trips, shifts, rest, distances and speeds."""

from collections.abc import Iterator
from itertools import pairwise

from experiments.audit.log import TOLERANCE, Log, Row, Trip, Violation, distance, is_inside

_IN_ORIGIN = ("start", "turn", "pickup", "no_show")
_WITHOUT_WAIT = ("start", "end", "home")


def check_driving(log: Log) -> Iterator[Violation]:
    for vehicle in log.vehicles.values():
        yield from _check_vehicle(log, vehicle, log.trips[vehicle.vehicle])
    for stop in log.stops:
        if (wait := stop.depart - stop.arrive) < -TOLERANCE:
            message = f"vehicle {stop.vehicle} departs before it arrives"
            yield Violation("speed", stop.where, message)
        elif wait > TOLERANCE and stop.kind in _WITHOUT_WAIT:
            message = f"vehicle {stop.vehicle} has two different times at its {stop.kind}"
            yield Violation("trip", stop.where, message)


def _check_vehicle(log: Log, vehicle: Row, trips: list[Trip]) -> Iterator[Violation]:
    settings, home = log.settings, log.cities[vehicle.home]
    name = f"vehicle {vehicle.vehicle}"
    last: Row | None = None
    for trip in trips:
        first = trip[0]
        if first.kind == "home" and last and len(trip) == 1 and trip is trips[-1]:
            yield from _check_drive_home(log, vehicle, last, first)
        else:
            yield from _check_trip(log, trip)
            if distance(last or home, first) > TOLERANCE:
                yield Violation("trip", first.where, f"{name} starts where it has not driven to")
            is_in_shift = vehicle.shift_start - TOLERANCE <= first.depart < vehicle.shift_end
            if not (is_in_shift or log.is_live):
                yield Violation("shift", first.where, f"{name} starts a trip outside its shift")
            if last and (rest := first.depart - last.arrive) < settings.rest_minutes - TOLERANCE:
                message = f"{name} rests {rest:g} minutes, of {settings.rest_minutes:g}"
                yield Violation("rest", first.where, message)
        last = trip[-1]
    if settings.limit_shifts and last and distance(last, home) > TOLERANCE:
        yield Violation("shift", last.where, f"{name} ends the day away from {vehicle.home}")


def _check_drive_home(log: Log, vehicle: Row, last: Row, home: Row) -> Iterator[Violation]:
    if not log.settings.limit_shifts:
        message = f"vehicle {vehicle.vehicle} drives home in a scenario without shifts"
        yield Violation("shift", home.where, message)
    leaves = max(last.depart + log.settings.rest_minutes, vehicle.shift_end)
    yield from _check_leg(log, Row(**{**vars(last), "depart": leaves}), home)


def _check_trip(log: Log, trip: Trip) -> Iterator[Violation]:
    settings, start, end = log.settings, trip[0], trip[-1]
    name = f"trip {start.trip} of vehicle {start.vehicle}"
    between = {stop.kind for stop in trip[1:-1]}
    if (start.kind, end.kind) != ("start", "end") or between & {"start", "end", "home"}:
        yield Violation("trip", start.where, f"{name} does not run from one start to one end")
        return
    origin, destination = log.cities[start.origin], log.cities[start.destination]
    if max(distance(start, origin), distance(end, destination), abs(start.km)) > TOLERANCE:
        yield Violation("trip", start.where, f"{name} does not run from depot to depot")
    horizon = start.depart / settings.horizon_minutes
    is_on_grid = abs(horizon - round(horizon)) <= TOLERANCE
    if not (log.is_instant or (is_on_grid and 0 <= round(horizon) < settings.horizons)):
        yield Violation("trip", start.where, f"{name} does not start as a horizon does")
    direct = max(leg.minutes for leg in log.travel.legs(origin, destination, True))
    deadline = log.travel.arrival((start.origin, start.destination), start.depart, direct)
    late = end.arrive - deadline - settings.trip_slack_minutes
    if late > TOLERANCE and not log.troubles:
        yield Violation("trip", end.where, f"{name} ends {late:g} minutes after its deadline")
    for previous, stop in pairwise(trip):
        if (stop.origin, stop.destination) != (start.origin, start.destination):
            yield Violation("trip", stop.where, f"{name} changes its line")
        if stop.kind in _IN_ORIGIN and previous.kind not in _IN_ORIGIN:
            yield Violation("trip", stop.where, f"{name} goes back to {start.origin}")
        if stop.kind == "turn" and not is_inside(stop, origin):
            yield Violation("trip", stop.where, f"{name} is diverted outside {start.origin}")
        yield from _check_leg(log, previous, stop)


def _check_leg(log: Log, previous: Row, stop: Row) -> Iterator[Violation]:
    if stop.kind == "turn" and not log.is_instant:
        kinds = [False, True]  # part of a leg whose far end the log does not show
    else:
        kinds = [stop.kind == "home" or (previous.kind in _IN_ORIGIN) != (stop.kind in _IN_ORIGIN)]
    legs = [leg for crosses in kinds for leg in log.travel.legs(previous, stop, crosses)]

    line, minutes = (stop.origin, stop.destination), stop.arrive - previous.depart
    takes = [
        log.travel.arrival(line, previous.depart, leg.minutes) - previous.depart
        for leg in legs
        if abs(leg.km - stop.km) <= TOLERANCE
    ]
    if not takes and not (_is_erased(log, previous) or _is_erased(log, stop)):
        message = f"vehicle {stop.vehicle} logs {stop.km:g} km for {legs[0].km:g}"
        yield Violation("distance", stop.where, message)
    elif log.is_live or (log.has_delays and stop.kind != "home"):
        if minutes < -TOLERANCE:
            message = f"vehicle {stop.vehicle} arrives {-minutes:g} minutes before it sets off"
            yield Violation("speed", stop.where, message)
    elif all(abs(minutes - taken) > TOLERANCE for taken in takes):
        speed = f"at {60 * stop.km / takes[0]:g} km/h " if takes[0] else ""
        message = (
            f"vehicle {stop.vehicle} drives {stop.km:g} km in {minutes:g} minutes; "
            f"{speed}it takes {takes[0]:g}"
        )
        yield Violation("speed", stop.where, message)


def _is_erased(log: Log, stop: Row) -> bool:
    """The service forgets a rider by moving their doors to the depots. The km stay as driven."""
    if not log.is_live or stop.kind in _WITHOUT_WAIT:
        return False
    city = stop.destination if stop.kind == "dropoff" else stop.origin
    return distance(stop, log.cities[city]) <= TOLERANCE

"""A day at a glance, for the dispatcher: its vans, its totals and the promises at risk."""

import datetime as dt
from collections.abc import Iterator
from itertools import groupby
from typing import Any

import numpy as np

from intercity_env.arrays import Record
from intercity_env.operations import records
from intercity_env.operations.records import DRIVING, ON_BOARD, SERVED, STANDING
from intercity_env.service.asking import ends_of, in_degrees
from intercity_env.service.calendar import MINUTE
from intercity_env.service.day import LiveDay
from intercity_env.service.positions import Position
from intercity_env.service.reports import EARLIEST_MINUTE
from intercity_env.service.views import View
from intercity_env.simulation.records import END, NONE, PICKUP
from intercity_env.travel.clocks import arrival
from intercity_env.travel.legs import leg

LATE_MINUTES = 1.0  # past a promise, before it is at risk
SILENT_MINUTES = 10.0  # after a van was expected at a stop
_FRESH = 5 * MINUTE  # for how long a reported position is shown


def day_view(day: LiveDay, now: dt.datetime) -> View:
    """All but the vans."""
    hours, rows = day.hours, day.desk.view.bookings
    counts = np.bincount(rows["status"], minlength=len(records.STATUSES)).tolist()
    refused = counts[records.REFUSED] + len(day.entries) - len(rows)
    return {
        "date": hours.date,
        "now": now.astimezone(hours.zone),
        "start": hours.time(0),
        "end": hours.time(hours.minutes),
        "is_finished": day.is_finished,
        "totals": {
            "confirmed": len(day.entries) - refused - counts[records.CANCELLED],
            "refused": refused,
            "cancelled": counts[records.CANCELLED],
            "served": counts[SERVED],
            "fares": float((rows["fare"] * rows["passengers"])[rows["status"] <= SERVED].sum()),
        },
        "at_risk": risks(day),
    }


def risks(day: LiveDay) -> list[View]:
    rows = day.desk.view.bookings
    to_pickup = np.where(rows["status"] < ON_BOARD, rows["pickup_at"] - rows["promised_latest"], 0)
    to_dropoff = rows["dropoff_at"] - rows["dropoff_latest"]
    silences = np.array([*(_silence(day, van) for van in range(len(day.courses))), 0.0])
    is_silent = (silences[rows["van"]] > SILENT_MINUTES) & (rows["status"] > records.PROMISED)
    is_late = np.maximum(to_pickup, to_dropoff) > LATE_MINUTES
    is_at_risk = (rows["status"] <= ON_BOARD) & ((rows["van"] == NONE) | is_late | is_silent)
    found = []
    for rider in np.flatnonzero(is_at_risk).tolist():
        van = int(rows["van"][rider])
        if van == NONE:
            kind, minutes, reason = "no_van", None, "No van can take this rider."
        elif is_silent[rider]:
            kind, minutes = "silent_van", float(silences[van])
            reason = f"Van {van} should have reported {minutes:.0f} min ago."
        elif to_pickup[rider] > LATE_MINUTES:
            kind, minutes = "late_pickup", float(to_pickup[rider])
            reason = f"The pickup is expected {minutes:.0f} min late."
        else:
            kind, minutes = "late_dropoff", float(to_dropoff[rider])
            reason = f"The drop-off is expected {minutes:.0f} min late."
        booking, shown = day.riders[rider].id, None if van == NONE else van
        found.append(
            {"booking": booking, "van": shown, "kind": kind, "minutes": minutes, "reason": reason}
        )
    return sorted(found, key=lambda risk: -(risk["minutes"] or np.inf))


def _silence(day: LiveDay, number: int) -> float:
    """Minutes since the van's next report was due."""
    desk = day.desk
    van, stop = desk.state.vans[number], desk.state.plans[number, 0]
    if van["phase"] == STANDING or stop["depart"] > desk.now + desk.rules.boarding_minutes:
        return 0.0
    if van["phase"] != DRIVING:
        return float(desk.now - stop["begin"] - desk.rules.boarding_minutes)
    crosses = not van["has_crossed"] and stop["kind"] > PICKUP
    here, there = ((at["x"], at["y"], at["place"]) for at in (van, stop))
    minutes = leg(desk.rules.travel, *here, *there, crosses)[1]
    due = arrival(desk.rules.travel, stop["line"], stop["set_off"], minutes)
    if stop["kind"] == PICKUP:
        due = max(due, desk.state.bookings[stop["booking"]]["promised_earliest"])
    return float(desk.now - due)


def van_days(day: LiveDay, now: dt.datetime, positions: dict[int, Position]) -> Iterator[View]:
    hours, vans = day.hours, day.desk.state.vans
    places = in_degrees(day.world, *_reckoned(day).T) if len(vans) else []
    for number, (van, place) in enumerate(zip(vans, places, strict=True)):
        heard = day.courses[number].heard_at
        times = [] if heard is None else [hours.start + heard * MINUTE]
        is_reported = False
        if number in positions and day.desk.now > EARLIEST_MINUTE and not day.is_finished:
            times.append(positions[number][0])
            is_reported = now - positions[number][0] < _FRESH
        latitude, longitude = positions[number][1:] if is_reported else place
        ends = max(min(van["shift_end"], hours.minutes), van["shift_start"])
        yield {
            "id": number,
            "home": day.world.city_names[van["home"]],
            "shift_start": hours.time(float(van["shift_start"])),
            "shift_end": hours.time(float(ends)),
            "state": _state(van, van["shift_start"] <= day.desk.now < ends),
            "latitude": latitude,
            "longitude": longitude,
            "is_position_reported": is_reported,
            "heard_at": max(times).astimezone(hours.zone) if times else None,
            "passengers": int(van["passengers"]),
            "trips": list(_trips(day, number)),
        }


def _state(van: Record, is_on_duty: bool) -> str:
    if van["out_since"] < np.inf:
        return "out_of_service"
    if van["phase"] != STANDING:
        return "driving" if van["phase"] == DRIVING else "at_stop"
    return "standing" if is_on_duty or van["line"] != NONE else "off_duty"


def _reckoned(day: LiveDay) -> np.ndarray:
    """[van, xy] on the straight line to the next stop, as far as the time has got."""
    vans, stops = day.desk.state.vans, day.desk.state.plans[:, 0]
    taken = np.maximum(stops["arrive"] - stops["set_off"], 1e-9)
    share = np.clip((day.desk.now - stops["set_off"]) / taken, 0, 1) * (vans["phase"] != STANDING)
    return np.column_stack([vans[axis] + share * (stops[axis] - vans[axis]) for axis in "xy"])


def _trips(day: LiveDay, number: int) -> Iterator[View]:
    course, van = day.courses[number], day.desk.state.vans[number]
    # Each stop as its trip, line, kind, rider, and the minutes from and to which it reaches.
    stops: list[tuple[Any, ...]] = [
        (row.trip, row.line, row.kind, row.order, row.arrive, row.depart) for row in course.log
    ]
    trip = ended = course.trips_ended
    planned = day.desk.state.plans[number, : van["stops"]]
    for row in planned[["line", "kind", "booking", "set_off", "depart"]].tolist():
        stops.append((trip, *row))
        trip += row[1] == END
    for trip, group in groupby(stops, key=lambda stop: stop[0]):
        own = list(group)
        riders = [day.riders[stop[3]] for stop in own if stop[2] == PICKUP]
        origin, destination = ends_of(day.world, own[0][1])
        yield {
            "origin": origin,
            "destination": destination,
            "state": "done" if trip < ended else "under_way" if trip < van["trips"] else "planned",
            "start": day.hours.time(own[0][4]),
            "end": day.hours.time(own[-1][5]),
            "passengers": sum(rider.passengers for rider in riders),
            "bookings": [rider.id for rider in riders],
        }

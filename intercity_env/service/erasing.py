"""Forgetting where a rider went. Counts, times, km and money stay."""

from dataclasses import replace

from intercity_env.operations.records import MISSED, ON_BOARD
from intercity_env.service.day import LiveDay
from intercity_env.service.entries import Entry
from intercity_env.service.errors import Conflict
from intercity_env.simulation.records import DROPOFF, NONE, PICKUP, TURN

_AT_DOORS = (TURN, PICKUP, DROPOFF, MISSED)


def without_places(entry: Entry) -> Entry:
    # A reason can say how far from a city a place is.
    is_telling = entry.reason is not None and entry.origin is None
    reason = "Its places could not be served." if is_telling else entry.reason
    return entry.model_copy(
        update={"pickup": None, "dropoff": None, "note": None, "reason": reason}
    )


def erase_doors(day: LiveDay, rider: int) -> None:
    """Move the rider's doors to their cities' depots, on the desk and in every van's course."""
    booking, pickup = day.desk.state.bookings[rider], day.door_id(PICKUP, rider)
    if booking["status"] <= ON_BOARD:
        raise Conflict("This booking is still to be served; cancel it first, or wait.", "id")
    for course in day.courses:
        if course.turn == pickup or any(visit.id == pickup for visit in course.open_trip):
            raise Conflict("A van is still on the trip of this booking; wait until it ends.", "id")
    callers = [van for van, own in enumerate(day.courses) if own.trip_of(pickup) is not None]
    line = day.desk.rules.lines[booking["line"]]
    for kind, end, city in ((PICKUP, "pickup", "origin"), (DROPOFF, "dropoff", "destination")):
        x, y, place = day.desk.rules.depots[line[city]].item()
        door, stop = (booking[f"{end}_x"], booking[f"{end}_y"]), day.door_id(kind, rider)
        booking[f"{end}_x"], booking[f"{end}_y"], booking[f"{end}_place"] = x, y, place
        for van in callers:
            course = day.courses[van]
            trips = [
                [one._replace(x=x, y=y, place=place) if one.id == stop else one for one in trip]
                for trip in course.trips
            ]
            log = [
                row._replace(x=x, y=y)
                if (row.x, row.y) == door and row.order in (rider, NONE) and row.kind in _AT_DOORS
                else row
                for row in course.log
            ]
            day.courses[van] = replace(course, trips=trips, log=log)
            day.changed_vans.add(van)

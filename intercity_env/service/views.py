"""Bookings, stops and the network as the routes show them: plain data in the models' shapes."""

import datetime as dt
import math
from typing import Any
from zoneinfo import ZoneInfo

import numpy as np

from intercity_env.operations.records import AT_STOP, CANCELLED, DRIVING, REFUSED, STATUSES
from intercity_env.service.asking import DAYS_AHEAD, ends_of, in_degrees, map_of
from intercity_env.service.day import LiveDay
from intercity_env.service.days import Found
from intercity_env.simulation.records import DROPOFF, END, NONE, PICKUP, STOP_KINDS
from intercity_env.simulation.world import World
from intercity_env.travel.on_roads import table_of

View = dict[str, Any]

_AS_ENTERED = (
    *("id", "reason", "fare", "date", "origin", "destination"),
    *("pickup", "dropoff", "passengers", "note", "channel"),
)
_ON_THE_DESK = {
    "pickup_earliest": "promised_earliest",
    "pickup_latest": "promised_latest",
    **{name: name for name in ("dropoff_latest", "pickup_at", "dropoff_at")},
}
_BENDS = 200  # at most, in a line's path


def booking_view(found: Found, zone: ZoneInfo) -> View:
    entry, hours, rider = found
    view = {name: getattr(entry, name) for name in _AS_ENTERED}
    for name in ("booked_at", "pickup_earliest", "pickup_latest", "dropoff_latest"):
        view[name] = (time := getattr(entry, name)) and time.astimezone(zone)
    view |= dict.fromkeys(("progress", "van", "pickup_at", "dropoff_at")) | {"status": "refused"}
    if hours is None or rider is None or rider["status"] == REFUSED:
        return view
    view["status"] = "cancelled" if rider["status"] == CANCELLED else "confirmed"
    if rider["status"] != CANCELLED:
        view["progress"] = STATUSES[rider["status"]].replace("promised", "waiting")
    view["van"] = None if rider["van"] == NONE else int(rider["van"])
    for name, field in _ON_THE_DESK.items():
        minute = float(rider[field])
        view[name] = None if math.isnan(minute) else hours.time(minute)
    return view


def stop_views(day: LiveDay, van: int, most: int | None = None) -> list[View]:
    visits, course, time = day.planned(van)[:most], day.courses[van], day.hours.time
    stops = day.desk.state.plans[van, : len(visits)]
    places = in_degrees(day.world, stops["x"], stops["y"]) if visits else []
    times = stops[["set_off", "begin", "depart"]].tolist()
    views, trip = [], course.trips_ended
    for visit, (latitude, longitude), minutes in zip(visits, places, times, strict=True):
        view = {
            "id": visit.id,
            "kind": STOP_KINDS[visit.kind],
            "state": "planned",
            "latitude": latitude,
            "longitude": longitude,
            "city": ends_of(day.world, visit.line)[visit.kind > PICKUP],
            "trip": trip,
            **dict(zip(("set_off_at", "at", "leave_at"), map(time, minutes), strict=True)),
        }
        views.append(view | _rider_view(day, visit.kind, visit.booking))
        trip += visit.kind == END
    phase = day.desk.state.vans[van]["phase"]
    if views and phase == AT_STOP:
        views[0]["state"] = "arrived"
    elif views and phase == DRIVING:
        views[0]["state"] = "left" if "left" in course.facts.get(visits[0].id, ()) else "due"
    return views


def _rider_view(day: LiveDay, kind: int, rider: int) -> View:
    if rider == NONE:
        return dict.fromkeys(("booking", "passengers", "note", "earliest", "latest"))
    entry, row, time = day.riders[rider], day.desk.state.bookings[rider], day.hours.time
    return {
        "booking": entry.id,
        "passengers": entry.passengers,
        "note": entry.note,
        "earliest": None if kind == DROPOFF else time(float(row["promised_earliest"])),
        "latest": time(float(row["dropoff_latest" if kind == DROPOFF else "promised_latest"])),
    }


def van_view(day: LiveDay, van: int, now: dt.datetime) -> View:
    record = day.desk.state.vans[van]
    return {
        "id": van,
        "home": day.world.city_names[record["home"]],
        "now": now.astimezone(day.hours.zone),
        "date": day.hours.date,
        "in_service": bool(record["out_since"] == np.inf),
        "passengers": int(record["passengers"]),
        "stops": stop_views(day, van),
    }


def network_view(world: World) -> View:
    scenario = world.scenario
    centres = in_degrees(world, *world.centre.T)
    return {
        "name": scenario.name,
        "timezone": map_of(world).timezone,
        "seats": scenario.fleet.seats,
        "vans": len(world.vehicle_home),
        "days_ahead": DAYS_AHEAD,
        "cities": [
            {"name": city.name, "latitude": at[0], "longitude": at[1], "radius_km": city.radius_km}
            for city, at in zip(scenario.cities, centres, strict=True)
        ],
        "lines": [
            {
                "origin": line.origin,
                "destination": line.destination,
                "fare": float(world.fare[number]),
                "km": float(world.line_km[number]),
                "minutes": float(world.line_minutes[number]),
                "path": _path(world, number),
            }
            for number, line in enumerate(scenario.lines)
        ],
        "credit": "Roads © OpenStreetMap contributors" if scenario.roads else None,
    }


def streets_view(world: World) -> View:
    if not world.scenario.roads:
        return {"pieces": []}
    table = table_of(world.scenario)
    pieces = table.pieces()
    is_in_town = np.any([city.holds(pieces[:, 0]) for city in table.cities], axis=0)
    ends = in_degrees(world, *pieces[is_in_town].reshape(-1, 2).T)
    return {"pieces": np.round(ends, 5).reshape(-1, 4).tolist()}


def _path(world: World, line: int) -> list[list[float]]:
    cities = [world.line_origin[line], world.line_destination[line]]
    points = world.centre[cities]
    if world.scenario.roads:
        bends = table_of(world.scenario).path(*world.depot_place[cities].tolist()).points
        points = np.vstack([points[0], bends[:: len(bends) // _BENDS + 1], points[1]])
    return in_degrees(world, *points.T)

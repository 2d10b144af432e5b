"""Where a van's planned stops are, and when it is expected at each."""

import numpy as np

from intercity_env.arrays import Record, Records
from intercity_env.compiled import inlined, subroutine
from intercity_env.operations.records import AT_STOP, STANDING
from intercity_env.operations.rules import Rules
from intercity_env.simulation.records import DROPOFF, END, PICKUP
from intercity_env.travel.clocks import arrival
from intercity_env.travel.legs import leg


@inlined
def is_door(kind: int) -> bool:
    return PICKUP <= kind <= DROPOFF


@inlined
def locate(rules: Rules, bookings: Records, stop: Record) -> None:
    if stop["kind"] == END:
        depot = rules.depots[rules.lines[stop["line"]]["destination"]]
        stop["x"], stop["y"], stop["place"] = depot["x"], depot["y"], depot["place"]
        return
    booking = bookings[stop["booking"]]
    if stop["kind"] == PICKUP:
        stop["x"], stop["y"] = booking["pickup_x"], booking["pickup_y"]
        stop["place"] = booking["pickup_place"]
    else:
        stop["x"], stop["y"] = booking["dropoff_x"], booking["dropoff_y"]
        stop["place"] = booking["dropoff_place"]


@inlined
def opens(bookings: Records, stop: Record) -> float:
    if stop["kind"] == PICKUP:
        return bookings[stop["booking"]]["promised_earliest"]
    if stop["kind"] == DROPOFF:
        return bookings[stop["booking"]]["dropoff_earliest"]
    return -np.inf


@subroutine
def time_stops(rules: Rules, bookings: Records, van: Record, stops: Records, now: float) -> None:
    """Give located stops their km and times. What has not been reported by `now` is to come."""
    x, y, place, free = van["x"], van["y"], van["place"], van["free"]
    in_origin = not van["has_crossed"]
    for index in range(len(stops)):
        stop = stops[index]
        kind, phase = stop["kind"], van["phase"] if index == 0 else STANDING
        crosses = in_origin and kind > PICKUP
        km, minutes = leg(rules.travel, x, y, place, stop["x"], stop["y"], stop["place"], crosses)
        stop["km"] = km
        if phase == STANDING:
            stop["set_off"] = max(free, stop["leave"]) if in_origin else free
        if phase != AT_STOP:
            stop["arrive"] = max(arrival(rules.travel, stop["line"], stop["set_off"], minutes), now)
        stop["begin"] = max(stop["arrive"], opens(bookings, stop))
        stop["depart"] = max(stop["begin"] + rules.boarding_minutes * is_door(kind), now)
        x, y, place = stop["x"], stop["y"], stop["place"]
        free = stop["depart"] + rules.rest_minutes * (kind == END)
        in_origin = kind != DROPOFF

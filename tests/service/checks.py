"""What must hold at every moment, worked out from the routes' answers alone."""

import datetime as dt
from collections import Counter
from itertools import pairwise

_ROUNDING = dt.timedelta(milliseconds=1)
time = dt.datetime.fromisoformat


def check_day(calls, date, on_time=False):
    """Returns the day's bookings by id. `on_time`: nothing has held any van up."""
    seats = calls.get("/v1/network")["seats"]
    listed = calls.get(f"/v1/days/{date}/bookings?limit=100000")["bookings"]
    bookings = {booking["id"]: booking for booking in listed}
    planned = Counter()
    for van in calls.get(f"/v1/days/{date}/plan")["vans"]:
        aboard = {
            name
            for name, booking in bookings.items()
            if booking["progress"] == "on_board" and booking["van"] == van["id"]
        }
        has_crossed = False
        for stop in van["stops"]:
            name, kind = stop["booking"], stop["kind"]
            planned[name, kind] += 1
            if kind == "pickup":
                assert not has_crossed
                aboard.add(name)
            elif kind == "dropoff":
                aboard.remove(name)
            assert kind != "end" or not aboard
            assert sum(bookings[name]["passengers"] for name in aboard) <= seats
            has_crossed = kind == "dropoff"
            if on_time and name:
                _check_promise(stop, bookings[name])
        assert not aboard
        assert not van["stops"] or van["stops"][-1]["kind"] == "end"
        for before, after in pairwise(van["stops"]):
            assert time(before["at"]) <= time(before["leave_at"]) <= time(after["set_off_at"])
            assert time(after["set_off_at"]) <= time(after["at"])
    for name, booking in bookings.items():
        waits = booking["progress"] in ("waiting", "fetching")
        has_van = waits and booking["van"] is not None
        assert planned[name, "pickup"] == has_van, booking
        assert planned[name, "dropoff"] == (has_van or booking["progress"] == "on_board"), booking
        assert has_van or not (waits and on_time), booking
    return bookings


def _check_promise(stop, booking):
    if stop["kind"] == "pickup":
        assert time(stop["at"]) >= time(booking["pickup_earliest"]) - _ROUNDING
    assert time(stop["at"]) <= time(booking[f"{stop['kind']}_latest"]) + _ROUNDING

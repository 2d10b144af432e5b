"""A day of bookings with each trouble but delays, worked out on paper. No desk has seen it."""

from io import StringIO

import pandas as pd

from intercity_env.daylog.log import INSTANT, DayLog
from tests.worlds import pair

# Order 0 is picked up 7 minutes late and dropped off 3 late; order 3 is picked up 2 late.
_ORDERS = """\
order passengers booked pickup_earliest pickup_latest dropoff_latest pickup_x dropoff_x status vehicle accepted
0 2 -5 10 18 72 10 55 served 0 1
1 1 0 15 40 200 4 60 cancelled - 1
2 1 1 16 30 200 6 60 no_show - 1
3 1 12 20 30 200 12 58 served 0 1
4 3 13 70 90 200 0 60 lost - 1
5 1 14 130 140 300 0 60 lost - 0
"""  # noqa: E501
_STOPS = """\
kind order x arrive depart km
start - 0 10 10 0
turn - 4 14 14 4
no_show 2 6 16 21 2
pickup 0 10 25 25 4
turn - 10 25 30 0
pickup 3 12 32 32 2
dropoff 0 55 75 75 43
dropoff 3 58 78 78 3
end - 60 80 80 2
"""
_VEHICLES = """\
vehicle home shift_start shift_end out_of_service
0 A 0 240 -
1 A 0 240 40
"""


def troubled_day():
    scenario = pair(
        vehicles=2,
        fleet={"limit_shifts": False, "breakdown_share": 0.1},
        demand={"cancel_share": 0.1, "no_show_share": 0.1},
        money={"late_penalty_per_minute": 2, "cost_per_shift": 50},
    )
    orders, stops, vehicles = (
        pd.read_csv(StringIO(text), sep=" ", na_values="-") for text in (_ORDERS, _STOPS, _VEHICLES)
    )
    line = {"origin": "A", "destination": "B"}
    orders = orders.assign(
        **line,
        **dict.fromkeys(("pickup_y", "dropoff_y", "dropoff_earliest"), 0.0),
        fare=60.0,
        matched=orders["booked"],
        promised_earliest=orders["pickup_earliest"].where(orders["accepted"] == 1),
        promised_latest=orders["pickup_latest"].where(orders["accepted"] == 1),
    )
    stops = stops.assign(**line, vehicle=0, trip=0, y=0.0)
    return DayLog(scenario, 0, INSTANT, orders, stops, vehicles)

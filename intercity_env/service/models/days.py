"""A day at a glance."""

import datetime as dt
from typing import Literal

from pydantic import BaseModel, Field

from intercity_env.service.models.bookings import Booking


class Trip(BaseModel):
    origin: str
    destination: str
    state: Literal["planned", "under_way", "done"]
    start: dt.datetime
    end: dt.datetime
    passengers: int
    bookings: list[str]


class VanDay(BaseModel):
    id: int
    home: str
    shift_start: dt.datetime
    shift_end: dt.datetime
    state: Literal["off_duty", "standing", "driving", "at_stop", "out_of_service"]
    latitude: float
    longitude: float
    is_position_reported: bool = Field(description="If not, it is reckoned from the plan")
    heard_at: dt.datetime | None = Field(description="The time of its latest report")
    passengers: int = Field(description="On board")
    trips: list[Trip]


class Risk(BaseModel):
    booking: str
    van: int | None
    kind: Literal["no_van", "late_pickup", "late_dropoff", "silent_van"]
    minutes: float | None = Field(description="Past the promise, or since a report was due")
    reason: str


class Totals(BaseModel):
    confirmed: int
    refused: int
    cancelled: int
    served: int
    fares: float = Field(description="Of the riders who were carried or are still to be")


class Day(BaseModel):
    date: dt.date
    now: dt.datetime
    start: dt.datetime
    end: dt.datetime = Field(description="No trip starts after it")
    is_finished: bool
    totals: Totals
    vans: list[VanDay]
    at_risk: list[Risk] = Field(description="The worst first")


class DayBookings(BaseModel):
    total: int = Field(description="How many match, before the limit")
    bookings: list[Booking] = Field(description="The newest first")


class DaySummary(BaseModel):
    date: dt.date
    bookings: int
    is_finished: bool

"""Quotes and bookings."""

import datetime as dt
from typing import Literal

from pydantic import BaseModel, Field, ValidationInfo, field_validator

from intercity_env.service.models.shared import Body, Place, Time

NOTE_CHARACTERS = 500
Progress = Literal["waiting", "fetching", "on_board", "served", "no_show", "abandoned"]


class BookingRequest(Body):
    pickup: Place = Field(examples=[{"latitude": 24.49, "longitude": 118.13}])
    dropoff: Place = Field(examples=[{"latitude": 24.45, "longitude": 117.82}])
    passengers: int = Field(ge=1, le=1000, strict=True, examples=[2])
    pickup_earliest: Time
    pickup_latest: Time
    dropoff_latest: Time | None = None
    note: str | None = Field(None, max_length=NOTE_CHARACTERS, description="For the driver")

    @field_validator("pickup_latest", "dropoff_latest")
    @classmethod
    def _is_in_order(cls, time: dt.datetime | None, info: ValidationInfo) -> dt.datetime | None:
        earliest = info.data.get("pickup_earliest")
        if time and earliest and time < earliest:
            raise ValueError("it is before pickup_earliest")
        return time


class Window(BaseModel):
    pickup_earliest: dt.datetime
    pickup_latest: dt.datetime
    dropoff_latest: dt.datetime


class Quote(BaseModel):
    available: bool
    fare: float | None = Field(description="For the whole party; null where no line serves it")
    reason: str | None
    alternatives: list[Window] = Field(description="Times that could be had, the nearest first")


class Booking(BaseModel):
    id: str
    status: Literal["confirmed", "refused", "cancelled"]
    progress: Progress | None = Field(description="How a confirmed booking stands")
    reason: str | None = Field(description="Why it was refused")
    fare: float | None = Field(description="For the whole party; null where no line serves it")
    date: dt.date | None = Field(description="The service date; null outside the hours")
    origin: str | None
    destination: str | None
    pickup: Place | None = Field(description="Null once erased")
    dropoff: Place | None
    passengers: int
    note: str | None
    channel: str | None = Field(description="Null where the operator booked it")
    booked_at: dt.datetime
    pickup_earliest: dt.datetime = Field(description="As promised; if refused, as asked")
    pickup_latest: dt.datetime
    dropoff_latest: dt.datetime | None
    van: int | None = Field(description="It may change until a van sets off for the door")
    pickup_at: dt.datetime | None = Field(description="As now expected, and then as it was")
    dropoff_at: dt.datetime | None

"""What the routes take and give. Times carry an offset; places are in degrees."""

import datetime as dt
from typing import Annotated, Any, Literal, Self

from pydantic import (
    AfterValidator,
    AwareDatetime,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    ValidationInfo,
    field_validator,
    model_validator,
)

NOTE_CHARACTERS = 500
# Ids that callers choose. They go into URLs, so they cannot be only dots.
ID_PATTERN = r"^[A-Za-z0-9_-][A-Za-z0-9_.:-]{0,99}$"
_YEARS = range(2000, 2200)


def _written_out(value: Any) -> Any:
    # Pydantic would take a number, even in quotes, for seconds since 1970.
    if isinstance(value, dt.date) or (isinstance(value, str) and value[4:5] == "-"):
        return value
    raise ValueError("expected ISO 8601, as in 2027-03-05 or 2027-03-05T08:30:00+08:00")


def _in_our_times(value: dt.date) -> dt.date:
    if value.year not in _YEARS:
        raise ValueError(f"expected a year from {_YEARS[0]} to {_YEARS[-1]}")
    return value


def _in_utc(value: dt.datetime) -> dt.datetime:
    return value.astimezone(dt.UTC)


Date = Annotated[dt.date, BeforeValidator(_written_out), AfterValidator(_in_our_times)]
Time = Annotated[
    AwareDatetime,
    BeforeValidator(_written_out),
    AfterValidator(_in_our_times),
    AfterValidator(_in_utc),
]
Latitude = Annotated[float, Field(ge=-90, le=90, strict=True)]
Longitude = Annotated[float, Field(ge=-180, le=180, strict=True)]
Role = Literal["operator", "channel", "van"]
Progress = Literal["waiting", "fetching", "on_board", "served", "no_show", "abandoned"]
StopReport = Literal["left", "arrived", "picked_up", "dropped_off", "no_show"]
VanReport = Literal["position", "out_of_service", "back"]


class Body(BaseModel):
    model_config = ConfigDict(extra="forbid", allow_inf_nan=False)


class Place(Body):
    latitude: Latitude
    longitude: Longitude


class Problem(BaseModel):
    """Every answer from 400 up."""

    detail: str = Field(description="What is wrong, for a person to read")
    fields: list[str] = Field([], description="The fields at fault, such as pickup.latitude")


# Bookings


class BookingRequest(Body):
    pickup: Place
    dropoff: Place
    passengers: int = Field(ge=1, le=1000, strict=True)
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


# Vans


class Stop(BaseModel):
    id: str = Field(description="For reports. It stays the same when plans change")
    kind: Literal["pickup", "dropoff", "end", "turn"] = Field(
        description="end: the depot that ends a trip. turn: the door of a rider who cancelled"
    )
    state: Literal["planned", "due", "left", "arrived"] = Field(
        description="due: the van should have left for it, and has not said so"
    )
    booking: str | None
    latitude: float
    longitude: float
    city: str
    trip: int = Field(description="Which of the van's trips of the day, from 0")
    set_off_at: dt.datetime = Field(description="When the van leaves for this stop")
    at: dt.datetime = Field(description="When it is there; at a door, when boarding begins")
    leave_at: dt.datetime = Field(description="When it is done there")
    passengers: int | None
    note: str | None
    earliest: dt.datetime | None = Field(description="The promise to the rider")
    latest: dt.datetime | None


class VanPlan(BaseModel):
    id: int
    stops: list[Stop] = Field(description="Those still to be made, in order")


class Plan(BaseModel):
    date: dt.date
    now: dt.datetime
    vans: list[VanPlan]


class Van(BaseModel):
    id: int
    home: str
    now: dt.datetime
    date: dt.date = Field(description="The service date of these stops")
    in_service: bool
    passengers: int = Field(description="On board")
    stops: list[Stop] = Field(description="Those still to be made, in order")


class Report(Body):
    kind: StopReport | VanReport
    time: Time
    stop: str | None = Field(None, pattern=ID_PATTERN, description="For a report about a stop")
    position: Place | None = Field(None, description="For position")
    date: Date | None = Field(None, description="For out_of_service and back; by default today")

    @model_validator(mode="after")
    def _fits_its_kind(self) -> Self:
        own = {"position": "position", "out_of_service": "date", "back": "date"}
        wanted = own.get(self.kind, "stop")
        for name in ("stop", "position", "date"):
            if name != wanted and getattr(self, name) is not None:
                raise ValueError(f"{name}: it has no place in a report of {self.kind}")
        if wanted != "date" and getattr(self, wanted) is None:
            raise ValueError(f"{wanted}: a report of {self.kind} needs it")
        return self


class Receipt(BaseModel):
    id: str
    van: Van = Field(description="As it stands after the report")


# A day at a glance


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


# The service itself


class City(BaseModel):
    name: str
    latitude: float
    longitude: float
    radius_km: float


class Line(BaseModel):
    origin: str
    destination: str
    fare: float = Field(description="Per passenger")
    km: float
    minutes: float
    path: list[tuple[float, float]] = Field(description="Latitude and longitude, depot to depot")


class Network(BaseModel):
    name: str
    timezone: str
    seats: int
    vans: int
    days_ahead: int
    is_demo: bool
    cities: list[City]
    lines: list[Line]
    credit: str | None = Field(description="To be shown with the roads")


class Caller(BaseModel):
    role: Role
    channel: str | None = None
    van: int | None = None


class Clock(BaseModel):
    time: dt.datetime
    date: dt.date = Field(description="The service date")
    is_manual: bool


class ClockRequest(Body):
    time: Time
    search: Literal["none", "once", "all"] = Field(
        "once", description="Before the answer: no planning, what is due, or all that is owed"
    )


class TokenRequest(Body):
    role: Literal["channel", "van"]
    channel: str | None = Field(None, pattern=ID_PATTERN, description="Tokens of one name share")
    van: int | None = Field(None, ge=0, strict=True)

    @model_validator(mode="after")
    def _names_its_holder(self) -> Self:
        for name in ("channel", "van"):
            if (getattr(self, name) is None) == (name == self.role):
                raise ValueError(f"{name}: give it for the role {name}, and for no other")
        return self


class Token(Caller):
    id: str
    issued_at: dt.datetime
    is_revoked: bool


class NewToken(Token):
    token: str = Field(description="Shown only this once")


class Health(BaseModel):
    status: Literal["ok"]

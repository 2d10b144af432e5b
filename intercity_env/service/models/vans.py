"""Stops, plans and drivers' reports."""

import datetime as dt
from typing import Literal, Self

from pydantic import BaseModel, ConfigDict, Field, JsonValue, model_validator

from intercity_env.service.models.shared import ID_PATTERN, Body, Date, Place, Time

StopReport = Literal["left", "arrived", "picked_up", "dropped_off", "no_show"]
VanReport = Literal["position", "out_of_service", "back"]
_TIME = "2027-03-05T08:30:00+08:00"
_REPORTS: JsonValue = [
    {"kind": "arrived", "time": _TIME, "stop": "2027-03-05.end.0.0"},
    {"kind": "position", "time": _TIME, "position": {"latitude": 24.49, "longitude": 118.13}},
    {"kind": "out_of_service", "time": _TIME},
]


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
    model_config = ConfigDict(json_schema_extra={"examples": _REPORTS})

    kind: StopReport | VanReport
    time: Time
    stop: str | None = Field(None, pattern=ID_PATTERN, description="For a report about a stop")
    position: Place | None = Field(None, description="For position")
    date: Date | None = Field(None, description="For out_of_service and back; by default its own")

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

"""The service itself: its network, clock, tokens and health."""

import datetime as dt
from typing import Annotated, Literal, Self

from pydantic import BaseModel, Field, model_validator

from intercity_env.service.models.shared import ID_PATTERN, Body, Time

Role = Literal["operator", "channel", "van"]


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
    path: list[Annotated[list[float], Field(min_length=2, max_length=2)]] = Field(
        description="Latitude and longitude, depot to depot"
    )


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


class Streets(BaseModel):
    pieces: list[Annotated[list[float], Field(min_length=4, max_length=4)]] = Field(
        description="The latitude and longitude of each end; none without a road table"
    )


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

"""The kinds of value that several routes share."""

import datetime as dt
from typing import Annotated, Any

from pydantic import (
    AfterValidator,
    AwareDatetime,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
)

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


Date = Annotated[
    dt.date,
    Field(examples=["2027-03-05"]),
    BeforeValidator(_written_out),
    AfterValidator(_in_our_times),
]
Time = Annotated[
    AwareDatetime,
    Field(examples=["2027-03-05T08:30:00+08:00"]),
    BeforeValidator(_written_out),
    AfterValidator(_in_our_times),
    AfterValidator(_in_utc),
]
Latitude = Annotated[float, Field(ge=-90, le=90, strict=True)]
Longitude = Annotated[float, Field(ge=-180, le=180, strict=True)]


class Body(BaseModel):
    model_config = ConfigDict(extra="forbid", allow_inf_nan=False)


class Place(Body):
    latitude: Latitude
    longitude: Longitude


class Problem(BaseModel):
    """Every answer from 400 up."""

    detail: str = Field(description="What is wrong, for a person to read")
    fields: list[str] = Field([], description="The fields at fault, such as pickup.latitude")

"""What the service knows of a booking, besides the desk's row."""

import datetime as dt

from pydantic import BaseModel

from intercity_env.service.models.shared import Place


class Entry(BaseModel):
    """The request as it came, and what was said to it. Stored under these names."""

    id: str
    channel: str | None
    booked_at: dt.datetime

    pickup: Place | None  # None once erased
    dropoff: Place | None
    passengers: int
    pickup_earliest: dt.datetime
    pickup_latest: dt.datetime
    dropoff_latest: dt.datetime | None
    note: str | None

    date: dt.date | None = None
    origin: str | None = None
    destination: str | None = None
    fare: float | None = None  # for the whole party
    reason: str | None = None
    number: int | None = None  # on the desk; None if it was refused before it got there
    # In the ids of its stops. It is random, so a van can report only on riders that it was shown.
    reference: str

"""What a fitted scenario remembers of its trip file. No day that is drawn depends on it."""

import datetime
from typing import Annotated

from pydantic import Field

from intercity_env.scenario.base import Count, Number, Settings


class SourceSettings(Settings):
    # What was fitted.
    rows: Count = 0
    skipped: tuple[tuple[str, Count], ...] = ()  # by reason
    first_date: datetime.date | None = None
    last_date: datetime.date | None = None
    weekdays: tuple[Annotated[Count, Field(le=6)], ...] = ()  # Monday is 0; all, if none is listed
    measured: tuple[str, ...] = ()  # the settings that the trips gave; the others are assumed

    # The reader's flags, for files that have these headers over their ends and times.
    headers: tuple[str, ...] = ()
    columns: tuple[str, ...] = ()
    where: tuple[str, ...] = ()
    date_order: str | None = None
    time_unit: str | None = None
    timezone: str | None = None
    swap_coordinates: Annotated[bool, Field(strict=True)] | None = None
    fare_per: str | None = None
    distance_unit: str | None = None
    sheet: str | None = None
    encoding: str | None = None
    zones: tuple[tuple[str, Number, Number], ...] = ()  # id, latitude, longitude

"""Whole days, for the operator."""

import asyncio
from typing import Annotated

from fastapi import APIRouter, Query, Response

from intercity_env.service.errors import Conflict
from intercity_env.service.exports import day_log_archive
from intercity_env.service.models.days import Day, DayBookings, DaySummary
from intercity_env.service.models.shared import Date
from intercity_env.service.models.vans import Plan
from intercity_env.service.overview import day_view, van_days
from intercity_env.service.routes.shared import (
    OPERATOR_ONLY,
    TheService,
    file_of,
    long_answer,
    named,
)
from intercity_env.service.views import View, booking_view, stop_views

router = APIRouter(prefix="/v1/days", tags=["days"], dependencies=[OPERATOR_ONLY])
OneVan = Annotated[int | None, Query(ge=0, description="Only this van")]


@router.get("", response_model=list[DaySummary])
async def list_days(service: TheService) -> list[View]:
    rows = service.store.read(
        "SELECT date, (SELECT count(*) FROM bookings WHERE date = days.date), is_finished "
        "FROM days ORDER BY date"
    )
    return [dict(zip(DaySummary.model_fields, row, strict=True)) for row in rows]


@router.get("/{date}", response_model=Day)
async def get_day(date: Date, service: TheService) -> Response:
    """Each van's place and trips, the totals, and the promises at risk."""
    day, now = service.days.get(date).frozen(), service.clock.now
    return await long_answer(
        day_view(day, now), "vans", van_days(day, now, service.fleet.positions.latest)
    )


@router.get("/{date}/plan", response_model=Plan)
async def get_plan(
    date: Date,
    service: TheService,
    van: OneVan = None,
    stops: Annotated[int | None, Query(ge=1, description="Only so many of each van's")] = None,
) -> Response:
    day = service.days.saved(date).frozen()
    vans = (
        {"id": number, "stops": stop_views(day, number, stops)}
        for number in range(len(day.courses))
        if van in (None, number)
    )
    now = service.clock.now.astimezone(day.hours.zone)
    return await long_answer({"date": date, "now": now}, "vans", vans)


@router.get("/{date}/bookings", response_model=DayBookings)
async def list_bookings(
    date: Date,
    service: TheService,
    search: Annotated[str, Query(max_length=100, description="A part of the id")] = "",
    van: OneVan = None,
    limit: Annotated[int, Query(ge=1, le=100_000)] = 100,
) -> Response:
    day, search = service.days.get(date), search.lower()
    rows = day.desk.view.bookings.copy()
    entries = [entry for name, entry in reversed(day.entries.items()) if search in name.lower()]
    if van is not None:
        vans = rows["van"].tolist()
        entries = [one for one in entries if one.number is not None and vans[one.number] == van]
    found = (
        (entry, day.hours, None if entry.number is None else rows[entry.number])
        for entry in entries[:limit]
    )
    views = (booking_view(one, day.hours.zone) for one in found)
    return await long_answer({"total": len(entries)}, "bookings", views)


@router.get("/{date}/log", **file_of("application/zip"))
async def export_day(date: Date, service: TheService) -> Response:
    """A finished day as a day log, for `intercity audit` and `intercity report`."""
    day = service.days.get(date)
    if not day.is_finished:
        raise Conflict(f"The service has no finished day on {date}.", "date")
    archive = await asyncio.to_thread(day_log_archive, day.frozen())
    return Response(archive, headers=named(f"{date}.zip"), media_type="application/zip")

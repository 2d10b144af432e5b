"""The service itself: its network, clock, tokens, health and copies."""

import asyncio
from collections.abc import Iterator
from contextlib import suppress
from typing import BinaryIO

from fastapi import APIRouter, Request, Response
from fastapi.responses import StreamingResponse
from prometheus_client import CONTENT_TYPE_LATEST, generate_latest

from intercity_env.service.errors import Invalid, NotSaved
from intercity_env.service.exports import trip_file
from intercity_env.service.models import operating as models
from intercity_env.service.overview import risks
from intercity_env.service.routes.shared import (
    ANYONE,
    OPERATOR_ONLY,
    Anyone,
    Id,
    TheService,
    file_of,
    named,
)
from intercity_env.service.store import FILE_NAME
from intercity_env.service.views import View

router = APIRouter(tags=["service"])
_OPERATOR = [OPERATOR_ONLY]
_SQLITE = "application/vnd.sqlite3"


@router.get("/healthz")
async def health(service: TheService) -> models.Health:
    if service.store.is_failing:
        raise NotSaved("The service cannot write to its disk.")
    return models.Health(status="ok")


@router.get("/v1/me")
async def who_am_i(caller: Anyone) -> models.Caller:
    return caller


@router.get("/v1/network", response_model=models.Network, dependencies=[ANYONE])
async def get_network(request: Request) -> Response:
    return Response(request.app.state.network, media_type="application/json")


@router.get("/v1/streets", response_model=models.Streets, dependencies=_OPERATOR)
async def get_streets(request: Request) -> Response:
    """The roads within the cities, for drawing."""
    return Response(request.app.state.streets, media_type="application/json")


@router.get("/v1/clock", response_model=models.Clock, dependencies=[ANYONE])
async def get_clock(service: TheService) -> View:
    time = service.clock.now.astimezone(service.calendar.zone)
    return {"time": time, "date": service.days.today(), "is_manual": service.clock.is_manual}


@router.put("/v1/clock", response_model=models.Clock, dependencies=_OPERATOR)
async def set_clock(request: models.ClockRequest, service: TheService) -> View:
    """Forwards only, and only with --clock manual."""
    service.set_clock(request.time)
    if request.search != "none":
        with suppress(NotSaved):  # the clock itself is set
            service.planning.tick()
    while request.search == "all" and service.planning.search():
        await asyncio.sleep(0)
    return await get_clock(service)


@router.post("/v1/tokens", status_code=201, dependencies=_OPERATOR)
async def issue_token(request: models.TokenRequest, service: TheService) -> models.NewToken:
    if request.van is not None and request.van >= (vans := len(service.world.vehicle_home)):
        raise Invalid(f"van: the {vans} vans count from 0", "van")
    return service.tokens.issue(request)


@router.get("/v1/tokens", dependencies=_OPERATOR)
async def list_tokens(service: TheService) -> list[models.Token]:
    return service.tokens.issued()


@router.delete("/v1/tokens/{id}", dependencies=_OPERATOR)
async def revoke_token(id: Id, service: TheService) -> models.Token:
    return service.tokens.revoke(id)


@router.get("/v1/trips.csv", dependencies=_OPERATOR, **file_of("text/csv"))
async def export_trips(service: TheService) -> Response:
    """The bookings of all finished days, as a trip file for `intercity fit`."""
    table = await asyncio.to_thread(trip_file, service.store, service.calendar.zone)
    return Response(table, headers=named("trips.csv"), media_type="text/csv")


@router.get("/v1/backup", dependencies=_OPERATOR, **file_of(_SQLITE))
async def back_up(service: TheService) -> Response:
    """The whole store, with every answer given so far."""
    copy = await asyncio.to_thread(service.store.backup)
    return StreamingResponse(_chunks(copy), headers=named(FILE_NAME), media_type=_SQLITE)


def _chunks(file: BinaryIO) -> Iterator[bytes]:
    with file:
        while chunk := file.read(2**20):
            yield chunk


@router.get("/metrics", dependencies=_OPERATOR, **file_of("text/plain"))
async def get_metrics(service: TheService) -> Response:
    metrics = service.metrics
    metrics.at_risk.set(sum(len(risks(day)) for day in service.days.unfinished()))
    metrics.store_failing.set(service.store.is_failing)
    return Response(generate_latest(metrics.registry), media_type=CONTENT_TYPE_LATEST)

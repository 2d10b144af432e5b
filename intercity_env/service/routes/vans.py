"""What a driver sees and says."""

from typing import Annotated

from fastapi import APIRouter, Path, Response

from intercity_env.scenario.settings import MAX_VEHICLES
from intercity_env.service.errors import Forbidden
from intercity_env.service.models.operating import Caller
from intercity_env.service.models.vans import Receipt, Report, Van
from intercity_env.service.routes.shared import Driver, Id, TheService
from intercity_env.service.views import View, van_view

router = APIRouter(prefix="/v1/vans", tags=["vans"])
VanId = Annotated[int, Path(ge=0, le=MAX_VEHICLES, examples=[0])]


@router.get("/{id}", response_model=Van)
async def get_van(caller: Driver, id: VanId, service: TheService) -> View:
    _check(caller, id)
    return van_view(service.fleet.day_of(id), id, service.clock.now)


@router.put("/{id}/events/{event_id}", response_model=Receipt, responses={201: {"model": Receipt}})
async def report(
    caller: Driver, id: VanId, event_id: Id, report: Report, service: TheService, response: Response
) -> View:
    """A driver's report. It may come late, twice or out of order."""
    _check(caller, id)
    response.status_code = 201 if service.fleet.report(id, event_id, report) else 200
    return {"id": event_id, "van": van_view(service.fleet.day_of(id), id, service.clock.now)}


def _check(caller: Caller, van: int) -> None:
    if caller.role == "van" and caller.van != van:
        raise Forbidden(f"This token is van {caller.van}'s.", "id")

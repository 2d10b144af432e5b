"""The service as an ASGI application."""

import asyncio
import logging
import time
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from typing import Any

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from pydantic_core import to_json
from starlette.exceptions import HTTPException

from intercity_env.service.errors import Declined, NotSaved
from intercity_env.service.gate import Gate, log_failure, problem
from intercity_env.service.models.shared import Problem
from intercity_env.service.routes import bookings, days, operating, pages, vans
from intercity_env.service.service import Service
from intercity_env.service.views import network_view, streets_view

_TICK_SECONDS = 1.0
_IDLE_SECONDS = 0.02
# After each slice of the search, long enough for a request to get through all its stages.
_GAP_SECONDS = 0.001
_MOST_ERRORS = 10

_log = logging.getLogger("intercity.service")


def build_app(service: Service) -> FastAPI:
    @asynccontextmanager
    async def lifespan(_: FastAPI) -> AsyncIterator[None]:
        working = asyncio.create_task(_work_in_the_gaps(service))
        yield
        working.cancel()

    problems: dict[int | str, dict[str, Any]] = {
        "4XX": {"model": Problem, "description": "Not done, for a reason in the request"},
        503: {"model": Problem, "description": "Not done, since the disk takes no writes"},
    }
    app = FastAPI(
        title="Intercity",
        version="1",
        summary="Bookings and dispatch for intercity ride-pooling",
        docs_url=None,  # these pages would load scripts from elsewhere
        redoc_url=None,
        redirect_slashes=False,
        responses=problems,
        lifespan=lifespan,
        generate_unique_id_function=lambda route: route.name,
        exception_handlers={
            Declined: _declined,
            RequestValidationError: _invalid,
            HTTPException: _unrouted,
        },
    )
    app.state.service = service
    app.state.network = to_json(network_view(service.world) | {"is_demo": service.is_demo})
    app.state.streets = to_json(streets_view(service.world))
    for routes in (bookings, vans, days, operating, pages):
        app.include_router(routes.router)
    app.add_middleware(Gate, tokens=service.tokens, metrics=service.metrics)
    return app


async def _work_in_the_gaps(service: Service) -> None:
    ticked = time.monotonic()
    while True:
        pause = _TICK_SECONDS
        try:
            if time.monotonic() - ticked >= _TICK_SECONDS:
                ticked = time.monotonic()
                service.planning.tick()
            pause = _GAP_SECONDS if service.planning.search() else _IDLE_SECONDS
        except NotSaved:
            pass  # callers are told, and the next tick tries again
        except Exception as error:
            log_failure(error)
        await asyncio.sleep(pause)


async def _declined(_: Request, error: Declined) -> Response:
    if isinstance(error, NotSaved):
        _log.error("%s", error.detail)
    return problem(error.status, error.detail, *error.fields)


async def _unrouted(_: Request, error: HTTPException) -> Response:
    return problem(error.status_code, error.detail, headers=error.headers)


async def _invalid(_: Request, error: RequestValidationError) -> Response:
    faults = [_fault(one) for one in error.errors()[:_MOST_ERRORS]]
    detail = "; ".join(f"{field}: {message}" for field, message in faults)
    return problem(422, detail, *dict.fromkeys(field for field, _ in faults))


def _fault(error: dict[str, Any]) -> tuple[str, str]:
    """The field, and what is wrong with it. The value is not sent back."""
    if error["type"] == "json_invalid":
        return "body", "it is not valid JSON"
    field = ".".join(map(str, error["loc"][1:]))[:100]
    message = error["msg"].removeprefix("Value error, ")
    if not field and error["type"] == "value_error":  # a check on several fields names its own
        field, _, message = message.partition(": ")
    if not field:
        return "body", "expected a JSON object, sent with Content-Type: application/json"
    return field, message

"""What routes ask for, and how the long answers are written."""

import asyncio
import time
from collections.abc import Iterable
from typing import Annotated, Any

from fastapi import Depends, Path, Request, Response, Security
from fastapi.security import HTTPBearer
from pydantic_core import to_json

from intercity_env.service.errors import Forbidden
from intercity_env.service.models.operating import Caller, Role
from intercity_env.service.models.shared import ID_PATTERN
from intercity_env.service.service import Service
from intercity_env.service.views import View

_BEARER = HTTPBearer(auto_error=False)  # for the schema: the gate has checked the token
_SLICE_SECONDS = 0.002


async def _service(request: Request) -> Service:
    service: Service = request.app.state.service
    return service


def _caller_among(*roles: Role) -> Any:
    async def caller(request: Request, _: Annotated[object, Security(_BEARER)]) -> Caller:
        found: Caller = request.scope["caller"]
        if found.role not in roles:
            raise Forbidden(f"A {found.role}'s token may not do this.")
        return found

    return Depends(caller)


OPERATOR_ONLY = _caller_among("operator")
ANYONE = _caller_among("operator", "channel", "van")

TheService = Annotated[Service, Depends(_service)]
Anyone = Annotated[Caller, ANYONE]
Operator = Annotated[Caller, OPERATOR_ONLY]
Booker = Annotated[Caller, _caller_among("operator", "channel")]
Driver = Annotated[Caller, _caller_among("operator", "van")]
Id = Annotated[str, Path(pattern=ID_PATTERN, examples=["web-1042"])]


async def long_answer(head: View, name: str, items: Iterable[View]) -> Response:
    """`head` with a list under `name`. Other requests are answered while that is written."""
    parts, began = [], time.monotonic()
    for item in items:
        parts.append(to_json(item))
        if time.monotonic() - began > _SLICE_SECONDS:
            await asyncio.sleep(0)
            began = time.monotonic()
    content = b'%b,"%b":[%b]}' % (to_json(head)[:-1], name.encode(), b",".join(parts))
    return Response(content, media_type="application/json")


def file_of(kind: str) -> dict[str, Any]:
    """The arguments of a route that answers with a file."""
    return {"response_class": Response, "responses": {200: {"content": {kind: {}}}}}


def named(name: str) -> dict[str, str]:
    return {"content-disposition": f'attachment; filename="{name}"'}

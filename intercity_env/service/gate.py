"""What every request passes first: its token, its rate and its size."""

import asyncio
import json
import logging
import math
import time
import traceback
from collections.abc import Mapping

from starlette.datastructures import Headers, MutableHeaders
from starlette.responses import Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from intercity_env.service.metrics import Metrics
from intercity_env.service.tokens import Tokens

BODY_BYTES = 16_384
BODY_SECONDS = 10.0
# Requests a second: per token, or per address for those without a valid one.
RATES = {"operator": 2000.0, "channel": 200.0, "van": 20.0, None: 50.0}
BURST_SECONDS = 10.0
_MOST_BUCKETS = 100_000

_log = logging.getLogger("intercity.service")


def problem(
    status: int, detail: str, *fields: str, headers: Mapping[str, str] | None = None
) -> Response:
    content = json.dumps({"detail": detail, "fields": fields})
    return Response(content, status, headers, "application/json")


def log_failure(error: BaseException) -> None:
    """Where it happened, but not its message, which may quote a place or a note."""
    frames = "".join(traceback.format_tb(error.__traceback__))
    _log.error("%s in the service:\n%s", type(error).__name__, frames)


class Buckets:
    """Each caller's allowance, which fills at a steady rate."""

    def __init__(self) -> None:
        self._full_at: dict[str, float] = {}

    def wait(self, caller: str, rate: float, now: float) -> float:
        """Seconds until the caller may ask again; 0 if it may now, and that is then counted."""
        if len(self._full_at) >= _MOST_BUCKETS:
            self._full_at.clear()
        full_at = max(self._full_at.get(caller, now), now) + 1 / rate
        if full_at - now > BURST_SECONDS:
            return full_at - now - BURST_SECONDS
        self._full_at[caller] = full_at
        return 0.0


class Gate:
    def __init__(self, app: ASGIApp, tokens: Tokens, metrics: Metrics) -> None:
        self._app, self._tokens, self._metrics, self._buckets = app, tokens, metrics, Buckets()

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            await self._app(scope, receive, send)
            return
        began, status = time.monotonic(), 0

        async def send_on(message: Message) -> None:
            nonlocal status
            if message["type"] == "http.response.start":
                status, headers = message["status"], MutableHeaders(scope=message)
                headers.setdefault("cache-control", "no-store")
                headers.setdefault("x-content-type-options", "nosniff")
            await send(message)

        try:
            await self._pass(scope, receive, send_on)
        except Exception as error:
            log_failure(error)
            if not status:
                await problem(500, "The service failed; its log says where.")(
                    scope, receive, send_on
                )
        # Only names of our own become labels.
        route = getattr(scope.get("route"), "name", None) or "none"
        self._metrics.requests.labels(route, status).observe(time.monotonic() - began)

    async def _pass(self, scope: Scope, receive: Receive, send: Send) -> None:
        headers = Headers(scope=scope)
        body = self._turn_away(scope, headers) or await _read(headers, receive)
        if isinstance(body, Response):
            await body(scope, receive, send)
            return
        messages = [{"type": "http.request", "body": body}]

        async def receive_again() -> Message:
            return messages.pop() if messages else await receive()

        await self._app(scope, receive_again, send)

    def _turn_away(self, scope: Scope, headers: Headers) -> Response | None:
        scheme, _, token = headers.get("authorization", "").partition(" ")
        caller = self._tokens.holder(token.strip()) if scheme.lower() == "bearer" else None
        scope["caller"] = caller
        name = caller.id if caller else f"at {(scope.get('client') or [''])[0]}"
        rate = RATES[caller.role if caller else None]
        if wait := self._buckets.wait(name, rate, time.monotonic()):
            detail = f"Too many requests: the limit is {rate:g} a second."
            return problem(429, detail, headers={"retry-after": str(math.ceil(wait))})
        if caller is None and scope["path"].startswith(("/v1/", "/metrics")):
            detail = "This needs a valid token, in the header Authorization: Bearer TOKEN."
            return problem(401, detail, headers={"www-authenticate": "Bearer"})
        return None


async def _read(headers: Headers, receive: Receive) -> bytes | Response:
    body, declared = b"", int(headers.get("content-length", 0))
    closing = {"connection": "close"}
    try:
        async with asyncio.timeout(BODY_SECONDS):
            while max(declared, len(body)) <= BODY_BYTES:
                message = await receive()
                if message["type"] != "http.request":
                    return problem(400, "The request was broken off.")
                body += message.get("body", b"")
                if not message.get("more_body") and len(body) <= BODY_BYTES:
                    return body
    except TimeoutError:
        return problem(408, f"The body took over {BODY_SECONDS:g} seconds.", headers=closing)
    return problem(413, f"The body is above the limit of {BODY_BYTES:,} bytes.", headers=closing)

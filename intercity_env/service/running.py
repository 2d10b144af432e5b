"""Listening for requests."""

import gc
import socket
from collections.abc import Callable

import uvicorn

from intercity_env.errors import InputError
from intercity_env.service.app import build_app
from intercity_env.service.service import Service

HEADER_BYTES = 65_536


def serve(service: Service, host: str, port: int, on_ready: Callable[[str], None]) -> None:
    """Answer requests until interrupted. `on_ready` gets the address; port 0 picks a free one."""
    app = build_app(service)
    app.openapi()
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        listener = socket.create_server((host, port), family=family, backlog=2048)
    except OSError as error:
        raise InputError(f"cannot listen on {host}, port {port}: {error.strerror}") from None
    # Or each answer's body would wait for its head to be acknowledged.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    config = uvicorn.Config(
        app,
        access_log=False,  # a careless caller's URL may hold anything
        log_level="warning",
        server_header=False,
        http="h11",  # the other parser takes headers of any size
        h11_max_incomplete_event_size=HEADER_BYTES,
        ws="none",
        timeout_keep_alive=75,
        timeout_graceful_shutdown=5,
    )
    # A collection that went through the compiler's objects would hold an answer up.
    gc.collect()
    gc.freeze()
    with listener:
        shown = f"[{host}]" if family == socket.AF_INET6 else host
        on_ready(f"http://{shown}:{listener.getsockname()[1]}")
        uvicorn.Server(config).run([listener])

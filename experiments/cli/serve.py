"""`intercity serve`"""

import datetime as dt
import os
from contextlib import closing, suppress
from enum import StrEnum
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option

from experiments.cli.options import ScenarioArgument, SetOption
from experiments.cli.output import messages

if TYPE_CHECKING:
    from intercity_env.service.day import LiveDispatcher

_NEEDED = ("fastapi", "uvicorn", "prometheus_client", "filelock")
_STEPS_AT_A_TIME = 100  # of the search: a few milliseconds, for which a request may have to wait
_SHORT_TOKEN = 20


class ClockKind(StrEnum):
    real = "real"
    manual = "manual"


def serve(
    scenario: ScenarioArgument,
    state: Annotated[
        Path, Option("--state", metavar="DIR", help="The folder that keeps all bookings.")
    ],
    host: Annotated[str, Option(help="The address to listen on.")] = "127.0.0.1",
    port: Annotated[int, Option(min=0, max=65535, help="0 picks a free one.")] = 8000,
    clock: Annotated[
        ClockKind, Option(help="A manual clock moves only by PUT /v1/clock.")
    ] = ClockKind.real,
    start: Annotated[
        str | None, Option(metavar="TIME", help="Of a manual clock: 2027-03-05T06:00+08:00.")
    ] = None,
    changes: SetOption = None,
) -> None:
    """Take bookings and dispatch vans, over HTTP. INTERCITY_TOKEN sets the operator's token."""
    from intercity_env.errors import InputError

    if not all(map(find_spec, _NEEDED)):
        raise InputError("serving needs the extra: pip install 'intercity[serve]'")
    from intercity_env.scenario import load_scenario
    from intercity_env.service import running
    from intercity_env.service.service import Service
    from intercity_env.service.tokens import new_token

    token = os.environ.get("INTERCITY_TOKEN") or None
    manual = _manual_clock(clock, start)
    service = Service(load_scenario(scenario, changes), state, make_dispatcher, manual, token)
    if token and len(token) < _SHORT_TOKEN:
        messages.print(f"INTERCITY_TOKEN is easy to guess; use {_SHORT_TOKEN} characters or more.")

    def on_ready(url: str) -> None:
        if not service.tokens.has_operator:
            service.tokens.set_operator(made := new_token())
            print(f"The operator's token, shown only this once: {made}")
        print(f"Ready at {url}", flush=True)

    with closing(service), suppress(KeyboardInterrupt):
        running.serve(service, host, port, on_ready)


def make_dispatcher() -> "LiveDispatcher":
    from agents.scheduler.policy import Scheduler

    return Scheduler(most_steps=_STEPS_AT_A_TIME)


def _manual_clock(clock: ClockKind, start: str | None) -> dt.datetime | bool:
    from pydantic import TypeAdapter, ValidationError

    from intercity_env.errors import InputError
    from intercity_env.service.models.shared import Time

    if start is None:
        return clock == ClockKind.manual
    if clock != ClockKind.manual:
        raise InputError("--start is for --clock manual")
    try:
        return TypeAdapter(Time).validate_python(start)
    except ValidationError:
        raise InputError(
            f"--start {start} should be a time with an offset, as in 2027-03-05T06:00+08:00"
        ) from None

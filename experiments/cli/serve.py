"""`intercity serve`"""

import datetime as dt
import os
import sys
import threading
import webbrowser
from contextlib import ExitStack, suppress
from enum import StrEnum
from importlib.util import find_spec
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING, Annotated

from typer import Option

from experiments.cli.options import ScenarioArgument, SetOption
from experiments.cli.output import messages

if TYPE_CHECKING:
    from intercity_env.service.day import LiveDispatcher
    from intercity_env.service.service import Service

_NEEDED = ("fastapi", "uvicorn", "prometheus_client", "filelock")
_STEPS_AT_A_TIME = 100  # of the search: a few milliseconds, for which a request may have to wait
_SHORT_TOKEN = 20


class ClockKind(StrEnum):
    real = "real"
    manual = "manual"


def serve(
    scenario: ScenarioArgument,
    state: Annotated[
        Path | None,
        Option("--state", metavar="DIR", help="The folder that keeps all bookings."),
    ] = None,
    host: Annotated[str, Option(help="The address to listen on.")] = "127.0.0.1",
    port: Annotated[int, Option(min=0, max=65535, help="0 picks a free one.")] = 8000,
    clock: Annotated[
        ClockKind, Option(help="A manual clock moves only by PUT /v1/clock.")
    ] = ClockKind.real,
    start: Annotated[
        str | None, Option(metavar="TIME", help="Of a manual clock: 2027-03-05T06:00+08:00.")
    ] = None,
    demo: Annotated[
        bool,
        Option("--demo", help="Simulated riders and drivers, on a fast clock. Needs no --state."),
    ] = False,
    changes: SetOption = None,
) -> None:
    """Take bookings and dispatch vans, over HTTP. INTERCITY_TOKEN sets the operator's token."""
    from intercity_env.errors import InputError

    if not all(map(find_spec, _NEEDED)):
        raise InputError(
            'serving needs the extra; in the project\'s folder, run: pip install ".[serve]"'
        )
    from intercity_env.scenario import load_scenario
    from intercity_env.service import running
    from intercity_env.service.demo import show
    from intercity_env.service.service import Service
    from intercity_env.service.tokens import new_token

    if state is None and not demo:
        raise InputError("--state DIR is needed: the folder that keeps all bookings")
    settings, token = load_scenario(scenario, changes), os.environ.get("INTERCITY_TOKEN") or None
    manual = _manual_clock(ClockKind.manual if demo else clock, start)
    if demo and start is None:
        manual = show.opening_time(settings)
    if token and len(token) < _SHORT_TOKEN:
        messages.print(f"INTERCITY_TOKEN is easy to guess; use {_SHORT_TOKEN} characters or more.")
    if not manual and settings.travel.delay_sd == 0:
        messages.print(
            "travel.delay_sd is 0, so pickups may be planned for the last moment of their promise. "
            "Real legs scatter by about 0.25: add --set travel.delay_sd=0.25 to keep slack."
        )

    def on_ready(url: str) -> None:
        if demo:
            _start_demo(service, url, token)
        elif not service.tokens.has_operator:
            service.tokens.set_operator(made := new_token())
            print(f"The operator's token, shown only this once: {made}")
        print(f"Ready at {url}", flush=True)

    with ExitStack() as stack, suppress(KeyboardInterrupt):
        folder = state or Path(stack.enter_context(TemporaryDirectory(prefix="intercity-")))
        show.check_folder(folder, demo)
        service = Service(settings, folder, make_dispatcher, manual, token, demo)
        stack.callback(service.close)
        running.serve(service, host, port, on_ready)


def _start_demo(service: "Service", url: str, token: str | None) -> None:
    from intercity_env.service.demo.show import Show
    from intercity_env.service.tokens import new_token

    link = url
    if token is None:
        service.tokens.set_operator(token := new_token())
        link = f"{url}/#token={token}"
        print(f"The console of this demo: {link}")
    Show(url, token, service.world, messages.print).start()
    has_screen = sys.platform != "linux" or {"DISPLAY", "WAYLAND_DISPLAY"} & os.environ.keys()
    if sys.stdout.isatty() and has_screen:
        threading.Thread(target=webbrowser.open, args=[link], daemon=True).start()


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

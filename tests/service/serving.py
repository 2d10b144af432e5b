"""A service to test: in this process, or as a process of its own on loopback."""

import asyncio
import datetime as dt
import io
import os
import subprocess
import sys
import time
import uuid
import zipfile
from contextlib import contextmanager
from pathlib import Path
from types import SimpleNamespace
from zoneinfo import ZoneInfo

import httpx
import numpy as np

from agents.scheduler.policy import Insertion
from intercity_env.scenario import load_scenario, to_toml
from intercity_env.scenario.projection import to_degrees
from intercity_env.service.app import build_app
from intercity_env.service.service import Service
from tests.worlds import pair

TOKEN = "the-operator-token-of-the-tests"
DATE = "2027-03-05"
START = dt.datetime(2027, 3, 5, 6, tzinfo=ZoneInfo("Asia/Shanghai"))
ROOT = Path(__file__).parents[2]
_TLS = httpx.create_ssl_context()  # unused, but each client would take long to make its own


def towns(vans=1, **changes):
    """`pair` on a map, from 06:00 to 16:00. A is at km 0 and B at 60, and a km takes a minute."""
    settings = {"day.start_hour": 6, "day.horizons": 30}
    settings |= {key.replace("__", "."): value for key, value in changes.items()}
    on_earth = {"latitude": 24.5, "longitude": 118.0, "timezone": "Asia/Shanghai"}
    return load_scenario(pair(vans, map=on_earth), settings)


def at(minute, start=START):
    time = start.astimezone(dt.UTC) + dt.timedelta(minutes=minute)
    return time.astimezone(start.tzinfo).isoformat()


def minute_of(text, start=START):
    return (dt.datetime.fromisoformat(text) - start).total_seconds() / 60


_MAP = towns().map


def place(x, y=0.0):
    latitude, longitude = to_degrees(np.array([[x, y]], float), _MAP)[0].tolist()
    return {"latitude": latitude, "longitude": longitude}


def ride(earliest=30, latest=None, pickup=5, dropoff=65, passengers=1, start=START, **more):
    """A booking's body, in minutes and km."""
    return {
        "pickup": place(pickup),
        "dropoff": place(dropoff),
        "passengers": passengers,
        "pickup_earliest": at(earliest, start),
        "pickup_latest": at(earliest + 30 if latest is None else latest, start),
        **more,
    }


def bearer(token):
    return {"authorization": f"Bearer {token}"}


class Calls:
    """The operator's calls through `client`, each of which must succeed."""

    start = START

    def call(self, method, path, body=None):
        answer = self.client.request(method, path, json=body)
        assert answer.status_code < 300, answer.text
        return answer.json()

    def get(self, path):
        return self.call("GET", path)

    def book(self, name, *args, **more):
        return self.call("PUT", f"/v1/bookings/{name}", ride(*args, start=self.start, **more))

    def booking(self, name):
        return self.get(f"/v1/bookings/{name}")

    def clock(self, minute, search="once"):
        return self.call("PUT", "/v1/clock", {"time": at(minute, self.start), "search": search})

    def stops(self, van=0):
        return self.get(f"/v1/vans/{van}")["stops"]

    def send(self, van, kind, minute, stop=None, **more):
        body = {"kind": kind, "time": at(minute, self.start), **more}
        body |= {"stop": stop["id"]} if stop else {}
        return self.client.put(f"/v1/vans/{van}/events/{uuid.uuid4()}", json=body)

    def report(self, *args, **more):
        answer = self.send(*args, **more)
        assert answer.status_code == 201, answer.text
        return answer.json()["van"]

    def token(self, **holder):
        return self.call("POST", "/v1/tokens", {"role": next(iter(holder)), **holder})

    def drive(self, vans=1):
        """Every van makes its stops as planned, until none has any."""
        while heads := [(stops[0], van) for van in range(vans) if (stops := self.stops(van))]:
            stop, van = min(heads, key=lambda head: minute_of(head[0]["leave_at"], self.start))
            now = minute_of(self.get("/v1/clock")["time"], self.start)
            done = max(minute_of(stop["leave_at"], self.start), now)
            self.clock(done, "none")
            self.report(van, OUTCOME[stop["kind"]], done, stop)


OUTCOME = {"pickup": "picked_up", "dropoff": "dropped_off", "end": "arrived", "turn": "arrived"}


class _Direct(httpx.BaseTransport):
    def __init__(self, service):
        self._transport = httpx.ASGITransport(build_app(service))

    def handle_request(self, request):
        async def ask():
            answer = await self._transport.handle_async_request(request)
            content = await answer.aread()
            return httpx.Response(answer.status_code, headers=answer.headers, content=content)

        request.read()
        return asyncio.run(ask())


class Office(Calls):
    """In this process. Nothing runs in the gaps, so the same calls give the same day."""

    def __init__(self, folder, scenario=None, dispatcher=Insertion, start=START):
        self.folder, self.dispatcher, self.start = folder, dispatcher, start
        self.scenario = scenario or towns()
        self._open(self.scenario)

    def _open(self, scenario):
        self.service = Service(scenario, self.folder, self.dispatcher, self.start, TOKEN)
        self.client = httpx.Client(
            base_url="http://service", headers=bearer(TOKEN), transport=_Direct(self.service)
        )

    def restart(self, scenario=None):
        """Closing writes nothing, so this is as hard as a crash between two requests."""
        self.service.close()
        self._open(scenario or self.scenario)
        self.scenario = scenario or self.scenario

    def close(self):
        self.service.close()


class Remote(Calls):
    def __init__(self, url):
        self.client = httpx.Client(
            base_url=url, headers=bearer(TOKEN), trust_env=False, timeout=60, verify=_TLS
        )

    def close(self):
        self.client.close()


def arguments_for(scenario, folder):
    """Those that serve `scenario` on a free port of loopback, with a manual clock."""
    file = folder.with_suffix(".toml")
    file.write_text(to_toml(scenario), "utf-8")
    clock = ["--clock", "manual", "--start", at(0)]
    return ["serve", str(file), "--state", str(folder), "--port", "0", *clock]


@contextmanager
def launch(arguments, output, **environment):
    """The command as a process, which ends by kill -9. All that it prints goes to `output`."""
    command = [sys.executable, "-m", "experiments.cli.main", *arguments]
    environment = os.environ | {"INTERCITY_TOKEN": TOKEN, "PYTHONPATH": str(ROOT)} | environment
    with output.open("w") as stream:
        process = subprocess.Popen(command, stdout=stream, stderr=stream, env=environment)
    try:
        yield process
    finally:
        process.kill()
        process.wait()


def address_of(process, output):
    deadline = time.monotonic() + 600
    while "Ready at " not in (printed := output.read_text()) or not printed.endswith("\n"):
        assert process.poll() is None and time.monotonic() < deadline, printed
        time.sleep(0.02)
    return printed.split("Ready at ")[1].split()[0]


@contextmanager
def running(scenario, folder, *flags, token=TOKEN):
    """`intercity serve` on a named scenario, once it is ready."""
    output = folder.with_suffix(".log")
    arguments = ["serve", str(scenario), "--state", str(folder), "--port", "0", *flags]
    with launch(arguments, output, INTERCITY_TOKEN=token) as process:
        yield SimpleNamespace(url=address_of(process, output), process=process, output=output)


def export(calls, folder, date=DATE):
    answer = calls.client.get(f"/v1/days/{date}/log")
    assert answer.status_code == 200, answer.text
    zipfile.ZipFile(io.BytesIO(answer.content)).extractall(folder)
    return folder

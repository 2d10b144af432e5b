"""Drivers who follow their plans, and report each thing at the moment when it happens."""

import datetime as dt
import heapq
import uuid
from contextlib import suppress
from typing import Any

from intercity_env.scenario import Scenario
from intercity_env.seeds import stream
from intercity_env.service.calendar import MINUTE
from intercity_env.service.demo.client import Client, RemoteClock
from intercity_env.service.errors import Conflict

Stop = dict[str, Any]
_time = dt.datetime.fromisoformat


class Drivers:
    def __init__(
        self,
        client: Client,
        clock: RemoteClock,
        scenario: Scenario,
        date: dt.date,
        absent: set[str],
    ) -> None:
        self._client, self._clock, self._date, self._absent = client, clock, date, absent
        self._delay_sd, self._rng = scenario.travel.delay_sd, stream(date.toordinal(), "delays")
        self._patience = scenario.fleet.no_show_minutes * MINUTE
        self._arrivals: dict[int, tuple[str, dt.datetime]] = {}  # by van: its stop, and when
        # The time, van and kind of each van's next report, its stop, and when that was read.
        self._coming: list[tuple[dt.datetime, int, str, str, dt.datetime]] = []

    def drive_until(self, until: dt.datetime) -> bool:
        """False if no van has anywhere to go."""
        self._coming.clear()
        for van in self._client.call("GET", f"days/{self._date}/plan?stops=1")["vans"]:
            self._expect(van)
        has_work = bool(self._coming)
        while self._coming and self._coming[0][0] < until:
            time, van, kind, stop, read_at = heapq.heappop(self._coming)
            self._clock.move(time)
            if kind == "left" and read_at < self._clock.now:  # the plan may have changed since
                self._expect(self._client.call("GET", f"vans/{van}"))
                continue
            with suppress(Conflict):  # someone at the console was quicker
                self._expect(self.report(van, kind, time, stop=stop), done=(kind, stop))
        return has_work

    def report(self, van: int, kind: str, time: dt.datetime, **more: Any) -> dict[str, Any]:
        path, body = f"vans/{van}/events/{uuid.uuid4().hex}", {"kind": kind, "time": time, **more}
        receipt: dict[str, Any] = self._client.call("PUT", path, body)["van"]
        return receipt

    def _expect(self, van: dict[str, Any], done: tuple[str, str] | None = None) -> None:
        for stop in van["stops"][:1]:
            kind, time = self._next_report(van["id"], stop)
            if (kind, stop["id"]) != done:
                heapq.heappush(self._coming, (time, van["id"], kind, stop["id"], self._clock.now))

    def _next_report(self, van: int, stop: Stop) -> tuple[str, dt.datetime]:
        if stop["state"] in ("planned", "due"):
            return "left", _time(stop["set_off_at"])
        if stop["state"] == "left":
            return "arrived", self._arrival(van, stop)
        if stop["booking"] in self._absent and stop["kind"] == "pickup":
            return "no_show", _time(stop["at"]) + self._patience
        return "picked_up" if stop["kind"] == "pickup" else "dropped_off", _time(stop["leave_at"])

    def _arrival(self, van: int, stop: Stop) -> dt.datetime:
        """Drawn once for a leg: its expected time, by a lognormal factor of mean 1."""
        if van not in self._arrivals or self._arrivals[van][0] != stop["id"]:
            left, sd = _time(stop["set_off_at"]), self._delay_sd
            factor = self._rng.lognormal(-(sd**2) / 2, sd)
            self._arrivals[van] = stop["id"], left + factor * (_time(stop["at"]) - left)
        return self._arrivals[van][1]

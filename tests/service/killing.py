"""Kills a busy service at random moments, and checks after each that it has lost nothing.

python -m tests.service.killing [KILLS [SEED]]
"""

import datetime as dt
import multiprocessing
import os
import random
import sys
import tempfile
import time
import uuid
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, suppress
from pathlib import Path

import httpx

from experiments.audit import audit_day
from experiments.cli.main import main
from experiments.cli.serve import make_dispatcher
from tests.service.checks import check_day
from tests.service.serving import (
    OUTCOME,
    TOKEN,
    Office,
    Remote,
    address_of,
    arguments_for,
    at,
    bearer,
    export,
    minute_of,
    ride,
    towns,
)

SCENARIO = towns(
    16,
    fleet__rest_minutes=0,
    service__promise_minutes=20,
    lines__0__orders_per_hour=10,
    lines__1__orders_per_hour=10,
)
STEP = 5  # minutes. Two doors are the same, or further apart than this
DOORS = (-12, -6, 6, 12)
PROMISE = ("fare", "pickup", "dropoff", "pickup_earliest", "pickup_latest", "dropoff_latest")
AFTER = {"picked_up": {"on_board", "served"}, "dropped_off": {"served"}}


class Load:
    """Riders, drivers who are never late, and an operator. It notes all that they are told."""

    def __init__(self, seed):
        self.rng, self.counts, self.now = random.Random(seed), Counter(), 0.0
        self.bookings, self.progress, self.tokens, self.dates = {}, {}, {}, set()
        self.unanswered, self.reports = {}, []

    def send(self, calls, method, path, body, note):
        self.unanswered[path] = method, body, note
        answer = calls.client.request(method, path, json=body)
        del self.unanswered[path]
        assert answer.status_code in (200, 201, 409), answer.text
        if answer.status_code != 409:
            note(answer.json())

    def note_booking(self, booking):
        self.bookings[booking["id"]] = booking
        self.dates |= {booking["date"]} - {None}
        self.counts[booking["status"]] += 1

    def book(self, calls):
        rng, name = self.rng, uuid.uuid4().hex
        opens = self.now + rng.uniform(20, 200)
        if opens % 1440 > 420:
            opens += 1440 - opens % 1440 + rng.uniform(20, 420)
        doors = (rng.choice(DOORS), 60 + rng.choice(DOORS))[:: rng.choice([1, -1])]
        body, path = ride(opens, opens + 40, *doors, rng.randint(1, 3)), f"/v1/bookings/{name}"
        self.send(calls, "PUT", path, body, self.note_booking)
        if self.bookings[name]["status"] == "confirmed" and rng.random() < 0.5:
            self.send(calls, "DELETE", path, None, self.note_booking)
        if len(self.bookings) > 20 + self.counts["reports"]:  # let the vans keep up
            time.sleep(rng.uniform(0, 0.4))

    def issue_token(self, calls):
        issued = calls.token(channel="app")
        if is_revoked := self.rng.random() < 0.5:
            calls.call("DELETE", f"/v1/tokens/{issued['id']}")
        self.tokens[issued["token"]] = 401 if is_revoked else 200
        self.counts["tokens"] += 1
        time.sleep(0.2)

    def drive(self, calls):
        until = self.report_what_is_due(calls)
        calls.clock(until)
        self.now = until

    def report_what_is_due(self, calls):
        """Returns how far the clock can move with no van late."""
        date = calls.get("/v1/clock")["date"]
        while True:
            vans = calls.get(f"/v1/days/{date}/plan?stops=1")["vans"]
            heads = [(van["id"], stop) for van in vans for stop in van["stops"]]
            soon = [one for one in heads if minute_of(one[1]["leave_at"]) <= self.now + STEP]
            if not (begun := [one for one in soon if one[1]["state"] != "planned"]):
                break
            for van, stop in begun:
                self.report(calls, van, stop)
        leaving = [max(minute_of(stop["set_off_at"]), self.now) + 1e-7 for _, stop in soon]
        opens = minute_of(calls.get(f"/v1/days/{date}")["start"])
        return max(min(leaving, default=self.now + STEP), opens)

    def report(self, calls, van, stop):
        kind, is_overdue = OUTCOME[stop["kind"]], minute_of(stop["leave_at"]) <= self.now
        when = stop["set_off_at"] if is_overdue else at(self.now)
        path, body = f"/v1/vans/{van}/events/{uuid.uuid4().hex}", {"kind": kind, "time": when}

        def note(_):
            self.reports.append((path, body))
            self.counts["reports"] += 1
            if kind in AFTER:
                self.progress[stop["booking"]] = AFTER[kind]

        body["stop"] = stop["id"]
        self.send(calls, "PUT", path, body, note)

    def check(self, calls):
        now = minute_of(calls.get("/v1/clock")["time"])
        assert now >= self.now - 1e-7
        self.now = now
        while self.reports:
            path, body = self.reports.pop()
            assert calls.client.put(path, json=body).status_code == 200
        while self.tokens:
            token, status = self.tokens.popitem()
            assert calls.client.get("/v1/me", headers=bearer(token)).status_code == status
        for path, (method, body, note) in list(self.unanswered.items()):
            self.counts["requests cut off"] += 1
            self.send(calls, method, path, body, note)
        self.report_what_is_due(calls)
        for date in sorted(self.dates)[-3:]:
            self.check_date(calls, date)

    def check_date(self, calls, date):
        stored = check_day(calls, date, on_time=True)
        told = {name: one for name, one in self.bookings.items() if one["date"] == date}
        assert stored.keys() == told.keys()
        for name, booking in stored.items():
            assert all(booking[key] == told[name][key] for key in (*PROMISE, "status")), booking
            if booking["status"] == "confirmed":
                assert booking["progress"] in self.progress.get(name, {"waiting", "fetching"})


def _until_cut_off(url, act):
    with closing(Remote(url)) as calls, suppress(httpx.TransportError):
        while True:
            act(calls)


def kill_repeatedly(launch, folder, kills, seed=0):
    """`launch` is as in `serving`. Returns what was counted."""
    load, rng, state = Load(seed), random.Random(seed), folder / "state"
    arguments = arguments_for(SCENARIO, state)
    for _ in range(kills):
        if rng.random() < 0.15:
            with launch(arguments, folder / "output"):
                time.sleep(rng.uniform(0, 0.3))
            load.counts["more kills, while starting"] += 1
        with ThreadPoolExecutor(4) as pool, launch(arguments, folder / "output") as process:
            url = address_of(process, folder / "output")
            with closing(Remote(url)) as calls:
                load.check(calls)
            acts = (load.book, load.book, load.drive, load.issue_token)
            callers = [pool.submit(_until_cut_off, url, act) for act in acts]
            enough = load.counts.total() + rng.randint(0, 80)
            while load.counts.total() < enough and not any(one.done() for one in callers):
                time.sleep(0.01)
            time.sleep(rng.uniform(0, 0.1))
        for caller in callers:
            caller.result()
        assert (folder / "output").read_text().endswith(f"Ready at {url}\n")
        load.counts["kills under load"] += 1

    with closing(Office(state, SCENARIO, make_dispatcher)) as office:
        load.check(office)
        for date in sorted(load.dates):
            load.check_date(office, date)
        for day in office.get("/v1/days"):
            if day["is_finished"]:
                assert audit_day(export(office, folder / day["date"], day["date"])) == []
                load.counts["days finished and audited"] += 1
    return load.counts


class _Fork(multiprocessing.get_context("fork").Process):
    """The command in a copy of this process, which is spared the seconds of importing."""

    def __init__(self, arguments, output):
        output.write_text("")
        super().__init__(target=self._serve, args=(arguments, output))

    @staticmethod
    def _serve(arguments, output):
        sys.stdout = sys.stderr = output.open("w", buffering=1)
        sys.argv[1:], os.environ["INTERCITY_TOKEN"] = arguments, TOKEN
        main()

    def poll(self):
        return self.exitcode

    def __enter__(self):
        self.start()
        return self

    def __exit__(self, *_):
        self.kill()
        self.join()


def _run(kills=200, seed=0):
    began = dt.datetime.now()
    with tempfile.TemporaryDirectory() as folder:
        Office(Path(folder, "warm"), SCENARIO, make_dispatcher).close()
        counts = kill_repeatedly(_Fork, Path(folder), kills, seed)
    print(f"Nothing was lost, in {(dt.datetime.now() - began).seconds} s:")
    print(*(f"{count:8,} {name}" for name, count in counts.items()), sep="\n")


if __name__ == "__main__":
    _run(*map(int, sys.argv[1:]))

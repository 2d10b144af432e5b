"""Timing bookings against a busy service."""

import datetime as dt
import time
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from queue import SimpleQueue
from threading import Event
from typing import NamedTuple

import numpy as np

from experiments.benchmarks.serving.server import Connect
from intercity_env.service.demo.client import Client, RemoteClock
from intercity_env.service.demo.day import PlayedDay
from intercity_env.service.demo.riders import Rider

_CALLERS = 32  # so many that no booking waits for a free one
_CONSOLE_SECONDS = 2.0  # as the page pauses


class Answers(NamedTuple):
    milliseconds: np.ndarray
    confirmed: float  # a share


def book_on_time(
    connect: Connect, day: PlayedDay, riders: list[Rider], per_second: float
) -> Answers:
    """The riders book as in the day, sped up, while drivers report and a console is open.

    Each answer is timed from when its booking was due, so a queue cannot hide a delay.
    """
    first = day.minute - 1  # the last that was played
    minute_seconds = len(riders) / per_second / (riders[-1].books_at - first)
    began, is_over = time.perf_counter(), Event()

    def drive() -> None:
        while not is_over.wait(
            began + (day.minute - 1 - first) * minute_seconds - time.perf_counter()
        ):
            day.play_minute(search="once")

    with ThreadPoolExecutor() as pool:
        others = pool.submit(drive), pool.submit(_watch, connect(), day.hours.date, is_over)
        try:
            due = [began + (rider.books_at - first) * minute_seconds for rider in riders]
            answers = _book(connect, riders, due, _CALLERS)
        finally:
            is_over.set()
        for other in others:
            other.result()
    return answers


def sustained_rate(connect: Connect, riders: list[Rider], callers: int) -> float:
    """Bookings a second from callers who never pause, with all the search that they are owed."""
    clock = RemoteClock(connect())
    clock.move(clock.now, search="all")
    began = time.perf_counter()
    _book(connect, riders, [began] * len(riders), callers)
    clock.move(clock.now, search="all")
    return len(riders) / (time.perf_counter() - began)


def _book(connect: Connect, riders: list[Rider], due: Sequence[float], callers: int) -> Answers:
    free: SimpleQueue[Client] = SimpleQueue()
    for _ in range(callers):
        free.put(connect())

    def book(rider: Rider, at: float) -> tuple[float, bool]:
        time.sleep(max(at - time.perf_counter(), 0))
        client = free.get()
        try:
            answer = client.call("PUT", f"bookings/{rider.id}", rider.request)
        finally:
            free.put(client)
        return 1000 * (time.perf_counter() - at), answer["status"] == "confirmed"

    with ThreadPoolExecutor(callers) as pool:
        milliseconds, confirmed = np.array(list(pool.map(book, riders, due))).T
    return Answers(milliseconds, float(confirmed.mean()))


def _watch(client: Client, date: dt.date, is_over: Event) -> None:
    while not is_over.wait(_CONSOLE_SECONDS):
        for path in ("clock", f"days/{date}", f"days/{date}/bookings?limit=60"):
            client.fetch("GET", path)

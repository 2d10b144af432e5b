"""`serve --demo`: one day after another, on a fast clock."""

import datetime as dt
import threading
import time
from collections.abc import Callable
from contextlib import closing
from pathlib import Path

from intercity_env.errors import InputError
from intercity_env.scenario import Scenario
from intercity_env.service.calendar import DAY, Calendar
from intercity_env.service.demo.client import Client
from intercity_env.service.demo.day import PlayedDay
from intercity_env.service.store import FILE_NAME, Store, set_setting
from intercity_env.simulation.world import World

SECONDS_PER_MINUTE = 2.0
_HURRIED_SHARE = 0.2  # of a day, played as fast as can be so that there is something to see


def check_folder(folder: Path, is_demo: bool) -> None:
    """Simulated riders must never get among real ones. A new folder is marked as a demo's."""
    if not is_demo and not (folder / FILE_NAME).exists():
        return
    with closing(Store(folder)) as store:
        if store.setting("is_demo"):
            if not is_demo:
                raise InputError(f"{folder} holds a demo; add --demo, or choose another --state")
        elif is_demo:
            if store.read("SELECT 1 FROM scenarios"):
                raise InputError(f"{folder} holds a real service; give --demo another --state")
            store.write([set_setting("is_demo", "true")])


def opening_time(scenario: Scenario) -> dt.datetime:
    return Calendar(scenario).last_begun(dt.datetime.now(dt.UTC)).start


class Show(threading.Thread):
    def __init__(self, url: str, token: str, world: World, say: Callable[[str], None]) -> None:
        super().__init__(daemon=True)
        self._client, self._world, self._say = Client(url, token), world, say

    def run(self) -> None:
        try:
            date = dt.date.fromisoformat(self._client.call("GET", "clock")["date"])
            while True:
                self._play(PlayedDay(self._client, self._world, date))
                date += DAY
        except OSError as error:
            time.sleep(SECONDS_PER_MINUTE)  # if the service is being stopped, that is no news
            self._say(f"The simulated riders and drivers have stopped: {error}")

    def _play(self, day: PlayedDay) -> None:
        began = time.monotonic()
        while day.play_minute():
            if day.minute > _HURRIED_SHARE * day.hours.minutes:
                time.sleep(max(began + SECONDS_PER_MINUTE - time.monotonic(), 0))
            began = time.monotonic()

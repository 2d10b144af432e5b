"""Where each van last said it was. No trail is kept."""

import datetime as dt

from intercity_env.service.models.shared import Place
from intercity_env.service.store import Store

Position = tuple[dt.datetime, float, float]  # the time, latitude and longitude


class Positions:
    def __init__(self, store: Store) -> None:
        self._store = store
        self.latest: dict[int, Position] = {
            van: (dt.datetime.fromisoformat(time), latitude, longitude)
            for van, time, latitude, longitude in store.read("SELECT * FROM positions")
        }

    def note(self, van: int, time: dt.datetime, place: Place) -> bool:
        """False if a later one is known, or this one."""
        position = time, place.latitude, place.longitude
        if van in self.latest and position <= self.latest[van]:
            return False
        row = van, time.isoformat(), *position[1:]
        self._store.write([("INSERT OR REPLACE INTO positions VALUES (?, ?, ?, ?)", row)])
        self.latest[van] = position
        return True

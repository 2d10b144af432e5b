"""The service's time. It never goes back, even if the machine's does."""

import datetime as dt

from intercity_env.errors import InputError
from intercity_env.service.errors import Conflict
from intercity_env.service.store import Store, Write, set_setting

_LARGEST_STEP_BACK = dt.timedelta(hours=1)


class Clock:
    """A manual one that nobody has set stands at the real time, and may be set to any other."""

    def __init__(self, store: Store, manual: dt.datetime | bool | None) -> None:
        self._store, self.is_manual = store, bool(manual)
        stored = store.setting("clock")
        known = [dt.datetime.fromisoformat(stored)] if stored else []
        if isinstance(manual, dt.datetime):
            known.append(manual.astimezone(dt.UTC))
        self.is_set = bool(known) or not manual
        self._now = max(known, default=_real_time())
        if not manual and self._now > _real_time() + _LARGEST_STEP_BACK:
            raise InputError(
                f"{store.path} was last used at {self._now:%Y-%m-%d %H:%M} UTC, which is in the "
                "future; set this machine's clock, or start with --clock manual"
            )

    @property
    def now(self) -> dt.datetime:
        if not self.is_manual:
            self._now = max(self._now, _real_time())
        return self._now

    def set(self, time: dt.datetime) -> None:
        if not self.is_manual:
            raise Conflict("The clock can be set only when the service runs with --clock manual.")
        if time < self._now and (self.is_set or self._store.setting("clock")):
            raise Conflict(f"time: the clock is at {self._now.isoformat()} already", "time")
        if time != self._now or not self.is_set:
            self._store.write([set_setting("clock", time.isoformat())])
        self._now, self.is_set = time, True

    def stamp(self) -> Write:
        return set_setting("clock", self.now.isoformat())


def _real_time() -> dt.datetime:
    return dt.datetime.now(dt.UTC)

"""What the environments share: one day after another."""

import os
import pickle
import warnings
from pathlib import Path

from intercity_env.arrays import Floats, Ints
from intercity_env.envs.seeding import Seeding
from intercity_env.errors import InputError
from intercity_env.scenario.cautions import cautions
from intercity_env.scenario.settings import Scenario
from intercity_env.simulation.day import Day, check_matching
from intercity_env.simulation.scope import check_paper_day
from intercity_env.simulation.world import World
from intercity_env.slots import Slots

TripFile = str | os.PathLike[str]


class Episodes:
    """Sampled days, or the dates of a trip file in turn."""

    def __init__(
        self, scenario: Scenario, matching: str, orders: TripFile | None, days: str
    ) -> None:
        check_matching(matching)
        check_paper_day(scenario)
        self._seeding = Seeding(days)
        self.world = World(scenario)
        self.slots = Slots(self.world)
        self._matching = matching
        self._trip_days = None
        if orders is None:
            notes = cautions(scenario)
        else:
            from intercity_env.trips.replay import load_trip_days
            from intercity_env.trips.tally import Reason

            self._trip_days = load_trip_days(Path(orders), scenario)
            notes = [
                f"{orders}: {note.strip()}"
                for note in self._trip_days.notes
                if Reason.party_too_large in note
            ]
        for note in notes:
            warnings.warn(note, stacklevel=3)
        self._day: Day | None = None

    def __getstate__(self) -> bytes:
        # As bytes, because Ray hands back a pickle's arrays read-only, and a day writes to them.
        return pickle.dumps(vars(self))

    def __setstate__(self, state: bytes) -> None:
        vars(self).update(pickle.loads(state))

    @property
    def day(self) -> Day:
        if self._day is None:
            raise InputError("no day has started; call reset() first")
        return self._day

    def start(self, seed: int | None) -> None:
        seed, date = self._seeding.next_day(seed)
        orders = None if self._trip_days is None else self._trip_days.orders(date, seed)
        self._day = Day(self.world, seed, self._matching, orders)

    def step(self, counts: Ints) -> Floats:
        rewards = self.day.step(counts)
        self._seeding.note_step(self.day.horizon, self.world.scenario.day.horizons)
        return rewards

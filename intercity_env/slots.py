"""Virtual vehicles (section 4.1.1): each slot stays (0) or takes its city's i-th line (i)."""

import numpy as np

from intercity_env.arrays import Flags, Ints
from intercity_env.shares import share_out
from intercity_env.simulation.world import World


class Slots:
    """All cities' slots in one row, city after city."""

    def __init__(self, world: World) -> None:
        self._outgoing = world.outgoing
        self._line_origin = world.line_origin
        self.per_city = world.slots
        starts = np.cumsum([0, *world.slots]).tolist()
        self.slices = tuple(map(slice, starts[:-1], starts[1:]))
        self.city: Ints = np.repeat(np.arange(len(world.slots)), world.slots)
        self.rank: Ints = np.concatenate([np.arange(slots) for slots in world.slots])
        self.choices: Ints = np.array([len(lines) + 1 for lines in world.outgoing])[self.city]

        # [city, choice] the line, with one past the last line for staying.
        self._line_of = np.full((len(world.slots), self.choices.max()), len(world.line_origin))
        for city, lines in enumerate(world.outgoing):
            self._line_of[city, 1 : len(lines) + 1] = lines
        self._entry_slot = np.repeat(np.arange(len(self.city)), self.choices)
        self._entry_stays = np.concatenate([np.arange(size) == 0 for size in self.choices])

    def active(self, idle: Ints) -> Flags:
        """[slot] whether an idle vehicle stands behind it."""
        return self.rank < idle[self.city]

    def mask(self, idle: Ints) -> Flags:
        """The allowed choices of every slot, slot after slot."""
        return self._entry_stays | self.active(idle)[self._entry_slot]

    def to_counts(self, actions: Ints, idle: Ints) -> Ints:
        """[line] the vehicles that `actions` send. Slots beyond the idle count are ignored."""
        lines = self._line_of[self.city, actions * self.active(idle)]
        return np.bincount(lines, minlength=len(self._line_origin) + 1)[:-1]

    def scaled_down(self, counts: Ints, available: Ints) -> Ints:
        """`counts`, reduced in proportion in each city that asks for more than is `available`."""
        counts = counts.copy()
        asked = np.bincount(self._line_origin, counts, len(available))
        for city in np.flatnonzero(asked > available):
            lines = self._outgoing[city]
            counts[lines] = share_out(available[city], counts[lines])
        return counts

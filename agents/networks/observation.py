"""What a network sees: the state of section 3.3 and, if asked, more of the operator's view."""

from itertools import islice, pairwise

import numpy as np
from numpy.typing import NDArray

from agents.networks.layout import Layout
from intercity_env.arrays import Floats, Ints
from intercity_env.simulation.view import View

_CLOCK_WAVES = 8
# Bin edges, in horizons from now.
_WINDOW_OPENS = np.array([1, 2, 3])
_WINDOW_CLOSES = np.array([1, 2, 3, 4])
_VEHICLE_READY = np.array([3, 5, 7])
_SHIFT_ENDS = np.array([6, 12])


class Observer:
    """With `rich`, the state is followed by waves of the time of day, and by histograms:

    per line, waiting passengers by when their pickup window opens and by when it closes; per
    city, vehicles by when they are ready there, and idle ones by when their shift ends.
    """

    def __init__(self, layout: Layout, rich: bool) -> None:
        self._rich = rich
        self._cities, self._lines = len(layout.cities), len(layout.lines)
        self._horizon_minutes = layout.horizon_minutes
        self.size = layout.local_starts[-1]
        self.local_entries = [list(range(*ends)) for ends in pairwise(layout.local_starts)]
        self._locate_state(layout)
        self.clock_entries = list(range(self.size, self.size + _CLOCK_WAVES * rich))
        if rich:
            phase = np.pi * np.arange(layout.horizons) / layout.horizons
            self._clock = np.cos(np.outer(phase, np.arange(1, _CLOCK_WAVES + 1)))
            self.size += _CLOCK_WAVES
            cities = tuple((city,) for city in range(self._cities))
            self._add_histogram(layout.outgoing, self.line_entries, _WINDOW_OPENS)
            self._add_histogram(layout.outgoing, self.line_entries, _WINDOW_CLOSES)
            self._add_histogram(cities, self.city_entries, _VEHICLE_READY)
            self._add_histogram(cities, self.city_entries, _SHIFT_ENDS)

    def __call__(self, view: View) -> NDArray[np.float32]:
        if not self._rich:
            return view.state
        orders, vehicles = view.waiting, view.vehicles

        def histogram(
            rows: int, row: Ints, times: Floats, edges: Ints, weights: NDArray
        ) -> NDArray:
            bins = len(edges) + 1
            place = (view.now + self._horizon_minutes * edges).searchsorted(times)
            return np.bincount(row * bins + place, weights, rows * bins)

        lines, cities, idle = self._lines, self._cities, vehicles.ready <= view.now
        parts = [
            view.state,
            self._clock[view.horizon],
            histogram(lines, orders.line, orders.pickup_earliest, _WINDOW_OPENS, orders.passengers),
            histogram(lines, orders.line, orders.pickup_latest, _WINDOW_CLOSES, orders.passengers),
            histogram(cities, vehicles.city, vehicles.ready, _VEHICLE_READY, ~idle),
            histogram(cities, vehicles.city, vehicles.shift_end, _SHIFT_ENDS, idle),
        ]
        return np.concatenate(parts, dtype=np.float32)

    def _locate_state(self, layout: Layout) -> None:
        """A city's part holds its lines' open seats, its supply, and then each line's demand."""
        self.line_entries: list[list[int]] = [[] for _ in layout.lines]
        self.city_entries: list[list[int]] = []
        for local, lines in zip(self.local_entries, layout.outgoing, strict=True):
            entries = iter(local)
            for line in lines:
                self.line_entries[line].append(next(entries))
            self.city_entries.append(list(islice(entries, layout.supply_horizons + 1)))
            for line in lines:
                self.line_entries[line] += islice(entries, 2 + layout.demand_horizons)

    def _add_histogram(
        self, rows_per_city: tuple[tuple[int, ...], ...], per_row: list[list[int]], edges: Ints
    ) -> None:
        bins = len(edges) + 1
        for local, rows in zip(self.local_entries, rows_per_city, strict=True):
            for row in rows:
                entries = range(self.size + row * bins, self.size + (row + 1) * bins)
                local += entries
                per_row[row] += entries
        self.size += bins * sum(map(len, rows_per_city))

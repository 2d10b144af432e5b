"""The assignment as `step()` solves it."""

import numpy as np

from intercity_env.arrays import Ints, Records
from intercity_env.assignment.problem import network_of
from intercity_env.assignment.programme import (
    build_programme,
    hand_out,
    settle_plain_cities,
    wanted_per_option,
)
from intercity_env.errors import InputError
from intercity_env.highs import LinearProgramme, minimise
from intercity_env.scenario.settings import Scenario
from intercity_env.travel.geography import Geography


class Assigner:
    def __init__(self, scenario: Scenario, geography: Geography) -> None:
        self._network = network_of(scenario, geography)
        self._lines = len(scenario.lines)

    def assign(self, idle: Records, counts: Ints) -> Ints:
        """The line of each IDLE_VEHICLE, or STAY. `idle` lists the least worked first."""
        counts = np.array(counts, dtype=np.int64)
        if counts.shape != (self._lines,):
            raise InputError(f"expected a count for each of {self._lines} lines, got {counts}")
        wanted = wanted_per_option(self._network, idle, counts)
        if wanted.min() < 0:
            raise InputError(f"the counts {counts} are negative or exceed a city's idle vehicles")

        line, needs_solver = settle_plain_cities(self._network, idle, wanted)
        if needs_solver.any():
            built = build_programme(self._network, idle, wanted, needs_solver)
            solution = minimise(
                LinearProgramme(
                    cost=built.cost,
                    upper=np.full(len(built.cost), np.inf),
                    row_lower=built.total,
                    row_upper=built.total,
                    start=built.start,
                    row=built.row,
                    value=built.value,
                )
            )
            hand_out(built, solution.values, line)
        return line

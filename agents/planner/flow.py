"""The time-expanded network, as a linear programme.

Vehicles flow between (city, step) nodes: they stay, drive loaded, drive empty, or retire and
drive home. Passengers queue per (line, step) until a loaded trip takes them or they are lost.
All vehicles are one commodity, which keeps the programme small: a shift's end takes some
vehicle out, and the assignment sees to it that the right ones head home.
"""

from typing import NamedTuple

import numpy as np

from agents.planner.outlook import Demand, Supply
from intercity_env.arrays import Floats, Ints
from intercity_env.compiled import inlined, jit
from intercity_env.highs import LinearProgramme

_NO_ROW = -1


class Trips(NamedTuple):
    """The model of a trip on each line."""

    origin: Ints
    destination: Ints
    passenger_worth: Floats  # fare and penalty saved, less the cost of the detour
    cost: Floats
    loaded_steps: Floats  # [line, step] until the vehicle is idle again
    empty_steps: Floats
    home_cost: Floats  # [city, home]
    waiting_loss: float


@inlined
def _entry(programme: LinearProgramme, column: int, row: int, value: float) -> None:
    if row != _NO_ROW and value != 0:
        place = programme.start[column + 1]
        programme.row[place], programme.value[place] = row, value
        programme.start[column + 1] += 1


@inlined
def _begin(programme: LinearProgramme, column: int, cost: float, upper: float) -> None:
    programme.cost[column], programme.upper[column] = cost, upper
    programme.start[column + 1] = programme.start[column]


@inlined
def _node(city: int, step: int, steps: int, ends_day: bool) -> int:
    """Node `steps` gathers the vehicles at the day's end; otherwise the future is open."""
    if step >= steps and not ends_day:
        return _NO_ROW
    return city * (steps + 1) + min(step, steps)


@inlined
def _trip(
    programme: LinearProgramme,
    column: int,
    trips: Trips,
    line: int,
    step: int,
    arrives: float,
    steps: int,
    ends_day: bool,
) -> None:
    """Leave the origin, and arrive split between the two steps around `arrives`."""
    _entry(programme, column, _node(trips.origin[line], step, steps, ends_day), 1.0)
    whole = int(arrives)
    later = arrives - whole if whole < steps else 0.0
    _entry(programme, column, _node(trips.destination[line], whole, steps, ends_day), later - 1)
    _entry(programme, column, _node(trips.destination[line], whole + 1, steps, ends_day), -later)


@jit
def flow_programme(
    trips: Trips, loads: Floats, supply: Supply, demand: Demand, ends_day: bool
) -> LinearProgramme:
    """`loads` is [line, step], the passengers on a loaded trip.

    First columns: [step, loaded or empty, line]. First rows: [city, step + 1], [line, step].
    """
    (cities, steps), lines = supply.arriving.shape, len(trips.origin)
    homes, ends = np.nonzero(supply.retiring)
    queue_rows = cities * (steps + 1)
    cohort_rows = queue_rows + lines * steps
    allowed_rows = cohort_rows + len(homes)
    rows = allowed_rows + lines
    columns = steps * (3 * lines + cities) + len(homes) * cities
    programme = LinearProgramme(
        np.zeros(columns),
        np.zeros(columns),
        np.full(rows, -np.inf),
        np.zeros(rows),
        np.zeros(columns + 1, np.int32),
        np.zeros(5 * columns, np.int32),
        np.zeros(5 * columns),
    )

    column = 0
    for step in range(steps):
        for loaded in (True, False):
            for line in range(lines):
                seats = loads[line, step] * loaded
                cost = trips.cost[line] - seats * trips.passenger_worth[line]
                _begin(programme, column, cost, np.inf)
                takes = (trips.loaded_steps if loaded else trips.empty_steps)[line, step]
                _trip(programme, column, trips, line, step, step + takes, steps, ends_day)
                _entry(programme, column, queue_rows + line * steps + step, seats)
                _entry(programme, column, allowed_rows + line, 1.0 * (step == 0))
                column += 1

    for line in range(lines):
        programme.row_upper[allowed_rows + line] = supply.allowed_now[line]
        risk = trips.waiting_loss * max(trips.passenger_worth[line], 0.0)
        for step in range(steps):
            row = queue_rows + line * steps + step
            programme.row_upper[row] = demand.released[line, step]
            _begin(programme, column, risk, demand.may_wait[line, step])
            _entry(programme, column, row, 1.0)
            _entry(programme, column, row + 1, -1.0 * (step + 1 < steps))
            column += 1

    for city in range(cities):
        for step in range(steps):
            node = _node(city, step, steps, ends_day)
            programme.row_upper[node] = supply.arriving[city, step]
            _begin(programme, column, 0.0, np.inf)
            _entry(programme, column, node, 1.0)
            _entry(programme, column, _node(city, step + 1, steps, ends_day), -1.0)
            column += 1

    # Retiring earns a prize that outweighs a trip, so it happens wherever a vehicle is to be had.
    prize = trips.home_cost.max() + 2 * max(loads.max() * trips.passenger_worth.max(), 0.0)
    for cohort in range(len(homes)):
        programme.row_upper[cohort_rows + cohort] = supply.retiring[homes[cohort], ends[cohort]]
        for city in range(cities):
            node = _node(city, ends[cohort], steps, ends_day)
            cost = trips.home_cost[city, homes[cohort]] - prize
            _begin(programme, column, cost, np.inf if node != _NO_ROW else 0.0)
            _entry(programme, column, node, 1.0)
            _entry(programme, column, cohort_rows + cohort, 1.0)
            column += 1

    entries = programme.start[columns]
    return LinearProgramme(
        programme.cost,
        programme.upper,
        programme.row_lower,
        programme.row_upper,
        programme.start,
        programme.row[:entries],
        programme.value[:entries],
    )

"""Routing problems taken from a simulated day, for tests and benchmarks of the router."""

from copy import deepcopy

from intercity_env.arrays import Ints
from intercity_env.routing.problem import Problem, Routes
from intercity_env.simulation.day import Day
from intercity_env.simulation.horizon import dispatch, reveal_orders, vehicles_with_open_seats
from intercity_env.simulation.line_problem import line_problem
from intercity_env.simulation.matching import participants


def capture_problems(day: Day, counts: Ints) -> list[tuple[Problem, Routes]]:
    """What the router would be given at the first matching of `day.step(counts)`, line by line.

    The day is left as it was.
    """
    day.make_room_in_log()
    state = deepcopy(day.records)
    dispatch(state, day.assign(counts), day.horizon)
    selling, first = vehicles_with_open_seats(state, day.now)
    known_until = day.now + (0 if day.matching == "online" else state.rules.horizon_minutes)
    problems = []
    for number, line in enumerate(state.lines):
        reveal_orders(state, line, known_until)
        on_line = selling[first[number] : first[number + 1]]
        vehicles, waiting = participants(state, line, on_line, line["oldest"], day.now)
        if len(waiting):
            built = line_problem(state, vehicles, waiting, day.now)
            problems.append((built.problem, built.routes))
    return problems

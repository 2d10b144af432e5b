"""The routes that a search works on, with what it needs to test an insertion in constant time."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from intercity_env.arrays import Floats, Ints
from intercity_env.compiled import inlined, jit
from intercity_env.routing.problem import ON_BOARD, Problem, Routes

Indices = NDArray[np.uint32]  # unsigned, which spares each use as an index a test of its sign

TOLERANCE = 1e-7  # lateness that is put down to rounding
UNSERVED = -1  # in `vehicle_of`


class Plan(NamedTuple):
    """Position 0 of a route is its start, and position `length + 1` its end."""

    node: Indices  # [vehicle, position]
    load: Ints  # [vehicle, position] on leaving
    depart: Floats  # [vehicle, position] at the earliest; inf once a window has been missed
    deadline: Floats  # [vehicle, position] the last arrival that keeps the rest on time, or -inf
    leg_distance: Floats  # [vehicle, position] to the next position
    leg_duration: Floats  # [vehicle, position]
    length: Ints  # [vehicle]
    profit: Floats  # [vehicle]
    version: Ints  # [vehicle] differs between any two routes that the vehicle has had
    last_version: Ints  # [vehicle] the highest so far
    kept_node: Indices  # [vehicle, position] the accepted solution, to which `undo` returns
    kept_length: Ints  # [vehicle]
    kept_version: Ints  # [vehicle]
    best_node: Indices  # [vehicle, position] the best solution so far
    best_length: Ints  # [vehicle]
    vehicle_of: Ints  # [request]
    request_at: Indices  # [node]
    least_detour: Floats  # [position] scratch for `cheapest_place`


@jit
def empty_plan(problem: Problem, routes: Routes) -> Plan:
    """Room for a plan, to be filled by `read_routes`."""
    vehicles, positions = len(problem.start), routes.stops.shape[1] + 2
    nodes = np.empty((3, vehicles, positions), np.uint32)
    times = np.empty((4, vehicles, positions), np.float64)
    counters = np.empty((6, vehicles), np.int64)
    return Plan(
        node=nodes[0],
        load=np.empty((vehicles, positions), np.int64),
        depart=times[0],
        deadline=times[1],
        leg_distance=times[2],
        leg_duration=times[3],
        length=counters[0],
        profit=np.empty(vehicles, np.float64),
        version=counters[1],
        last_version=counters[2],
        kept_node=nodes[1],
        kept_length=counters[3],
        kept_version=counters[4],
        best_node=nodes[2],
        best_length=counters[5],
        vehicle_of=np.empty(len(problem.dropoff), np.int64),
        request_at=np.empty(len(problem.earliest), np.uint32),
        least_detour=np.empty(positions, np.float64),
    )


@inlined
def read_routes(problem: Problem, plan: Plan, routes: Routes) -> None:
    """Make `routes` the accepted solution."""
    for request in range(len(problem.dropoff)):
        plan.vehicle_of[request] = UNSERVED
        plan.request_at[problem.dropoff[request]] = request
        if problem.pickup[request] != ON_BOARD:
            plan.request_at[problem.pickup[request]] = request
    for vehicle in range(len(problem.start)):
        length = routes.length[vehicle]
        plan.length[vehicle] = length
        plan.node[vehicle, 0] = problem.start[vehicle]
        for stop in range(length):
            plan.node[vehicle, stop + 1] = routes.stops[vehicle, stop]
        plan.node[vehicle, length + 1] = problem.end[vehicle]
        plan.last_version[vehicle] = 0
        plan.kept_version[vehicle] = 0
        refresh(problem, plan, vehicle)
    keep(plan)


@inlined
def write_routes(node: Indices, length: Ints, routes: Routes) -> None:
    for vehicle in range(len(length)):
        routes.length[vehicle] = length[vehicle]
        for stop in range(length[vehicle]):
            routes.stops[vehicle, stop] = node[vehicle, stop + 1]


@inlined
def mark_best(plan: Plan) -> None:
    for vehicle in range(len(plan.length)):
        plan.best_length[vehicle] = plan.length[vehicle]
        for position in range(1, plan.length[vehicle] + 1):
            plan.best_node[vehicle, position] = plan.node[vehicle, position]


@inlined
def refresh(problem: Problem, plan: Plan, vehicle: int) -> None:
    """Work out all that follows from a route's nodes.

    `deadline` less the arrival is the forward time slack of a stop.
    """
    last = plan.length[vehicle] + 1
    following = plan.node[vehicle, last]
    deadline = problem.latest[following] + TOLERANCE
    plan.deadline[vehicle, last] = deadline
    load = 0
    prizes = 0.0
    for position in range(last - 1, 0, -1):
        node = plan.node[vehicle, position]
        deadline -= problem.duration[node, following] + problem.service[node]
        deadline = min(deadline, problem.latest[node] + TOLERANCE)
        if deadline < problem.earliest[node]:
            deadline = -np.inf
        plan.deadline[vehicle, position] = deadline
        plan.load[vehicle, position] = load
        request = plan.request_at[node]
        if node == problem.dropoff[request]:
            load += problem.size[request]
            prizes += problem.prize[request]
            plan.vehicle_of[request] = vehicle
        else:
            load -= problem.size[request]
        following = node
    plan.load[vehicle, 0] = load

    previous = plan.node[vehicle, 0]
    time = problem.earliest[previous]
    plan.depart[vehicle, 0] = time
    distance = 0.0
    for position in range(1, last + 1):
        node = plan.node[vehicle, position]
        plan.leg_distance[vehicle, position - 1] = problem.distance[previous, node]
        plan.leg_duration[vehicle, position - 1] = problem.duration[previous, node]
        distance += problem.distance[previous, node]
        time = max(time + problem.duration[previous, node], problem.earliest[node])
        # Twice the tolerance, so that rounding cannot fail a route that `deadline` allowed.
        on_time = time <= problem.latest[node] + 2 * TOLERANCE
        time = time + problem.service[node] if on_time else np.inf
        plan.depart[vehicle, position] = time
        previous = node
    plan.profit[vehicle] = prizes - problem.cost_per_distance * distance
    plan.last_version[vehicle] += 1
    plan.version[vehicle] = plan.last_version[vehicle]


@inlined
def total_profit(plan: Plan) -> float:
    """The plan's profit, or -inf if a route that has been changed misses a window."""
    total = 0.0
    for vehicle in range(len(plan.length)):
        changed = plan.version[vehicle] != plan.kept_version[vehicle]
        if changed and plan.depart[vehicle, plan.length[vehicle] + 1] == np.inf:
            return -np.inf
        total += plan.profit[vehicle]
    return total


@inlined
def keep(plan: Plan) -> None:
    """Accept the changes made since the last `keep`."""
    for vehicle in range(len(plan.length)):
        if plan.version[vehicle] != plan.kept_version[vehicle]:
            plan.kept_version[vehicle] = plan.version[vehicle]
            plan.kept_length[vehicle] = plan.length[vehicle]
            for position in range(plan.length[vehicle] + 2):
                plan.kept_node[vehicle, position] = plan.node[vehicle, position]


@inlined
def undo(problem: Problem, plan: Plan) -> None:
    """Take back the changes made since the last `keep`."""
    for vehicle in range(len(plan.length)):
        if plan.version[vehicle] == plan.kept_version[vehicle]:
            continue
        for position in range(1, plan.length[vehicle] + 1):
            request = plan.request_at[plan.node[vehicle, position]]
            if plan.vehicle_of[request] == vehicle:
                plan.vehicle_of[request] = UNSERVED
        plan.length[vehicle] = plan.kept_length[vehicle]
        for position in range(plan.length[vehicle] + 2):
            plan.node[vehicle, position] = plan.kept_node[vehicle, position]
        refresh(problem, plan, vehicle)
        plan.version[vehicle] = plan.kept_version[vehicle]

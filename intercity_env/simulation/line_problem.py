"""The routing problem of one line at one moment. Its times are on the line's own clock."""

from typing import NamedTuple

import numpy as np

from intercity_env.arrays import Ints, Record, Records
from intercity_env.compiled import inlined, jit
from intercity_env.routing.problem import NO_ARC, ON_BOARD, UNMATCHED, Problem, Routes
from intercity_env.simulation.driving import crosses, door, is_in_origin
from intercity_env.simulation.records import DROPOFF, END, NONE, PICKUP, START, State
from intercity_env.simulation.turning import turning_point
from intercity_env.travel.clocks import slowdown_range, to_clock
from intercity_env.travel.legs import Travel, leg

NODE = np.dtype([("kind", "i8"), ("order", "i8"), ("x", "f8"), ("y", "f8"), ("place", "i8")])


class LineProblem(NamedTuple):
    problem: Problem
    routes: Routes  # as planned so far
    nodes: Records  # NODE


@jit
def line_problem(state: State, vehicles: Ints, waiting: Ints, now: float) -> LineProblem:
    """The problem of `vehicles`, all on one line and still in its origin, and `waiting` orders."""
    fleet = len(vehicles)
    node_count, request_count = 2 * fleet + 2 * len(waiting), len(waiting)
    for number in vehicles:
        vehicle = state.vehicles[number]
        for index in range(vehicle["next_stop"], vehicle["stops"] - 1):
            node_count += 1
            request_count += state.plans[number, index]["kind"] == DROPOFF

    problem = Problem(
        distance=np.empty((node_count, node_count)),
        duration=np.empty((node_count, node_count)),
        earliest=np.empty(node_count),
        latest=np.empty(node_count),
        service=np.zeros(node_count),
        pickup=np.empty(request_count, np.int64),
        dropoff=np.empty(request_count, np.int64),
        size=np.empty(request_count, np.int64),
        prize=np.empty(request_count),
        matched_to=np.empty(request_count, np.int64),
        start=np.empty(fleet, np.int64),
        end=np.empty(fleet, np.int64),
        capacity=np.empty(fleet, np.int64),
        cost_per_distance=state.rules.cost_per_km,
    )
    routes = Routes(np.zeros((fleet, 2 * state.rules.seats), np.int64), np.zeros(fleet, np.int64))
    built = LineProblem(problem, routes, np.empty(node_count, NODE))
    _fill(state, built, vehicles, waiting, now)
    _measure_legs(state.travel, built)
    _put_on_clock(state, built, state.vehicles[vehicles[0]]["line"], now)
    return built


@inlined
def _fill(state: State, built: LineProblem, vehicles: Ints, waiting: Ints, now: float) -> None:
    problem, routes = built.problem, built.routes
    node = request = 0
    for route, number in enumerate(vehicles):
        vehicle, plan = state.vehicles[number], state.plans[number]
        problem.capacity[route] = state.rules.seats
        problem.start[route] = node
        x, y, place, leaves = turning_point(state, vehicle, plan[vehicle["next_stop"]], now)
        _set_node(built, node, START, NONE, x, y, place, leaves, vehicle["deadline"])
        node += 1
        for index in range(vehicle["next_stop"], vehicle["stops"]):
            stop = plan[index]
            if stop["kind"] == END:
                problem.end[route] = node
                x, y, place = stop["x"], stop["y"], stop["place"]
                _set_node(built, node, END, NONE, x, y, place, now, vehicle["deadline"])
            else:
                order = state.orders[stop["order"]]
                _set_order_node(built, node, stop["kind"], stop["order"], order)
                routes.stops[route, routes.length[route]] = node
                routes.length[route] += 1
                if stop["kind"] == DROPOFF:
                    pickup = ON_BOARD
                    for earlier in range(problem.start[route], node):
                        if built.nodes[earlier]["order"] == stop["order"]:
                            pickup = earlier
                    _set_request(problem, request, order, pickup, node, route)
                    request += 1
            node += 1
    for number in waiting:
        order = state.orders[number]
        _set_order_node(built, node, PICKUP, number, order)
        _set_order_node(built, node + 1, DROPOFF, number, order)
        _set_request(problem, request, order, node, node + 1, UNMATCHED)
        node += 2
        request += 1


@inlined
def _set_node(
    built: LineProblem,
    node: int,
    kind: int,
    order: int,
    x: float,
    y: float,
    place: int,
    earliest: float,
    latest: float,
) -> None:
    entry = built.nodes[node]
    entry["kind"], entry["order"], entry["x"], entry["y"] = kind, order, x, y
    entry["place"] = place
    built.problem.earliest[node], built.problem.latest[node] = earliest, latest


@inlined
def _set_order_node(built: LineProblem, node: int, kind: int, number: int, order: Record) -> None:
    x, y, place, earliest, latest = door(order, kind)
    _set_node(built, node, kind, number, x, y, place, earliest, latest)


@inlined
def _set_request(
    problem: Problem, request: int, order: Record, pickup: int, dropoff: int, matched_to: int
) -> None:
    problem.pickup[request], problem.dropoff[request] = pickup, dropoff
    problem.size[request] = order["passengers"]
    problem.prize[request] = order["fare"] * order["passengers"]
    problem.matched_to[request] = matched_to


@inlined
def _measure_legs(travel: Travel, built: LineProblem) -> None:
    nodes, distance, duration = built.nodes, built.problem.distance, built.problem.duration
    for here in range(len(nodes)):
        node = nodes[here]
        kind, x, y, place = node["kind"], node["x"], node["y"], node["place"]
        for there in range(len(nodes)):
            other = nodes[there]
            between = crosses(kind, other["kind"])
            km, minutes = leg(travel, x, y, place, other["x"], other["y"], other["place"], between)
            distance[here, there] = km
            # A vehicle crosses between the cities once.
            duration[here, there] = NO_ARC if between and not is_in_origin(kind) else minutes


@inlined
def _put_on_clock(state: State, built: LineProblem, line: int, now: float) -> None:
    """Boarding does not slow down, so on the line's clock it counts as the most that it can be."""
    travel, problem, boarding = state.travel, built.problem, state.rules.boarding_minutes
    for node in range(len(built.nodes)):
        earliest, latest = problem.earliest[node], problem.latest[node]
        if boarding > 0 and built.nodes[node]["order"] != NONE:
            smallest, _ = slowdown_range(travel, line, max(earliest, now), latest + boarding)
            problem.service[node] = boarding / smallest
        problem.earliest[node] = to_clock(travel, line, earliest)
        problem.latest[node] = to_clock(travel, line, latest)

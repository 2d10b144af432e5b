"""The OR-Tools routing solver, with guided local search and no Python callbacks."""

import time
from datetime import timedelta
from typing import Any

from ortools.constraint_solver import pywrapcp, routing_enums_pb2

from experiments.benchmarks.peers.task import Answer, Task


def solve(task: Task, seconds: float) -> Answer:
    manager = pywrapcp.RoutingIndexManager(len(task.cost), len(task.start), task.start, task.end)
    model = pywrapcp.RoutingModel(manager)
    _state(task, model, manager.NodeToIndex)
    settings = pywrapcp.DefaultRoutingSearchParameters()
    settings.first_solution_strategy = (
        routing_enums_pb2.FirstSolutionStrategy.PARALLEL_CHEAPEST_INSERTION
    )
    settings.local_search_metaheuristic = (
        routing_enums_pb2.LocalSearchMetaheuristic.GUIDED_LOCAL_SEARCH
    )
    model.CloseModelWithParameters(settings)
    first = [[manager.NodeToIndex(node) for node in stops] for stops in task.routes]
    initial = model.ReadAssignmentFromRoutes(first, True)
    settings.time_limit.FromTimedelta(timedelta(seconds=seconds))

    began = time.perf_counter()
    solution = model.SolveFromAssignmentWithParameters(initial, settings)
    spent = time.perf_counter() - began

    if solution is None:
        return Answer(None, spent)
    routes: list[list[int]] = [[] for _ in task.start]
    for vehicle, stops in enumerate(routes):
        index = model.Start(vehicle)
        while not model.IsEnd(index := solution.Value(model.NextVar(index))):
            stops.append(manager.IndexToNode(index))
    return Answer(routes, spent)


def _state(task: Task, model: Any, index_of: Any) -> None:
    model.SetArcCostEvaluatorOfAllVehicles(model.RegisterTransitMatrix(task.cost))
    legs = [[task.service[i] + leg for leg in row] for i, row in enumerate(task.duration)]
    horizon = max(task.latest)
    model.AddDimension(model.RegisterTransitMatrix(legs), horizon, horizon, False, "time")
    clock = model.GetDimensionOrDie("time")

    change = [0] * len(task.cost)
    for r, size in enumerate(task.size):
        boards_at = task.pickup[r] if task.pickup[r] >= 0 else task.start[task.matched_to[r]]
        change[boards_at] += size
        change[task.dropoff[r]] -= size
    loads = model.RegisterUnaryTransitVector(change)
    model.AddDimensionWithVehicleCapacity(loads, 0, task.capacity, True, "load")

    for vehicle, (start, end) in enumerate(zip(task.start, task.end, strict=True)):
        clock.CumulVar(model.Start(vehicle)).SetValue(task.earliest[start])
        clock.CumulVar(model.End(vehicle)).SetMax(task.latest[end])
    for r, owner in enumerate(task.matched_to):
        indices = [index_of(node) for node in task.nodes_of(r)]
        for node, index in zip(task.nodes_of(r), indices, strict=True):
            clock.CumulVar(index).SetRange(task.earliest[node], task.latest[node])
            if owner >= 0:
                model.VehicleVar(index).SetValue(owner)
            if not task.required[r]:
                model.AddDisjunction([index], task.prize[r] // 2)
        if len(indices) == 2:
            pickup, dropoff = indices
            model.AddPickupAndDelivery(pickup, dropoff)
            model.solver().Add(model.VehicleVar(pickup) == model.VehicleVar(dropoff))
            model.solver().Add(clock.CumulVar(pickup) <= clock.CumulVar(dropoff))

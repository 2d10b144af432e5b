"""PyVRP. A vehicle's own travel-time matrix keeps it from the requests matched to others."""

import time

import numpy as np
import pyvrp
from pyvrp.stop import MaxRuntime

from experiments.benchmarks.peers.task import FAR, Answer, Task

_SEAT = 100  # units of load, so that PyVRP's highest penalty for a seat is above any prize


def solve(task: Task, seconds: float) -> Answer:
    requests = range(len(task.dropoff))
    on_board = [r for r in requests if task.pickup[r] < 0]
    shipped = [r for r in requests if task.pickup[r] >= 0]
    data = _data(task, on_board, shipped)
    kinds = pyvrp.ActivityType
    activity_at = {task.dropoff[r]: (kinds.CLIENT, i) for i, r in enumerate(on_board)}
    activity_at |= {task.pickup[r]: (kinds.PICKUP, i) for i, r in enumerate(shipped)}
    activity_at |= {task.dropoff[r]: (kinds.DELIVERY, i) for i, r in enumerate(shipped)}
    first = [
        pyvrp.Route(data, [pyvrp.Activity(*activity_at[node]) for node in stops], vehicle)
        for vehicle, stops in enumerate(task.routes)
        if stops
    ]
    initial = pyvrp.Solution(data, first) if first else None

    began = time.perf_counter()
    best = pyvrp.solve(
        data, MaxRuntime(seconds), collect_stats=False, initial_solution=initial
    ).best
    spent = time.perf_counter() - began

    node_of = {activity: node for node, activity in activity_at.items()}
    routes: list[list[int]] = [[] for _ in task.start]
    for route in best.routes():
        visits = [visit for visit in route.schedule() if not visit.is_depot()]
        routes[route.vehicle_type()] = [node_of[visit.type, visit.idx] for visit in visits]
    return Answer(routes, spent)


def _data(task: Task, on_board: list[int], shipped: list[int]) -> pyvrp.ProblemData:
    def window(node: int) -> tuple[int, int, int]:
        return task.earliest[node], task.latest[node], task.service[node]

    clients = [
        pyvrp.Client(
            task.dropoff[r],
            delivery=[task.size[r] * _SEAT],
            tw_early=task.earliest[task.dropoff[r]],
            tw_late=task.latest[task.dropoff[r]],
            service_duration=task.service[task.dropoff[r]],
        )
        for r in on_board
    ]
    shipments = [
        pyvrp.Shipment(
            task.pickup[r],
            task.dropoff[r],
            *window(task.pickup[r]),
            *window(task.dropoff[r]),
            amount=[task.size[r] * _SEAT],
            prize=0 if task.required[r] else task.prize[r],
            required=task.required[r],
        )
        for r in shipped
    ]
    fleet, has_matches = len(task.start), max(task.matched_to) >= 0
    vehicles = [
        pyvrp.VehicleType(
            capacity=[task.capacity[v] * _SEAT],
            start_depot=v,
            end_depot=fleet + v,
            tw_early=task.earliest[task.start[v]],
            tw_late=task.latest[task.end[v]],
            profile=v if has_matches else 0,
        )
        for v in range(fleet)
    ]
    durations = []
    for vehicle in range(fleet if has_matches else 1):
        barred = [
            n for n, r in task.request_at().items() if task.matched_to[r] not in (-1, vehicle)
        ]
        duration = np.array(task.duration)
        duration[:, barred] = FAR
        np.fill_diagonal(duration, 0)
        durations.append(duration)
    return pyvrp.ProblemData(
        locations=[pyvrp.Location(0, 0) for _ in task.earliest],
        clients=clients,
        depots=[pyvrp.Depot(node) for node in task.start + task.end],
        vehicle_types=vehicles,
        distance_matrices=[np.array(task.cost)] * len(durations),
        duration_matrices=durations,
        shipments=shipments,
    )

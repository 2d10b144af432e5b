"""VROOM, at its highest exploration level.

It has no prizes: it maximises priorities first, then the number served, then minimises cost. On a
line the prize is in proportion to the passengers, so they are the priority. Skills keep matches.
"""

import time
from datetime import timedelta

import numpy as np
import vroom

from experiments.benchmarks.peers.task import Answer, Task

_TOP_PRIORITY = 100


def solve(task: Task, seconds: float) -> Answer:
    model = vroom.Input()
    model.set_durations_matrix(
        "car", np.minimum(task.duration, max(task.latest) + 1).astype(np.uint32)
    )
    model.set_costs_matrix("car", np.array(task.cost, np.uint32))

    def stop(node: int) -> dict[str, object]:
        window = vroom.TimeWindow(task.earliest[node], task.latest[node])
        service = task.service[node]
        return {"id": node, "location": node, "default_service": service, "time_windows": [window]}

    for r, (pickup, dropoff) in enumerate(zip(task.pickup, task.dropoff, strict=True)):
        load = vroom.Amount([task.size[r]])
        terms = {
            "skills": {task.matched_to[r]} if task.matched_to[r] >= 0 else set(),
            "priority": _TOP_PRIORITY if task.required[r] else task.size[r],
        }
        if pickup < 0:
            model.add_job(
                vroom.Job(**stop(dropoff), delivery=load, pickup=vroom.Amount([0]), **terms)
            )
        else:
            ends = vroom.ShipmentStep(**stop(pickup)), vroom.ShipmentStep(**stop(dropoff))
            model.add_shipment(*ends, amount=load, **terms)

    kind = dict.fromkeys(task.pickup, vroom.VehicleStepPickup)
    for pickup, dropoff in zip(task.pickup, task.dropoff, strict=True):
        kind[dropoff] = vroom.VehicleStepSingle if pickup < 0 else vroom.VehicleStepDelivery
    for v, (start, end) in enumerate(zip(task.start, task.end, strict=True)):
        model.add_vehicle(
            vroom.Vehicle(
                v,
                start=start,
                end=end,
                capacity=[task.capacity[v]],
                skills={v},
                time_window=vroom.TimeWindow(task.earliest[start], task.latest[end]),
                steps=[kind[node](node) for node in task.routes[v]],
            )
        )

    began = time.perf_counter()
    solution = model.solve(exploration_level=5, nb_threads=1, timeout=timedelta(seconds=seconds))
    spent = time.perf_counter() - began

    routes: list[list[int]] = [[] for _ in task.start]
    for route in solution.to_dict()["routes"]:
        routes[route["vehicle"]] = [step["id"] for step in route["steps"] if "id" in step]
    return Answer(routes, spent)

"""The assignment (35)-(42) stated in Pyomo, vehicle by vehicle: the reference for the solver."""

import pyomo.environ as pyo

from intercity_env.arrays import Ints, Records
from intercity_env.assignment.problem import Network, lacks_time


def assignment_model(network: Network, city: int, idle: Records, counts: Ints) -> pyo.ConcreteModel:
    """The MILP of one city. `idle` are its idle vehicles; `x[k, v]` sends the k-th to city v."""
    options = range(network.first_option[city] + 1, network.first_option[city + 1])
    wanted = {int(network.option_city[o]): int(counts[network.option_line[o]]) for o in options}
    neighbours = list(wanted)
    wanted[city] = len(idle) - sum(wanted.values())
    vehicles, km, home = range(len(idle)), network.city_km, idle["home"]
    out_of_time = [
        (k, v)
        for k in vehicles
        for v in neighbours
        if lacks_time(network, city, home[k], idle["minutes_left"][k], v)
    ]
    closing = {k for k, _ in out_of_time}  # F

    model = pyo.ConcreteModel()
    model.x = x = pyo.Var(vehicles, list(wanted), domain=pyo.Binary)  # (42)
    model.z = z = pyo.Var(list(wanted), domain=pyo.NonNegativeReals)
    model.constraints = constraints = pyo.ConstraintList()
    for k in vehicles:
        constraints.add(sum(x[k, v] for v in wanted) == 1)  # (38)
    for k, v in out_of_time:
        if km[v, home[k]] > 0:
            constraints.add(km[v, home[k]] * x[k, v] <= km[city, home[k]])  # (39)
    for v, count in wanted.items():
        sent = sum(x[k, v] for k in vehicles)
        constraints.add(count - sent <= z[v])  # (40)
        constraints.add(sent - count <= z[v])  # (41)

    gap = sum(z[v] for v in wanted)  # (35)
    way_home = sum(km[v, home[k]] * x[k, v] for k in closing for v in wanted)  # (36)
    fairness = -sum(x[k, v] for k in vehicles if idle["underworked"][k] for v in neighbours)  # (37)
    model.objective = pyo.Objective(
        expr=network.count_weight * gap
        + network.home_weight * way_home
        + network.fairness_weight * fairness
    )
    return model

"""The routing MILP (7)-(22) of Si et al. (2023), stated in Pyomo and solved by HiGHS.

The statement differs from the paper's only in ways that keep its solutions. A node's time is held
by the arc that leaves it, which needs no big M in (18) and gives far tighter bounds. The flows x
are continuous, since whole y make them whole. Variables that the windows rule out are left out.
"""

import threading
from collections import defaultdict
from itertools import product
from typing import Any

import highspy
import numpy as np
import pyomo.environ as pyo
from pyomo.repn.plugins.standard_form import LinearStandardFormCompiler, StandardFormFormat

from intercity_env.arrays import Floats
from intercity_env.errors import InputError
from intercity_env.highs import quiet_solver
from intercity_env.routing.problem import NO_ARC, ON_BOARD, UNMATCHED, Problem

Arc = tuple[int, int]

_ROUNDING = 1e-7  # lateness that is forgiven
_INSTANT = 1e-3  # a leg this short may vanish in the solver's tolerances
_PYOMO_IN_USE = threading.Lock()  # its lazy imports and global state are not safe for threads
_OPTIONS = {
    "mip_rel_gap": 0.0,
    "mip_abs_gap": 1e-7,
    "mip_feasibility_tolerance": 1e-9,
    # On problems small enough to prove, these cost more time than they save.
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_pscost_minreliable": 0,
    "mip_allow_restart": False,
}


def optimal_routes(problem: Problem, seconds: float | None) -> list[list[int]]:
    """The routes of a proven optimum."""
    if len(problem.start) == 0:
        return []
    with _PYOMO_IN_USE:
        model = _Statement(problem).model
        form = LinearStandardFormCompiler().write(
            model, format=StandardFormFormat.MIXED_STANDARD_FORM
        )
    _solve(form, seconds)

    successor = {i: j for (_, i, j), driven in model.y.items() if driven.value > 0.5}
    routes: list[list[int]] = []
    for start, end in zip(problem.start, problem.end, strict=True):
        routes.append([])
        node = successor[start]
        while node != end:
            routes[-1].append(node)
            node = successor[node]
    return routes


def _solve(form: Any, seconds: float | None) -> None:
    """Minimise Pyomo's standard `form`, and give its variables their values.

    Pyomo's own interface to HiGHS takes over the process's output, and hangs beside other threads.
    """
    matrix, bound = form.A.tocsc(), np.asarray(form.rhs, float)
    sense = np.array([row.bound_type for row in form.rows])  # -1, 0 or 1 for >=, == or <=
    highs = quiet_solver(_OPTIONS | {"time_limit": np.inf if seconds is None else float(seconds)})
    highs.HandleKeyboardInterrupt = True
    highs.passModel(
        len(form.columns),
        len(form.rows),
        matrix.nnz,
        int(highspy.MatrixFormat.kColwise),
        int(highspy.ObjSense.kMinimize),
        0.0,
        form.c.toarray()[0],
        np.array([variable.lb for variable in form.columns], float),
        np.array([np.inf if variable.ub is None else variable.ub for variable in form.columns]),
        np.where(sense <= 0, bound, -np.inf),
        np.where(sense >= 0, bound, np.inf),
        matrix.indptr,
        matrix.indices,
        matrix.data,
        np.array([variable.is_binary() for variable in form.columns], np.int32),
    )
    highs.run()
    outcome, status = highs.getModelStatus(), highspy.HighsModelStatus
    if outcome == status.kTimeLimit:
        raise TimeoutError(f"no optimum was proven within {seconds:g} seconds")
    if outcome in (status.kInfeasible, status.kUnboundedOrInfeasible):
        raise _infeasible()
    if outcome != status.kOptimal:
        raise RuntimeError(f"HiGHS did not solve the routing problem: {outcome.name}")
    for variable, value in zip(form.columns, highs.getSolution().col_value, strict=True):
        variable.set_value(value, skip_validation=True)


def _infeasible() -> InputError:
    return InputError("no routes serve every matched request and bring each vehicle in on time")


def _least_times(legs: Floats) -> Floats:
    """The least time between any two nodes, by way of any others (Floyd and Warshall)."""
    least = legs.copy()
    np.fill_diagonal(least, 0.0)
    for via in range(len(least)):
        least = np.minimum(least, least[:, via, None] + least[via])
    return least


class _Statement:
    """Builds `model`. As in the paper, k is a vehicle, p a request, and i and j are nodes."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        service = problem.service.copy()
        service[problem.start] = 0.0
        self.legs = service[:, None] + problem.duration  # from one service's start to the next
        self.legs[:, problem.start] = self.legs[problem.end] = NO_ARC
        self.least = _least_times(self.legs)

        model = self.model = pyo.ConcreteModel()
        model.y = pyo.Var(pyo.Any, dense=False, within=pyo.Binary)  # k drives from i to j
        model.d = pyo.Var(pyo.Any, dense=False, within=pyo.Binary)  # k serves p
        model.x = pyo.Var(pyo.Any, dense=False, bounds=(0, 1))  # k carries p from i to j
        model.u = pyo.Var(pyo.Any, dense=False, bounds=(0, None))  # when k serves i, if j is next
        model.rank = pyo.Var(pyo.Any, dense=False, bounds=(0, len(service)))
        model.rules = pyo.ConstraintList()
        for k in range(len(problem.start)):
            self._add_vehicle(k)
        self._add_matching()
        prizes = sum(problem.prize[p] * served for (p, _), served in model.d.items())
        distance = sum(problem.distance[i, j] * driven for (_, i, j), driven in model.y.items())
        model.profit = pyo.Objective(
            expr=prizes - problem.cost_per_distance * distance, sense=pyo.maximize
        )

    def _require(self, rule: Any) -> None:
        """Add a constraint, which is a plain truth value where its sums are empty."""
        if rule is False:
            raise _infeasible()
        if rule is not True:
            self.model.rules.add(rule)

    def _add_vehicle(self, k: int) -> None:
        problem, model = self.problem, self.model
        start, end = int(problem.start[k]), int(problem.end[k])
        opens = np.maximum(problem.earliest, problem.earliest[start] + self.least[start])
        closes = np.minimum(problem.latest, problem.latest[end] - self.least[:, end]) + _ROUNDING
        # An order on board flows from the vehicle's position.
        origins = np.where(problem.pickup == ON_BOARD, start, problem.pickup)
        rides = {
            p: (int(origin), int(goal))
            for p, (origin, goal) in enumerate(zip(origins, problem.dropoff, strict=True))
            if problem.matched_to[p] in (UNMATCHED, k)
            and opens[origin] <= closes[origin]
            and max(opens[origin] + self.least[origin, goal], opens[goal]) <= closes[goal]
        }
        stops = sorted({node for ride in rides.values() for node in ride} - {start})
        arcs = [
            (i, j)
            for i, j in product([start, *stops], [*stops, end])
            if i != j and opens[i] + self.legs[i, j] <= closes[j]
        ]
        leaving, entering = _sums({(i, j): model.y[k, i, j] for i, j in arcs})
        self._require(leaving[start] == 1)  # (9)
        self._require(entering[end] == 1)

        loads: dict[Arc, Any] = defaultdict(int)
        for p, (origin, goal) in rides.items():
            served = model.d[p, k]
            for node in {origin, goal} - {start}:  # (7) and (8)
                self._require(entering[node] == served)
                self._require(leaving[node] == served)
            after = np.maximum(opens, opens[origin] + self.least[origin])
            before = np.minimum(closes, closes[goal] - self.least[:, goal])
            flows = {
                (i, j): model.x[p, k, i, j]
                for i, j in arcs
                if i != goal and j not in (origin, end) and after[i] + self.legs[i, j] <= before[j]
            }
            sent, received = _sums(flows)
            for node in [start, *stops]:  # (12) to (14)
                supply = served if node == origin else -served if node == goal else 0
                self._require(sent[node] - received[node] == supply)
            for (i, j), flow in flows.items():
                self._require(flow <= model.y[k, i, j])  # (15)
                loads[i, j] = loads[i, j] + int(problem.size[p]) * flow
        for (i, j), load in loads.items():
            self._require(load <= int(problem.capacity[k]) * model.y[k, i, j])  # (16)
        # Counted from the vehicle's start (17), so that large clock times cost no precision.
        self._add_times(k, arcs, stops, opens - opens[start], closes - opens[start])

    def _add_times(
        self, k: int, arcs: list[Arc], stops: list[int], opens: Floats, closes: Floats
    ) -> None:
        model, count = self.model, len(opens)
        arrivals = {}
        for i, j in arcs:
            driven, served_at, leg = model.y[k, i, j], model.u[k, i, j], self.legs[i, j]
            self._require(served_at >= opens[i] * driven)  # (19) to (21)
            self._require(served_at <= min(closes[i], closes[j] - leg) * driven)
            arrivals[i, j] = served_at + leg * driven
            if leg < _INSTANT:
                # Times alone would allow a detached loop among stops at one place.
                self._require(model.rank[j] - model.rank[i] >= 1 - (count + 1) * (1 - driven))
        served, _ = _sums({(i, j): model.u[k, i, j] for i, j in arcs})
        _, reached = _sums(arrivals)
        for node in stops:
            self._require(served[node] >= reached[node])  # (18)

    def _add_matching(self) -> None:
        for p, owner in enumerate(self.problem.matched_to):
            served = sum(chosen for (request, _), chosen in self.model.d.items() if request == p)
            self._require(served <= 1 if owner == UNMATCHED else served == 1)  # (10) and (11)


def _sums(variables: dict[Arc, Any]) -> tuple[dict[int, Any], dict[int, Any]]:
    """The sums over the arcs out of each node, and into it."""
    leaving: dict[int, Any] = defaultdict(int)
    entering: dict[int, Any] = defaultdict(int)
    for (i, j), variable in variables.items():
        leaving[i] = leaving[i] + variable
        entering[j] = entering[j] + variable
    return leaving, entering

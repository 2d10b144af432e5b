"""Adaptive large neighbourhood search: algorithm 2 of Si et al. (2023), arXiv:2307.06742."""

import math

import numpy as np

from intercity_env.compiled import inlined, jit
from intercity_env.routing.chance import RandomState, uniform
from intercity_env.routing.insertion import (
    ALL_INSERTIONS,
    PAPER_INSERTIONS,
    RANDOM_ORDER,
    REGRET,
    Offers,
    empty_offers,
    insert_by_urgency,
    insert_in_random_order,
)
from intercity_env.routing.plan import (
    Plan,
    empty_plan,
    keep,
    mark_best,
    read_routes,
    total_profit,
    undo,
    write_routes,
)
from intercity_env.routing.problem import Problem, Routes
from intercity_env.routing.removal import (
    ALL_REMOVALS,
    PAPER_REMOVALS,
    Candidates,
    empty_candidates,
    remove,
)
from intercity_env.routing.schedule import Schedule
from intercity_env.routing.weights import Wheel, end_segment, even_wheel, reward, spin

_LEAST_GAIN = 1e-9  # less than this is rounding


@inlined
def improve(problem: Problem, routes: Routes, schedule: Schedule, rng: RandomState) -> None:
    """Replace `routes`, which are feasible and serve every matched request, by the best found.

    Nothing is checked here. A route that the search does not change is trusted as it is.
    """
    anneal(problem, routes, routes, schedule, rng)


@jit
def anneal(
    problem: Problem, routes: Routes, best_routes: Routes, schedule: Schedule, rng: RandomState
) -> float:
    """Search from `routes`, leave the last accepted solution there, then fill `best_routes`.

    Returns the profit of `best_routes`.
    """
    return _search(
        problem,
        routes,
        best_routes,
        schedule,
        rng,
        empty_plan(problem, routes),
        empty_offers(problem, schedule.regret_depth),
        empty_candidates(problem),
        even_wheel(ALL_REMOVALS if schedule.extended else PAPER_REMOVALS),
        even_wheel(ALL_INSERTIONS if schedule.extended else PAPER_INSERTIONS),
    )


@inlined
def _search(
    problem: Problem,
    routes: Routes,
    best_routes: Routes,
    schedule: Schedule,
    rng: RandomState,
    plan: Plan,
    offers: Offers,
    candidates: Candidates,
    removals: Wheel,
    insertions: Wheel,
) -> float:
    read_routes(problem, plan, routes)
    insert_by_urgency(problem, plan, offers, REGRET, 2, False, rng)
    best = current = total_profit(plan)
    keep(plan)
    mark_best(plan)

    searchable = len(plan.length) > 0 and len(problem.dropoff) > 0
    temperature = schedule.start_temperature
    while searchable and temperature > schedule.end_temperature:
        for _ in range(schedule.segment_iterations):
            removal, insertion = spin(removals, rng), spin(insertions, rng)
            remove(problem, plan, candidates, removal, schedule, rng)
            profit = -np.inf
            # The other operators place only unmatched requests, once the matched are back.
            at_random, blink_rate = insertion == RANDOM_ORDER, schedule.matched_blink_rate
            if insert_in_random_order(problem, plan, offers, at_random, blink_rate, rng):
                if not at_random:
                    insert_by_urgency(
                        problem,
                        plan,
                        offers,
                        insertion,
                        schedule.regret_depth,
                        schedule.extended,
                        rng,
                    )
                profit = total_profit(plan)

            accepted = True
            if profit > best + _LEAST_GAIN:
                best, score = profit, schedule.best_score
                mark_best(plan)
            elif profit > current + _LEAST_GAIN:
                score = schedule.better_score
            elif uniform(rng) < math.exp((profit - current) / temperature):
                score = schedule.accepted_score
            else:
                accepted, score = False, schedule.rejected_score
            if accepted:
                current = profit
                keep(plan)
            else:
                undo(problem, plan)
            reward(removals, removal, score)
            reward(insertions, insertion, score)
        end_segment(removals, schedule.reaction)
        end_segment(insertions, schedule.reaction)
        temperature *= schedule.cooling_rate
    write_routes(plan.node, plan.length, routes)
    write_routes(plan.best_node, plan.best_length, best_routes)
    return best

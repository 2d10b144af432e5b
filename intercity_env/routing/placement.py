"""The cheapest place for one request in one route. Most of the router's time is spent here.

Every short cut below is exact: none relies on the triangle inequality.
"""

import numpy as np

from intercity_env.compiled import inlined
from intercity_env.routing.chance import RandomState, uniform
from intercity_env.routing.plan import TOLERANCE, Plan
from intercity_env.routing.problem import ON_BOARD, Problem


@inlined
def _bound_dropoff(problem: Problem, plan: Plan, vehicle: int, dropoff: int, first: int) -> float:
    """Bound what the drop-off can do if it follows a stop beyond position `first`.

    Fills `least_detour` with the least distance that it adds at or beyond each such position, and
    returns the most time that it can save, which is 0 where the triangle inequality holds.
    """
    least, most_saved = np.inf, 0.0
    opens, closes = problem.earliest[dropoff], problem.latest[dropoff] + TOLERANCE
    plan.least_detour[plan.length[vehicle] + 1] = least
    for position in range(plan.length[vehicle], first, -1):
        node, following = plan.node[vehicle, position], plan.node[vehicle, position + 1]
        there = problem.service[node] + problem.duration[node, dropoff]
        onward = problem.service[dropoff] + problem.duration[dropoff, following]
        if (
            problem.earliest[node] + there <= closes
            and opens + onward <= plan.deadline[vehicle, position + 1]
        ):
            detour = problem.distance[node, dropoff] + problem.distance[dropoff, following]
            least = min(least, detour - plan.leg_distance[vehicle, position])
            direct = problem.service[node] + plan.leg_duration[vehicle, position]
            most_saved = max(most_saved, direct - there - onward)
        plan.least_detour[position] = least
    return most_saved


@inlined
def cheapest_place(
    problem: Problem,
    plan: Plan,
    vehicle: int,
    request: int,
    limit: float,
    blink_rate: float,
    rng: RandomState,
) -> tuple[float, int, int]:
    """The least added distance, and the positions that the pickup and the drop-off then follow.

    The distance is `limit` if no place adds less. Each place is overlooked at `blink_rate`.
    With the request in place the whole route is on time, even if a removal had made it late.
    """
    pickup, dropoff = problem.pickup[request], problem.dropoff[request]
    on_board = pickup == ON_BOARD
    length = plan.length[vehicle]
    best, best_pickup, best_dropoff = limit, 0, 0
    if length + (3 if on_board else 4) > plan.node.shape[1]:
        return best, best_pickup, best_dropoff
    most_load = problem.capacity[vehicle] - problem.size[request]
    last_dropoff = problem.latest[dropoff] + TOLERANCE
    last_pickup = last_dropoff if on_board else problem.latest[pickup] + TOLERANCE
    most_saved = -1.0  # not yet known

    for first in range(1 if on_board else length + 1):
        previous = plan.node[vehicle, first]
        time = plan.depart[vehicle, first]
        if time > last_pickup:
            break
        if plan.load[vehicle, first] > most_load:
            continue
        approach = 0.0
        if not on_board:
            time = max(time + problem.duration[previous, pickup], problem.earliest[pickup])
            if time > last_pickup:
                continue
            time += problem.service[pickup]
            approach = problem.distance[previous, pickup]
            previous = pickup
        if most_saved < 0.0:
            most_saved = _bound_dropoff(problem, plan, vehicle, dropoff, first)

        detour = approach  # the new route up to `previous`, less the old one up to `second`
        for second in range(first, length + 1):
            following = plan.node[vehicle, second + 1]
            deadline = plan.deadline[vehicle, second + 1]
            detour -= plan.leg_distance[vehicle, second]
            total = (
                detour + problem.distance[previous, dropoff] + problem.distance[dropoff, following]
            )
            if total < best:
                served = max(time + problem.duration[previous, dropoff], problem.earliest[dropoff])
                arrival = served + problem.service[dropoff] + problem.duration[dropoff, following]
                fits = served <= last_dropoff and arrival <= deadline
                if fits and (blink_rate == 0.0 or uniform(rng) >= blink_rate):
                    best, best_pickup, best_dropoff = total, first, second

            detour += problem.distance[previous, following]
            if detour + plan.least_detour[second + 1] >= best:
                break
            time = max(time + problem.duration[previous, following], problem.earliest[following])
            if time > min(problem.latest[following] + TOLERANCE, last_dropoff):
                break
            # A deadline of -inf hides how late the route is, and the drop-off may yet mend it.
            if time - most_saved > deadline and (deadline > -np.inf or most_saved == 0.0):
                break
            if plan.load[vehicle, second + 1] > most_load:
                break
            time += problem.service[following]
            previous = following
    return best, best_pickup, best_dropoff

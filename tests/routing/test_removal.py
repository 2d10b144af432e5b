import numpy as np

from intercity_env.routing import removal
from intercity_env.routing.plan import UNSERVED, empty_plan, read_routes
from intercity_env.routing.schedule import Schedule
from intercity_env.routing.solving import pack
from tests.routing.reference import on_a_line


def removed_by(operator, share, seed=0):
    """Four vehicles with a request each: 0 and 1 are alike, 2 waits longest, 3 is a detour."""
    problem = on_a_line(
        vehicles=[(0, 10), (0, 10), (20, 60), (50, 50)],
        requests=[(1, 9, 9), (2, 8, 9), (45, 55, 9), (52, 58, 9)],
    )
    routes = pack([[8 + v, 12 + v] for v in range(4)], 2)
    plan, rng = empty_plan(problem, routes), np.array([seed], np.uint64)
    read_routes(problem, plan, routes)
    candidates = removal.empty_candidates(problem)
    removal.remove(problem, plan, candidates, operator, Schedule(removal_share=share), rng)
    removed = tuple(np.flatnonzero(plan.vehicle_of == UNSERVED).tolist())
    assert removed == tuple(np.flatnonzero(plan.length == 0))
    return removed


def test_worst_removal_takes_the_longest_detour():
    assert removed_by(removal.WORST, 0.25) == (3,)


def test_time_based_removal_takes_the_longest_wait():
    assert removed_by(removal.TIME_BASED, 0.25) == (2,)


def test_shaw_removal_takes_requests_that_are_alike():
    assert {removed_by(removal.SHAW, 0.5, seed) for seed in range(20)} == {(0, 1), (2, 3)}


def test_random_removal_takes_any_pair():
    assert len({removed_by(removal.RANDOM, 0.5, seed) for seed in range(60)}) == 6

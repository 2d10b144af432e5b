"""The orders that the scheduler expects: one future, drawn from the forecast."""

import numpy as np

from intercity_env.arrays import Floats
from intercity_env.demand.forecast import bin_edges, orders_per_bin
from intercity_env.demand.orders import Orders
from intercity_env.demand.sampling import OrderSampler, complete_orders
from intercity_env.simulation.world import World

_GOLDEN = (5**0.5 - 1) / 2


def draw_future(world: World, rng: np.random.Generator, size: float) -> tuple[Orders, Floats]:
    """`size` times the forecast's orders, and for each a rank from 0 to 1.

    The orders are spread evenly over each line's forecast, and so are those below any rank. A
    Poisson day would have peaks and lulls of its own, and the vans would be moved for them.
    """
    scenario = world.scenario
    lines, times, ranks = [], [], []
    for line, expected in enumerate(orders_per_bin(scenario) * size):
        so_far = np.concatenate([[0], expected.cumsum()])
        marks = np.arange(rng.random(), so_far[-1])
        lines.append(np.full(len(marks), line))
        times.append(np.interp(marks, so_far, bin_edges(scenario)))
        ranks.append((rng.random() + _GOLDEN * np.arange(len(marks))) % 1)
    line_of, opens, rank = map(np.concatenate, (lines, times, ranks))

    sampler = OrderSampler(scenario, world)
    pickup, dropoff = sampler.doors(rng, line_of)
    orders = complete_orders(
        scenario,
        rng,
        line=line_of,
        passengers=sampler.parties(rng, len(line_of)),
        pickup_earliest=opens,
        pickup=pickup,
        dropoff=dropoff,
        geography=world,
    )
    # They come back sorted by booking time, and their windows tell which is which.
    ranked = np.empty(len(rank))
    ranked[np.lexsort((orders.pickup_earliest, orders.line))] = rank
    return orders, ranked

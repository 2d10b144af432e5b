import numpy as np

from agents.scheduler.policy import Hindsight
from intercity_env import load_scenario
from intercity_env.daylog.figures import Figures
from tests.operations.days import day_of, finished
from tests.scheduler.brute_force import best_profit
from tests.worlds import pair

DAYS = 60


def tiny_day(seed):
    rng = np.random.default_rng(seed)
    changes = {
        "lines.*.orders_per_hour": 2,
        "cities.B.x": 40,
        "cities.B.shifts": [{"start": 30, "vehicles": int(rng.integers(2))}],
        "fleet.limit_shifts": bool(rng.integers(2)),
        "fleet.shift_minutes": 220,
        "fleet.seats": int(rng.choice([3, 6])),
        "fleet.trip_slack_minutes": int(rng.choice([60, 120])),
        "fleet.boarding_minutes": int(rng.choice([0, 2])),
        "travel.urban_speed_kmh": int(rng.choice([30, 60])),
        "travel.urban_detour": 1.2,
        "money.cost_per_km": float(rng.choice([0.5, 1, 2])),
    }
    scenario = load_scenario(pair(), changes)
    orders = day_of(scenario, seed=seed).orders
    return day_of(scenario, orders.select(np.sort(rng.permutation(len(orders.line))[:6])), seed)


def test_hindsight_nearly_always_reaches_the_optimum_and_never_exceeds_it():
    gaps, served = [], 0
    for seed in range(DAYS):
        day = tiny_day(seed)
        summary = Figures(finished(day, Hindsight())).summary()
        gaps.append(best_profit(day.world.scenario, day.orders) - summary["profit"])
        served += summary["served"]
    assert min(gaps) > -1e-6
    assert np.mean(np.array(gaps) < 1e-6) >= 0.95
    assert served > 2 * DAYS

"""Searches for the planner's constants on validation days, and prints them.

    python -m experiments.calibrate_planner

An evolution strategy: each round plays the same fresh days with the constants nudged one way
and the opposite way, and moves towards the better side.
"""

import numpy as np

from agents.planner import Planner
from agents.planner.constants import Constants
from agents.play import play
from experiments.evaluation import start_day
from intercity_env.arrays import Floats
from intercity_env.scenario import load_scenario
from intercity_env.simulation.world import World

ROUNDS = 100
DAYS = {"xiamen_friday": 1, "xiamen_sunday": 1, "two_city": 3, "three_city_2": 2}
# The size of a nudge, and the range.
SEARCHED = {
    "usable_seats": (0.07, 0.3, 1),
    "slack_used": (0.12, 0, 1),
    "early_minutes": (12, 0, 120),
    "forecast_early_minutes": (12, -40, 120),
    "late_margin_minutes": (8, 0, 60),
    "open_seats_sold": (0.2, 0, 1),
    "waiting_loss": (0.015, 0, 0.5),
    "overtime_minutes": (30, -120, 180),
    "round_up_from": (0.12, 0.05, 0.95),
}
NUDGE, LOWEST, HIGHEST = np.array(list(SEARCHED.values())).T


def constants_at(point: Floats) -> Constants:
    values = np.clip(point, LOWEST, HIGHEST).round(3).tolist()
    return Constants(**dict(zip(SEARCHED, values, strict=True)))


def score(point: Floats, worlds: dict[str, World], round_number: int) -> float:
    """Profit as a share of the fares on offer, so that every scenario counts alike."""
    shares = []
    for name, days in DAYS.items():
        for index in range(days):
            day = start_day(worlds[name], round_number, index, "online", purpose="validation")
            play(day, Planner(constants_at(point)))
            shares.append(day.profit() / (day.orders.fare @ day.orders.passengers) / days)
    return float(np.sum(shares)) / len(DAYS)


def main() -> None:
    worlds = {name: World(load_scenario(name)) for name in DAYS}
    rng = np.random.default_rng(0)
    points = [np.array([getattr(Constants(), name) for name in SEARCHED])]
    for number in range(1, ROUNDS + 1):
        nudge = NUDGE * rng.choice([-1, 1], len(NUDGE))
        up, down = (score(points[-1] + sign * nudge, worlds, number) for sign in (1, -1))
        step = np.clip(12 * (up - down), -0.5, 0.5)
        points.append(np.clip(points[-1] + step * nudge, LOWEST, HIGHEST))
        if number % 10 == 0:
            print(number, constants_at(np.mean(points[number * 2 // 3 :], axis=0)), flush=True)


if __name__ == "__main__":
    main()

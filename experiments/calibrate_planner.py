"""Searches for the planner's constants on validation days, and prints them.

    python -m experiments.calibrate_planner

An evolution strategy: each round plays the same fresh days with the constants nudged one way
and the opposite way, and moves towards the better side.
"""

import numpy as np

from agents.planner.constants import NUDGES, Constants, nudged
from agents.planner.policy import Planner
from agents.play import play
from experiments.evaluation.one_day import start_day
from intercity_env.arrays import Floats
from intercity_env.scenario import load_scenario
from intercity_env.simulation.world import World

ROUNDS = 50
DAYS = {"xiamen_friday": 1, "xiamen_sunday": 1, "two_city": 3, "three_city_2": 2}


def score(point: Floats, worlds: dict[str, World], round_number: int) -> float:
    """Profit as a share of the fares on offer, so that every scenario counts alike."""
    shares = []
    for name, days in DAYS.items():
        for index in range(days):
            day = start_day(worlds[name], round_number, index, "online", purpose="validation")
            play(day, Planner(nudged(Constants(), point)))
            shares.append(day.profit() / (day.orders.fare @ day.orders.passengers) / days)
    return float(np.sum(shares)) / len(DAYS)


def main() -> None:
    worlds = {name: World(load_scenario(name)) for name in DAYS}
    rng = np.random.default_rng(0)
    points = [np.zeros(len(NUDGES))]
    for number in range(1, ROUNDS + 1):
        nudge = rng.choice([-1, 1], len(NUDGES))
        up, down = (score(points[-1] + sign * nudge, worlds, number) for sign in (1, -1))
        points.append(points[-1] + np.clip(12 * (up - down), -0.5, 0.5) * nudge)
        if number % 10 == 0:
            print(number, nudged(Constants(), np.mean(points[number * 2 // 3 :], axis=0)))


if __name__ == "__main__":
    main()

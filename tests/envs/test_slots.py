import numpy as np

from agents.myopic import Myopic
from agents.play import play
from intercity_env.scenario import load_scenario
from intercity_env.simulation.day import Day
from intercity_env.simulation.world import World
from intercity_env.slots import Slots
from tests.worlds import orders_of, pair


def test_slots_become_counts_and_counts_are_scaled_to_what_there_is():
    slots = Slots(World(load_scenario("three_city_1", ["cities.*.slots=4"])))
    idle = np.array([3, 9, 0])
    assert slots.scaled_down(np.array([4, 6, 2, 1]), idle).tolist() == [2, 6, 1, 0]
    actions = np.array([1, 1, 2, 2, 1, 1, 1, 1, 1, 0, 0, 0])
    assert slots.to_counts(actions, idle).tolist() == [2, 4, 1, 0]


def myopic_counts(vehicles, *orders):
    world = World(load_scenario("three_city_1", [f"cities.A.shifts.0.vehicles={vehicles}"]))
    policy = Myopic()
    policy.reset(world, np.random.default_rng())
    return policy.act(Day(world, 0, orders=orders_of(*orders)).view()).tolist()


def test_myopic_seats_the_waiting_passengers_in_proportion():
    orders = [{"passengers": 3}] * 7 + [{"line": 2, "passengers": 4}] * 3 + [{"line": 1}]
    assert myopic_counts(30, *orders) == [4, 0, 2, 0]
    assert myopic_counts(3, *orders) == [2, 0, 1, 0]


def test_departures_refused_for_want_of_slots_are_counted():
    scenario = load_scenario(pair(vehicles=5), ["cities.A.slots=2", "day.horizons=1"])
    day = Day(World(scenario), 0, orders=orders_of(*[{"passengers": 6}] * 9))
    assert play(day, Myopic()) == 5 - 2

"""Days on a road network that is small enough to follow on paper."""

import pickle
from copy import deepcopy

import numpy as np
import pytest

from experiments.audit import audit_day
from intercity_env.bound import profit_bound
from intercity_env.daylog.figures import Figures
from intercity_env.daylog.folder import write_day_log
from intercity_env.daylog.log import log_of
from intercity_env.errors import InputError
from intercity_env.routing import solve, solve_exactly
from intercity_env.routing.solving import unpack
from intercity_env.scenario import load_scenario, write_scenario
from intercity_env.simulation.capture import capture_problems
from intercity_env.simulation.day import Day
from intercity_env.simulation.world import World
from intercity_env.travel.legs import leg, legs, place_of
from intercity_env.travel.on_roads import with_roads
from intercity_env.travel.roads.network import Network, fastest_routes
from intercity_env.travel.roads.table import Circle, RoadTable
from tests.road_tables import table_for
from tests.worlds import GO, orders_of, pair, played, stops_of

PLACES = {"A": (0, 0), "fork": (5, 0), "rim": (12, 0), "farm": (5, 4), "B": (60, 0)}
# Km and minutes, both ways. From A, the bypass to the farm is faster and longer than by the fork.
ROADS = {
    ("A", "fork"): (6, 10),
    ("fork", "rim"): (8, 10),
    ("rim", "B"): (50, 30),
    ("fork", "farm"): (4, 8),
    ("A", "farm"): (30, 15),
}
AT_THE_FARM = {"passengers": 3, "pickup_x": 5, "pickup_y": 4}


def valley(time_scale=1.0, **settings):
    scenario, number = pair(**settings), list(PLACES).index
    links = [
        (number(tail), number(head), 1000 * km, 6000 * minutes)
        for ends, (km, minutes) in ROADS.items()
        for tail, head in (ends, ends[::-1])
    ]
    network = Network(np.array(list(PLACES.values()), float), *np.array(links).T)
    cities = [Circle(city.name, city.x, city.y, city.radius_km) for city in scenario.cities]
    table = RoadTable.of(cities, None, network, fastest_routes(network, len(PLACES)))
    return with_roads(scenario, table, time_scale)


def booked_at(minute):
    return orders_of(AT_THE_FARM | {"booked": minute, "pickup_earliest": minute})


@pytest.mark.parametrize(
    ("booked", "first_stops"),
    [
        (0, [("pickup", 5, 15, 15, 30)]),
        (1, [("turn", 5, 10, 10, 6), ("pickup", 5, 18, 18, 4)]),
        (10, [("turn", 5, 10, 10, 6), ("pickup", 5, 18, 18, 4)]),
        (11, [("turn", 12, 20, 20, 14), ("pickup", 5, 38, 38, 12)]),
        (21, [("end", 60, 50, 50, 64)]),  # past its last place in the city
    ],
)
def test_a_vehicle_is_diverted_at_the_next_place_of_its_route(booked, first_stops):
    day, _ = played(valley(), booked_at(booked), GO)
    assert stops_of(day)[1 : 1 + len(first_stops)] == first_stops


def test_the_time_scale_and_the_slowdown_multiply_the_minutes_of_the_map():
    day, _ = played(valley(1.5, travel={"slowdown": 2}), orders_of(), GO)
    assert stops_of(day)[-1] == ("end", 60, 150, 150, 64)


def test_a_door_goes_by_its_nearest_place_and_no_leg_beats_the_straight_line():
    travel = World(valley()).travel
    starts, ends = np.array([(5, 3.5), (5, 3.5)]), np.array([(59, 1), (5, 6)])
    np.testing.assert_allclose(legs(travel, starts, ends, True), [(62, 2.5), (48, 1)])
    assert leg(travel, 5, 3.5, place_of(travel, 5, 3.5), 5, 6, 3, False) == (2.5, 1)


def test_the_bound_allows_for_a_turn_that_saves_km_on_the_fastest_route():
    orders = booked_at(1)
    day, _ = played(valley(), orders, GO)
    assert day.profit() == pytest.approx(180 - (6 + 4 + 62))
    assert profit_bound(day.world, orders) == pytest.approx(day.profit())
    assert Figures(log_of(day)).summary()["detour"] == 1


def test_sampled_doors_are_the_places_of_their_cities():
    orders = Day(World(load_scenario(valley(), {"lines.0.orders_per_hour": 30})), 0).orders
    assert set(zip(orders.pickup_x, orders.pickup_y, strict=True)) == {*PLACES.values()} - {(60, 0)}
    assert set(zip(orders.dropoff_x, orders.dropoff_y, strict=True)) == {(60, 0)}


def test_the_router_and_the_exact_solver_agree_on_roads_with_rush_hours_and_boarding():
    changes = {"travel.slowdown": [1, 1.6] * 12, "fleet.boarding_minutes": 2}
    scenario = load_scenario("two_city", changes)
    day, compared = Day(World(with_roads(scenario, table_for(scenario), 0.4)), 0, "horizon"), 0
    while compared < 4:
        counts = np.minimum(day.idle(), day.horizon % 3 == 0)
        for problem, routes in capture_problems(day, counts):
            if 2 <= len(problem.dropoff) <= 4:
                found = solve(problem, unpack(routes))
                assert found.profit == pytest.approx(solve_exactly(problem).profit, abs=1e-4)
                compared += 1
        day.step(counts)


@pytest.fixture
def log(tmp_path):
    fleet = {"limit_shifts": False, "boarding_minutes": 2}
    day, _ = played(valley(travel={"slowdown": 1.5}, fleet=fleet), booked_at(1), GO)
    write_day_log(tmp_path, log_of(day))
    assert audit_day(tmp_path) == []
    return tmp_path


@pytest.mark.parametrize(
    ("name", "old", "new", "expected"),
    [
        ("stops.csv", "27.0,29.0,4.0", "27.0,29.0,5.0", "distance: vehicle 0 logs 5 km for 4"),
        ("stops.csv", "27.0,29.0,4.0", "26.0,29.0,4.0", "speed: vehicle 0 drives 4 km in 11"),
        ("scenario.toml", "slowdown = [1.5]", "slowdown = 1.4", "speed: vehicle 0 drives 6 km"),
        ("scenario.toml", "time_scale = 1.0", "time_scale = 1.1", "speed: vehicle 0 drives 6 km"),
        ("scenario.toml", "minutes = 2.0", "minutes = 3.0", "boarding: the pickup of order 0"),
    ],
)
def test_the_audit_holds_a_log_to_its_roads_and_times(log, name, old, new, expected):
    text = (log / name).read_text()
    assert old in text
    (log / name).write_text(text.replace(old, new))
    assert any(f"{kind}: {message}".startswith(expected) for kind, _, message in audit_day(log))


@pytest.mark.parametrize("read", [audit_day, lambda log: load_scenario(log / "scenario.toml")])
def test_a_table_that_is_missing_or_was_replaced_is_named(log, read):
    (table,) = log.glob("*.npz")
    table.write_bytes(table_for(load_scenario("two_city")).content)
    with pytest.raises(InputError, match=f"{table.name}.* other cities"):
        read(log)
    table.unlink()
    with pytest.raises(InputError, match=f"{table.name} is missing"):
        read(log)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ("cities.B.x=70", "belongs to other cities: B lies 10 km from where"),
        ("cities.A.radius_km=20", "belongs to other cities: it covers 15 km of A"),
        ("travel.urban_speed_kmh=30", "travel.urban_speed_kmh is for straight lines"),
        (f"roads.table='{__file__}'", "is no road table"),
    ],
)
def test_settings_that_do_not_go_with_the_table_are_refused(change, message):
    with pytest.raises(InputError, match=message):
        World(load_scenario(valley(), [change]))


def test_the_table_goes_wherever_its_scenario_goes(tmp_path):
    scenario = valley()
    write_scenario(tmp_path / "valley.toml", scenario)
    assert load_scenario(tmp_path / "valley.toml") == scenario == deepcopy(scenario)
    assert load_scenario(scenario, ["fleet.seats=2"]).roads.table is scenario.roads.table
    assert scenario != with_roads(pair(), table_for(pair()))
    assert scenario.roads.table.content in pickle.dumps(scenario)
    assert pickle.loads(pickle.dumps(scenario)) == scenario


def test_the_arrays_that_worlds_share_stay_read_only():
    world = World(valley())
    for copy in (world.as_forecast, deepcopy(world), pickle.loads(pickle.dumps(world))):
        with pytest.raises(ValueError, match="read-only"):
            copy.travel.routes["metres"] = 0

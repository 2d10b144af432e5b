"""Cities that are given by latitude and longitude."""

import math

import pytest

from intercity_env.errors import InputError
from intercity_env.scenario import from_toml, to_toml

SOUTH, NORTH = "latitude = 42, longitude = 100", "latitude = 43, longitude = 100"
DEGREE_KM = 111.195


def towns(first, second, more=""):
    return from_toml(f"""
        cities = [{{name = "S", radius_km = 2, {first}}}, {{name = "N", radius_km = 2, {second}}}]
        lines = [{{origin = "S", destination = "N", fare = 9, orders_per_hour = 1}}]
        {more}
    """)


def test_they_are_put_on_a_plane_about_their_middle():
    scenario = towns(SOUTH, NORTH)
    assert (scenario.map.latitude, scenario.map.longitude) == (42.5, 100)
    south, north = ((city.x, city.y) for city in scenario.cities)
    assert math.dist(south, (0, -DEGREE_KM / 2)) < 1e-3 > math.dist(north, (0, DEGREE_KM / 2))
    assert from_toml(to_toml(scenario)) == scenario


def test_a_given_map_is_kept_and_lets_cities_differ():
    scenario = towns("x = 0, y = 0", NORTH, f"map = {{{SOUTH}}}")
    assert scenario.cities[1].y == pytest.approx(DEGREE_KM, abs=1e-3)


@pytest.mark.parametrize(
    ("second", "message"),
    [
        ("latitude = 100, longitude = 43", "cities.N.latitude is 100.* swapped"),
        ("latitude = 43", "cities.N.longitude is missing"),
        ("latitude = '43 N', longitude = 100", "cities.N.latitude is '43 N'"),
        ("latitude = nan, longitude = 100", "cities.N.latitude is nan"),
        (f"{NORTH}, x = 1", "cities.N: give x and y, or latitude and longitude"),
        ("x = 1, y = 1", "give them to all"),
    ],
)
def test_a_mistake_is_named(second, message):
    with pytest.raises(InputError, match=message):
        towns(SOUTH, second)

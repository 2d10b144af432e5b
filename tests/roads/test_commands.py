"""`intercity roads`, `legs` and the replay, on the valley of maps.py."""

import json
import math
import re
from itertools import pairwise
from pathlib import Path

import numpy as np
import pytest

from intercity_env.scenario import load_scenario, write_scenario
from tests.roads.maps import degrees, valley, write_towns

pytest.importorskip("osmium", reason="needs the roads extra")

SAMPLE = Path(__file__).parents[1] / "samples" / "roads_v1" / "valley.toml"
MAIN_ROAD_KM = 2 * math.hypot(4.6, 3.2)
KM = 0.8 + MAIN_ROAD_KM
MINUTES = 60 * (0.8 / 25 + MAIN_ROAD_KM / 65)


@pytest.fixture
def roads(intercity, tmp_path):
    valley().write(tmp_path / "map.osm.pbf")
    write_towns(tmp_path / "towns.csv")
    return lambda source, *flags: intercity(
        "roads", source, "map.osm.pbf", "--out", "new.toml", *flags
    )


def write_trips(header, *rows):
    lines = [",".join(map(str, [*degrees(*a), *degrees(*b), *rest])) for a, b, *rest in rows]
    Path("trips.csv").write_text("\n".join([f"from_lat,from_lon,to_lat,to_lon{header}", *lines]))


def test_a_list_of_towns_becomes_a_scenario_that_is_kept(roads):
    made = roads("towns.csv", "--json", "--set", "fleet.seats=4", "--set", "roads.time_scale=2")
    assert made.json["lines"]["East->West"] == pytest.approx(
        {"km": KM, "minutes": 2 * MINUTES}, 0.01
    )
    assert "Made up" in made.err and Path(made.json["table"]).is_file()
    scenario = load_scenario("new.toml")
    assert (scenario.lines[0].fare, scenario.fleet.seats) == (12.0, 4) and scenario.vehicles > 0

    assert "--overwrite" in roads("towns.csv").err
    assert "input file" in roads("towns.csv", "--out", "map.osm.pbf", "--overwrite").err


def test_a_lost_or_outgrown_table_is_named_and_can_be_made_again(roads, intercity):
    table = Path(roads("towns.csv", "--json", "--set", "roads.time_scale=1.5").json["table"])
    write_trips("", ((0, 0), (10, 0)))
    moved = intercity("legs", "new.toml", "trips.csv", "--set", "cities.East.radius_km=3")
    assert moved.status == 2 and "belongs to other cities" in moved.err
    table.unlink()
    lost = intercity("legs", "new.toml", "trips.csv")
    assert lost.status == 2 and f"{table} is missing" in lost.err
    assert roads("new.toml", "--overwrite").status == 0
    assert table.is_file() and load_scenario("new.toml").roads.time_scale == 1.5


@pytest.mark.parametrize(
    ("towns", "cause"),
    [
        ({"West": degrees(0, 0)[::-1], "East": degrees(10, 0)[::-1]}, "look swapped: West"),
        ({"West": degrees(0, 0), "East": degrees(10, 0), "Isle": degrees(10, -6)}, "Isle is cut"),
        ({"West": degrees(0, 0), "Sea": degrees(5, -4)}, "Sea, at latitude 46.96"),
    ],
)
def test_bad_towns_are_named_and_nothing_is_written(roads, towns, cause):
    result = roads(write_towns(Path("bad.csv"), **towns))
    assert result.status == 2 and cause in result.err
    assert not [*Path().glob("*.toml"), *Path().glob("*.npz")]


def test_a_scenario_must_lie_on_earth(roads, intercity):
    write_trips("", ((0, 0), (10, 0)))
    for result in (roads("two_city"), intercity("legs", "two_city", "trips.csv")):
        assert result.status == 2 and "where on Earth" in result.err


def test_measured_times_survive_the_map(roads, intercity):
    """Eastwards the trips take 30 minutes and westwards 20, where the map has 12."""
    there = [((0, 0), (10, 0), f"2024-05-06 {8 + n % 10}:10", 30) for n in range(150)]
    back = [((10, 0), (0, 0), f"2024-05-06 {8 + n % 10}:10", 20) for n in range(150)]
    write_trips(",pickup_time,minutes", *there, *back)
    assert intercity("fit", "trips.csv", "--cities", "towns.csv", "--out", "fit.toml").status == 0
    assert "time_scale" in roads("fit.toml").err
    before, after = (
        intercity("legs", s, "trips.csv", "--json").json for s in ("fit.toml", "new.toml")
    )
    assert after["minutes"] == pytest.approx(before["minutes"], rel=0.005)
    assert after["minutes"][::150] == pytest.approx([30, 20], rel=0.05)
    assert after["km"][0] == pytest.approx(KM, rel=0.01)


def test_legs_keep_the_files_order_and_mind_the_hour(intercity):
    """On the stored sample of format 1."""
    write_trips(
        ",pickup_time,km,minutes",
        ((0, 0), (10, 0), "2024-05-06 08:10", 10, 2 * MINUTES),
        ((0, 0), (5, -4), "2024-05-06 08:10", 7, 7),
        ((10, 0), (0, 0), "2024-05-07 03:00", 15, ""),
        ((0, 0), (0.4, 0), "", 0.5, ""),
        ((0, 0), (10, 0), "2024-05-07 08:50", "", ""),
    )
    rush = f"travel.slowdown={[2 if hour == 8 else 1 for hour in range(24)]}"
    found = intercity("legs", SAMPLE, "trips.csv", "--json", "--set", rush).json
    assert found["km"] == pytest.approx([KM, None, KM, 0.4, KM], abs=0.03)
    expected = [2 * MINUTES, None, MINUTES, 0.96, 10 + MINUTES - 5]
    assert found["minutes"] == pytest.approx(expected, abs=0.25)  # turns take seconds
    assert found["skipped"] == {"outside all cities": 1}
    assert found["errors"]["km"]["between"] == pytest.approx(
        {"trips": 2, "median": 0.2, "p90": 0.2, "bias": 0}, abs=0.005
    )
    assert found["errors"]["km"]["within"]["median"] == pytest.approx(0.1, abs=0.03)

    later = intercity("legs", SAMPLE, "trips.csv", "--json", "--from-date", "2024-05-07").json
    assert [km is not None for km in later["km"]] == [False] * 4 + [True]  # the day starts at 6:00
    assert "90th percentile" in intercity("legs", SAMPLE, "trips.csv", "--out", "legs.csv").out
    assert Path("legs.csv").read_text().splitlines()[2] == "3,West,,,,7.0,7.0"


def test_legs_on_straight_lines_need_only_both_ends(intercity):
    changes = {"map": {"latitude": 47, "longitude": 9}, "travel.intercity_detour": 1.5}
    write_scenario(Path("plain.toml"), load_scenario("two_city", changes))
    write_trips("", ((0, 0), (60, 0)), ((0, 0), (3, 4)))
    found = intercity("legs", "plain.toml", "trips.csv", "--json").json
    assert found["km"] == found["minutes"] == pytest.approx([90, 5], abs=0.001)
    assert found["errors"] == {}
    assert re.search(r"2: A->B +90\.0 +90\.0", intercity("legs", "plain.toml", "trips.csv").out)


def test_the_replay_follows_the_roads_and_credits_them(intercity):
    played = intercity("simulate", SAMPLE, "--policy", "myopic", "--out", "day", "--json")
    assert intercity("report", "day", "--out", "day.html").status == 0
    page = Path("day.html").read_text("utf-8")
    assert "OpenStreetMap contributors" in page
    day = json.loads(re.search(r'id="day"[^>]*>(.*?)</script>', page)[1])
    pieces = [np.reshape(piece, (-1, 3))[:, :2].cumsum(axis=0) / 1000 for piece in day["roads"]]
    crossings = 0
    for places in (vehicle["places"] for vehicle in day["vehicles"]):
        for last, place in pairwise(places):
            drawn = np.vstack([last[2:4], *(pieces[number] for number in place[5]), place[2:4]])
            km = np.hypot(*np.diff(drawn, axis=0).T).sum()
            if abs(place[2] - last[2]) > 5:
                crossings += 1
                assert MAIN_ROAD_KM - 0.5 < km < MAIN_ROAD_KM + 2.5
            else:
                assert km < 2
    assert crossings >= played.json["trips"] > 0

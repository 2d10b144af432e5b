"""Routes on small maps, against lengths and times worked out on paper."""

import numpy as np
import pytest

from intercity_env.errors import InputError
from intercity_env.travel.roads import building, osm
from intercity_env.travel.roads.building import build_table
from intercity_env.travel.roads.table import Circle
from tests.roads.maps import ORIGIN, Map, valley

pytest.importorskip("osmium", reason="needs the roads extra")

WEST, EAST = Circle("West", 0, 0, 0.6), Circle("East", 10, 0, 0.6)
ISLE = Circle("Isle", 10, -6, 0.6)
DIRECT, ROUND = 10, 16


def two_ways(**tags):
    """From x = 0 to 10: straight on, or by a bypass from 1 to 9 that lies 3 to the north."""
    drawn = Map()
    drawn.way((-0.5, 0), (1, 0), highway="primary")
    drawn.way((1, 0), (5, 0), (9, 0), **{"highway": "primary"} | tags)
    drawn.way((1, 0), (1, 3), (9, 3), (9, 0), highway="primary")
    drawn.way((9, 0), (10.5, 0), highway="primary")
    return drawn


@pytest.fixture
def built(tmp_path):
    def build(drawn, cities=(WEST, EAST), name="map.osm", **options):
        return build_table(drawn.write(tmp_path / name, **options), cities, ORIGIN)[0]

    return build


def both_ways(table, matrix="km"):
    ends = table.nearest(np.array([city[1:3] for city in table.cities]))
    return tuple(getattr(table, matrix)[ends, ends[::-1]])


@pytest.mark.parametrize(
    ("tags", "km"),
    [
        ({}, (DIRECT, DIRECT)),
        ({"oneway": "yes"}, (DIRECT, ROUND)),
        ({"oneway": "-1"}, (ROUND, DIRECT)),
        ({"highway": "footway"}, (ROUND, ROUND)),
        ({"highway": "residential"}, (ROUND, ROUND)),  # 8 km at 25 km/h against 14 at 65
        ({"access": "private"}, (ROUND, ROUND)),
    ],
)
def test_the_fastest_open_road_is_taken(built, tags, km):
    assert both_ways(built(two_ways(**tags))) == pytest.approx(km, abs=0.015)


@pytest.mark.parametrize("name", ["map.osm.pbf", "map.osm.gz"])
def test_minutes_follow_the_limit(built, name):
    table = built(two_ways(maxspeed="100"), name=name)
    assert both_ways(table, "minutes") == pytest.approx([60 * (2 / 65 + 8 / 80)] * 2, abs=0.02)


def test_xml_may_be_utf_16_and_in_any_order(tmp_path):
    path = two_ways().write(tmp_path / "map.osm")
    rows = path.read_text().splitlines()
    path.write_text("\n".join([rows[1], *reversed(rows[2:-1]), rows[-1]]), "utf-16")
    table, _ = build_table(path, [WEST, EAST], ORIGIN)
    assert both_ways(table) == pytest.approx((DIRECT, DIRECT), abs=0.015)


def test_a_bollard_or_a_gap_in_the_file_closes_a_road(built):
    drawn = two_ways()
    assert both_ways(built(drawn, without=[(5, 0)])) == pytest.approx((ROUND, ROUND), abs=0.015)
    drawn.node_tags[5, 0] = {"barrier": "bollard"}
    assert both_ways(built(drawn)) == pytest.approx((ROUND, ROUND), abs=0.015)


@pytest.mark.parametrize(("end", "rule"), [(2, "no_straight_on"), (3, "only_left_turn")])
def test_a_turn_restriction_binds_one_way(built, end, rule):
    drawn = two_ways()
    drawn.restrict(1, (1, 0), end, restriction=rule)
    assert both_ways(built(drawn)) == pytest.approx((ROUND, DIRECT), abs=0.015)


def test_two_roads_between_the_same_junctions_are_not_added_up(built):
    drawn = two_ways()
    drawn.way((1, 0), (5, 0), (9, 0), highway="primary")
    assert both_ways(built(drawn)) == pytest.approx((DIRECT, DIRECT), abs=0.015)


def test_places_lie_on_the_cities_roads_and_paths_keep_to_the_road(built):
    table = built(valley())
    assert len(table.places_within(WEST)) + len(table.places_within(EAST)) == len(table.places)
    off_grid = np.abs((table.places + 0.1) % 0.2 - 0.1).min(axis=1)
    assert ((off_grid < 0.001) | (np.abs(table.places[:, 0] - 5) < 4.6)).all()
    for start, end in ((0, len(table.places) - 1), (len(table.places) - 5, 7)):
        path = table.path(start, end)
        assert np.hypot(*(path.points - (5, 3.2)).T).min() < 0.001
        assert (path.km[-1], path.minutes[-1]) == (table.km[start, end], table.minutes[start, end])
        steps = np.hypot(*np.diff(path.points, axis=0).T)
        assert steps == pytest.approx(np.diff(path.km), abs=0.003)


def test_leaving_out_the_roads_between_changes_no_route(built, monkeypatch):
    drawn, rng = Map(), np.random.default_rng(0)
    for x, y in np.ndindex(24, 12):
        for to in ((x + 1, y), (x, y + 1)):
            tags = {
                "maxspeed": str(rng.integers(20, 90)),
                "oneway": rng.choice(["no"] * 5 + ["yes"]),
            }
            drawn.way((x / 2 - 1, y / 2 - 3), (to[0] / 2 - 1, to[1] / 2 - 3), **tags)
    needed, kept = building._needed, []
    monkeypatch.setattr(building, "_needed", lambda *a: kept.append(needed(*a)) or kept[0])
    pruned = built(drawn)
    monkeypatch.setattr(building, "_needed", lambda streets, *_: streets.stretches)
    whole = built(drawn)
    assert len(kept[0].way) < len(drawn.ways) / 2
    assert (pruned.km == whole.km).all() and (pruned.minutes == whole.minutes).all()
    for stop in range(len(whole.places)):
        assert (whole.minutes <= whole.minutes[:, [stop]] + whole.minutes[stop] + 1e-9).all()


def test_cities_may_all_be_on_the_smaller_island(built):
    halves = [Circle("A", 9.8, -6, 0.15), Circle("B", 10.2, -6, 0.15)]
    assert both_ways(built(valley(), halves)) == pytest.approx((0.4, 0.4), abs=0.015)


def test_a_city_without_a_road_there_and_back_is_named(built):
    with pytest.raises(InputError, match=r"^Isle is cut off.*from West, East"):
        built(valley(), [WEST, ISLE, EAST])
    with pytest.raises(InputError, match=r"^Far, at latitude 47\.2.* off the map.* 26\.8 km"):
        built(valley(), [WEST, Circle("Far", 5, 30, 1)])
    drawn = valley()
    drawn.ways[-2][1]["oneway"] = "yes"
    with pytest.raises(InputError, match="is cut off"):
        built(drawn)


def test_a_file_that_is_no_whole_map_is_named(tmp_path):
    whole = valley().write(tmp_path / "map.osm.pbf").read_bytes()
    text = valley().write(tmp_path / "map.osm").read_bytes()
    path = tmp_path / "bad.osm.pbf"
    with pytest.raises(InputError, match=r"bad\.osm\.pbf is missing"):
        build_table(path, [WEST, EAST], ORIGIN)
    for content, cause in (
        (b"", "is empty"),
        (b"<html>404</html>", "not an OpenStreetMap file"),
        (text[:-300], "truncated"),
        (Map().write(tmp_path / "bare.osm").read_bytes(), "has no road"),
        (b"\n".join(r for r in text.split(b"\n") if b"<node" not in r), "nodes are missing"),
        *((whole[:size], "truncated") for size in range(20, len(whole), 23)),
    ):
        path.write_bytes(content)
        with pytest.raises(InputError, match=rf"bad\.osm\.pbf .*{cause}"):
            build_table(path, [WEST, EAST], ORIGIN)


@pytest.mark.parametrize("limit", ["MAX_MEGABYTES", "MAX_ROAD_POINTS"])
def test_a_map_past_a_limit_is_refused(built, monkeypatch, limit):
    monkeypatch.setattr(osm, limit, 0)
    with pytest.raises(InputError, match=r"the limit of 0 .*osmium extract"):
        built(valley())

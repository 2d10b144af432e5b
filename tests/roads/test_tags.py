import math

import pytest

from intercity_env.travel.roads.tags import WAY_KEYS, delay_seconds, road_of, turn_rule


def tags_of(text):
    return dict(pair.split("=") for pair in text.split(",") if pair)


@pytest.mark.parametrize(
    ("text", "speeds"),
    [
        ("", (65, 65)),
        ("oneway=yes", (65, 0)),
        ("oneway=-1", (0, 65)),
        ("oneway=yes,oneway:motorcar=no", (65, 65)),
        ("junction=roundabout", (65, 0)),
        ("highway=motorway", (90, 0)),
        ("highway=motorway,oneway=no", (90, 90)),
        ("maxspeed=50", (40, 40)),
        ("maxspeed=50 mph", (64.37, 64.37)),
        ("maxspeed=none", (112, 112)),
        ("maxspeed=DE:urban", (40, 40)),
        ("maxspeed=DE:zone30", (24, 24)),
        ("maxspeed=signals", (65, 65)),
        ("maxspeed=0", (65, 65)),
        ("maxspeed=100,maxspeed:backward=50", (80, 40)),
        ("maxspeed=100,surface=gravel", (40, 40)),
        ("lanes=1", (32.5, 32.5)),
        ("lanes=1,oneway=yes", (65, 0)),
        ("access=no,motor_vehicle=yes", (65, 65)),
        ("motor_vehicle:forward=no", (0, 65)),
        ("highway=track,motorcar=yes", (10, 10)),
        ("maxheight=12'6\"", (65, 65)),
        ("maxheight=default", (65, 65)),
        ("highway=track", None),
        ("access=no", None),
        ("access=yes,motorcar=no", None),
        ("area=yes", None),
        ("oneway=reversible", None),
        ("maxheight=1.8 m", None),
        ("maxheight=6'", None),
    ],
)
def test_speeds_by_direction(text, speeds):
    tags = {"highway": "primary"} | tags_of(text)
    assert tags.keys() <= WAY_KEYS
    road = road_of(tags)
    assert road is None if speeds is None else road[:2] == pytest.approx(speeds, abs=0.01)


@pytest.mark.parametrize(
    ("text", "seconds"),
    [
        ("highway=crossing", 0),
        ("highway=traffic_signals", 2),
        ("barrier=toll_booth", 0),
        ("barrier=gate", 60),
        ("barrier=gate,access=no", math.inf),
        ("barrier=bollard", math.inf),
        ("barrier=bollard,motorcar=yes", 0),
        ("barrier=height_restrictor,maxheight=1.9", math.inf),
    ],
)
def test_what_a_node_costs(text, seconds):
    assert delay_seconds(tags_of(text)) == seconds


@pytest.mark.parametrize(
    ("text", "rule"),
    [
        ("restriction=no_left_turn", "no"),
        ("restriction:motorcar=only_straight_on", "only"),
        ("restriction:hgv=no_left_turn", None),
        ("restriction=no_left_turn,except=psv;motorcar", None),
        ("restriction=no_right_turn_on_red", None),
    ],
)
def test_which_restrictions_bind(text, rule):
    assert turn_rule(tags_of(text)) == rule

import numpy as np
import pytest

from intercity_env import InputError, load_scenario
from intercity_env.scenario.cautions import cautions


@pytest.mark.parametrize(
    ("key", "value", "text"),
    [
        ("fleet.seats", 4, "4"),
        ("fleet.seats", np.int64(4), "4"),
        ("fleet.limit_shifts", np.True_, "true"),
        ("lines.*.fare", np.float32(45.5), "45.5"),
        ("demand.party_weights", np.array([1, 2]), "[1, 2]"),
        ("cities.A.shifts", ({"vehicles": np.int32(3)},), "[{vehicles = 3}]"),
        ("name", "4", "'4'"),
    ],
)
def test_a_dict_changes_what_the_text_changes(key, value, text):
    changed = load_scenario("two_city", {key: value})
    assert changed == load_scenario("two_city", [f"{key}={text}"]) != load_scenario("two_city")


def test_a_section_of_another_scenario_can_be_taken_over():
    travel = load_scenario("xiamen_friday").travel
    assert load_scenario("two_city", {"travel": travel}).travel == travel


def test_a_later_change_leaves_the_callers_value_alone():
    weights = [1, 1]
    changes = {"demand.party_weights": weights, "demand.party_weights.0": 5}
    assert load_scenario("two_city", changes).demand.party_weights == (5, 1)
    assert weights == [1, 1]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"fleet.seat": 4}, "did you mean 'seats'"),
        ({"fleet.seats": "4"}, "fleet.seats is '4'"),
        ({4: 4}, "the key 4"),
        ([("fleet.seats", 4)], "should read key=value"),
        (4, "should read key=value"),
    ],
)
def test_a_bad_change_is_named(changes, message):
    with pytest.raises(InputError, match=message):
        load_scenario("two_city", changes)


def test_parties_that_fit_no_vehicle_are_named_with_their_share():
    changes = {"demand.party_weights": [2, 1, 1, 0]}
    assert cautions(load_scenario("two_city", changes | {"fleet.seats": 3})) == []
    [caution] = cautions(load_scenario("two_city", changes | {"fleet.seats": 2}))
    assert caution.startswith("25 % of the orders") and "fleet.seats = 2" in caution

from pathlib import Path

import numpy as np
import pytest
from hypothesis import given

from intercity_env.demand.forecast import orders_per_bin
from intercity_env.errors import InputError
from intercity_env.scenario import builtin_names, from_toml, load_scenario, to_toml
from intercity_env.simulation.world import World
from tests.worlds import scenarios

TWO_CITY = to_toml(load_scenario("two_city"))


@given(scenarios())
def test_a_written_scenario_reads_back_equal(scenario):
    assert from_toml(to_toml(scenario)) == scenario


def test_the_sample_of_format_1_opens():
    scenario = load_scenario(Path(__file__).parents[1] / "samples/day_v1/scenario.toml")
    assert (scenario.day.horizons, scenario.lines[1].orders_per_hour[3]) == (8, 18)


def test_the_built_ins_keep_to_the_facts_of_the_paper():
    assert len(builtin_names()) == 11
    assert all("Reconstructed" in load_scenario(name).description for name in builtin_names())
    week = [load_scenario(f"xiamen_{day}") for day in ("monday", "wednesday", "friday", "sunday")]
    assert [len(World(day).vehicle_home) for day in week] == [192, 176, 215, 221]
    assert np.mean([orders_per_bin(day).sum() for day in week]) == pytest.approx(2130, abs=1)
    friday = World(week[2])
    assert (friday.line_km.min(), friday.line_km.max()) == pytest.approx((37, 169), abs=0.01)
    assert (friday.fare.min(), friday.fare.max(), len(friday.fare)) == (35, 100, 12)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("seats = 6", "seets = 6", "unknown key fleet.seets; did you mean 'seats'"),
        ("radius_km", "radius", "unknown key cities.A.radius; did you mean 'radius_km'"),
        ('destination = "B"', 'destination = "Z"', "A->Z: unknown city 'Z'"),
        ('destination = "B"', 'destination = "A"', "A->A: it must join two cities"),
        ("[4.5]", "[-4.5]", "lines.A->B.orders_per_hour.0 is -4.5"),
        ("[4.5]", "nan", "lines.A->B.orders_per_hour.0 is nan"),
        ("[4.5]", "[1, 2]", "orders_per_hour has 2 values, but the day has 8 bins"),
        ("[4.5]", "1e6", "above the limit of 2,000"),
        ("x = 60.0", "x = inf", "cities.B.x is inf"),
        ("fare = 60.0\n", "", "lines.A->B.fare is missing"),
        ("seats = 6", "seats = true", "fleet.seats is True"),
        ("vehicles = 20", "vehicles = 10000000", "vehicles are above the limit"),
        ('name = "B"', 'name = "A"', "city A is listed 2 times"),
        ("format_version = 1", "format_version = 2", "format_version 2.*upgrade"),
        ("[day]", "[day", "not valid TOML.*line"),
        ("[1.0, 1.0, 1.0]", "[0]", "party_weights needs a weight"),
        ("fare = 60.0", "fare = 60\npickup_points = [[20, 0]]", "pickup_points has .* outside A"),
    ],
)
def test_a_bad_scenario_is_named(tmp_path, old, new, message):
    (tmp_path / "mine.toml").write_text(TWO_CITY.replace(old, new, 1))
    with pytest.raises(InputError, match=rf"(?s)mine\.toml.*{message}"):
        load_scenario(tmp_path / "mine.toml")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "gbk"])
def test_a_file_saved_on_windows_loads(tmp_path, encoding):
    text = TWO_CITY.replace('"A"', '"厦门"').replace("\n", "\r\n")
    (tmp_path / "mine.toml").write_bytes(text.encode(encoding))
    assert load_scenario(tmp_path / "mine.toml").lines[0].origin == "厦门"


def test_changes_reach_entries_by_name_position_or_star():
    base = from_toml(TWO_CITY.replace('"B"', '"St. B"'))
    changed = load_scenario(
        base,
        ["lines.*.fare=45", "lines.A->St. B.fare=50", "cities.St. B.x=70", "cities.0.slots=3"],
    )
    assert [line.fare for line in changed.lines] == [50, 45]
    assert (changed.cities[1].x, changed.cities[0].slots) == (70, 3)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ("fleet.seats", "key=value"),
        ("flet.seats=3", "unknown key flet; did you mean 'fleet'"),
        ("cities.Z.x=1", "no entry 'Z'"),
        ("fleet.seats.x=1", "single value"),
        ("fleet.seats=many", "fleet.seats is 'many'"),
    ],
)
def test_a_bad_change_is_named(change, message):
    with pytest.raises(InputError, match=message):
        load_scenario("two_city", [change])


def test_a_scaled_fleet_keeps_its_proportions():
    whole, part = (World(load_scenario("xiamen_sunday", [f"fleet.scale={s}"])) for s in (1, 0.6))
    assert len(part.vehicle_home) == 133
    homes = np.bincount(part.vehicle_home), 0.6 * np.bincount(whole.vehicle_home)
    np.testing.assert_allclose(*homes, atol=2)

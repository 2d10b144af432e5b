import pytest

from intercity_env.errors import InputError
from intercity_env.scenario import load_scenario
from intercity_env.travel.on_roads import with_roads
from tests.road_tables import table_for
from tests.service.checks import check_day
from tests.service.serving import DATE, export, towns

PROMISE = ("status", "fare", "pickup", "pickup_earliest", "pickup_latest", "dropoff_latest")


@pytest.fixture
def office(open_office):
    office = open_office(towns(2))
    office.book("five", 30, 40, passengers=5)
    office.book("two", 30, 40, passengers=2)
    office.book("back", 200, 230, pickup=62, dropoff=3)
    office.book("tomorrow", 1440 + 30, passengers=5)
    return office


def promises(office, on_time=True):
    bookings = check_day(office, DATE, on_time) | check_day(office, "2027-03-06", True)
    return {name: [booking[key] for key in PROMISE] for name, booking in bookings.items()}


def one_way():
    return towns(2).model_copy(update={"lines": towns().lines[:1]})


@pytest.mark.parametrize(
    ("scenario", "named"),
    [
        (towns(2, fleet__seats=4), r"five \(2027-03-05\), tomorrow \(2027-03-06\)"),
        (towns(1), r"(five|two) \(2027-03-05\)"),
        (one_way(), r"back \(2027-03-05\)"),
        (towns(2, travel__intercity_speed_kmh=20), r"five .*two .*back .*tomorrow \S+"),
        (towns(2, day__start_hour=8), r"five .*two .*tomorrow \S+"),
    ],
)
def test_one_that_would_break_promises_is_refused_and_names_them(office, scenario, named):
    before = promises(office)
    with pytest.raises(InputError, match=rf"these bookings: {named}\. Nothing was changed"):
        office.restart(scenario)
    office.restart()
    assert promises(office) == before


def _turned_round():
    scenario = towns(2)
    return scenario.model_copy(
        update={"lines": scenario.lines[::-1], "cities": scenario.cities[::-1]}
    )


@pytest.mark.parametrize(
    "scenario",
    [
        towns(2, money__fare_scale=2, lines__0__orders_per_hour=3),
        towns(4, day__start_hour=5.5),
        towns(2, map__longitude=118.01),
        towns(2, travel__urban_speed_kmh=30),
        _turned_round(),
    ],
)
def test_one_that_keeps_them_is_taken(office, scenario):
    before = promises(office)
    for _ in range(2):
        office.restart(scenario)
        assert promises(office) == before
    assert len(office.get(f"/v1/days/{DATE}/plan")["vans"]) == scenario.vehicles
    assert office.book("new", 1440 + 35)["fare"] == 60 * scenario.money.fare_scale


def test_a_day_that_has_begun_ends_under_its_own_scenario(office):
    office.clock(40)
    van = office.booking("five")["van"]
    office.report(van, "picked_up", 40, office.stops(van)[0])
    with pytest.raises(InputError, match=r"five \(2027-03-05\)"):
        office.restart(towns(2, fleet__seats=4))
    office.restart(towns(3, money__fare_scale=2))
    assert [office.book(f"d{day}", 1440 * day + 400)["fare"] for day in (0, 1)] == [60, 120]
    assert office.booking("five")["progress"] == "on_board"


def test_a_finished_day_keeps_its_scenario_and_its_roads(open_office, tmp_path):
    scenario = with_roads(towns(), table_for(towns(), 12, 0))
    office = open_office(scenario)
    assert office.book("a", 60, 200)["status"] == "confirmed"
    assert len(office.get("/v1/network")["lines"][0]["path"]) > 2
    office.drive()
    office.clock(700)
    name = scenario.roads.table.name
    office.restart(towns(3))
    del scenario
    assert (
        load_scenario(export(office, tmp_path / "log") / "scenario.toml").roads.table.name == name
    )


def test_a_setting_that_a_later_release_adds_is_no_change(office):
    query = "SELECT toml FROM scenarios"
    [(toml,)] = office.service.store.read(query)
    older = toml.replace("seats = 6\n", "")
    assert older != toml
    office.service.store.write([("UPDATE scenarios SET toml = ?", [older])])
    office.restart()
    assert office.service.store.read(query) == [(older,)]

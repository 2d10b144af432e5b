"""Each check of a day of bookings can fail, and excuses reach only as far as they should."""

import json
import shutil
from pathlib import Path

import pytest

from experiments.audit import audit_day
from experiments.audit.log import LATER_FIGURES
from intercity_env.daylog.folder import write_day_log
from intercity_env.errors import InputError
from tests.audit.editing import assert_names, edit, found, remove, replace, rows_of, save
from tests.troubled_day import troubled_day

SAMPLE = Path(__file__).parents[1] / "samples/bookings_v2"


@pytest.fixture
def calm(tmp_path):
    return Path(shutil.copytree(SAMPLE, tmp_path / "calm"))


@pytest.fixture
def troubled(tmp_path):
    write_day_log(tmp_path / "troubled", troubled_day())
    return tmp_path / "troubled"


@pytest.fixture
def live(calm):
    replace(calm / "summary.json", '"seed"', '"live": true, "date": "2026-05-01", "seed"')
    return calm


def broken_rules(day):
    """An edit also moves the figures, which are not the point here."""
    return {kind for kind, _, _ in audit_day(day)} - {"figure", "money"}


def test_the_days_are_clean(calm, troubled):
    assert found(calm) == found(troubled) == []


REFUSED = {"accepted": 0, "promised_earliest": "", "promised_latest": ""}
PROMISED = {"accepted": 1, "promised_earliest": 190, "promised_latest": 205}


@pytest.mark.parametrize(
    ("name", "row", "cells", "expected"),
    [
        ("orders", 6, {"matched": 0}, "orders.csv row 6: match: .* not answered as it is booked"),
        ("orders", 2, {"matched": ""}, "orders.csv row 2: match: .* not answered"),
        ("orders", 6, {"booked": 50, "matched": 50}, "stops.csv row 15: match: .* sets off for"),
        ("orders", 6, REFUSED, "orders.csv row 6: promise: order 4 is refused, but"),
        ("orders", 2, {"promised_latest": 200}, "orders.csv row 2: promise: .* is refused, but"),
        ("orders", 6, {"promised_latest": ""}, "orders.csv row 6: promise: .* without a promise"),
        ("orders", 6, {"pickup_latest": 65}, "orders.csv row 6: promise: .* outside its window"),
        ("orders", 6, {"pickup_earliest": 55}, "orders.csv row 6: promise: .* outside its window"),
        ("orders", 6, {"promised_earliest": 30}, "orders.csv row 6: promise: .* wide, and not 15"),
        ("orders", 6, {"promised_earliest": 55}, "orders.csv row 6: promise: .* wide, and not 15"),
        ("orders", 6, {"promised_earliest": 45, "promised_latest": 60}, "stops.csv row 15: window"),
        ("orders", 6, {"promised_earliest": 61, "promised_latest": 76}, "stops.csv row 15: window"),
        ("orders", 6, {"dropoff_latest": 150}, "stops.csv row 17: window"),
        ("orders", 2, PROMISED, "orders.csv row 2: promise: .* accepted and lost"),
        ("orders", 2, PROMISED | {"status": "cancelled"}, ".*: order: .* demand.cancel_share is 0"),
        ("orders", 2, PROMISED | {"status": "no_show"}, ".*: order: .* demand.no_show_share is 0"),
        ("orders", 6, {"status": "cancelled", "vehicle": ""}, ".*: order: .* cancelled, but has"),
        ("orders", 2, {"vehicle": 1}, "orders.csv row 2: order: order 0 is lost, but has"),
        ("orders", 2, {"accepted": 2}, "orders.csv row 2: format: accepted is '2'"),
        ("orders", 17, {"dropoff_earliest": 330}, "stops.csv row 25: trip: .* waits .* in A"),
        ("stops", 8, {"kind": "turn", "order": ""}, "stops.csv row 8: trip: .* diverted outside"),
        ("stops", 6, {"x": 55}, "stops.csv row 6: trip: .* turns where no rider"),
        ("stops", 3, {"arrive": 130, "depart": 130}, "stops.csv row 3: speed"),
        ("stops", 26, {"arrive": 400, "depart": 400}, "stops.csv row 26: trip: .* its deadline"),
        ("stops", 11, {"arrive": 121, "depart": 121}, "stops.csv row 11: shift: .* lacks 1 min"),
        ("stops", 11, {"arrive": -1, "depart": -1}, "stops.csv row 11: shift: .* outside its"),
        ("stops", 20, {"arrive": 260, "depart": 260}, "stops.csv row 20: shift: .* outside its"),
        ("stops", 20, {"arrive": 190, "depart": 190}, "stops.csv row 20: rest"),
        ("vehicles", 2, {"vehicle": "#"}, "vehicles.csv row 2: format: vehicle is '#'"),
        ("orders", 2, {"order": "#"}, "orders.csv row 2: format: order is '#'"),
        ("vehicles", 2, {"out_of_service": 100}, "stops.csv row 4: shift: .* out of service"),
        ("vehicles", 2, {"out_of_service": 250}, "vehicles.csv row 2: .*breakdown_share is 0"),
        ("by_line", 5, {"shift_cost": 0}, "by_line.csv row 5: money: shift_cost is 0, .* 120"),
        ("timeline", 2, {"refused": 9}, "timeline.csv row 2: figure: refused is 9"),
    ],
)
def test_a_changed_cell_of_a_calm_day_is_named(calm, name, row, cells, expected):
    edit(calm / f"{name}.csv", row, **cells)
    assert_names(calm, expected)


@pytest.mark.parametrize(
    ("name", "row", "cells", "expected"),
    [
        ("orders", 3, {"pickup_x": 5}, "stops.csv row 3: trip: .* turns where no rider"),
        ("orders", 3, {"booked": 11, "matched": 11}, "stops.csv row 3: trip: .* turns where no"),
        ("orders", 4, {"booked": 15, "matched": 15}, "stops.csv row 4: match: .* sets off for"),
        ("orders", 4, {"pickup_x": 5}, "stops.csv row 4: order: .* at the wrong place"),
        ("orders", 4, {"status": "cancelled"}, "orders.csv row 4: order: .* cancelled, but has"),
        ("orders", 6, {"status": "no_show"}, "orders.csv row 6: order: .* lacks exactly one stop"),
        ("orders", 6, {"status": "cancelled"}, "summary.json: money: penalty is 164, .* 74"),
        ("orders", 2, {"dropoff_latest": 75}, "summary.json: figure: late_minutes is 22, .* 16"),
        ("orders", 2, {"promised_latest": 20}, "summary.json: figure: on_time is 0.5, .* 1"),
        ("stops", 4, {"depart": 18}, "stops.csv row 4: boarding: .* waits 2 minutes .* not 5"),
        ("vehicles", 3, {"out_of_service": 300}, "vehicles.csv row 3: shift: .* outside its shift"),
    ],
)
def test_a_changed_cell_of_a_troubled_day_is_named(troubled, name, row, cells, expected):
    edit(troubled / f"{name}.csv", row, **cells)
    assert_names(troubled, expected)


def test_only_a_trouble_that_happened_and_could_delay_excuses_lateness(calm):
    edit(calm / "orders.csv", 6, dropoff_latest=150)
    replace(calm / "scenario.toml", "[demand]", "[demand]\ncancel_share = 0.1")
    replace(calm / "scenario.toml", "[fleet]", "[fleet]\nbreakdown_share = 0.1")
    edit(calm / "orders.csv", 2, status="cancelled", **PROMISED)
    assert broken_rules(calm) == {"window"}
    edit(calm / "vehicles.csv", 2, out_of_service=250)
    assert broken_rules(calm) == set()


def test_delays_free_the_minutes_of_a_leg_but_not_its_km(calm):
    replace(calm / "scenario.toml", "[travel]", "[travel]\ndelay_sd = 0.25")
    edit(calm / "stops.csv", 3, arrive=130, depart=130)
    assert broken_rules(calm) == set()
    edit(calm / "stops.csv", 3, arrive=70, depart=70, km=59)
    assert broken_rules(calm) == {"distance"}
    edit(calm / "stops.csv", 3, km=60)
    assert_names(calm, "stops.csv row 3: speed: .* before it sets off")


def test_a_live_day_may_be_early_late_and_troubled(live):
    edit(live / "orders.csv", 6, promised_earliest=30, promised_latest=45)
    edit(live / "orders.csv", 2, status="cancelled", **PROMISED)
    edit(live / "stops.csv", 11, arrive=270, depart=270)
    edit(live / "stops.csv", 12, arrive=271, depart=271)
    edit(live / "stops.csv", 16, arrive=62, depart=62)
    edit(live / "vehicles.csv", 2, out_of_service=-100)
    assert broken_rules(live) == set()
    assert_names(live, "summary.json: figure: late_minutes is 0, .* 15.2")


def test_a_live_day_keeps_the_km_to_an_erased_door(live):
    edit(live / "orders.csv", 6, pickup_x=0, pickup_y=0, dropoff_x=60, dropoff_y=0)
    edit(live / "stops.csv", 15, x=0, y=0)
    edit(live / "stops.csv", 17, x=60, y=0)
    assert broken_rules(live) == set()
    replace(live / "summary.json", '"live": true', '"live": false')
    assert "distance" in broken_rules(live)


@pytest.mark.parametrize(
    ("name", "row", "cells", "kind"),
    [
        ("stops", 3, {"km": 59}, "distance"),
        ("stops", 20, {"arrive": 190, "depart": 190}, "rest"),
        ("orders", 11, {"passengers": 5}, "seats"),
        ("orders", 6, {"status": "no_show"}, "order"),
        ("orders", 6, {"matched": -20}, "match"),
    ],
)
def test_a_live_day_is_still_held_to_the_rest(live, name, row, cells, kind):
    edit(live / f"{name}.csv", row, **cells)
    assert broken_rules(live) == {kind}


def test_no_new_figure_can_be_changed_or_dropped_unnoticed(troubled):
    summary = json.loads((troubled / "summary.json").read_text())
    for name in LATER_FIGURES:
        without = {key: value for key, value in summary.items() if key != name}
        for changed in (without, without | {name: summary[name] + 0.01}):
            (troubled / "summary.json").write_text(json.dumps(changed))
            [violation] = audit_day(troubled)
            assert violation.message.startswith(f"{name} is ")


def test_no_order_or_stop_can_be_removed_unnoticed(troubled):
    for path in (troubled / "orders.csv", troubled / "stops.csv"):
        rows = rows_of(path)
        for row in range(2, len(rows) + 1):
            remove(path, row)
            assert found(troubled), (path.name, row)
            save(path, rows)


def test_a_day_of_bookings_needs_its_columns(calm):
    replace(calm / "orders.csv", "accepted", "taken")
    with pytest.raises(InputError, match="lacks the column 'accepted'"):
        audit_day(calm)


def test_the_command_claims_only_what_it_checked(intercity, calm, troubled):
    assert "no violations of promises" in intercity("audit", calm).out
    assert "promises" not in intercity("audit", troubled).out

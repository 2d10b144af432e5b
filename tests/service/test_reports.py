import random

import pytest

from experiments.audit import audit_day
from intercity_env.service.models.days import Day
from tests.service.checks import check_day
from tests.service.serving import DATE, at, export, minute_of, place, towns


def progress(office, *names):
    return [office.booking(name)["progress"] for name in names]


def risks(office):
    day = Day(**office.get(f"/v1/days/{DATE}"))
    return {risk.booking: (risk.kind, risk.minutes) for risk in day.at_risk}


def test_a_trip_as_its_driver_reports_it(office):
    office.book("a", 30, 60)
    pickup, dropoff, end = office.stops()
    said = [
        ("left", 20, pickup, "left", "fetching"),
        ("arrived", 28, pickup, "arrived", "fetching"),
        ("picked_up", 33, pickup, "planned", "on_board"),
        ("left", 34, dropoff, "left", "on_board"),
        ("dropped_off", 101, dropoff, "planned", "served"),
    ]
    for kind, minute, stop, state, stands in said:
        office.clock(minute)
        assert office.report(0, kind, minute, stop)["stops"][0]["state"] == state
        assert progress(office, "a") == [stands]
    assert [office.booking("a")[f"{end}_at"] for end in ("pickup", "dropoff")] == [at(33), at(101)]
    office.clock(110)
    assert office.report(0, "arrived", 110, end)["stops"] == []
    [trip] = office.get(f"/v1/days/{DATE}")["vans"][0]["trips"]
    assert (trip["state"], trip["start"], trip["end"]) == ("done", at(20), at(110))


def _two_trips(office):
    """Three riders out, of whom one is not there, and one back. Returns what the driver says."""
    for name, pickup in (("a", 2), ("b", 4), ("c", 6)):
        office.book(name, 30, 90, pickup=pickup, dropoff=60 + pickup)
    office.book("back", 250, 400, pickup=58, dropoff=3)
    said, minute = [], 25.0
    for stop in office.stops():
        if (stop["booking"], stop["kind"]) == ("b", "dropoff"):
            continue
        outcome = {"pickup": ["picked_up"], "dropoff": ["dropped_off"], "end": []}[stop["kind"]]
        for kind in ["left", "arrived", *(["no_show"] if stop["booking"] == "b" else outcome)]:
            minute += 21.5 if kind != "arrived" and stop["booking"] == "back" else 7.25
            said.append((kind, minute + 120 * stop["trip"], stop))
    office.clock(450, "none")
    return said


def _outcome(office, folder):
    office.clock(600)
    files = {file.name: file.read_text() for file in export(office, folder).iterdir()}
    return office.get(f"/v1/days/{DATE}"), office.get(f"/v1/days/{DATE}/bookings"), files


@pytest.mark.parametrize("left_out", [(), ("left",), ("left", "arrived", "picked_up")])
def test_reports_that_come_late_twice_or_out_of_order_end_in_the_same_state(
    open_office, tmp_path, left_out
):
    outcomes = []
    for seed in range(6):
        office, rng = open_office(towns(fleet__boarding_minutes=1)), random.Random(seed)
        said = [
            one for one in _two_trips(office) if one[0] not in left_out or not one[2]["booking"]
        ]
        if seed:
            said += rng.sample(said, 4)
            rng.shuffle(said)
        for one in said:
            office.report(0, *one)
            if seed and rng.random() < 0.1:
                office.restart()
        assert progress(office, "a", "b", "c", "back") == ["served", "no_show", "served", "served"]
        outcomes.append(_outcome(office, tmp_path / str(seed)))
    assert all(outcome == outcomes[0] for outcome in outcomes)


def test_the_same_event_again_changes_nothing_and_another_body_is_a_conflict(office):
    office.book("a")
    office.clock(10)
    body = {"kind": "left", "time": at(10), "stop": office.stops()[0]["id"]}
    first = office.client.put("/v1/vans/0/events/x", json=body)
    office.restart()
    again = office.client.put("/v1/vans/0/events/x", json=body)
    assert (first.status_code, again.status_code, again.json()) == (201, 200, first.json())
    assert office.client.put("/v1/vans/0/events/x", json=body | {"time": at(9)}).status_code == 409


def test_a_silent_van_is_late_and_not_there(office):
    office.book("a", 30, 30)
    office.clock(35)
    assert risks(office) == {"a": ("late_pickup", pytest.approx(5))}
    office.clock(50)
    [pickup, dropoff, _] = office.stops()
    assert (pickup["state"], pickup["at"]) == ("due", at(50))
    assert minute_of(dropoff["at"]) == pytest.approx(110)
    assert risks(office) == {"a": ("silent_van", pytest.approx(20))}
    office.report(0, "picked_up", 30, pickup)
    assert risks(office) == {}


def test_a_van_that_never_moved_frees_its_riders_when_it_is_taken_out(open_office):
    office = open_office(towns(2))
    van = office.book("a", 30, 30)["van"]
    stop = office.stops(van)[0]["id"]
    office.clock(40)
    assert progress(office, "a") == ["fetching"]
    assert office.report(van, "out_of_service", 40)["stops"] == []
    assert (office.booking("a")["van"], office.stops(1 - van)[0]["id"]) == (1 - van, stop)
    assert risks(office) == {"a": ("late_pickup", pytest.approx(15))}
    assert office.get(f"/v1/days/{DATE}")["vans"][van]["trips"] == []


def test_a_van_that_is_taken_out_keeps_only_those_on_board(office):
    office.book("a", 30, 40, pickup=2)
    office.book("b", 50, 60, pickup=9)
    office.clock(40)
    office.report(0, "picked_up", 40, office.stops()[0])
    van = office.report(0, "out_of_service", 40)
    assert [(stop["kind"], stop["booking"]) for stop in van["stops"]] == [
        ("dropoff", "a"),
        ("end", None),
    ]
    assert (van["in_service"], risks(office)) == (False, {"b": ("no_van", None)})
    assert office.book("c", 300)["status"] == "refused"
    assert office.book("tomorrow", 1440 + 30)["status"] == "confirmed"
    office.clock(41)
    assert office.report(0, "back", 41)["in_service"]
    assert office.booking("b")["van"] == 0


@pytest.mark.parametrize("order", [1, -1])
def test_the_latest_word_on_a_van_stands(office, order):
    office.clock(20)
    for kind, minute in [("out_of_service", 5), ("back", 15)][::order]:
        office.report(0, kind, minute)
    for x, minute in [(1, 18), (7, 19)][::order]:
        assert office.send(0, "position", minute, position=place(x)).status_code in (200, 201)
    office.restart()
    [van] = office.get(f"/v1/days/{DATE}")["vans"]
    assert (van["state"], van["longitude"]) == ("standing", place(7)["longitude"])


def test_a_late_report_takes_back_a_rider_who_had_been_moved(open_office):
    office = open_office(towns(2))
    van = office.book("a", 30, 40)["van"]
    pickup = office.stops(van)[0]
    office.clock(45)
    office.report(van, "out_of_service", 45)
    office.clock(47)
    assert office.booking("a")["van"] == 1 - van
    office.report(van, "picked_up", 38, pickup)
    booking = check_day(office, DATE)["a"]
    assert (booking["progress"], booking["van"], booking["pickup_at"]) == ("on_board", van, at(38))
    assert office.stops(1 - van)[0]["kind"] == "turn"


def test_a_driver_may_take_the_doors_in_another_order(office):
    office.book("a", 30, 60, pickup=2)
    office.book("b", 30, 60, pickup=9)
    first, second = office.stops()[:2]
    office.clock(40)
    assert office.report(0, "picked_up", 40, second)["stops"][0]["id"] == first["id"]
    assert progress(office, first["booking"], second["booking"]) == ["waiting", "on_board"]


def test_a_door_keeps_its_id_when_its_rider_cancels(office):
    office.book("a", 30, 30, note="Ring twice")
    pickup = office.stops()[0]
    office.clock(28)
    office.call("DELETE", "/v1/bookings/a")
    turn = office.stops()[0]
    assert (turn["id"], turn["kind"], turn["note"]) == (pickup["id"], "turn", None)
    assert [stop["kind"] for stop in office.report(0, "arrived", 28, turn)["stops"]] == ["end"]
    assert office.booking("a")["status"] == "cancelled"


def test_reports_that_cannot_be_true(office):
    office.book("a")
    pickup, dropoff, end = office.stops()
    office.clock(60)
    office.report(0, "no_show", 55, pickup)
    for kind, minute, stop, status, field in [
        ("picked_up", 58, pickup, 409, "kind"),
        ("dropped_off", 58, dropoff, 409, "kind"),
        ("no_show", 20, pickup, 409, "time"),
        ("picked_up", 58, end, 422, "kind"),
        ("arrived", 66, end, 422, "time"),
        ("arrived", -999, end, 422, "time"),
        ("arrived", 58, None, 422, "stop"),
        ("arrived", 58, {"id": f"{DATE}.pickup.0"}, 404, "stop"),
        ("arrived", 58, {"id": "2027-03-09.end.0.0"}, 404, "stop"),
        ("arrived", 58, {"id": pickup["id"].replace("-", "")}, 404, "stop"),
    ]:
        answer = office.send(0, kind, minute, stop)
        assert (answer.status_code, answer.json()["fields"]) == (status, [field]), stop
    assert office.send(1, "back", 58).status_code == 404
    assert progress(office, "a") == ["no_show"]


def test_times_are_kept_in_order_and_out_of_the_future(office):
    office.book("a")
    pickup, dropoff, _ = office.stops()
    office.clock(60)
    office.report(0, "picked_up", 64, pickup)
    office.report(0, "dropped_off", 50, dropoff)
    assert [office.booking("a")[f"{end}_at"] for end in ("pickup", "dropoff")] == [at(60), at(60)]


def test_a_day_that_nobody_finishes_is_finished_for_them(office):
    office.book("aboard", 30, 40)
    office.book("waiting", 300, 330, pickup=62, dropoff=1)
    pickup, dropoff = office.stops()[:2]
    office.clock(40)
    office.report(0, "picked_up", 40, pickup)
    office.clock(1019)
    assert office.client.get(f"/v1/days/{DATE}/log").status_code == 409
    office.clock(1021)  # the day, the line, its slack and four hours
    assert progress(office, "aboard", "waiting") == ["served", "abandoned"]
    assert minute_of(office.booking("aboard")["dropoff_at"]) == pytest.approx(100)
    office.report(0, "dropped_off", 111, dropoff)
    office.restart()
    assert office.booking("aboard")["dropoff_at"] == at(111)


def test_reports_that_wait_for_a_lost_one_count_when_the_day_is_finished(office, tmp_path):
    office.book("out", 30, 40)
    office.book("back", 300, 330, pickup=62, dropoff=1)
    pickup, dropoff, _, second_pickup = office.stops()[:4]
    office.clock(320, "none")
    office.report(0, "picked_up", 40, pickup)
    office.report(0, "dropped_off", 100, dropoff)
    office.report(0, "picked_up", 320, second_pickup)
    office.clock(1100)
    assert progress(office, "out", "back") == ["served", "served"]
    assert audit_day(export(office, tmp_path / "log")) == []

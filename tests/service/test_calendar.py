import datetime as dt
from zoneinfo import ZoneInfo

import pytest

from intercity_env.errors import InputError
from intercity_env.service.service import Service
from tests.service.serving import TOKEN, at, ride, towns
from tests.worlds import pair

BERLIN = ZoneInfo("Europe/Berlin")


def night_shift(open_office, *date):
    """From 22:00, for ten hours."""
    scenario = towns(map__timezone=BERLIN.key, day__start_hour=22)
    return open_office(scenario, start=dt.datetime(*date, 22, tzinfo=BERLIN))


@pytest.mark.parametrize(
    ("date", "pickup", "dropoff", "end"),
    [
        ((2027, 3, 5), "03-05T23:30:00+01:00", "03-06T00:30:00+01:00", "03-06T08:00:00+01:00"),
        ((2027, 3, 5), "03-06T01:30:00+01:00", "03-06T02:30:00+01:00", "03-06T08:00:00+01:00"),
        ((2027, 3, 27), "03-28T01:30:00+01:00", "03-28T03:30:00+02:00", "03-28T09:00:00+02:00"),
        ((2027, 10, 30), "10-31T02:30:00+02:00", "10-31T02:30:00+01:00", "10-31T07:00:00+01:00"),
        ((2027, 10, 30), "10-31T02:30:00+01:00", "10-31T03:30:00+01:00", "10-31T07:00:00+01:00"),
    ],
)
def test_a_ride_of_an_hour_across_midnight_and_clock_changes(
    open_office, date, pickup, dropoff, end
):
    office, pickup, date = night_shift(open_office, *date), f"2027-{pickup}", str(dt.date(*date))
    body = ride() | {"pickup_earliest": pickup, "pickup_latest": pickup}
    booking = office.call("PUT", "/v1/bookings/a", body)
    assert (booking["date"], booking["pickup_earliest"]) == (date, pickup)
    assert office.get(f"/v1/days/{date}")["end"] == f"2027-{end}"
    office.restart()
    office.drive()
    booking = office.booking("a")
    assert (booking["pickup_at"], booking["dropoff_at"]) == (pickup, f"2027-{dropoff}")
    assert office.get("/v1/clock")["date"] == date


def test_each_day_starts_by_the_wall_clock(open_office):
    office = night_shift(open_office, 2027, 3, 27)
    assert office.get("/v1/days/2027-03-28")["start"] == "2027-03-28T22:00:00+02:00"


def test_a_van_finishes_yesterday_before_it_is_shown_today(open_office):
    office = open_office(towns(day__horizons=72))
    office.book("night", 1430, 1435)
    office.book("morning", 1440 + 200)
    office.clock(1435)
    office.report(0, "picked_up", 1435, office.stops()[0])
    office.clock(1450)
    assert [stop["booking"] for stop in office.stops()] == ["night", None]
    office.drive()
    assert [office.booking(name)["progress"] for name in ("night", "morning")] == ["served"] * 2
    assert [day["is_finished"] for day in office.get("/v1/days")] == [True, False]


def test_a_van_is_shown_tomorrow_while_another_is_still_out(open_office):
    office = open_office(towns(2))
    late = office.book("late", 590, 595)["van"]
    for name in "ab":
        office.book(name, 1440 + 30, passengers=6)
    office.clock(610)
    dates = [office.get(f"/v1/vans/{van}")["date"] for van in (late, 1 - late)]
    assert dates == ["2027-03-05", "2027-03-06"]
    assert len(office.stops(1 - late)) == 3


def test_the_clock_goes_only_forwards_and_outlives_a_restart(office):
    office.clock(90)
    office.restart()
    assert office.get("/v1/clock")["time"] == at(90)
    assert office.client.put("/v1/clock", json={"time": at(89)}).status_code == 409


def test_a_manual_clock_that_was_never_set_may_start_in_the_past(office):
    office.start = True
    office.folder /= "new"
    office.restart()
    for year, status in ((2020, 200), (2019, 409)):
        body = {"time": f"{year}-01-01T00:00:00Z"}
        assert office.client.put("/v1/clock", json=body).status_code == status


def test_the_real_clock_cannot_be_set_and_will_not_follow_a_future_one(office):
    office.call("PUT", "/v1/clock", {"time": "2150-01-01T00:00:00Z"})
    office.start = None
    with pytest.raises(InputError, match="2150-01-01 00:00 UTC, which is in the future"):
        office.restart()
    office.folder /= "new"
    office.restart()
    assert office.client.put("/v1/clock", json={"time": "2150-01-01T00:00Z"}).status_code == 409
    now = dt.datetime.fromisoformat(office.get("/v1/clock")["time"])
    assert abs(now - dt.datetime.now(dt.UTC)) < dt.timedelta(minutes=5)


@pytest.mark.parametrize(
    ("scenario", "words"),
    [
        (pair(), r"has no \[map\]"),
        (pair(map={"latitude": 0, "longitude": 0}), "--set map.timezone="),
        (towns(day__horizons=73), "above 24 hours"),
    ],
)
def test_a_scenario_that_cannot_be_served(tmp_path, scenario, words):
    with pytest.raises(InputError, match=words):
        Service(scenario, tmp_path / "state", None, None, TOKEN)
    assert not (tmp_path / "state").exists()

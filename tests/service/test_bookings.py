import pytest

from agents.scheduler.policy import Scheduler
from intercity_env.service.models.days import Day
from intercity_env.service.models.shared import Problem
from intercity_env.service.models.vans import Plan
from tests.service.serving import DATE, at, minute_of, place, ride, towns


def test_a_booking_is_confirmed_with_a_plan_that_keeps_it(office):
    answer = office.client.put("/v1/bookings/a", json=ride(30, 60, passengers=2, note="Gate 4"))
    booking = answer.json()
    assert answer.status_code == 201
    assert (booking["status"], booking["fare"], booking["van"]) == ("confirmed", 120, 0)
    assert (booking["pickup_earliest"], booking["pickup_latest"]) == (at(30), at(60))
    assert booking["dropoff_latest"] == at(60 + 2 * 60)

    [van] = Plan(**office.get(f"/v1/days/{DATE}/plan")).vans
    pickup, dropoff, end = van.stops
    assert [stop.kind for stop in van.stops] == ["pickup", "dropoff", "end"]
    assert (pickup.booking, pickup.note, end.booking) == ("a", "Gate 4", None)
    assert pickup.longitude == pytest.approx(place(5)["longitude"])
    assert 30 <= minute_of(pickup.at.isoformat()) <= 60
    assert (dropoff.at - pickup.at).total_seconds() == pytest.approx(3600)


def test_a_repeated_request_changes_nothing_and_another_body_is_a_conflict(office):
    first = office.book("a")
    in_utc = ride() | {"pickup_earliest": "2027-03-04T22:30:00Z"}
    again = office.client.put("/v1/bookings/a", json=in_utc)
    assert (again.status_code, again.json()) == (200, first)
    assert office.client.put("/v1/bookings/a", json=ride(passengers=2)).status_code == 409
    assert office.get(f"/v1/days/{DATE}/bookings") == {"total": 1, "bookings": [first]}


def test_a_refusal_is_for_good_and_a_cancellation_frees_the_seats(office):
    office.book("six", passengers=6)
    assert office.book("late")["status"] == "refused"
    for _ in range(2):
        assert office.call("DELETE", "/v1/bookings/six")["status"] == "cancelled"
    assert office.book("six", passengers=6)["status"] == "cancelled"
    assert office.book("late")["status"] == "refused"
    assert office.call("DELETE", "/v1/bookings/late")["status"] == "refused"
    assert office.book("later")["status"] == "confirmed"
    totals = Day(**office.get(f"/v1/days/{DATE}")).totals
    assert dict(totals) == {"confirmed": 1, "refused": 1, "cancelled": 1, "served": 0, "fares": 60}


def test_a_rider_on_board_cannot_cancel(office):
    office.book("a")
    office.clock(60)
    office.report(0, "picked_up", 60, office.stops()[0])
    answer = office.client.delete("/v1/bookings/a")
    assert (answer.status_code, "on board" in answer.json()["detail"]) == (409, True)


@pytest.mark.parametrize(
    ("body", "words"),
    [
        (
            ride(pickup=-20),
            "pickup is outside every city served: it is 5.0 km beyond the edge of A",
        ),
        (ride(dropoff=900), "drop-off is outside every city"),
        (ride(dropoff=-5), "Both places are in A"),
        (ride(pickup=65, dropoff=5), "No line runs from B to A"),
        (ride(passengers=7), "A van has 6 seats"),
        (ride(-90), "already closed"),
        (ride(700), "the hours are 06:00 to 16:00"),
        (ride(31 * 1440), "up to 30 days ahead"),
        (ride(30, 3000), "at most 24 hours wide"),
        (ride(dropoff_latest=at(70)), "No van can be offered"),
    ],
)
def test_a_refusal_has_a_reason_to_read(open_office, body, words):
    scenario = towns()
    office = open_office(scenario.model_copy(update={"lines": scenario.lines[:1]}))
    assert words in office.call("POST", "/v1/quotes", body)["reason"]
    refused = office.call("PUT", "/v1/bookings/a", body)
    assert (refused["status"], words in refused["reason"]) == ("refused", True)
    office.restart()
    assert office.call("PUT", "/v1/bookings/a", body) == refused


@pytest.mark.parametrize(
    ("change", "field"),
    [
        ({"pickup": {"latitude": 118, "longitude": 24}}, "pickup.latitude"),
        ({"passengers": 0}, "passengers"),
        ({"passengers": True}, "passengers"),
        ({"pickup_earliest": "2027-03-05T06:30:00"}, "pickup_earliest"),
        ({"pickup_earliest": 1804199400}, "pickup_earliest"),
        ({"pickup_earliest": "0001-01-01T00:00:00+14:00"}, "pickup_earliest"),
        ({"pickup_latest": at(10)}, "pickup_latest"),
        ({"note": "x" * 501}, "note"),
        ({"pasengers": 2}, "pasengers"),
    ],
)
def test_an_error_names_the_field(office, change, field):
    answer = office.client.put("/v1/bookings/a", json=ride() | change)
    assert (answer.status_code, answer.json()["fields"]) == (422, [field])
    assert answer.json()["detail"].startswith(f"{field}: ")
    assert office.client.get("/v1/bookings/a").status_code == 404


@pytest.mark.parametrize(
    "content", [b"", b"{", b"[]", b"\xff\xfe", b"[" * 9000, b'{"\\ud800": NaN, "note": "\\ud800"}']
)
def test_a_body_that_is_no_booking_is_declined(office, content):
    headers = {"content-type": "application/json"}
    answer = office.client.put("/v1/bookings/a", content=content, headers=headers)
    assert answer.status_code in (400, 422)
    assert Problem(**answer.json()).detail


def test_a_quote_offers_the_nearest_times_that_can_be_booked(office):
    office.book("six", 30, 30, passengers=6)
    quote = office.call("POST", "/v1/quotes", ride(30, 40, passengers=2))
    assert (quote["available"], quote["fare"]) == (False, 120)
    # The van is at B's depot at 95, rests, is back at 175, rests, and is at the door at 200.
    assert [minute_of(one["pickup_earliest"]) for one in quote["alternatives"]] == [210, 270, 390]
    body = ride(passengers=2) | quote["alternatives"][0]
    assert office.call("PUT", "/v1/bookings/b", body)["status"] == "confirmed"


def test_a_quote_outside_the_hours_offers_the_next_morning(office):
    quote = office.call("POST", "/v1/quotes", ride(1020))
    assert quote["alternatives"][0]["pickup_earliest"] == at(1440)


def test_quotes_leave_no_trace_and_tell_the_answer(open_office):
    scenario = towns(3, lines__0__orders_per_hour=3, lines__1__orders_per_hour=3)
    asking, plain = (open_office(scenario, Scheduler) for _ in range(2))
    answers = set()
    for number in range(16):
        body = ride(20 + 7 * number, pickup=number % 9, passengers=1 + number % 4)
        quote = asking.call("POST", "/v1/quotes", body)
        booked = [one.call("PUT", f"/v1/bookings/{number}", body) for one in (asking, plain)]
        assert booked[0] == booked[1]
        assert quote["available"] == (booked[0]["status"] == "confirmed")
        answers.add(quote["available"])
    assert answers == {True, False}


def test_a_promise_can_be_narrower_than_the_window(open_office):
    booking = open_office(towns(service__promise_minutes=10)).book("a", 30, 90)
    earliest, latest = (minute_of(booking[f"pickup_{end}"]) for end in ("earliest", "latest"))
    assert latest - earliest == pytest.approx(10)
    assert 30 <= earliest <= minute_of(booking["pickup_at"]) <= latest <= 90


def test_each_date_has_its_own_schedule(office):
    for days in (0, 1, 30):
        assert office.book(f"d{days}", 30 + 1440 * days, passengers=6)["status"] == "confirmed"
    days = [(day["date"], day["bookings"]) for day in office.get("/v1/days")]
    assert days == [("2027-03-05", 1), ("2027-03-06", 1), ("2027-04-04", 1)]
    assert {stop["booking"] for stop in office.stops()} == {"d0", None}
    assert office.get("/v1/days/2027-03-07/plan")["vans"] == [{"id": 0, "stops": []}]

import asyncio
import logging
import re

import httpx
import pytest

from intercity_env.service import gate
from intercity_env.service.app import build_app
from tests.service.serving import DATE, TOKEN, at, bearer, ride, towns

EVERYONE = {"none", "wrong", "revoked", "channel", "van", "operator"}
HOLDERS, BOOKERS = {"channel", "van", "operator"}, {"channel", "operator"}
DRIVERS, OPERATOR = {"van", "operator"}, {"operator"}
# Who may call each route, and a body that it takes.
ROUTES = {
    ("GET", "/healthz"): (EVERYONE, None),
    ("GET", "/metrics"): (OPERATOR, None),
    ("GET", "/v1/me"): (HOLDERS, None),
    ("GET", "/v1/network"): (HOLDERS, None),
    ("GET", "/v1/streets"): (OPERATOR, None),
    ("GET", "/v1/clock"): (HOLDERS, None),
    ("PUT", "/v1/clock"): (OPERATOR, {"time": at(1440)}),
    ("POST", "/v1/quotes"): (BOOKERS, ride(1500)),
    ("PUT", "/v1/bookings/{id}"): (BOOKERS, ride(1500)),
    ("GET", "/v1/bookings/{id}"): (BOOKERS, None),
    ("DELETE", "/v1/bookings/{id}"): (BOOKERS, None),
    ("POST", "/v1/bookings/{id}/erasure"): (OPERATOR, None),
    ("GET", "/v1/vans/{id}"): (DRIVERS, None),
    ("PUT", "/v1/vans/{id}/events/{event_id}"): (DRIVERS, {"kind": "back", "time": at(1440)}),
    ("GET", "/v1/days"): (OPERATOR, None),
    ("GET", "/v1/days/{date}"): (OPERATOR, None),
    ("GET", "/v1/days/{date}/plan"): (OPERATOR, None),
    ("GET", "/v1/days/{date}/bookings"): (OPERATOR, None),
    ("GET", "/v1/days/{date}/log"): (OPERATOR, None),
    ("GET", "/v1/trips.csv"): (OPERATOR, None),
    ("GET", "/v1/backup"): (OPERATOR, None),
    ("POST", "/v1/tokens"): (OPERATOR, {"role": "van", "van": 0}),
    ("GET", "/v1/tokens"): (OPERATOR, None),
    ("DELETE", "/v1/tokens/{id}"): (OPERATOR, None),
}


def ask(office, token, method, path, body=None):
    request = office.client.build_request(method, path, json=body, headers=bearer(token))
    if token is None:
        del request.headers["authorization"]
    return office.client.send(request)


def test_every_route_with_every_kind_of_token(office):
    paths = ask(office, None, "GET", "/openapi.json").json()["paths"]
    assert {(verb.upper(), path) for path in paths for verb in paths[path]} == ROUTES.keys()

    revoked = office.token(channel="app")
    office.call("DELETE", f"/v1/tokens/{revoked['id']}")
    tokens = {
        "none": None,
        "wrong": TOKEN[:-1],
        "revoked": revoked["token"],
        "channel": office.token(channel="app")["token"],
        "van": office.token(van=0)["token"],
        "operator": TOKEN,
    }
    office.clock(1440)
    office.restart()
    for (method, route), (allowed, body) in ROUTES.items():
        path = route.format(id=revoked["id"] if "tokens" in route else 0, event_id=1, date=DATE)
        for kind, token in tokens.items():
            status = ask(office, token, method, path, body).status_code
            expected = {200, 201} if kind in allowed else {403 if kind in HOLDERS else 401}
            assert status in expected, (method, route, kind)


def test_a_channel_sees_only_its_own_bookings(office):
    app, renewed, other = (office.token(channel=name)["token"] for name in ("app", "app", "web"))
    office.book("own")
    assert ask(office, app, "PUT", "/v1/bookings/a", ride(note="secret")).status_code == 201
    assert ask(office, renewed, "GET", "/v1/bookings/a").json()["note"] == "secret"
    unknown = ask(office, other, "GET", "/v1/bookings/nothing").text
    for name in ("a", "own"):
        for method in ("GET", "DELETE"):
            assert ask(office, other, method, f"/v1/bookings/{name}").text == unknown
    taken = ask(office, other, "PUT", "/v1/bookings/a", ride(note="secret"))
    assert (taken.status_code, "secret" in taken.text) == (409, False)
    assert (office.booking("a")["status"], office.booking("a")["channel"]) == ("confirmed", "app")


def test_a_van_sees_only_its_own_riders(open_office):
    office = open_office(towns(2))
    vans = [office.book(name, passengers=6)["van"] for name in "ab"]
    token = office.token(van=vans[0])["token"]
    stops = ask(office, token, "GET", f"/v1/vans/{vans[0]}").json()["stops"]
    assert {stop["booking"] for stop in stops} == {"a", None}
    assert ask(office, token, "GET", f"/v1/vans/{vans[1]}").status_code == 403
    body = {"kind": "out_of_service", "time": at(0)}
    assert ask(office, token, "PUT", f"/v1/vans/{vans[1]}/events/1", body).status_code == 403


def test_a_token_counts_only_in_its_header_and_is_never_stored(office):
    token = office.token(van=0)["token"]
    assert ask(office, None, "GET", f"/v1/me?token={TOKEN}&access_token={TOKEN}").status_code == 401
    assert token not in office.client.get("/v1/tokens").text
    stored = b"".join(file.read_bytes() for file in office.folder.iterdir())
    assert token.encode() not in stored
    assert TOKEN.encode() not in stored


def test_a_token_names_its_holder(office):
    for body, field in [
        ({"role": "van"}, "van"),
        ({"role": "van", "van": 1}, "van"),
        ({"role": "van", "van": 0, "channel": "app"}, "channel"),
        ({"role": "operator"}, "role"),
    ]:
        answer = office.client.post("/v1/tokens", json=body)
        assert (answer.status_code, answer.json()["fields"]) == (422, [field])


def test_a_large_body_is_declined_unread_and_a_slow_one_is_given_up(office, monkeypatch):
    monkeypatch.setattr(gate, "BODY_SECONDS", 0.05)
    sent = []

    async def body(size, pause):
        for _ in range(1000):
            sent.append(size)
            yield b" " * size
            await asyncio.sleep(pause)

    async def put(content, **headers):
        transport = httpx.ASGITransport(build_app(office.service))
        async with httpx.AsyncClient(transport=transport, headers=bearer(TOKEN)) as client:
            answer = await client.put(
                "http://service/v1/bookings/a", content=content, headers=headers
            )
        return answer.status_code, len(sent)

    assert asyncio.run(put(body(1000, 0), **{"content-length": "1000000"})) == (413, 0)
    assert asyncio.run(put(body(1000, 0))) == (413, 17)
    assert asyncio.run(put(body(1, 1)))[0] == 408
    longest = office.book("a" * 100, note="\N{BUS}" * 500)
    assert longest["status"] == "confirmed"


def test_an_allowance_fills_at_its_rate():
    buckets = gate.Buckets()
    waits = [buckets.wait("a", 4, 0.0) for _ in range(42)]
    assert waits == [0] * 40 + [0.25] * 2
    assert [buckets.wait("a", 4, 0.5) for _ in range(3)] == [0, 0, 0.25]
    assert buckets.wait("b", 4, 0.5) == 0


def test_one_caller_past_its_rate_holds_no_other_up(office, monkeypatch):
    monkeypatch.setattr(gate, "RATES", gate.RATES | {"van": 0.01, None: 0.01})
    monkeypatch.setattr(gate, "BURST_SECONDS", 350)
    for token, status in ((office.token(van=0)["token"], 200), ("wrong", 401)):
        answers = [ask(office, token, "GET", "/v1/me") for _ in range(4)]
        assert [answer.status_code for answer in answers] == [status] * 3 + [429]
        assert int(answers[-1].headers["retry-after"]) > 0
    assert office.get("/v1/me")["role"] == "operator"


def test_a_failure_is_undone_and_logged_without_what_the_rider_said(office, monkeypatch, caplog):
    def fail(day, entry):
        raise ValueError(f"cannot enter {entry}")

    with monkeypatch.context() as patch, caplog.at_level(logging.ERROR):
        patch.setattr("intercity_env.service.day.LiveDay.enter", fail)
        answer = office.client.put("/v1/bookings/a", json=ride(passengers=6, note="secret"))
    assert answer.status_code == 500
    assert "ValueError" in caplog.text
    assert not re.search("secret|118[.]0", caplog.text + answer.text)
    assert office.book("a", passengers=6)["status"] == "confirmed"


@pytest.mark.parametrize("path", ["/v1/bookings/a-rider", "/a-rider"])
def test_metrics_count_without_naming(office, path):
    office.book("a-rider")
    office.client.get(path)
    text = office.client.get("/metrics").text
    assert 'intercity_bookings_total{answer="confirmed"} 1.0' in text
    assert 'intercity_request_seconds_count{route="book",status="201"} 1.0' in text
    assert "a-rider" not in text

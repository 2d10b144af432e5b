"""The service as a process of its own, on loopback."""

import re
import resource
import socket
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from threading import Barrier

import httpx
import pytest

from intercity_env.service.store import FILE_NAME
from tests.service.checks import check_day
from tests.service.killing import kill_repeatedly
from tests.service.serving import (
    DATE,
    TOKEN,
    Office,
    Remote,
    address_of,
    arguments_for,
    bearer,
    launch,
    ride,
    towns,
)

DAY = 1440  # each test books on a date of its own


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    folder = tmp_path_factory.mktemp("server")
    arguments, output = arguments_for(towns(), folder / "state"), folder / "output"
    # With this, Numba says whenever it compiles or loads something.
    with launch(arguments, output, NUMBA_DEBUG_CACHE="1") as process:
        url = address_of(process, output)
        with closing(Remote(url)) as server:
            server.url, server.process = url, process
            server.arguments, server.output = arguments, output
            yield server


def at_once(server, requests):
    barrier = Barrier(len(requests))

    def put(request):
        with closing(Remote(server.url)) as calls:
            barrier.wait()
            return calls.client.put(f"/v1/bookings/{request[0]}", json=request[1])

    with ThreadPoolExecutor(len(requests)) as pool:
        return list(pool.map(put, requests))


def test_a_whole_day_compiles_nothing_and_logs_nothing(server):
    token = server.token(channel="app")["token"]
    server.call("POST", "/v1/quotes", ride())
    for name in ("served", "absent", "cancelled"):
        server.book(name, note="Ring twice")
    server.call("DELETE", "/v1/bookings/cancelled")
    for path in (f"/v1/me?token={token}", f"/{TOKEN}", f"/v1/bookings/{token}"):
        server.client.get(path, headers=bearer(token))
    server.client.put("/v1/bookings/a", json=ride(passengers=0, note="Ring twice"))
    server.clock(70)
    server.get(f"/v1/days/{DATE}")
    server.report(0, "no_show", 70, next(s for s in server.stops() if s["booking"] == "absent"))
    server.drive()
    server.report(0, "out_of_service", 70)
    before, after = server.output.read_text().split(f"Ready at {server.url}\n")
    assert "[cache]" in before
    assert TOKEN not in before
    assert after == ""


def test_fifty_callers_race_for_six_seats(server):
    answers = at_once(server, [(f"racer{number}", ride(DAY + 30)) for number in range(50)])
    statuses = [answer.json()["status"] for answer in answers]
    assert (statuses.count("confirmed"), statuses.count("refused")) == (6, 44)
    assert len(check_day(server, "2027-03-06", on_time=True)) == 50


def test_one_request_sent_twenty_times_at_once_books_once(server):
    answers = at_once(server, [("twin", ride(2 * DAY + 30))] * 20)
    assert sorted(answer.status_code for answer in answers) == [200] * 19 + [201]
    assert list(check_day(server, "2027-03-07", on_time=True)) == ["twin"]


@pytest.mark.skipif(not hasattr(resource, "prlimit"), reason="it needs Linux")
def test_while_no_write_succeeds_nothing_is_confirmed(server):
    server.book("before", 3 * DAY + 30)
    limits = resource.prlimit(server.process.pid, resource.RLIMIT_FSIZE)
    resource.prlimit(server.process.pid, resource.RLIMIT_FSIZE, (0, limits[1]))
    try:
        answers = [
            server.client.put("/v1/bookings/during", json=ride(3 * DAY + 30, passengers=5)),
            server.client.delete("/v1/bookings/before"),
            server.client.get("/healthz"),
        ]
        assert [answer.status_code for answer in answers] == [503] * 3
        assert list(check_day(server, "2027-03-08", on_time=True)) == ["before"]
    finally:
        resource.prlimit(server.process.pid, resource.RLIMIT_FSIZE, limits)
    assert server.book("during", 3 * DAY + 30, passengers=5)["status"] == "confirmed"
    assert server.get("/healthz") == {"status": "ok"}


def test_a_backup_made_amid_bookings_holds_every_earlier_answer(server, tmp_path):
    answers, token = {}, server.token(van=0)["token"]

    def book():
        with closing(Remote(server.url)) as calls:
            for number in range(60):
                answers[f"b{number}"] = calls.book(f"b{number}", 4 * DAY + 9 * number)["status"]

    with ThreadPoolExecutor(1) as pool:
        booking = pool.submit(book)
        while len(earlier := dict(answers)) < 20 and not booking.done():
            server.get("/healthz")
        (tmp_path / FILE_NAME).write_bytes(server.client.get("/v1/backup").content)
        booking.result()
    with closing(Office(tmp_path)) as restored:
        kept = check_day(restored, "2027-03-09", on_time=True)
        statuses = {name: booking["status"] for name, booking in kept.items()}
        assert earlier.items() <= statuses.items() <= answers.items()
        assert restored.client.get("/v1/me", headers=bearer(token)).json()["van"] == 0


def test_a_second_process_on_the_folder_is_refused(server, intercity):
    second = intercity(*server.arguments)
    assert (second.status, "already serving from" in second.err) == (2, True)
    assert server.book("still", 5 * DAY + 30)["status"] == "confirmed"


def test_a_port_that_is_taken_is_named(server, intercity, tmp_path):
    port = httpx.URL(server.url).port
    second = intercity(*arguments_for(towns(), tmp_path / "state"), "--port", port)
    assert (second.status, f"port {port}" in second.err, second.out) == (2, True, "")


def test_headers_without_end_are_cut_off(server):
    address = "127.0.0.1", httpx.URL(server.url).port
    with socket.create_connection(address, timeout=30) as connection:
        connection.sendall(b"GET /healthz HTTP/1.1\r\nx: ".ljust(2**16 + 1, b"x"))
        assert re.match(rb"HTTP/1.1 4\d\d", connection.recv(100))


def test_a_few_kills_under_load_lose_nothing(tmp_path):
    counts = kill_repeatedly(launch, tmp_path, kills=3)
    assert counts["confirmed"] > 0 < counts["requests cut off"]


def test_the_operators_token_is_made_at_the_first_start_and_shown_once(tmp_path):
    arguments, output = arguments_for(towns(), tmp_path / "state"), tmp_path / "output"
    token = None
    for _ in range(2):
        with launch(arguments, output, INTERCITY_TOKEN="") as process:
            with closing(Remote(address_of(process, output))) as calls:
                shown = re.findall(r"this once: (\S+)", output.read_text())
                assert len(shown) == (token is None)
                token = token or shown[0]
                assert calls.client.get("/v1/me", headers=bearer(token)).status_code == 200
            process.terminate()
            process.wait(30)

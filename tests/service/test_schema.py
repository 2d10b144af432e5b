"""The service against its own /openapi.json. EXAMPLES=300 in the environment searches longer."""

import datetime as dt
import os
import re
import subprocess
import sys

import schemathesis

from tests.service.serving import DATE, TOKEN, at, place, ride, running, towns

CHECKS = (
    *("not_a_server_error", "status_code_conformance"),
    *("content_type_conformance", "response_schema_conformance"),
)


def test_schemathesis_finds_no_failure_and_no_answer_outside_the_schema(tmp_path):
    # The schema's examples are of this place and time, so that they get past the first checks.
    clock = "--clock", "manual", "--start", "2027-03-05T08:30+08:00"
    with running("xiamen_live", tmp_path / "state", *clock) as server:
        command = [
            *(sys.executable, "-m", "schemathesis.cli", "run", f"{server.url}/openapi.json"),
            *("--header", f"Authorization: Bearer {TOKEN}", "--max-redirects", "0"),
            *("--checks", ",".join(CHECKS), "--phases", "examples,coverage,fuzzing"),
            *("--max-examples", os.environ.get("EXAMPLES", "10"), "--seed", "0"),
        ]
        environment = os.environ | {"no_proxy": "127.0.0.1", "NO_PROXY": "127.0.0.1"}
        run = subprocess.run(
            command, cwd=tmp_path, env=environment, capture_output=True, text=True, timeout=900
        )
    print(run.stdout)
    assert run.returncode == 0, run.stderr
    assert int(re.search(r"(\d+) generated", run.stdout)[1]) > 500
    assert "in the service" not in server.output.read_text()


def test_the_answers_of_an_eventful_day_are_within_the_schema(open_office):
    """Random requests do not get so far."""
    office = open_office(towns(2))
    schema, seen = schemathesis.openapi.from_dict(office.get("/openapi.json")), set()

    def validate(answer):
        answer.elapsed = dt.timedelta(0)
        operation = schema.find_operation_by_path(answer.request.method, answer.request.url.path)
        operation.validate_response(answer)
        seen.update(re.findall(r'"(?:state|kind|progress|status)":"(\w+)"', answer.text))

    def look():
        for path in ("", "/plan", "/bookings"):
            office.get(f"/v1/days/{DATE}{path}")

    office.client.event_hooks["response"].append(validate)
    van = office.book("a", 30, 30, passengers=6)["van"]
    office.book("b", 30, 30, passengers=6)
    office.book("later", 300, note="Gate 4")
    office.book("nowhere", pickup=-99)
    assert office.call("POST", "/v1/quotes", ride(30, 30))["alternatives"]
    office.clock(50)
    look()
    office.call("DELETE", "/v1/bookings/b")
    office.report(van, "arrived", 50, office.stops(van)[0])
    office.report(van, "position", 50, position=place(5))
    look()
    office.report(van, "picked_up", 50, office.stops(van)[0])
    for number in range(2):
        office.report(number, "out_of_service", 50)
    look()
    office.drive(2)
    office.call("PUT", "/v1/clock", {"time": at(700)})
    office.call("POST", "/v1/bookings/a/erasure")
    look()
    assert seen >= {"turn", "no_van", "silent_van", "on_board", "served", "abandoned", "at_stop"}

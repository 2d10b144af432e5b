import json
import shutil
import sqlite3
import sys
from contextlib import closing

import pytest

from agents.scheduler.policy import Insertion, Scheduler
from experiments.audit import audit_day
from intercity_env.errors import InputError
from intercity_env.scenario import load_scenario
from intercity_env.service.store import FILE_NAME
from tests.service.checks import check_day
from tests.service.serving import DATE, ROOT, Office, bearer, export, ride, towns

SAMPLE = ROOT / "tests" / "samples" / "service_v1"


def test_a_store_of_version_1_opens_whole(tmp_path):
    """It holds a finished day, one that is under way, and one ahead."""
    shutil.copy(SAMPLE / FILE_NAME, tmp_path)
    told = json.loads((SAMPLE / "answers.json").read_text("utf-8"))
    with closing(Office(tmp_path, load_scenario(SAMPLE / "scenario.toml"))) as office:
        assert office.get("/v1/clock")["time"] == told["time"]
        for booking in told["bookings"]:
            assert booking.items() <= office.booking(booking["id"]).items()
        for token, status in told["tokens"].items():
            assert office.client.get("/v1/me", headers=bearer(token)).status_code == status
        assert office.client.put(told["report"][0], json=told["report"][1]).status_code == 200
        assert [[stop["id"] for stop in office.stops(van)] for van in range(2)] == told["stops"]
        log = export(office, tmp_path / "finished")
        assert json.loads((log / "summary.json").read_text())["profit"] == pytest.approx(
            told["profit"]
        )
        assert audit_day(log) == []

        check_day(office, "2027-03-07", on_time=True)
        office.drive(2)
        office.clock(1440 + 700)
        assert {one["progress"] for one in check_day(office, "2027-03-06").values()} == {"served"}
        assert audit_day(export(office, tmp_path / "begun", "2027-03-06")) == []


def _run(statement):
    def change(file):
        with closing(sqlite3.connect(file)) as connection:
            connection.execute(statement)

    return change


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (_run("PRAGMA user_version = 2"), "has format version 2, .* upgrade"),
        (_run("PRAGMA application_id = 7"), "is a database of some other program"),
        (lambda file: file.write_text("name,note\n" * 99), "cannot be opened"),
        (lambda file: file.write_bytes(file.read_bytes()[:20_000]), "cannot be"),
        (_run("DROP TABLE plans"), "cannot be read: .* restore a backup"),
    ],
)
def test_a_store_that_cannot_be_read_is_named_and_left_alone(office, change, words):
    office.book("a")
    office.close()
    change(file := office.folder / FILE_NAME)
    content = file.read_bytes()
    with pytest.raises(InputError, match=f"{FILE_NAME} {words}"):
        office.restart()
    assert file.read_bytes() == content


def test_only_its_owner_can_read_the_store(office):
    office.book("a")
    for path in (office.folder, *office.folder.glob(f"{FILE_NAME}*")):
        assert path.stat().st_mode & 0o077 == 0


def test_a_full_store_confirms_nothing_and_keeps_what_it_had(open_office):
    office = open_office(towns(4))
    office.service.store.read("PRAGMA max_page_count = 1")  # as few as it has
    statuses = {}
    for number in range(12):
        body = ride(30 + 40 * number, note="x" * 500)
        answer = office.client.put(f"/v1/bookings/{number}", json=body)
        statuses[str(number)] = answer.status_code
    assert set(statuses.values()) == {201, 503}
    assert "disk is full" in answer.json()["detail"]
    for _ in range(2):
        kept = check_day(office, DATE, on_time=True)
        assert kept.keys() == {name for name, status in statuses.items() if status == 201}
        office.restart()
    assert office.client.put("/v1/bookings/11", json=body).status_code == 201


@pytest.mark.parametrize("is_writable", [True, False])
def test_a_driver_is_shown_only_stops_that_outlive_a_crash(open_office, is_writable):
    office = open_office(towns(6, lines__0__orders_per_hour=9), lambda: Scheduler(most_steps=500))
    for number in range(12):
        office.book(f"b{number}", 60 + 20 * number, pickup=number)
    office.clock(1, "all")
    days, date = office.service.days, office.service.days.today()
    assert days._held[date][1].is_behind(None)
    office.service.store.read(f"PRAGMA query_only = {not is_writable}")
    shown = [office.stops(van) for van in range(6)]
    office.dispatcher = Insertion  # which changes no plan
    office.restart()
    assert [office.stops(van) for van in range(6)] == shown


def test_without_the_extra_the_command_names_it(intercity, monkeypatch):
    monkeypatch.setitem(sys.modules, "uvicorn", None)
    result = intercity("serve", "xiamen_live", "--state", "state")
    assert (result.status, "[serve]" in result.err) == (2, True)
